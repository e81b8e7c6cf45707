use std::ops::Range;
use std::time::Duration;

use super::message::Heard;
use super::outputs::Outputs;
use super::playhead::Playhead;
use super::ring::{Inbox, Outbox};
use super::router::SPAN;
use super::timebase::Timebase;
use super::{Command, Layout, OutputStatus, REPORTS_PER_SECOND, Report, Settings, Signal};
use crate::chase::{Fault, FaultKind};
use crate::mtc::Encoder;
use crate::time::Position;

/// The generator is steered whenever the count of samples is a multiple of this.
const STEERING_INTERVAL: u64 = SPAN as u64;
/// Signals kept for one block: those of seven seconds at play speed.
const SIGNALS: usize = 1024;

/// Where a block of output stands in time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Timing {
    /// In a plugin host, straight after the same block was given to the listener.
    Host {
        /// The block's first sample on the timeline, or `None` if the host is stopped.
        playing_at: Option<i64>,
    },
    /// On a device.
    Device {
        /// When the block's first sample will pass the connector, on the listener's clock.
        at: Duration,
    },
}

/// The half of the engine that writes. It belongs to the output's audio thread.
///
/// No method allocates, locks, blocks or panics.
pub struct Sender {
    sample_rate: u32,
    settings: Settings,
    playhead: Playhead,
    outputs: Outputs,
    timebase: Timebase,
    encoder: Encoder,
    signals: Vec<(usize, Signal)>,
    commands: Inbox<Command>,
    reports: Outbox<Report>,
    from_listener: Inbox<Heard>,
    heard: Heard,
    elapsed: u64,
    next_report: u64,
}

impl Sender {
    pub(super) fn new(
        layout: Layout,
        settings: Settings,
        commands: Inbox<Command>,
        reports: Outbox<Report>,
        from_listener: Inbox<Heard>,
        outputs: Outputs,
    ) -> Sender {
        let mut sender = Sender {
            sample_rate: layout.output_rate.max(1),
            settings,
            playhead: Playhead::new(layout.output_rate),
            outputs,
            timebase: Timebase::new(layout.output_rate),
            encoder: Encoder::default(),
            signals: Vec::with_capacity(SIGNALS),
            commands,
            reports,
            from_listener,
            heard: Heard::default(),
            elapsed: 0,
            next_report: 0,
        };
        sender.apply(&settings);
        sender
    }

    /// Replaces the settings, for a wrapper that learns of them on the audio thread.
    pub fn apply(&mut self, settings: &Settings) {
        if (settings.mode, settings.source) != (self.settings.mode, self.settings.source) {
            self.playhead.let_go();
        }
        self.settings = *settings;
        self.outputs.replan();
        self.playhead.generator.set_level_db(settings.level_db);
        self.playhead.generator.set_rise(settings.rise);
    }

    /// Writes into the first `length` samples of `channels`, in place.
    ///
    /// In a host they come holding the input, and a channel that repeats its own is not touched.
    /// With no channels at all, this still keeps time for [`signals`](Self::signals).
    pub fn process<C: AsMut<[f32]>>(&mut self, channels: &mut [C], length: usize, timing: Timing) {
        self.signals.clear();
        self.obey();
        if let Timing::Device { at } = timing {
            self.keep_time(at);
        }
        self.hear();
        let in_host = matches!(timing, Timing::Host { .. });
        if !in_host {
            self.outputs.begin_device_block(&self.settings, length);
        }
        let is_ready = !self.timebase.is_starting(self.elapsed);
        if is_ready {
            let time = self.timebase.time_of(self.elapsed);
            self.playhead.begin_block(&self.settings, &self.heard, timing, time, length);
        }

        let mut from = 0;
        while from < length {
            self.hear();
            if is_ready && self.elapsed.is_multiple_of(STEERING_INTERVAL) {
                self.playhead.steer(&self.settings, &self.heard, &self.timebase, self.elapsed);
            }
            if from == 0 && self.elapsed >= self.next_report {
                self.report(timing, self.settings.output < channels.len());
            }
            let next_news =
                self.from_listener.peek().map_or(u64::MAX, |heard| heard.from.max(self.elapsed + 1));
            let until = (self.elapsed + 1).next_multiple_of(STEERING_INTERVAL).min(next_news);
            let to = length.min(from + (until - self.elapsed) as usize);
            self.signal(from..to);
            self.outputs.write_programme(
                channels,
                &(from..to),
                &self.settings,
                (in_host, self.heard.channel),
            );
            self.outputs.write_code(channels, &(from..to), &self.settings, &mut self.playhead);
            self.elapsed += (to - from) as u64;
            from = to;
        }
    }

    /// The MIDI Time Code and the frames of the last block, each with its sample in that block.
    ///
    /// They carry the time that is being sent, or in [`Mode::Read`](super::Mode::Read) the time that is being read.
    pub fn signals(&self) -> &[(usize, Signal)] {
        &self.signals
    }

    fn obey(&mut self) {
        while let Some(command) = self.commands.pop() {
            match command {
                Command::Apply(settings) => self.apply(&settings),
                // The listener will say the same, if it has a stream to run on.
                Command::Resume(jammed) => self.heard.jammed = Some(jammed.course),
                command => self.playhead.obey(command),
            }
        }
    }

    fn hear(&mut self) {
        while self.from_listener.peek().is_some_and(|heard| heard.from <= self.elapsed) {
            self.heard = self.from_listener.pop().unwrap_or(self.heard);
        }
    }

    fn keep_time(&mut self, at: Duration) {
        if let Some(seconds) = self.timebase.observe(self.elapsed, at.as_secs_f64()) {
            self.playhead.make_up(seconds);
            let generator = &self.playhead.generator;
            let fault = Fault {
                kind: FaultKind::Overrun { output: true, seconds },
                label: (self.playhead.speed != 0.0).then(|| generator.position().label(generator.rate())),
                sample: self.elapsed as f64,
            };
            self.reports.push(Report::Fault { fault, age: Duration::ZERO });
        }
    }

    fn signal(&mut self, span: Range<usize>) {
        let (position, rate) = (self.playhead.generator.position(), self.playhead.generator.rate());
        let mut emit = |offset: usize, signal| {
            self.signals.extend((self.signals.len() < SIGNALS).then_some((span.start + offset, signal)));
        };
        if self.playhead.speed == 0.0 {
            return self.encoder.stop(position, rate, &mut emit);
        }
        if std::mem::take(&mut self.playhead.was_cut) {
            self.encoder.locate();
        }
        self.encoder.advance(
            (position, self.playhead.speed, rate),
            (span.len(), self.sample_rate),
            &mut emit,
        );
    }

    fn report(&mut self, timing: Timing, has_channel: bool) {
        self.next_report = self.elapsed + u64::from(self.sample_rate / REPORTS_PER_SECOND);
        let time = self.timebase.time_of(self.elapsed);
        let (rate, running) = (self.playhead.generator.rate(), self.playhead.speed != 0.0);
        let (at, timeline) = match timing {
            Timing::Device { .. } => (Duration::try_from_secs_f64(time).ok(), None),
            Timing::Host { playing_at } => (None, playing_at),
        };
        let chased = self.heard.chased.filter(|course| time < course.until);
        self.reports.push(Report::Output(OutputStatus {
            running,
            sending: running && has_channel && self.settings.sends_ltc(),
            position: self.playhead.generator.position().wrapped(rate),
            at,
            rate,
            user_bits: self.playhead.user_bits,
            timeline_offset: chased.zip(timeline).map(|(course, sample)| {
                (course.position_at(time) - Position::from_samples(sample, self.sample_rate))
                    .wrapped(course.rate)
            }),
            stumbles: self.timebase.stumbles,
            dropped_reports: self.reports.dropped(),
        }));
    }
}
