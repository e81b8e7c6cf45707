//! The rate and the start of awkward code, and the time of a file that has none.

use biphase_dsp::ltc::Generator;
use biphase_dsp::time::{Label, Rate};
use serde_json::{Value, json};

use crate::camera::{bext, ixml, tone};
use crate::support::{Folder, code};

/// Code from `start` at `rate`, played so that sample `n` has what was recorded at `place(n)`.
pub fn played(rate: Rate, start: &str, seconds: usize, place: impl Fn(f64) -> f64) -> Vec<f32> {
    let places: Vec<_> = (0..seconds * 48_000).map(|at| place(at as f64)).collect();
    let mut tape = vec![0.0; places.iter().copied().fold(0.0, f64::max) as usize + 2];
    let mut generator = Generator::new(48_000, rate);
    generator.locate(Label::parse(start, rate).unwrap().position(rate));
    generator.fill(&mut tape);
    let sample = |place: &f64| {
        let (whole, part) = (*place as usize, place.fract() as f32);
        tape[whole] * (1.0 - part) + tape[whole + 1] * part
    };
    places.iter().map(sample).collect()
}

/// A 30 fps stripe that is 0.09% slow, with this much wow at `hertz`. It begins 800 samples after 01:00:00:00.
pub fn slow_tape(wow: f64, hertz: f64) -> Vec<f32> {
    let turn = std::f64::consts::TAU * hertz / 48_000.0;
    played(Rate::Fps30, "01:00:00:00", 4, |at| 800.0 + 0.9991 * at + wow / turn * (1.0 - (turn * at).cos()))
}

fn line(folder: &Folder, arguments: &str) -> (i32, Value) {
    let ended = folder.run(arguments);
    (ended.status, serde_json::from_str(&ended.out).unwrap())
}

#[test]
fn the_speed_of_a_tape_does_not_decide_its_rate() {
    let folder = Folder::new();
    for (wow, hertz) in [(0.001, 0.5), (0.0005, 3.0), (0.0002, 1.0)] {
        folder.save_audio("a.wav", &[&slow_tape(wow, hertz)]);
        folder.refuses("stamp a.wav --in-place", "29.97 or 30; say which with --rate");
        let read = folder.json("a.wav");
        assert!(
            read["rate_source"].is_null() && read["warnings"].to_string().contains("29.97 or 30"),
            "{read}"
        );
        let (_, report) = line(&folder, "stamp a.wav --in-place --rate 30 --json");
        assert!(report["start"]["time_reference"].as_u64().unwrap().abs_diff(172_800_800) <= 2, "{report}");
    }
    // With no wow it is what a crystal at 29.97 would give.
    folder.save_audio("a.wav", &[&slow_tape(0.0, 1.0)]);
    let read = folder.json("a.wav");
    assert_eq!([&read["rate"], &read["rate_source"]], ["29.97", "speed"]);
}

#[test]
fn the_picture_or_the_metadata_give_the_rate_of_a_tape() {
    let (folder, tape) = (Folder::new(), slow_tape(0.001, 0.5));
    folder.save_take(
        "a.wav",
        &[&bext("", 0), &ixml("<SPEED><TIMECODE_RATE>30/1</TIMECODE_RATE></SPEED>")],
        &[&tape],
    );
    folder.save_movie("a.mov", 60, &[&tape]);
    folder.save_take("b.wav", &[], &[&tone(tape.len())]);
    for (arguments, evidence) in [("a.wav", "metadata"), ("b.wav --from a.mov", "picture")] {
        let (_, report) = line(&folder, &format!("stamp {arguments} --dry-run --json"));
        assert_eq!([&report["rate"], &report["rate_source"]], ["30", evidence]);
        assert_eq!(folder.json(arguments.rsplit(' ').next().unwrap())["rate"], "30");
    }
}

#[test]
fn rocked_tape_starts_where_its_first_frame_says() {
    let folder = Folder::new();
    // Whether or not the mean speed of a run happens to be play speed.
    for reach in [72_000.0, 150_000.0] {
        let turn = std::f64::consts::TAU / 288_000.0;
        folder.save_audio(
            "a.wav",
            &[&played(Rate::Fps25, "01:00:00:00", 8, |at| 192_000.0 + 500.0 + reach * (turn * at).sin())],
        );
        let start = &folder.json("a.wav")["start"];
        assert!(
            start["timecode"] == "01:00:04:00" && start["offset"].as_u64().unwrap().abs_diff(500) < 10,
            "{start}"
        );
    }
}

#[test]
fn labels_that_do_not_fit_the_speed_give_no_start() {
    let (folder, fast) = (Folder::new(), played(Rate::Fps30, "01:00:00:00", 2, |at| 2.0 * at));
    // Sixty words a second, with each second twice, or each frame.
    for piece in [24_000, 800] {
        folder.save_audio(
            "a.wav",
            &[&fast.chunks(piece).flat_map(|piece| piece.repeat(2)).collect::<Vec<_>>()],
        );
        let read = folder.json("a.wav");
        assert!(read["start"].is_null() && read["warnings"].to_string().contains("do not fit"), "{read}");
        folder.refuses("stamp a.wav --dry-run", "do not fit");
    }
    folder.save_audio("a.wav", &[&fast]);
    assert_eq!(folder.json("a.wav")["start"]["timecode"], "01:00:00:00");
}

#[test]
fn a_file_without_code_gives_its_own_stamp_and_says_so() {
    let (folder, sound) = (Folder::new(), tone(96_000));
    let rate = ixml("<SPEED><TIMECODE_RATE>25/1</TIMECODE_RATE></SPEED>");
    folder.save_take("own.wav", &[&bext("", 36_000), &rate], &[&sound]);
    folder.save_take("bare.wav", &[&bext("", 36_000)], &[&sound]);
    folder.save_take("unset.wav", &[&bext("", 0), &rate], &[&sound]);
    folder.save_take("a.wav", &[], &[&sound]);
    folder.save_movie("a.mov", 50, &[&sound]);

    let (status, read) = line(&folder, "read own.wav --json");
    assert_eq!((status, &read["start"], &read["source"]), (1, &Value::Null, &json!("bext")));
    assert_eq!(
        read["own_time"],
        json!({ "source": "bext", "timecode": "10:00:00:00", "rate": "25", "seconds": 36_000.0 })
    );
    assert!(folder.run("read bare.wav").out.contains("10:00:00.000, by its bext stamp"));

    assert!(
        folder.ok("stamp a.mov --from own.wav --in-place").out.contains("from the bext stamp of own.wav")
    );
    assert!(folder.run("read a.mov").out.contains("10:00:00:00, by its time code track"));
    folder.refuses("stamp a.wav --from bare.wav --in-place", "--rate");
    assert_eq!(folder.run("stamp a.wav --from unset.wav --in-place").status, 1);
    let (_, report) = line(&folder, "stamp a.wav --from a.mov --in-place --json");
    assert_eq!([&report["source"], &report["rate"], &report["from"]], ["tmcd", "50", "a.mov"]);
    assert_eq!(report["start"]["time_reference"], 36_000u64 * 48_000);

    folder.save_take("both.wav", &[&bext("", 5)], &[&code("10:00:00:00", 50)]);
    assert_eq!(folder.json("both.wav")["source"], "ltc");
}
