//! One half moves to a new stream, or the computer sleeps, and the time goes on.

use std::time::Duration;

use biphase_dsp::chase::State;
use biphase_dsp::engine::{self, Command, Layout, Mode, Report, Settings, Signal, Source, Timing};
use biphase_dsp::mtc::Message;
use biphase_dsp::time::{Label, Position, Rate};

use crate::devices::{Rig, lead};
use crate::support::*;

const RATE: Rate = Rate::Fps25;

/// Each way to make a time that runs from zero at true time zero.
fn running_rigs() -> [Rig; 4] {
    let (position, at) = (Position::ZERO, Duration::from_secs(100));
    [
        (Mode::Generate, Command::Start { position, at: Some(at) }),
        (Mode::Generate, Command::Follow { position, at }),
        (Mode::Regenerate, Command::Stop),
        (Mode::Jam, Command::Stop),
    ]
    .map(|(mode, command)| {
        let mut rig = Rig::new(in_mode(mode), position, RATE, [0.0; 3]);
        rig.remote.send(command);
        rig
    })
}

#[test]
fn a_new_input_does_not_touch_the_code_that_is_going_out() {
    for (case, mut rig) in running_rigs().into_iter().enumerate() {
        let mut frames = Vec::new();
        for (end, sample_rate) in [(4.0, 44_100), (6.0, 44_100), (8.0, 96_000), (10.0, 16_000)] {
            rig.run(end, |frame, time| frames.push((frame, time)));
            rig.reopen_input(sample_rate, 0.13);
        }
        assert!(frames.len() > 200 && frames.windows(2).all(|pair| pair[1].0.follows(&pair[0].0)), "{case}");
        assert!(
            frames.iter().all(|(frame, time)| lead(frame, *time, Position::ZERO, RATE, 0.0).abs() < 0.001)
        );
    }
}

#[test]
fn a_new_output_takes_up_the_time_and_no_frame_is_signalled_twice_or_not_at_all() {
    for (case, mut rig) in running_rigs().into_iter().enumerate() {
        rig.run(4.0, |_, _| {});
        rig.signals.clear();
        for (end, sample_rate, gap) in [(6.0, 48_000, 0.1), (8.0, 44_100, -0.1)] {
            rig.reopen_output(sample_rate, gap);
            let mut leads = Vec::new();
            rig.run(end, |frame, time| leads.push(lead(&frame, time, Position::ZERO, RATE, 0.0)));
            assert!(leads.len() > 35 && leads.iter().all(|lead| lead.abs() < 0.001), "{case}: {leads:?}");
        }
        let frames: Vec<i64> = (rig.signals.iter())
            .filter_map(|signal| match *signal {
                Signal::Frame { label, .. } => Some(label.frame_count(RATE)),
                Signal::Midi(message) => (message.bytes().len() > 2).then(|| panic!("{case} located")),
                _ => None,
            })
            .collect();
        assert!(
            frames.len() > 95 && frames.windows(2).all(|pair| pair[1] == pair[0] + 1),
            "{case}: {frames:?}"
        );
    }
}

#[test]
fn after_a_sleep_nothing_stale_goes_out_and_the_time_has_gone_on() {
    for (case, mut rig) in running_rigs().into_iter().enumerate() {
        rig.run(70.0, |_, _| {});
        rig.sleep(600.0);
        rig.signals.clear();
        let mut leads = Vec::new();
        rig.run(673.0, |frame, time| leads.push(lead(&frame, time, Position::ZERO, RATE, 0.0)));
        assert!(leads.len() > 50 && leads.iter().all(|lead| lead.abs() < 0.005), "{case}: {leads:?}");
        // Regenerated code parks where it was until the input has been read again.
        let is_stale =
            |signal: &&Signal| matches!(signal, Signal::Frame { label, .. } if label.minutes() < 11);
        assert!(rig.signals.iter().filter(is_stale).count() <= usize::from(case == 2), "{case}");
    }
}

#[test]
fn no_block_size_lets_the_time_from_before_a_sleep_out() {
    for block in [64, 100, 441, 480, 1000] {
        let (_, mut sender, mut remote) = engine::new(Layout::new(SAMPLE_RATE, 0), in_mode(Mode::Generate));
        remote.send(Command::Follow { position: Position::ZERO, at: Duration::ZERO });
        let mut labels = Vec::new();
        for start in (0..samples(3.0)).step_by(block) {
            let slept = if start < samples(1.5) { 0 } else { 600 };
            let at = Duration::from_secs(start as u64) / SAMPLE_RATE + Duration::from_secs(slept);
            sender.process::<[f32; 0]>(&mut [], block, Timing::Device { at });
            labels.extend(sender.spans().iter().filter(|_| slept > 0).map(|span| span.position.label(RATE)));
        }
        assert!(labels.len() > 50 && labels.iter().all(|label| label.minutes() == 10), "{block}");
    }
}

#[test]
fn unbroken_mtc_is_locked_at_any_period_however_it_is_handed_over() {
    for (period, periods_late) in [(64, 0), (1024, 0), (1024, 1), (2048, 0), (2048, 2), (4096, 1)] {
        let mut settings = Settings::default();
        (settings.source, settings.freewheel) = (Source::Mtc, Duration::ZERO);
        let (mut listener, mut sender, mut remote) = engine::new(Layout::new(SAMPLE_RATE, 0), settings);
        let time = |sample: usize| Duration::from_secs(sample as u64) / SAMPLE_RATE;
        let (mut quarter, mut checked) = (0, 0);
        for start in (0..samples(8.0)).step_by(period) {
            while quarter * 400 + periods_late * period < start + period {
                let label = Label::from_frame_count(quarter as i64 / 8 * 2, Rate::Fps30);
                let (message, at) =
                    (Message::quarter_frame(label, Rate::Fps30, quarter), time(quarter * 400));
                assert!(remote.send(Command::Midi { message, at }));
                quarter += 1;
            }
            listener.process::<[f32; 0]>(&[], period, Some(time(start)));
            sender.process::<[f32; 0]>(&mut [], period, Timing::Device { at: time(start + 2 * period) });
            for report in remote.reports().filter(|_| start > samples(1.0)) {
                match report {
                    Report::Input(input) => assert_eq!(input.reading.state, State::Locked, "{period}"),
                    Report::Output(output) => assert!(output.running, "{period}"),
                    _ => continue,
                }
                checked += 1;
            }
        }
        assert!(checked > 150);
    }
}

#[test]
fn the_delay_of_programme_comes_back_down_after_a_stall() {
    for one_clock in [true, false] {
        let (mut layout, mut settings) = (Layout::new(SAMPLE_RATE, 1), Settings::default());
        (layout.one_clock, settings.pass_programme) = (one_clock, true);
        let (mut listener, mut sender, _remote) = engine::new(layout, settings);
        let (mut read, mut delays) = (0, Vec::new());
        for block in 0..4000 {
            // Each sample is its own number. The input's callback is held up for 100 ms.
            while read <= block && !(1000..1020).contains(&block) {
                let ramp: [f32; 240] = std::array::from_fn(|at| (240 * read + at) as f32);
                listener.process(&[ramp], 240, Some(Duration::from_millis(5 * read as u64)));
                read += 1;
            }
            let mut out = [[0.0; 240]];
            sender.process(&mut out, 240, Timing::Device { at: Duration::from_millis(5 * block as u64) });
            delays.push((240 * block) as f32 - out[0][0]);
        }
        let before = delays[900];
        assert!(delays[1100] > 4.0 * before, "the stall left no backlog");
        assert!(delays[2200..].iter().all(|delay| (delay - before).abs() < 10.0), "{one_clock}");
    }
}
