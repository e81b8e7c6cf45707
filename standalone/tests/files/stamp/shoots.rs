//! What a day's cards need: split tracks, movies in place, and copies without the code. No peer is used.

use serde_json::{Value, json};

use super::{TEN, assert_warns, body};
use crate::camera::{bext, ixml, tone};
use crate::support::{Folder, chunk, code, scaled};

fn reports(folder: &Folder, arguments: &str) -> Vec<Value> {
    let ended = folder.run(&format!("stamp --json {arguments}"));
    ended.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn the_tracks_of_a_take_get_the_time_of_the_one_with_the_code() {
    let (folder, sound) = (Folder::new(), tone(96_000));
    let (first, second) = (code("10:00:00:00", 50), code("10:00:02:00", 50));
    // One recording that is cut into files of one length; only the metadata tell the parts apart.
    let parts = [bext("2026-03-0109:00:00", 100), bext("2026-03-0109:00:00", 102)];
    folder.save_take("card/a.wav", &[&parts[0]], &[&first]);
    folder.save_take("card/b.wav", &[&parts[1]], &[&second]);
    folder.save_take("card/c.wav", &[&parts[1]], &[&sound]);
    folder.save_take("card/d.wav", &[&parts[0]], &[&scaled(&first, 0.01)]);
    folder.save_take("card/e.wav", &[&bext("2026-03-0109:30:00", 200)], &[&sound]);
    for (name, audio) in [("T1_LTC", &first), ("T1_boom", &sound), ("T2_boom", &sound), ("music", &sound)] {
        folder.save_take(&format!("plain/{name}.wav"), &[], &[audio]);
    }
    // A stamp on one of them does not part it from the rest.
    folder.stamp("card/b.wav --in-place");

    let found = reports(&folder, "card plain --in-place");
    let stamps = Value::from_iter(found.iter().map(|report| report["start"]["time_reference"].clone()));
    assert_eq!(stamps, json!([TEN, TEN + 96_000, TEN + 96_000, TEN, null, TEN, TEN, null, null]));
    assert!(found[2]["from"].as_str().unwrap().ends_with("b.wav") && found[3]["from"].is_string());
    assert_eq!(found[2]["warnings"], json!([]));
    assert_warns(&found[6], "by its name and length");
}

#[test]
fn a_track_that_two_takes_could_have_is_not_stamped() {
    let folder = Folder::new();
    for (name, audio) in
        [("T_a", code("10:00:00:00", 50)), ("T_b", code("11:00:00:00", 50)), ("T_c", tone(96_000))]
    {
        folder.save_take(&format!("{name}.wav"), &[], &[&audio]);
    }
    let found = reports(&folder, ". --dry-run");
    assert_eq!(
        Value::from_iter(found.iter().map(|it| it["status"].clone())),
        json!(["stamped", "stamped", "no-code"])
    );
    assert_warns(&found[2], "whose times differ");
}

#[test]
fn a_folder_run_names_what_it_leaves_alone() {
    let folder = Folder::new();
    folder.take("card/a.wav");
    for name in ["card/00001.MTS", "card/.hidden.wav", "card/._a.wav", "card/C0001M01.XML"] {
        folder.save(name, b"whatever");
    }
    let found = reports(&folder, "card --output out");
    assert_eq!(
        Value::from_iter(found.iter().map(|it| it["status"].clone())),
        json!(["skipped", "skipped", "stamped"])
    );
    let ended = folder.ok("stamp card --dry-run");
    assert!(ended.err.contains("00001.MTS: left alone: only WAV, MOV and MP4"), "{}", ended.err);
    assert!(ended.out.contains("1 would be stamped, 2 left alone"), "{}", ended.out);
    folder.refuses("stamp card/00001.MTS --dry-run", "biphase sync");
}

#[test]
fn a_movie_is_stamped_in_place_with_no_ffmpeg_and_keeps_its_bytes() {
    let folder = Folder::new();
    folder.save_movie("a.mov", 50, &[&tone(96_000), &code("10:20:30:12", 50)]);
    let (old, run) =
        (folder.load("a.mov"), || folder.command("stamp a.mov --in-place").env("PATH", "").output().unwrap());
    assert!(run().status.success());
    let new = folder.load("a.mov");
    let renamed = old.iter().zip(&new).filter(|(old, new)| old != new).map(|(old, _)| *old);
    assert_eq!(Vec::from_iter(renamed), b"moov");
    assert_eq!(folder.json("a.mov")["own_time"]["timecode"], "10:20:30:24");
    assert!(String::from_utf8(run().stdout).unwrap().contains("already right"));
    assert!(folder.load("a.mov") == new);

    folder.save("b.mov", &old);
    folder.stamp("b.mov --output out");
    assert!(folder.load("out/b.mov") == new);
}

#[test]
fn a_long_movie_in_place_is_read_to_its_end_only_if_its_code_jumps() {
    let folder = Folder::new();
    let mut audio = code("10:00:00:00", 700);
    audio[500 * 1920..550 * 1920].fill(0.0);
    folder.save_movie("whole.mov", 25, &[&audio]);
    assert_eq!(folder.stamp("whole.mov --output out")["run_count"], 2);
    assert_eq!(folder.stamp("whole.mov --in-place")["run_count"], 1);
    folder.save_movie("jump.mov", 25, &[&[code("05:00:00:00", 300), code("10:00:12:00", 400)].concat()]);
    assert_eq!(folder.stamp("jump.mov --in-place")["start"]["timecode"], "10:00:00:00");
}

#[test]
fn the_channel_of_the_code_is_silenced_or_dropped_in_a_copy() {
    let (folder, code, sound) = (Folder::new(), code("10:00:00:00", 50), tone(96_000));
    let leak: Vec<_> = sound.iter().zip(&code).map(|(sound, code)| 0.01 * sound + 0.03 * code).collect();
    let track = |n: u32, name: &str| {
        format!("<TRACK><INTERLEAVE_INDEX>{n}</INTERLEAVE_INDEX><NAME>{name}</NAME></TRACK>")
    };
    let list = |count: u32, tracks: &[String]| {
        format!("<TRACK_LIST><TRACK_COUNT>{count}</TRACK_COUNT>{}</TRACK_LIST>", tracks.concat())
    };
    let tracks = list(3, &[track(1, "Boom"), track(2, "LTC"), track(3, "Lav")]);
    folder.save_take("a.wav", &[&ixml(&tracks), &chunk(b"note", b"kept")], &[&sound, &code, &leak]);
    folder.save_audio("silenced.wav", &[&sound, &[0.0; 96_000], &leak]);
    folder.save_audio("dropped.wav", &[&sound, &leak]);
    for (action, expected) in [("silence", "silenced.wav"), ("drop", "dropped.wav")] {
        let report = folder.stamp(&format!("a.wav --output {action} --code-channel {action}"));
        let (copy, expected) = (folder.load(&format!("{action}/a.wav")), folder.load(expected));
        assert!(body(&copy, b"data") == body(&expected, b"data") && body(&copy, b"note") == b"kept");
        assert_eq!(
            (&body(&copy, b"fmt ")[..4], &copy[4..8]),
            (&body(&expected, b"fmt ")[..4], &(copy.len() as u32 - 8).to_le_bytes()[..])
        );
        assert_eq!(
            (&report["muted_channels"], &report["start"]["time_reference"]),
            (&json!([2]), &json!(TEN))
        );
    }
    let text = String::from_utf8(body(&folder.load("drop/a.wav"), b"iXML")).unwrap();
    assert!(text.contains(&list(2, &[track(1, "Boom"), track(2, "Lav")])), "{text}");

    // Quiet code is dropped too, unless it is a leak under somebody's speech.
    let mut quiet = scaled(&code, 0.02);
    folder.save_audio("quiet.wav", &[&sound, &quiet]);
    quiet[70_000..90_000].copy_from_slice(&sound[..20_000]);
    folder.save_audio("speech.wav", &[&sound, &quiet]);
    assert_eq!(folder.stamp("quiet.wav --output drop --code-channel drop")["muted_channels"], json!([2]));
    assert_warns(&folder.stamp("speech.wav --output drop --code-channel drop"), "channel 2 is left as it is");

    folder.take("only.wav");
    assert_eq!(folder.stamp("only.wav --output drop --code-channel drop")["status"], "skipped");
    folder.refuses("stamp a.wav --in-place --code-channel drop", "--in-place");
}

#[test]
fn a_time_reference_in_xmp_is_stamped_too() {
    let (folder, xmp) =
        (Folder::new(), |samples: u64| format!("<x><bext:timeReference>{samples}</bext:timeReference></x> "));
    folder.save_take(
        "a.wav",
        &[&bext("", 1), &chunk(b"_PMX", xmp(480_000).as_bytes())],
        &[&code("10:00:00:00", 50)],
    );
    folder.stamp("a.wav --in-place");
    assert_eq!(body(&folder.load("a.wav"), b"_PMX"), xmp(TEN).as_bytes());
}
