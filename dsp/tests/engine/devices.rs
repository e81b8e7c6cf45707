//! Two devices on their own clocks, with timestamps that jitter and callbacks that stall.

use std::time::Duration;

use biphase_dsp::engine::{
    self, Command, InputStatus, Layout, Listener, Mode, OutputStatus, Remote, Report, Sender, Settings,
    Signal, Timing,
};
use biphase_dsp::ltc::{Frame, Generator, Reader};
use biphase_dsp::time::{Position, Rate};

use crate::support::*;

const BLOCK: usize = 256;
const JITTER: f64 = 0.0008;
/// How long before it is heard a block of output is asked for.
const LATENCY: f64 = 0.03;

pub struct Device {
    /// Samples in a true second.
    pace: f64,
    /// Samples that have passed the connector, lost ones included.
    passed: u64,
    /// The callback thread is held up until this true time.
    stalled_until: f64,
}

impl Device {
    fn time(&self) -> f64 {
        self.passed as f64 / self.pace
    }
}

pub struct Rig {
    pub input: Device,
    pub output: Device,
    pub source: Generator,
    pub is_plugged_in: bool,
    listener: Listener,
    sender: Sender,
    pub remote: Remote,
    wire: Reader,
    /// The output's sample that `wire` began to read at.
    wire_start: u64,
    layout: Layout,
    dice: Dice,
    pub signals: Vec<Signal>,
    pub heard: Option<InputStatus>,
    pub sent: Option<OutputStatus>,
}

impl Rig {
    /// The source runs at `source_ppm` by true time, and the devices at theirs.
    pub fn new(
        settings: Settings,
        start: Position,
        rate: Rate,
        [source_ppm, input_ppm, output_ppm]: [f64; 3],
    ) -> Rig {
        let mut layout = Layout::new(16_000, 1);
        layout.output_rate = 22_050;
        let device = |rate: u32, ppm: f64| Device {
            pace: f64::from(rate) * (1.0 + ppm * 1e-6),
            passed: 0,
            stalled_until: 0.0,
        };
        let mut source = Generator::new(layout.input_rate, rate);
        source.locate(start);
        source.set_speed((1.0 + source_ppm * 1e-6) / (1.0 + input_ppm * 1e-6));
        let (listener, sender, remote) = engine::new(layout, settings);
        Rig {
            input: device(layout.input_rate, input_ppm),
            output: device(layout.output_rate, output_ppm),
            source,
            is_plugged_in: true,
            listener,
            sender,
            remote,
            wire: Reader::new(layout.output_rate),
            wire_start: 0,
            layout,
            dice: Dice(7),
            signals: Vec::new(),
            heard: None,
            sent: None,
        }
    }

    /// Runs to true time `end`, and gives each frame on the output with the true time of its start.
    pub fn run(&mut self, end: f64, mut on_frame: impl FnMut(Frame, f64)) {
        let mut block = [[0.0; BLOCK]];
        while self.input.time() < end {
            let input_due =
                (self.input.time() + BLOCK as f64 / self.input.pace).max(self.input.stalled_until);
            let output_due = (self.output.time() - LATENCY).max(self.output.stalled_until);
            // The worst kind of driver: it stamps a block by when the callback runs.
            let jitter = JITTER * (self.dice.roll() - 0.5) + 100.0;
            if input_due < output_due {
                self.source.fill(&mut block[0]);
                block[0].iter_mut().filter(|_| !self.is_plugged_in).for_each(|sample| *sample = 0.0);
                let at = Duration::from_secs_f64(input_due - BLOCK as f64 / self.input.pace + jitter);
                self.listener.process(&block, BLOCK, Some(at));
                self.input.passed += BLOCK as u64;
            } else {
                let at = Duration::from_secs_f64(output_due + LATENCY + jitter);
                self.sender.process(&mut block, BLOCK, Timing::Device { at });
                let time = |frame: Frame| (frame.start + self.wire_start as f64) / self.output.pace;
                self.wire.read(&block[0], |frame| on_frame(frame, time(frame)));
                // The longest tests run for a day.
                let room = 4096 - self.signals.len();
                self.signals.extend(self.sender.signals().iter().map(|&(_, signal)| signal).take(room));
                self.output.passed += BLOCK as u64;
            }
            for report in self.remote.reports() {
                match report {
                    Report::Input(status) => self.heard = Some(status),
                    Report::Output(status) => self.sent = Some(status),
                    _ => {}
                }
            }
        }
    }

    /// Moves to an input with a true clock, which begins `gap` seconds after the old one ends.
    pub fn reopen_input(&mut self, sample_rate: u32, gap: f64) {
        let (old, pace) = (self.input.time(), f64::from(sample_rate));
        self.input = Device { pace, passed: ((old + gap) * pace) as u64, stalled_until: 0.0 };
        let position = self.source.position() + Position::from_seconds(self.input.time() - old);
        self.source = Generator::new(sample_rate, self.source.rate());
        self.source.locate(position);
        self.layout.input_rate = sample_rate;
        self.listener.reopen(self.layout);
    }

    /// The same for the output. A new one with less latency begins before the old one ends.
    pub fn reopen_output(&mut self, sample_rate: u32, gap: f64) {
        let pace = f64::from(sample_rate);
        self.output = Device { pace, passed: ((self.output.time() + gap) * pace) as u64, stalled_until: 0.0 };
        (self.wire, self.wire_start) = (Reader::new(sample_rate), self.output.passed);
        self.layout.output_rate = sample_rate;
        self.sender.reopen(self.layout);
    }

    /// Both streams stand while the clock and the source run on.
    pub fn sleep(&mut self, seconds: f64) {
        self.lose_input((seconds * self.input.pace) as u32);
        self.output.passed += (seconds * self.output.pace) as u64;
        (self.wire, self.wire_start) = (Reader::new(self.layout.output_rate), self.output.passed);
    }

    fn lose_input(&mut self, samples: u32) {
        self.source.skip(samples);
        self.input.passed += u64::from(samples);
    }

    fn lose_output(&mut self, samples: usize, mut on_frame: impl FnMut(Frame, f64)) {
        self.wire.read(&vec![0.0; samples], |frame| on_frame(frame, frame.start / self.output.pace));
        self.output.passed += samples as u64;
    }
}

/// How far `frame`, which began at true time `time`, is ahead of a source, in seconds.
pub fn lead(frame: &Frame, time: f64, start: Position, rate: Rate, source_ppm: f64) -> f64 {
    let source = start + Position::from_seconds(time * (1.0 + source_ppm * 1e-6));
    frame.label.position(rate).wrapping_sub(source, rate).seconds()
}

#[test]
fn a_day_of_drift_jitter_and_stalls_repeats_and_skips_no_frame() {
    let rate = Rate::Fps29_97Df;
    let start = label("12:00:00:00", rate).position(rate);
    let mut rig = Rig::new(in_mode(Mode::Regenerate), start, rate, [100.0, -100.0, -100.0]);
    let (mut last, mut count, mut worst, mut dice) = (None::<Frame>, 0, 0f64, Dice(11));
    for minute in 1..=24 * 60 {
        let now = f64::from(minute) * 60.0;
        rig.run(now, |frame, time| {
            assert!(last.replace(frame).is_none_or(|last| frame.follows(&last)), "broken at {}", frame.label);
            worst = worst.max(lead(&frame, time, start, rate, 100.0).abs());
            count += 1;
        });
        match minute % 3 {
            0 => rig.input.stalled_until = now + 0.04 + 0.3 * dice.roll(),
            1 => rig.output.stalled_until = now + 0.04 + 0.1 * dice.roll(),
            _ => rig.lose_input((BLOCK as f64 * (1.0 + 12.0 * dice.roll())) as u32),
        }
    }
    // A day and 100 ppm holds 2,589,670 frames, of which the first few pass while the streams start.
    assert!((2_589_655..=2_589_670).contains(&count), "{count} frames");
    assert!(worst < 0.001, "{worst} s out");
    let (input, output) = (rig.heard.unwrap().stumbles, rig.sent.unwrap().stumbles);
    assert_eq!((input.late, input.lost, output.late, output.lost), (479, 480, 480, 0));
}

#[test]
fn lost_output_is_made_up_by_slewing_if_short_and_by_a_cut_if_long() {
    let rate = Rate::Fps25;
    for mode in [Mode::Regenerate, Mode::Generate] {
        for lost in [300, 11_000] {
            let mut rig = Rig::new(in_mode(mode), Position::ZERO, rate, [0.0; 3]);
            rig.remote.send(Command::Start { position: Position::ZERO, at: Some(Duration::from_secs(100)) });
            let mut frames = Vec::new();
            rig.run(5.0, |frame, time| frames.push((frame, time)));
            rig.lose_output(lost, |frame, time| frames.push((frame, time)));
            rig.run(9.0, |frame, time| frames.push((frame, time)));
            assert!(frames.windows(2).all(|pair| pair[0].0.label < pair[1].0.label));
            for (frame, time) in frames.iter().filter(|(_, time)| *time > 6.5) {
                assert!(lead(frame, *time, Position::ZERO, rate, 0.0).abs() < 0.001, "{mode:?} after {lost}");
            }
            assert!(frames.last().unwrap().1 > 8.8);
            assert_eq!(rig.sent.unwrap().stumbles.lost, 1);
        }
    }
}

#[test]
fn the_trim_sends_earlier() {
    let mut settings = in_mode(Mode::Regenerate);
    settings.trim = Position::from_seconds(0.0125);
    let (mut rig, mut leads) = (Rig::new(settings, Position::ZERO, Rate::Fps24, [0.0; 3]), Vec::new());
    rig.run(4.0, |frame, time| leads.push(lead(&frame, time, Position::ZERO, Rate::Fps24, 0.0)));
    assert!(leads.len() > 80 && leads[24..].iter().all(|lead| (lead - 0.0125).abs() < 0.0002), "{leads:?}");
}

#[test]
fn the_time_of_day_keeps_to_the_clock_and_not_to_the_output() {
    for rate in [Rate::Fps29_97Df, Rate::Fps23_976] {
        let mut settings = in_mode(Mode::Generate);
        settings.rate = Some(rate);
        let position = Position::from_time_of_day(15.0 * 3600.0 + 0.5, rate);
        let (mut rig, mut frames) = (Rig::new(settings, position, rate, [0.0, 0.0, 100.0]), Vec::new());
        rig.remote.send(Command::Follow { position, at: Duration::from_secs(100) });
        rig.run(300.0, |frame, time| frames.push((frame, time)));
        let ((first, _), (last, time)) = (frames[0], frames[frames.len() - 1]);
        assert_eq!((first.label.hours(), first.label.minutes(), first.label.seconds()), (15, 0, 0));
        assert!(lead(&last, time, position, rate, 0.0).abs() < 0.0002);
    }
}
