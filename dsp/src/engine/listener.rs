use std::time::Duration;

use super::message::Heard;
use super::ring::{Inbox, Outbox};
use super::{Command, InputStatus, Layout, METERED_CHANNELS, REPORTS_PER_SECOND, Report, Settings};
use crate::chase::Clock;
use crate::ltc::Scanner;

/// The half of the engine that reads. It belongs to the input's audio thread.
///
/// No method allocates, locks, blocks or panics.
pub struct Listener {
    scanner: Scanner,
    clock: Clock,
    commands: Inbox<Command>,
    reports: Outbox<Report>,
    to_sender: Outbox<Heard>,
    elapsed: u64,
    report_interval: u64,
    next_report: u64,
    peaks: [f32; METERED_CHANNELS],
}

impl Listener {
    pub(super) fn new(
        layout: Layout,
        settings: Settings,
        commands: Inbox<Command>,
        reports: Outbox<Report>,
        to_sender: Outbox<Heard>,
    ) -> Listener {
        let mut listener = Listener {
            scanner: Scanner::new(layout.input_rate, layout.inputs),
            clock: Clock::new(layout.input_rate),
            commands,
            reports,
            to_sender,
            elapsed: 0,
            report_interval: u64::from(layout.input_rate / REPORTS_PER_SECOND),
            next_report: 0,
            peaks: [0.0; METERED_CHANNELS],
        };
        listener.apply(&settings);
        listener
    }

    /// Replaces the settings, for a wrapper that learns of them on the audio thread.
    pub fn apply(&mut self, settings: &Settings) {
        self.scanner.select(settings.input);
        self.clock.set_rate(settings.rate);
    }

    /// Reads the first `length` samples of each channel.
    ///
    /// `at` is when the first of them passed the connector, on a steady clock that the
    /// [`Sender`](super::Sender) is given too. It is `None` when one callback runs both halves.
    pub fn process<C: AsRef<[f32]>>(&mut self, channels: &[C], length: usize, _at: Option<Duration>) {
        while let Some(command) = self.commands.pop() {
            if let Command::Apply(settings) = command {
                self.apply(&settings);
            }
        }
        for (peak, channel) in self.peaks.iter_mut().zip(channels) {
            *peak = channel.as_ref().iter().take(length).fold(*peak, |peak, sample| peak.max(sample.abs()));
        }
        self.scanner.read(channels, length, |frame, _| self.clock.observe(&frame));
        self.elapsed += length as u64;

        let (reading, channel) = (self.clock.reading(self.elapsed as f64), self.scanner.channel());
        self.to_sender.push(Heard { channel, rate: reading.frame.map(|frame| frame.rate) });
        if self.elapsed >= self.next_report {
            self.next_report = self.elapsed + self.report_interval;
            let peaks = std::mem::replace(&mut self.peaks, [0.0; METERED_CHANNELS]);
            let dropped_reports = self.reports.dropped();
            self.reports.push(Report::Input(InputStatus { reading, channel, peaks, dropped_reports }));
        }
    }
}
