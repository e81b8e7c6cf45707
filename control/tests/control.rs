//! The handle, driving real engines.

use std::time::{Duration, Instant};

use biphase_control::{Control, Start, State, Tap, View};
use biphase_dsp::engine::{Layout, Listener, Mode, Sender, Settings, Timing};
use biphase_dsp::time::{Label, Rate};

const LAYOUT: Layout = Layout::new(48_000, 1);

fn generating() -> Settings {
    let mut settings = Settings::default();
    settings.mode = Mode::Generate;
    settings
}

fn wait_until(mut is_done: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(20);
    while !is_done() {
        assert!(Instant::now() < deadline, "it never happened");
        std::thread::sleep(Duration::from_millis(2));
    }
}

/// Runs the engine's output into its input until the input is locked.
fn loop_back(control: &Control, (listener, sender, _): &mut (Listener, Sender, Tap)) -> View {
    wait_until(|| {
        let mut block = [[0.0; 480]];
        sender.process(&mut block, 480, Timing::Device { at: control.now() });
        listener.process(&block, 480, None);
        control.status().incoming.state == State::Locked
    });
    control.status().incoming
}

#[test]
fn nothing_is_sent_until_the_start() {
    let control = Control::default();
    let (_, mut sender, _) = control.attach(LAYOUT, generating());
    let mut block = [[1.0; 480]];
    sender.process(&mut block, 480, Timing::Device { at: control.now() });
    assert_eq!(block, [[0.0; 480]]);
    assert_eq!(control.status().view(&generating()).state, State::Stopped);
}

#[test]
fn a_started_generator_carries_on_in_the_next_engine() {
    let control = Control::default();
    let mut engine = control.attach(LAYOUT, generating());
    control.start(Start::Preset(Label::parse("10:00:00:00", Rate::Fps25).unwrap()));
    assert_eq!(loop_back(&control, &mut engine).label.unwrap().hours(), 10);

    let mut engine = control.attach(LAYOUT, generating());
    wait_until(|| control.status().incoming.label.is_none());
    assert_eq!(loop_back(&control, &mut engine).label.unwrap().hours(), 10);
}

#[test]
fn a_forgotten_run_does_not_carry_on() {
    let control = Control::default();
    let mut engine = control.attach(LAYOUT, generating());
    control.start(Start::TimeOfDay);
    loop_back(&control, &mut engine);
    control.forget();
    let _engine = control.attach(LAYOUT, generating());
    wait_until(|| !control.status().started && !control.status().has_locked);
}

#[test]
fn an_engine_that_is_no_longer_run_does_not_stay_locked() {
    let control = Control::default();
    let mut engine = control.attach(LAYOUT, generating());
    control.start(Start::TimeOfDay);
    loop_back(&control, &mut engine);
    wait_until(|| control.status().incoming.stalled && control.status().view(&generating()).speed == 0.0);
    assert_eq!(control.status().incoming.state, State::NoSignal);
    assert_eq!(control.status().view(&generating()).state, State::Stopped);
}
