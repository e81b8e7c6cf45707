//! What the listening half makes of the frames that it is given.

use std::time::Duration;

use super::jam::Jam;
use super::message::Heard;
use super::ring::Outbox;
use super::tap::Spout;
use super::timebase::Timebase;
use super::{Mode, Report, Settings, Source};
use crate::chase::{Analyser, Clock, Fault};
use crate::ltc::Frame;

pub(super) struct Hearing {
    sample_rate: u32,
    source: Source,
    mode: Mode,
    pub clock: Clock,
    pub jam: Jam,
    pub timebase: Timebase,
    analyser: Analyser,
    pub reports: Outbox<Report>,
    to_sender: Outbox<Heard>,
    pub spout: Option<Spout>,
}

impl Hearing {
    pub fn new(sample_rate: u32, reports: Outbox<Report>, to_sender: Outbox<Heard>) -> Hearing {
        Hearing {
            sample_rate: sample_rate.max(1),
            source: Source::Ltc,
            mode: Mode::Read,
            clock: Clock::new(sample_rate),
            jam: Jam::default(),
            timebase: Timebase::new(sample_rate),
            analyser: Analyser::new(sample_rate),
            reports,
            to_sender,
            spout: None,
        }
    }

    pub fn source(&self) -> Source {
        self.source
    }

    pub fn apply(&mut self, settings: &Settings) {
        if std::mem::replace(&mut self.source, settings.source) != settings.source {
            let new = if settings.source == Source::Mtc { Clock::for_midi } else { Clock::new };
            (self.clock, self.analyser) = (new(self.sample_rate), Analyser::new(self.sample_rate));
        }
        self.clock.set_rate(settings.rate);
        self.clock.set_freewheel(settings.freewheel);
        match (std::mem::replace(&mut self.mode, settings.mode), settings.mode) {
            (Mode::Jam, Mode::Jam) => {}
            (_, Mode::Jam) => self.jam.arm(),
            _ => self.jam.clear(),
        }
    }

    pub fn jam_again(&mut self) {
        if self.mode == Mode::Jam {
            self.jam.arm();
        }
    }

    /// Takes a frame at sample `now`. Both count the samples that were lost.
    pub fn observe(&mut self, frame: &Frame, now: f64) {
        self.clock.observe(frame);
        self.jam.observe(&self.clock);
        if let Some(spout) = &mut self.spout {
            spout.note(*frame);
        }
        self.analyser.observe(frame, |fault| self.reports.push(dated(fault, now, self.sample_rate)));
    }

    /// Notes that the audio has reached sample `now`.
    pub fn advance(&mut self, now: f64) {
        self.analyser.advance(now, |fault| self.reports.push(dated(fault, now, self.sample_rate)));
    }

    /// Tells the sending half what holds from its sample `from` on.
    pub fn tell_sender(&mut self, from: u64, channel: Option<usize>) {
        self.to_sender.push(Heard {
            from,
            channel,
            rate: self.clock.rate(),
            chased: self.clock.course().map(|course| self.timebase.on_clock(course)),
            jammed: self.jam.jammed(&self.timebase).map(|jammed| jammed.course),
        });
    }
}

fn dated(fault: Fault, now: f64, sample_rate: u32) -> Report {
    let age = Duration::try_from_secs_f64((now - fault.sample) / f64::from(sample_rate));
    Report::Fault { fault, age: age.unwrap_or_default() }
}
