//! The generator's pause, locate and jog, as libltc reads them.

use biphase_dsp::engine::{Command, Mode};
use biphase_dsp::time::Position;
use biphase_tests::libltc;

use crate::bench::*;

fn start(frame: i64) -> Command {
    Command::Start { position: label(frame).position(RATE), at: None }
}

/// Gives each command, and then runs for so many quarters of a frame. Returns the cues and libltc's frames.
fn run(cues: &[i64], script: &[(Command, usize)]) -> (Vec<i64>, Vec<i64>) {
    let mut bench = Bench::on_device(cues_on(cues.iter().copied()), 512, |it| it.mode = Mode::Generate);
    for &(command, quarters) in script.iter().chain(&[(Command::Stop, 12)]) {
        assert!(bench.remote.send(command));
        bench.play(&vec![0.0; quarters * FRAME / 4]);
    }
    let frames = libltc::decode(&bench.output, 48_000);
    let read =
        frames.iter().map(|frame| number(biphase_dsp::time::Label::parse(&frame.label, RATE).unwrap()));
    (bench.take(), read.collect())
}

#[test]
fn a_pause_that_holds_repeats_whole_words_and_runs_on_with_no_gap() {
    let pause = Command::Pause { position: None, repeats: true };
    let (fired, read) = run(&[100, 110, 111], &[(start(100), 42), (pause, 40), (Command::Continue, 20)]);
    assert_eq!(fired, [100, 110, 111]);
    assert!(read.ends_with(&[&[108, 109][..], &[110; 11], &[111, 112, 113, 114, 115]].concat()), "{read:?}");
}

#[test]
fn a_silent_pause_finishes_its_word_and_runs_on_from_that_frame() {
    let pause = Command::Pause { position: None, repeats: false };
    let (fired, mut read) = run(&[100, 110, 111], &[(start(100), 42), (pause, 40), (Command::Continue, 22)]);
    assert_eq!(fired, [100, 110, 111]);
    assert!(read.len() <= 17, "{read:?}");
    read.dedup();
    assert!(read.ends_with(&Vec::from_iter(101..=115)), "{read:?}");
}

#[test]
fn a_jog_or_a_locate_sends_no_frame_that_is_not_meant_and_fires_nothing_that_it_passes() {
    let jog = |frames| Command::Jog(Position::from_frames(frames, RATE));
    for repeats in [false, true] {
        let pause = |frame: Option<i64>| Command::Pause {
            position: frame.map(|it| label(it).position(RATE)),
            repeats,
        };
        let script = [
            (start(100), 22),
            (jog(100), 20),
            (pause(None), 9),
            (jog(100), 13),
            (pause(Some(400)), 13),
            (jog(-1), 13),
            (Command::Continue, 22),
            (start(100), 22),
        ];
        let (fired, read) = run(&[102, 150, 208, 250, 310, 399, 400], &script);
        assert_eq!(fired, [102, 208, 399, 400, 102]);
        let is_meant = |frame: &i64| matches!(frame, 100..=105 | 205..=210 | 310 | 399..=404);
        assert!(
            read.iter().all(is_meant) && read.contains(&310) == repeats && read.contains(&402),
            "{read:?}"
        );
    }
}
