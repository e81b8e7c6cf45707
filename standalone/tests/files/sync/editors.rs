//! Timelines of real movies, read back by OpenTimelineIO and rendered by ffmpeg.

use std::process::Command;

use biphase_tests::programs::{built, run};
use serde_json::{Value, json};

use super::column;
use crate::camera::tone;
use crate::support::{Folder, code};

/// The first sample of each file, in samples after 10:00:00:00.
const STARTS: [(&str, usize); 6] = [
    ("A/A001 #1 é.mov", 5 * 1920 + 300),
    ("A/A002.mov", 80 * 1920),
    ("B/C0001.MP4", 9 * 1920 + 1500),
    ("C/C001.MXF", 12 * 1920),
    ("D/00001.mkv", 20 * 1920 + 100),
    ("sound/Q&A 50%.wav", 777),
];

/// Each file has a tone on channel 1 and the code on channel 2.
fn shoot() -> Folder {
    let (folder, code) = (Folder::new(), code("10:00:00:00", 130));
    for (name, start) in STARTS {
        let (extension, sound) =
            (name.rsplit('.').next().unwrap(), [&tone(96_000), &code[start..][..96_000]]);
        folder.save_take(name, &[], &sound);
        let (fps, options) = match extension {
            "wav" => continue,
            "MP4" => (50, "-c:v mpeg4 -bf 2 -b:a 256k"),
            "MXF" => (25, "-timecode 03:00:00:00"),
            _ => (25, "-c:v mpeg4 -c:a pcm_s16le -timecode 01:00:00:00"),
        };
        folder.save_audio("in.wav", &sound);
        folder.peer(&format!(
            "ffmpeg -f lavfi -i color=s=32x32:d=2:r={fps} -i in.wav {options} out.{extension}"
        ));
        std::fs::rename(folder.0.path().join(format!("out.{extension}")), folder.0.path().join(name))
            .unwrap();
    }
    folder
}

/// Every clip of each timeline, as OpenTimelineIO has it.
fn read_back(folder: &Folder, names: &[&str]) -> Vec<Vec<Value>> {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/peers/timeline_reader.py");
    let mut python = Command::new(built("../peers/bin/python"));
    serde_json::from_slice(&run(python.arg(script).args(names).current_dir(&folder.0)).stdout).unwrap()
}

#[test]
fn opentimelineio_finds_every_clip_in_its_place_and_a_render_has_the_code_in_step() {
    let (folder, names) = (shoot(), ["a.otio", "a.xml", "a.fcpxml"]);
    names.iter().for_each(|name| drop(folder.ok(&format!("sync A B C D sound --output {name}"))));
    let timelines = read_back(&folder, &names);
    for (name, clips) in names.iter().zip(&timelines) {
        assert_eq!(clips.len(), if *name == "a.fcpxml" { 6 } else { 17 }, "{name}");
        for clip in clips {
            let path = std::path::Path::new(clip["path"].as_str().unwrap());
            let (file, start) = STARTS.into_iter().find(|(file, _)| path.ends_with(file)).unwrap();
            assert!(path.is_file() && file.ends_with(clip["name"].as_str().unwrap()), "{clip}");
            let error = (clip["start"].as_f64().unwrap() - 36_000.0) * 48_000.0 - start as f64;
            let allowed = match *name {
                "a.otio" if clip["kind"] == "Audio" => 1.0,
                // This adapter rounds down to a frame.
                "a.fcpxml" if file.ends_with("wav") => 1920.0,
                _ => 960.0,
            };
            assert!(
                error.abs() <= allowed && clip["skipped"].as_f64().unwrap().abs() < 1e-6,
                "{name}: {error} in {clip}"
            );
            assert!((clip["seconds"].as_f64().unwrap() - 2.0).abs() < 1e-6, "{name}: {clip}");
            assert!(*name == "a.fcpxml" || clip["enabled"] == (clip["channel"] != 2), "{name}: {clip}");
        }
    }
    let text = String::from_utf8(folder.load("a.fcpxml")).unwrap();
    assert!(
        text.contains("offset=\"2160000777/48000s\"")
            && text.matches("srcCh=\"2\" role=\"dialogue\" enabled=\"0\"").count() == 6
    );

    // The muted tracks are rendered, each to a channel of its own.
    let (mut ffmpeg, mut graph) = (Command::new("ffmpeg"), String::new());
    let muted: Vec<_> = timelines[0].iter().filter(|clip| clip["enabled"] == false).collect();
    for (index, clip) in muted.iter().enumerate() {
        let delay = ((clip["start"].as_f64().unwrap() - 36_000.0) * 48_000.0).round();
        ffmpeg.arg("-i").arg(clip["path"].as_str().unwrap());
        graph += &format!(
            "[{index}:a]pan=mono|c0=c1,adelay={delay}S,apad=whole_len=250000,aformat=cl=mono[{index}];"
        );
    }
    graph += &format!(
        "{}amerge={}",
        String::from_iter((0..muted.len()).map(|index| format!("[{index}]"))),
        muted.len()
    );
    run(ffmpeg.args(["-v", "error", "-filter_complex", &graph, "render.wav"]).current_dir(&folder.0));
    for channel in 1..=STARTS.len() {
        let start = &folder.json(&format!("render.wav --channel {channel}"))["start"];
        assert!(
            start["time_reference"].as_u64().unwrap().abs_diff(36_000 * 48_000) <= 1,
            "{channel}: {start}"
        );
    }
}

#[test]
fn a_clip_with_no_ltc_is_placed_by_its_track_its_mxf_code_or_its_vitc() {
    let (folder, picture) = (Folder::new(), "ffmpeg -f lavfi -i color=s=32x32:d=1");
    folder.peer(&format!("{picture}:r=30000/1001 -c:v mpeg4 -timecode 00:10:01;00 a.mov"));
    folder.peer(&format!("{picture}:r=25 -f lavfi -i sine=r=48000:d=1 -timecode 00:10:00:05 b.mxf"));
    folder.peer(&format!("{picture}:r=25 -f lavfi -i sine=r=48000:d=1 d.mts"));
    folder.peer("ffmpeg -f lavfi -i color=s=720x608:r=25 -frames:v 8 -pix_fmt yuv420p plain.y4m");
    folder.ok("vitc write plain.y4m code.y4m --rate 25 --start 00:10:00:00");
    folder.peer("ffmpeg -i code.y4m -c:v mjpeg -q:v 2 -timecode 00:00:00:00 c.mov");
    let (status, reports) = folder.sync("a.mov b.mxf c.mov d.mts --dry-run");
    assert_eq!((status, column(&reports, "/source")), (1, json!(["tmcd", "mxf", "vitc", null])));
    assert_eq!(
        column(&reports, "/start/timecode"),
        json!(["00:10:01;00", "00:10:00:05", "00:10:00:00", null])
    );

    let read = folder.run("read c.mov b.mxf");
    assert!(
        read.status == 1 && read.out.contains("00:10:00:00, by its VITC") && read.out.contains("by its MXF"),
        "{}",
        read.out
    );
    folder.ok("stamp c.mov --from c.mov --in-place");
    assert_eq!(column(&folder.sync("c.mov --dry-run").1, "/source"), json!(["tmcd"]));
}

#[test]
fn the_end_of_a_long_compressed_clip_shows_whether_its_code_jumps() {
    let folder = Folder::new();
    let mut broken = code("10:00:00:00", 600);
    broken[300 * 1920..350 * 1920].fill(0.0);
    folder.save_audio("a.wav", &[&broken]);
    folder.save_audio("b.wav", &[&[code("05:00:00:00", 275), code("10:00:11:00", 325)].concat()]);
    folder.peer("ffmpeg -f lavfi -i color=s=32x32:d=24 -i a.wav -i b.wav -map 0 -map 1 -aac_coder fast -timecode 01:00:00:00 a.mp4 -map 0 -map 2 -aac_coder fast b.mp4");
    let (_, reports) = folder.sync("a.mp4 b.mp4 --dry-run");
    assert_eq!(column(&reports, "/start/timecode"), json!(["10:00:00:00", "10:00:00:00"]));
    assert!(
        reports[0]["warnings"] == json!([]) && reports[1]["warnings"].to_string().contains("2 runs"),
        "{reports:?}"
    );
}
