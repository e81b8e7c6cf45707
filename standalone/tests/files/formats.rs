//! Files that ffmpeg made, against ffmpeg's own decoding of them.

use crate::support::{Ended, Folder, Row, code, random, scaled};

const PICTURE: &str = "-f lavfi -i color=s=64x64:r=25:d=4 -c:v mpeg4";

fn folder_with_code() -> Folder {
    let (folder, code) = (Folder::new(), code("10:00:00:00", 100));
    folder.save_audio("code.wav", &[&scaled(&code, 0.0), &code]);
    folder
}

#[track_caller]
fn assert_in_place(name: &str, rows: &[Row], reference: &[Row], at_least: usize) {
    assert!(rows.len() >= at_least, "{name}: {} frames", rows.len());
    let mut matched = 0;
    for row in rows {
        if let Some(same) = reference.iter().find(|same| same.timecode == row.timecode) {
            assert!(
                (row.start - same.start).abs() < 1.0 && row.channel == same.channel,
                "{name}: {row:?} {same:?}"
            );
            matched += 1;
        }
    }
    assert!(matched + 1 >= rows.len(), "{name}: only {matched} of {} frames are real", rows.len());
}

/// Each case is the options and the name of a file. `PATH` is empty, to prove what is built in.
fn agree_with_ffmpeg(cases: &[&str], is_built_in: bool) {
    let folder = folder_with_code();
    let mut faults = Vec::new();
    for case in cases {
        let name = case.split(' ').next_back().unwrap();
        folder.peer(&format!("ffmpeg -y -i code.wav {case}"));
        folder.peer(&format!("ffmpeg -y -i {name} -c:a pcm_f32le decoded.wav"));
        let mut command = folder.command(&format!("read --frames {name}"));
        if is_built_in {
            command.env("PATH", "");
        }
        let (ours, theirs) =
            (Ended::from(command.output().unwrap()), folder.ok("read --frames decoded.wav").rows());
        let rows = ours.rows();
        let is_same = |(a, b): (&Row, &Row)| a.timecode == b.timecode && (a.start - b.start).abs() < 0.1;
        if !ours.err.is_empty()
            || rows.len() < 60
            || rows.len().abs_diff(theirs.len()) > 1
            || !rows.iter().zip(&theirs).all(is_same)
        {
            faults.push(format!(
                "{case}: {} {} of {}, {:?} for {:?}",
                ours.err,
                rows.len(),
                theirs.len(),
                rows.first(),
                theirs.first()
            ));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn audio_files() {
    let cases = [
        "-c:a pcm_u8 a.wav",
        "-c:a pcm_s16le a.wav",
        "-c:a pcm_s24le -ac 6 a.wav",
        "-c:a pcm_s32le a.wav",
        "-c:a pcm_f64le a.wav",
        "-rf64 always a.wav",
        "-c:a pcm_alaw a.wav",
        "-c:a pcm_s24be a.aiff",
        "-c:a pcm_f32be a.aiff",
        "-c:a pcm_s24le a.caf",
        "-c:a pcm_f32be a.caf",
        "-c:a alac a.caf",
        "a.flac",
        "a.mp3",
        "-write_xing 0 a.mp3",
        "-ar 24000 a.mp3",
        "a.mp2",
        "-ar 44100 -q:a 2 a.mp3",
        "-c:a libvorbis a.ogg",
        "-c:a flac a.oga",
        "a.m4a",
        "a.aac",
    ];
    agree_with_ffmpeg(&cases, true);
}

#[test]
fn movies() {
    let cases = [
        "-c:a aac a.mp4",
        "-c:a aac -movflags frag_keyframe+empty_moov a.mp4",
        "-c:a aac -timecode 01:00:00:00 a.mov",
        "-c:a pcm_s16le -timecode 01:00:00:00 a.mov",
        "-c:a pcm_s16be a.mov",
        "-c:a pcm_s24le a.mov",
        "-c:a pcm_s24be a.mov",
        "-c:a pcm_f32le a.mov",
        "-c:a pcm_s24le -ar 96000 a.mov",
        "-c:a aac a.mkv",
        "-c:a libvorbis a.mkv",
        "-c:a flac a.mkv",
        "-c:a pcm_s24le a.mkv",
        "-c:a libmp3lame a.mkv",
    ];
    agree_with_ffmpeg(&cases.map(|case| format!("{PICTURE} {case}")).each_ref().map(String::as_str), true);
}

#[test]
fn other_kinds_go_through_ffmpeg() {
    let mxf = format!("{PICTURE} -c:v mpeg2video a.mxf");
    agree_with_ffmpeg(
        &[
            "a.opus",
            "-c:a libopus a.webm",
            "-c:a ac3 a.mp4",
            "a.w64",
            "-c:a aac -ac 6 a.mov",
            "-c:a alac a.mov",
            "-c:a libmp3lame a.mp4",
            &mxf,
        ],
        false,
    );

    let folder = folder_with_code();
    folder.peer("ffmpeg -i code.wav a.opus");
    let ended = Ended::from(folder.command("read a.opus").env("PATH", "").output().unwrap());
    assert!(ended.status == 2 && ended.err.contains("install ffmpeg"), "{}", ended.err);
}

#[test]
fn a_trimmed_movie_starts_where_its_edit_list_says() {
    let folder = folder_with_code();
    for codec in ["aac", "pcm_s16le"] {
        folder.peer(&format!("ffmpeg -y -i code.wav {PICTURE} -g 250 -c:a {codec} whole.mov"));
        folder.peer("ffmpeg -y -ss 1.01 -i whole.mov -c copy trimmed.mov");
        let start = &folder.json("trimmed.mov")["start"];
        assert_eq!((&start["timecode"], &start["offset"]), (&"10:00:01:00".into(), &480.into()), "{codec}");
    }
}

#[test]
fn channels_are_numbered_through_the_tracks() {
    let folder = folder_with_code();
    for case in ["pcm_s24le a.mov", "aac a.mp4", "flac a.mkv", "ac3 b.mkv", "aac -c:a:1 pcm_s16le b.mov"] {
        let silence = "-f lavfi -i anullsrc=r=44100:cl=mono:d=4";
        folder.peer(&format!("ffmpeg {silence} -i code.wav {PICTURE} -map 2 -map 0 -map 1 -c:a {case}"));
        let name = case.split(' ').next_back().unwrap();
        let report = folder.json(name);
        assert_eq!(
            [&report["channel"], &report["channels"], &report["sample_rate"]],
            [3, 3, 48_000],
            "{case}"
        );
        assert_eq!(folder.run(&format!("read {name} --channel 1")).status, 1, "{case}");
    }
}

#[test]
fn damage_does_not_shift_what_follows() {
    let folder = folder_with_code();
    for case in ["a.flac", "a.m4a", "-c:a libvorbis -page_duration 100000 a.ogg", "-c:a aac a.mka", "a.mp3"] {
        let name = case.split(' ').next_back().unwrap();
        folder.peer(&format!("ffmpeg -i code.wav {case}"));
        let (whole, mut bytes) = (folder.ok(&format!("read --frames {name}")).rows(), folder.load(name));
        let middle = bytes.len() / 2;
        let reach = if name == "a.mka" { 8 } else { 900 };
        bytes[middle..middle + reach].fill(0x55);
        folder.save(name, &bytes);
        let ended = folder.ok(&format!("read --frames {name}"));
        assert_in_place(name, &ended.rows(), &whole, 85);
        assert!(name == "a.mka" || ended.err.contains("damaged"), "{name}: {}", ended.err);
    }
}

#[test]
fn a_cut_off_file_gives_what_it_holds() {
    let folder = folder_with_code();
    let cases = [
        "a.wav",
        "a.aiff",
        "a.caf",
        "a.flac",
        "a.mp3",
        "-c:a libvorbis a.ogg",
        "-c:a flac a.mkv",
        "-movflags faststart a.m4a",
        "-movflags faststart -c:a pcm_s16le a.mov",
    ];
    for case in cases {
        let name = case.split(' ').next_back().unwrap();
        folder.peer(&format!("ffmpeg -i code.wav {case}"));
        let (whole, bytes) = (folder.ok(&format!("read --frames {name}")).rows(), folder.load(name));
        folder.save(name, &bytes[..bytes.len() * 2 / 3]);
        let ended = folder.ok(&format!("read --frames {name}"));
        assert_in_place(name, &ended.rows(), &whole, 45);
        assert!(ended.err.contains("cut off"), "{name}: {}", ended.err);
    }
    folder.peer("ffmpeg -i code.wav b.mp4");
    folder.save("b.mp4", &folder.load("b.mp4")[..20_000]);
    folder.refuses("read b.mp4", "no index");
}

#[test]
fn damaged_headers_never_crash_it() {
    let (folder, mut random) = (Folder::new(), random(2));
    folder.save_audio("code.wav", &[&code("10:00:00:00", 3)]);
    folder
        .peer("ffmpeg -i code.wav -rf64 always -write_bext 1 a.wav -movflags faststart -c:a pcm_s24le a.mov");
    for (name, header) in [("a.wav", 760), ("a.mov", 760)] {
        let names: Vec<_> = (0..150).map(|number| format!("{number}{name}")).collect();
        for damaged in &names {
            let mut bytes = folder.load(name);
            for _ in 0..12 {
                bytes[12 + random() % header] = [0, 0xFF, random() as u8][random() % 3];
            }
            folder.save(damaged, &bytes);
        }
        let mut command = folder.command(&format!("read --json {}", names.join(" ")));
        let ended = Ended::from(command.env("PATH", "").output().unwrap());
        assert!(!ended.err.contains("panicked"), "{}", ended.err);
        assert_eq!(ended.out.lines().count(), names.len());
    }
}
