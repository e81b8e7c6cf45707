//! MOV and MP4, made by ffmpeg and checked by ffprobe, ExifTool and MediaInfo.

use std::process::Command;

use biphase_tests::programs::run;
use serde_json::{Value, json};

use super::assert_warns;
use crate::camera::atom;
use crate::support::Folder;

fn picture(rate: &str) -> String {
    format!("-f lavfi -i testsrc=s=32x32:d=2:r={rate}")
}

/// Stamps a movie, and checks that every packet is as it was, with its timing.
#[track_caller]
fn stamp(folder: &Folder, name: &str, timecode: &str) -> Value {
    let (report, copy) =
        (folder.stamp(&format!("--output=-o:ut --force -- {name}")), format!("-o:ut/{name}"));
    assert_eq!(report["start"]["timecode"], timecode);
    assert_eq!(folder.probe("stream_tags=timecode -select_streams d", &copy), timecode);
    let hashes =
        |name| folder.peer(&format!("ffmpeg -i ./{name} -map 0 -map -0:d -c copy -copyts -f framehash -"));
    assert_eq!(hashes(name), hashes(&copy));
    report
}

#[test]
fn the_track_counts_at_the_rate_of_the_picture() {
    let folder = Folder::new();
    for (code, fps, name, expected, warning) in [
        ("25 --start 10:00:00:20", "25", "-a:b.mp4", "10:00:00:21", ""),
        ("25 --start 10:00:00:20", "50", "a.mov", "10:00:00:41", ""),
        ("25 --start 10:00:00:20", "100", "a.mov", "10:00:00:83", ""),
        ("25 --start 23:59:59:24", "25", "a.mov", "00:00:00:00", ""),
        ("23.976 --start 12:40:15:00", "24000/1001", "a.mp4", "12:40:15:01", ""),
        ("29.97df --start 00:00:59:29", "30000/1001", "a.mov", "00:01:00;02", ""),
        ("29.97df --start 00:00:59:29", "60000/1001", "a.mp4", "00:01:00;04", ""),
        ("25 --start 10:00:00:20", "30", "a.mov", "10:00:00:25", "agree only at the first"),
    ] {
        folder.ok(&format!("write a.wav --force --duration 2.1 --rate {code}"));
        let sound = "-i a.wav -af atrim=start_sample=1300,asetpts=N/SR/TB";
        folder.peer(&format!("ffmpeg -y {} {sound} -c:v mpeg4 -bf 2 ./{name}", picture(fps)));
        let report = stamp(&folder, name, expected);
        assert_eq!(report["warnings"] == json!([]), warning.is_empty(), "{report}");
        assert_warns(&report, warning);
    }
}

#[test]
fn the_time_is_that_of_the_first_picture() {
    let (folder, picture) = (Folder::new(), picture("25"));
    folder.take("a.wav");
    let codecs = "-fps_mode passthrough -c:v mpeg4 -c:a pcm_s16le";
    folder.peer(&format!("ffmpeg -itsoffset 0.4 {picture} -i a.wav {codecs} late.mov"));
    stamp(&folder, "late.mov", "10:00:00:10");
    let tracks = "-f lavfi -i sine=d=2 -itsoffset 0.4 -i a.wav -map 0 -map 1 -map 2";
    folder.peer(&format!("ffmpeg {picture} {tracks} {codecs} early.mov"));
    stamp(&folder, "early.mov", "09:59:59:15");
    folder.peer(&format!("ffmpeg {picture} {tracks} -c:v mpeg4 early.mp4"));
    stamp(&folder, "early.mp4", "09:59:59:15");
    for name in ["early.mov", "a.wav"] {
        let report = folder.stamp(&format!("{name} --from early.mov --dry-run"));
        assert_eq!(report["start"]["timecode"], "09:59:59:15", "{name}");
    }
}

#[test]
fn the_track_counts_at_the_rate_that_uneven_pictures_were_shot_at() {
    let (folder, drop) = (Folder::new(), "-vf select=lt(n\\,20)+gt(n\\,23) -fps_mode vfr");
    for (code, fps, options, expected, track_rate, warning) in [
        ("25", "25", drop, "10:01:00:20", 25.0, "4 fewer"),
        ("29.97df", "60000/1001", drop, "10:01:00;40", 60.0 / 1.001, "4 fewer"),
        ("23.976", "24000/1001", "-video_track_timescale 600", "10:01:00:20", 24.0 / 1.001, ""),
        ("25", "25", "-movflags frag_keyframe+empty_moov+delay_moov -bf 2", "10:01:00:20", 25.0, ""),
    ] {
        folder.ok(&format!("write a.wav --force --duration 2 --rate {code} --start 10:01:00:20"));
        folder.peer(&format!("ffmpeg -y {} -i a.wav -c:v mpeg4 {options} a.mp4", picture(fps)));
        let report = stamp(&folder, "a.mp4", expected);
        assert_eq!(
            report["warnings"].as_array().unwrap().len(),
            usize::from(!warning.is_empty()),
            "{report}"
        );
        assert_warns(&report, warning);
        let rate = folder.probe("stream=avg_frame_rate -select_streams d", "-o:ut/a.mp4");
        let (scale, length) = rate.split_once('/').unwrap();
        assert!(
            (scale.parse::<f64>().unwrap() / length.parse::<f64>().unwrap() - track_rate).abs() < 1e-9,
            "{rate}"
        );
    }
}

#[test]
fn a_first_packet_that_is_stretched_to_meet_the_picture_is_no_damage() {
    let folder = Folder::new();
    folder.take("a.wav");
    let options = "-c:v libx264 -movflags frag_keyframe+empty_moov";
    folder.peer(&format!("ffmpeg {} -i a.wav {options} a.mp4", picture("25")));
    let report = stamp(&folder, "a.mp4", "10:00:00:00");
    assert!(!report["warnings"].to_string().contains("damaged"), "{report}");
}

#[test]
fn subtitles_chapters_and_tags_are_kept_and_the_old_time_is_noted() {
    let folder = Folder::new();
    folder.take("a.wav");
    folder.save("a.srt", b"1\n00:00:00,000 --> 00:00:01,000\nHello\n");
    folder.save("a.txt", b";FFMETADATA1\ncomment=Good\n[CHAPTER]\nTIMEBASE=1/1\nSTART=0\nEND=2\ntitle=One\n");
    folder.peer(&format!(
        "ffmpeg {} -i a.wav -i a.srt -i a.txt -map_metadata 3 -c:v mpeg4 -c:s mov_text -timecode 01:02:03:04 \
         -metadata:s:v reel_name=A001 -metadata creation_time=2026-01-02T03:04:05Z a.mov",
        picture("25")
    ));
    assert_eq!(stamp(&folder, "a.mov", "10:00:00:00")["previous"]["timecode"], "01:02:03:04");
    let kept = "stream=codec_tag_string:stream_tags=reel_name:chapter_tags=title:format_tags=creation_time";
    assert_eq!(folder.probe(kept, "-o:ut/a.mov"), folder.probe(kept, "a.mov"));
    assert_eq!(folder.probe("format_tags=comment", "-o:ut/a.mov"), "Good");
    assert!(
        folder.load("-o:ut/a.mov").escape_ascii().to_string().contains("from LTC; was 01:02:03:04 at 25")
    );
}

/// What ExifTool or MediaInfo prints.
fn described(folder: &Folder, line: &str) -> String {
    let mut words = line.split(' ');
    let mut command = Command::new(words.next().unwrap());
    String::from_utf8(run(command.args(words).current_dir(&folder.0)).stdout).unwrap()
}

#[test]
fn a_cameras_own_tracks_and_atoms_are_kept_and_its_second_time_is_named() {
    let folder = Folder::new();
    folder.take("a.wav");
    let options =
        "-c:v mpeg2video -flags +ildct -top 0 -c:a pcm_s16be -timecode 01:00:00:00 -f mov -brand XAVC";
    folder.peer(&format!("ffmpeg {} -i a.wav {options} -movflags faststart a.mp4", picture("25")));
    // The time code track stands in for the camera's own.
    let mut file = folder.load("a.mp4");
    while let Some(at) = file.windows(4).position(|name| name == b"tmcd") {
        file[at..at + 4].copy_from_slice(b"rtmd");
    }
    let ending = [&atom(b"uuid", &[&[7; 40]])[..], b"found from the end"].concat();
    folder.save("a.mp4", &[&file[..], &ending].concat());
    folder.save("aM01.XML", b"");
    let report = folder.stamp("a.mp4 --output out");
    assert_warns(&report, "Sony's rtmd track and aM01.XML");
    assert!(folder.load("out/a.mp4").ends_with(b"found from the end"));

    let kept = "stream=codec_tag_string,field_order,duration,nb_frames:format_tags=major_brand";
    let [old, new] = ["a.mp4", "out/a.mp4"].map(|name| folder.probe(kept, name));
    assert_eq!(new.replace("tmcd\n2.000000\n1\n", ""), old);
    assert_eq!(folder.probe("stream_tags=timecode -select_streams v", "out/a.mp4"), "10:00:00:00");
    let [old, new] = ["a.mp4", "out/a.mp4"]
        .map(|name| described(&folder, &format!("exiftool -a -G1 -s -QuickTime:all {name}")));
    let lost: Vec<_> =
        old.lines().filter(|line| !new.contains(line) && !line.contains("NextTrackID")).collect();
    assert!(lost.is_empty() && new.contains("Time Code"), "{lost:?}");
}

#[test]
fn mediainfo_reads_the_stamp_of_a_movie_that_was_stamped_in_place() {
    let folder = Folder::new();
    folder.ok("write a.wav --duration 2 --rate 29.97df --start 10:01:00:20");
    folder.peer(&format!(
        "ffmpeg {} -i a.wav -c:v mpeg4 a.mov -c:v mpeg4 -movflags faststart a.mp4",
        picture("30000/1001")
    ));
    folder.ok("stamp a.mov a.mp4 --in-place");
    for name in ["a.mov", "a.mp4"] {
        assert_eq!(
            described(&folder, &format!("mediainfo --Inform=Other;%TimeCode_FirstFrame% {name}")).trim(),
            "10:01:00;20"
        );
        assert_eq!(folder.json(name)["start"]["timecode"], "10:01:00;20");
    }
}

#[test]
fn a_fragmented_movie_has_its_offsets_moved() {
    let (folder, picture) = (Folder::new(), picture("25"));
    folder.take("a.wav");
    for flags in [
        "frag_keyframe",
        "frag_keyframe+delay_moov+default_base_moof+global_sidx",
        "frag_keyframe+empty_moov -timecode 01:00:00:00",
    ] {
        folder.peer(&format!("ffmpeg -y {picture} -i a.wav -c:v mpeg4 -g 10 -movflags {flags} a.mp4"));
        let start = folder.stamp("a.mp4 --dry-run")["start"]["timecode"].as_str().unwrap().to_owned();
        stamp(&folder, "a.mp4", &start);
        let frames = |name: &str| folder.json(name)["frames"].clone();
        assert_eq!(frames("./-o:ut/a.mp4"), frames("a.mp4"));
        folder.ok("stamp a.mp4 --in-place");
        assert!(folder.load("a.mp4") == folder.load("-o:ut/a.mp4"));
    }
}

#[test]
fn a_second_audio_track_that_nothing_can_decode_is_no_obstacle() {
    let folder = Folder::new();
    folder.take("a.wav");
    folder.peer(&format!("ffmpeg {} -i a.wav -map 0 -map 1 -map 1 -c:v mpeg4 a.mov", picture("25")));
    let mut file = folder.load("a.mov");
    let last = file.windows(4).rposition(|name| name == b"stsd").unwrap();
    while let Some(at) = file[last..].windows(4).position(|name| name == b"mp4a" || name == b"esds") {
        file[last + at..][..4].copy_from_slice(b"apac");
    }
    folder.save("a.mov", &file);
    assert_warns(&folder.stamp("a.mov --dry-run"), "track 2 cannot be decoded");
    assert!(folder.command("stamp a.mov --in-place").env("PATH", "").output().unwrap().status.success());
}

#[test]
fn what_cannot_be_done_is_said() {
    let folder = Folder::new();
    folder.take("a.wav");
    let outputs = "-c:v mpeg4 -movflags faststart a.mov -an -c:v mpeg4 mute.mov -vn sound.mp4";
    folder.peer(&format!("ffmpeg {} -i a.wav {outputs}", picture("25")));
    assert_eq!(folder.run("stamp mute.mov --output out").status, 1);
    folder.refuses("stamp sound.mp4 --in-place", "no picture");
    let whole = folder.load("a.mov");
    folder.save("a.mov", &whole[..whole.len() - 2000]);
    folder.refuses("stamp a.mov --in-place", "cut off");
    assert_eq!(folder.files(), ["a.mov", "a.wav", "mute.mov", "sound.mp4"]);
    assert_eq!(folder.stamp("mute.mov --from a.wav -o out")["start"]["timecode"], "10:00:00:00");
}
