use biphase_dsp::engine::{Command, Mode};
use biphase_dsp::ltc::Flags;
use biphase_dsp::time::{Position, Rate, UserBits};

use crate::devices::{Rig, lead};
use crate::support::*;

#[test]
fn a_minute_of_code_holds_a_quarter_frame_for_eight_hours() {
    let rate = Rate::Fps23_976;
    let start = label("20:00:00:00", rate).position(rate);
    let mut rig = Rig::new(in_mode(Mode::Jam), start, rate, [50.0, 0.0, -70.0]);
    rig.source.set_user_bits(UserBits(0x2012_2600), Flags::default());
    rig.run(60.0, |_, _| {});
    rig.is_plugged_in = false;
    let mut last = None;
    rig.run(60.0 + 8.0 * 3600.0, |frame, time| last = Some((frame, time)));

    let (frame, time) = last.unwrap();
    let frames_out = lead(&frame, time, start, rate, 50.0) * rate.fps();
    assert!(time > 8.0 * 3600.0 && frames_out.abs() < 0.25, "{frames_out} frames out");
    assert_eq!((frame.rate, frame.user_bits()), (rate, UserBits(0x2012_2600)));
    let jam = rig.heard.unwrap().jam.unwrap();
    assert!((jam.age_seconds - 8.0 * 3600.0).abs() < 1.0 && (jam.drift_ppm - 50.0).abs() < 0.1);
    assert!(jam.error.is_none() && !jam.measuring);
}

#[test]
fn a_jam_ignores_later_code_shows_its_error_and_can_be_taken_again() {
    let rate = Rate::Fps25;
    let mut rig = Rig::new(in_mode(Mode::Jam), Position::ZERO, rate, [0.0; 3]);
    rig.run(3.0, |_, _| {});
    assert!(rig.heard.unwrap().jam.unwrap().measuring);
    rig.source.locate(rig.source.position() + Position::from_seconds(2.0));
    rig.run(6.0, |frame, time| assert!(lead(&frame, time, Position::ZERO, rate, 0.0).abs() < 0.001));
    let jam = rig.heard.unwrap().jam.unwrap();
    assert!(!jam.measuring && (jam.error.unwrap().seconds() + 2.0).abs() < 1e-4);

    rig.remote.send(Command::Jam);
    let mut last = 0.0;
    rig.run(7.0, |frame, time| last = lead(&frame, time, Position::ZERO, rate, 0.0));
    assert!((last - 2.0).abs() < 0.001);
}

#[test]
fn a_jam_carries_over_to_a_new_engine() {
    let (rate, start) = (Rate::Fps30, Position::from_seconds(500.0));
    let mut first = Rig::new(in_mode(Mode::Jam), start, rate, [30.0, 10.0, 0.0]);
    first.run(40.0, |_, _| {});
    let mut second = Rig::new(in_mode(Mode::Jam), Position::ZERO, Rate::Fps25, [0.0, -80.0, 60.0]);
    second.remote.send(Command::Resume(first.heard.unwrap().jam.unwrap().jammed));
    let mut leads = Vec::new();
    second.run(120.0, |frame, time| leads.push(lead(&frame, time, start, rate, 30.0)));
    assert!(leads.len() > 3500 && leads.iter().all(|lead| lead.abs() < 0.001));
}
