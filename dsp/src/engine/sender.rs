use std::time::Duration;

use super::message::Heard;
use super::ring::{Inbox, Outbox};
use super::{Command, Layout, Mode, OutputStatus, REPORTS_PER_SECOND, Report, Settings};
use crate::ltc::Generator;
use crate::time::{Position, Rate};

const DEFAULT_RATE: Rate = Rate::Fps25;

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
    generator: Generator,
    commands: Inbox<Command>,
    reports: Outbox<Report>,
    from_listener: Inbox<Heard>,
    heard: Heard,
    start: Option<(Position, Option<Duration>)>,
    started: bool,
    /// The timeline's origin, and the sample on it that the generator stands at.
    on_timeline: Option<(Position, i64)>,
    until_report: usize,
}

impl Sender {
    pub(super) fn new(
        layout: Layout,
        settings: Settings,
        commands: Inbox<Command>,
        reports: Outbox<Report>,
        from_listener: Inbox<Heard>,
    ) -> Sender {
        let mut sender = Sender {
            sample_rate: layout.output_rate.max(1),
            settings,
            generator: Generator::new(layout.output_rate, DEFAULT_RATE),
            commands,
            reports,
            from_listener,
            heard: Heard::default(),
            start: None,
            started: false,
            on_timeline: None,
            until_report: 0,
        };
        sender.apply(&settings);
        sender
    }

    /// Replaces the settings, for a wrapper that learns of them on the audio thread.
    pub fn apply(&mut self, settings: &Settings) {
        self.settings = *settings;
        self.generator.set_level_db(settings.level_db);
        self.generator.set_rise(settings.rise);
        self.generator.set_user_bits(settings.user_bits, settings.flags);
    }

    /// Writes into the first `length` samples of `channels`, in place.
    ///
    /// A channel that neither carries code nor is muted is not touched.
    pub fn process<C: AsMut<[f32]>>(&mut self, channels: &mut [C], length: usize, timing: Timing) {
        self.take_messages();
        self.generator.set_rate(self.settings.rate.or(self.heard.rate).unwrap_or(DEFAULT_RATE));
        let generates = self.settings.mode == Mode::Generate;
        let running = match timing {
            Timing::Host { playing_at } => generates && self.follow_timeline(playing_at, length),
            Timing::Device { at } => generates && self.run_from_start(at),
        };
        if !generates {
            self.on_timeline = None;
        }

        if let Some(muted) = self.heard.channel.filter(|_| self.settings.mute_code) {
            block(channels, muted, length).unwrap_or_default().fill(0.0);
        }
        let out = block(channels, self.settings.output, length).filter(|_| generates);
        self.report(running && out.is_some(), timing, length);
        match out {
            Some(out) if running => self.generator.fill(out),
            Some(out) => out.fill(0.0),
            None if running => self.generator.skip(length as u32),
            None => {}
        }
    }

    fn take_messages(&mut self) {
        while let Some(command) = self.commands.pop() {
            match command {
                Command::Apply(settings) => self.apply(&settings),
                Command::Start { position, at } => (self.start, self.started) = (Some((position, at)), true),
                Command::Stop => self.started = false,
            }
        }
        while let Some(heard) = self.from_listener.pop() {
            self.heard = heard;
        }
    }

    /// Returns whether the code runs.
    fn follow_timeline(&mut self, playing_at: Option<i64>, length: usize) -> bool {
        let rate = self.generator.rate();
        let origin = self.settings.start.nearest(rate).position(rate);
        let stands_at = self.on_timeline.map_or(0, |(_, sample)| sample);
        let sample = playing_at.unwrap_or(stands_at);
        self.generator.set_speed(1.0);
        if self.on_timeline != Some((origin, sample)) {
            self.generator.locate(origin + Position::from_samples(sample, self.sample_rate));
        }
        let running = playing_at.is_some() || self.settings.free_run;
        self.on_timeline = Some((origin, sample.saturating_add(if running { length as i64 } else { 0 })));
        running
    }

    /// Returns whether the code runs.
    fn run_from_start(&mut self, now: Duration) -> bool {
        if let Some((position, at)) = self.start.take() {
            let late = at.map_or(0.0, |at| now.as_secs_f64() - at.as_secs_f64());
            self.generator.locate(position + Position::from_seconds(late * self.settings.speed));
        }
        self.generator.set_speed(self.settings.speed);
        self.started
    }

    fn report(&mut self, sending: bool, timing: Timing, length: usize) {
        if self.until_report == 0 {
            self.until_report = (self.sample_rate / REPORTS_PER_SECOND) as usize;
            let rate = self.generator.rate();
            self.reports.push(Report::Output(OutputStatus {
                sending,
                position: self.generator.position().wrapped(rate),
                at: if let Timing::Device { at } = timing { Some(at) } else { None },
                rate,
                dropped_reports: self.reports.dropped(),
            }));
        }
        self.until_report = self.until_report.saturating_sub(length);
    }
}

fn block<C: AsMut<[f32]>>(channels: &mut [C], channel: usize, length: usize) -> Option<&mut [f32]> {
    channels.get_mut(channel)?.as_mut().get_mut(..length)
}
