use std::ops::Range;
use std::time::Duration;

use super::message::{Estimate, REPORTS_PER_SECOND};
use super::mixer::Mixer;
use super::playhead::{Now, Playhead};
use super::ring::{Inbox, Outbox};
use super::router::SPAN;
use super::timebase::Timebase;
use super::{Command, Layout, Mode, Motion, OutputStatus, Report, Settings, Signal, Signaller, Span, Timing};
use crate::chase::{Fault, FaultKind, Trajectory};
use crate::time::Position;

/// The generator is steered whenever the count of samples is a multiple of this.
const STEERING_INTERVAL: u64 = SPAN as u64;
/// Spans and signals kept for one block: those of five seconds at 48 kHz and play speed.
const BLOCK_CAPACITY: usize = 1024;
/// An input that is further behind the output than this many seconds has stalled.
const LONGEST_ROUND_TRIP: f64 = 1.0;

/// The half of the engine that writes. It belongs to the output's audio thread.
///
/// No method but [`reopen`](Self::reopen) allocates, locks, blocks or panics.
pub struct Sender {
    sample_rate: u32,
    settings: Settings,
    playhead: Playhead,
    mixer: Mixer,
    timebase: Timebase,
    spans: Vec<Span>,
    signaller: Signaller,
    signals: Vec<(usize, Signal)>,
    commands: Inbox<Command>,
    reports: Outbox<Report>,
    from_listener: Inbox<Estimate>,
    /// Where the generator is going, for the listener to stamp its audio by.
    to_listener: Outbox<Option<Trajectory>>,
    estimate: Estimate,
    elapsed: u64,
    next_report: u64,
}

// It is part of the released API, and the rings inside stay whole through a panic.
impl std::panic::UnwindSafe for Sender {}

impl Sender {
    pub(super) fn new(
        layout: Layout,
        settings: Settings,
        (commands, from_listener): (Inbox<Command>, Inbox<Estimate>),
        (reports, to_listener): (Outbox<Report>, Outbox<Option<Trajectory>>),
        mixer: Mixer,
    ) -> Sender {
        let mut sender = Sender {
            sample_rate: layout.output_rate.max(1),
            settings,
            playhead: Playhead::new(layout.output_rate),
            mixer,
            timebase: Timebase::new(layout.output_rate),
            spans: Vec::with_capacity(BLOCK_CAPACITY),
            signaller: Signaller::default(),
            signals: Vec::with_capacity(BLOCK_CAPACITY),
            commands,
            reports,
            from_listener,
            to_listener,
            estimate: Estimate::default(),
            elapsed: 0,
            next_report: 0,
        };
        sender.apply(&settings);
        sender
    }

    /// Prepares for a new output stream on the same streams' clock, while the listener runs on.
    ///
    /// The time goes on from where it would have been. This allocates, so call it between streams.
    pub fn reopen(&mut self, layout: Layout) {
        let ended = (self.elapsed > 0).then(|| self.timebase.time_of(self.elapsed));
        self.playhead.reopen(layout.output_rate, ended);
        self.timebase = self.timebase.successor(self.elapsed, layout.output_rate);
        self.mixer.reopen(layout);
        (self.sample_rate, self.elapsed, self.next_report) = (layout.output_rate.max(1), 0, 0);
        self.spans.clear();
        self.apply(&{ self.settings });
    }

    /// Says that the streams' clock has been set, so that a step in the next block's time is no lost audio.
    pub fn note_clock_step(&mut self) {
        self.timebase.allow_step();
    }

    /// Replaces the settings, for a wrapper that learns of them on the audio thread.
    pub fn apply(&mut self, settings: &Settings) {
        let changes_source = settings.source != self.settings.source && settings.mode != Mode::Generate;
        if settings.mode != self.settings.mode || changes_source {
            self.playhead.release();
        }
        self.settings = *settings;
        self.mixer.replan();
        self.playhead.generator.set_level_db(settings.level_db);
        self.playhead.generator.set_rise(settings.rise);
    }

    /// Writes into the first `length` samples of `channels`, in place.
    ///
    /// In a host they come holding the input, and a channel that repeats its own is not touched.
    /// With no channels at all, this still keeps time for [`spans`](Self::spans).
    pub fn process<C: AsMut<[f32]>>(&mut self, channels: &mut [C], length: usize, timing: Timing) {
        self.spans.clear();
        self.signals.clear();
        self.obey();
        let losses = self.timebase.stumbles.lost;
        if let Timing::Device { at } = timing {
            self.keep_time(at);
            self.mixer.begin_device_block(&self.settings, length);
        }
        self.hear();
        self.playhead.begin_block(&self.settings, &self.estimate, timing, self.now(timing), length);
        // After a sleep the time is stale until the loss has been measured, and must not go out.
        let is_stale = self.timebase.is_far_out();
        let is_audible = !is_stale && !self.timebase.is_starting(self.elapsed);

        let mut from = 0;
        while from < length {
            self.hear();
            // A loss that has just been measured has left the position behind, so that cannot wait.
            if self.elapsed.is_multiple_of(STEERING_INTERVAL)
                || from == 0 && self.timebase.stumbles.lost != losses
            {
                self.playhead.steer(&self.settings, &self.estimate, self.now(timing));
            }
            if from == 0 {
                self.tell_listener(timing);
            }
            if from == 0 && self.elapsed >= self.next_report && !is_stale {
                self.report(timing, is_audible && self.settings.output < channels.len());
            }
            let next_news =
                self.from_listener.peek().map_or(u64::MAX, |news| news.from.max(self.elapsed + 1));
            let until = (self.elapsed + 1).next_multiple_of(STEERING_INTERVAL).min(next_news);
            let span = from..length.min(from + (until - self.elapsed) as usize);
            if !is_stale {
                self.note_span(&span);
            }
            let in_host = matches!(timing, Timing::Host { .. });
            self.mixer.write_programme(channels, &span, &self.settings, (in_host, self.estimate.channel));
            let code_channels = if is_audible { &mut *channels } else { &mut [] };
            self.mixer.write_code(code_channels, &span, &self.settings, &mut self.playhead);
            self.elapsed += span.len() as u64;
            from = span.end;
        }
    }

    /// The time that went out in the last block, or in [`Mode::Read`] the time that was read.
    pub fn spans(&self) -> &[Span] {
        &self.spans
    }

    /// The MIDI Time Code and the frames of those [`spans`](Self::spans), each with its sample in the block.
    pub fn signals(&self) -> &[(usize, Signal)] {
        &self.signals
    }

    fn obey(&mut self) {
        while let Some(command) = self.commands.pop() {
            match command {
                Command::Apply(settings) => self.apply(&settings),
                // The listener will say the same, if it has a stream to run on.
                Command::Resume(jammed) => self.estimate.jammed = Some(jammed.trajectory),
                command => self.playhead.obey(command, self.settings.mode),
            }
        }
    }

    fn hear(&mut self) {
        while self.from_listener.peek().is_some_and(|news| news.from <= self.elapsed) {
            self.estimate = self.from_listener.pop().unwrap_or(self.estimate);
        }
    }

    fn now(&self, timing: Timing) -> Now {
        let time = self.timebase.time_of(self.elapsed);
        let read_to = match timing {
            Timing::Host { .. } => time,
            Timing::Device { .. } => self.estimate.read_to.max(time - LONGEST_ROUND_TRIP),
        };
        Now { time, read_to, pace: self.timebase.pace(), is_sure: !self.timebase.is_starting(self.elapsed) }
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

    /// The time is the block's own timestamp and not the fitted line: where both halves share a
    /// callback, its jitter then cancels.
    fn tell_listener(&mut self, timing: Timing) {
        if let (Mode::Generate, Timing::Device { at }) = (self.settings.mode, timing)
            && !self.timebase.is_in_doubt()
        {
            self.to_listener.push(self.playhead.trajectory(at.as_secs_f64()));
        }
    }

    fn note_span(&mut self, samples: &Range<usize>) {
        let position = self.playhead.position();
        let played_from = self.playhead.located.take();
        let Playhead { ref generator, speed, motion, user_bits, evidence, .. } = self.playhead;
        let span = Span {
            offset: samples.start,
            length: samples.len(),
            sample_rate: self.sample_rate,
            position: position.wrapped(generator.rate()),
            speed,
            rate: generator.rate(),
            user_bits,
            motion,
            located: played_from.is_some(),
            played_from: played_from.unwrap_or(position).wrapped(generator.rate()),
            evidence,
        };
        self.spans.extend((self.spans.len() < BLOCK_CAPACITY).then_some(span));
        self.signaller.play(&span, |offset, signal| {
            self.signals
                .extend((self.signals.len() < BLOCK_CAPACITY).then_some((span.offset + offset, signal)));
        });
    }

    fn report(&mut self, timing: Timing, is_audible: bool) {
        self.next_report = self.elapsed + u64::from(self.sample_rate / REPORTS_PER_SECOND);
        let (Now { time, read_to, .. }, motion) = (self.now(timing), self.playhead.motion);
        let (rate, running) =
            (self.playhead.generator.rate(), matches!(motion, Motion::Locked | Motion::Freewheel));
        let (at, timeline) = match timing {
            Timing::Device { .. } => (Duration::try_from_secs_f64(time).ok(), None),
            Timing::Host { playing_at } => (None, playing_at),
        };
        let chased = self.estimate.chased.filter(|chased| chased.holds(time, read_to));
        self.reports.push(Report::Output(OutputStatus {
            running,
            motion,
            sending: (running || self.playhead.is_repeating()) && is_audible && self.settings.sends_ltc(),
            position: self.playhead.position().wrapped(rate),
            at,
            rate,
            user_bits: self.playhead.user_bits,
            timeline_offset: chased.zip(timeline).map(|(chased, sample)| {
                (chased.position_at(time) - Position::from_samples(sample, self.sample_rate))
                    .wrapped(chased.rate)
            }),
            stumbles: self.timebase.stumbles,
            dropped_reports: self.reports.dropped(),
        }));
    }
}
