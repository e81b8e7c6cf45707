//! What the listening half makes of the frames that it is given.

use std::time::Duration;

use super::jam::Jam;
use super::message::Estimate;
use super::ring::Outbox;
use super::tap::TapWriter;
use super::timebase::Timebase;
use super::{Mode, Report, Settings, Source, Tapped};
use crate::chase::{Analyser, Clock, Fault, Trajectory};
use crate::ltc::Frame;
use crate::mtc::{Decoder, Message, Received};
use crate::time::Position;

/// The share of the longest delay of a MIDI message that is left after the next: half after a second.
const DELAY_KEPT: f64 = 0.993;
/// A message that is later than this many seconds was held up by a stall, which says nothing of the next.
const LONGEST_DELAY: f64 = 0.25;

pub(super) struct ChaseState {
    sample_rate: u32,
    settings: Settings,
    pub clock: Clock,
    pub jam: Jam,
    pub timebase: Timebase,
    analyser: Analyser,
    midi: Decoder,
    /// The most that MIDI messages have lately been behind the audio, in seconds.
    midi_delay: f64,
    pub reports: Outbox<Report>,
    to_sender: Outbox<Estimate>,
    /// Where the sending half's generator is going, while it runs.
    pub generated: Option<Trajectory>,
    pub tap: Option<TapWriter>,
}

impl ChaseState {
    pub fn new(sample_rate: u32, reports: Outbox<Report>, to_sender: Outbox<Estimate>) -> ChaseState {
        ChaseState {
            sample_rate: sample_rate.max(1),
            settings: Settings::default(),
            clock: Clock::new(sample_rate),
            jam: Jam::default(),
            timebase: Timebase::new(sample_rate),
            analyser: Analyser::new(sample_rate),
            midi: Decoder::new(sample_rate),
            midi_delay: 0.0,
            reports,
            to_sender,
            generated: None,
            tap: None,
        }
    }

    /// Moves to a new stream. The old one ended at its sample `count`.
    pub fn reopen(&mut self, count: u64, sample_rate: u32) {
        self.jam.carry(&self.timebase);
        self.timebase = self.timebase.successor(count, sample_rate);
        self.clock.resample(sample_rate);
        self.analyser.resample(sample_rate);
        self.midi.resample(sample_rate);
        (self.sample_rate, self.tap) = (sample_rate.max(1), None);
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn apply(&mut self, settings: &Settings) {
        let old = std::mem::replace(&mut self.settings, *settings);
        if old.source != settings.source {
            let new = if settings.source == Source::Mtc { Clock::for_midi } else { Clock::new };
            (self.clock, self.analyser) = (new(self.sample_rate), Analyser::new(self.sample_rate));
        }
        self.clock.set_rate(settings.rate);
        self.clock.set_freewheel(settings.freewheel);
        self.midi.hint = settings.rate;
        self.generated.take_if(|_| old.mode != settings.mode);
        match (old.mode, settings.mode) {
            (Mode::Jam, Mode::Jam) => {}
            (_, Mode::Jam) => self.jam.arm(),
            _ => self.jam.clear(),
        }
    }

    pub fn jam_again(&mut self) {
        if self.settings.mode == Mode::Jam {
            self.jam.arm();
        }
    }

    /// Takes a frame at sample `now`. Both count the samples that were lost.
    pub fn observe(&mut self, frame: &Frame, now: f64) {
        self.clock.observe(frame);
        self.jam.observe(&self.clock);
        if let Some(tap) = &mut self.tap {
            tap.note_frame(*frame);
        }
        self.analyser.observe(frame, |fault| _ = self.reports.push(dated(fault, now, self.sample_rate)));
    }

    /// Takes a frame that was counted and not read. Only the clock may know of it.
    pub fn observe_pooled(&mut self, frame: &Frame) {
        self.clock.observe_pooled(frame);
        self.jam.observe(&self.clock);
    }

    /// Takes a message that arrived at `time`, when the stream is at sample `count`. Returns whether it is news.
    pub fn receive(&mut self, message: Message, time: f64, count: u64) -> bool {
        if self.settings.source != Source::Mtc {
            return false;
        }
        let (own, hertz) = (self.timebase.own_time_at(time), f64::from(self.sample_rate));
        let delay = (self.timebase.own_time(count) - own).min(LONGEST_DELAY);
        self.midi_delay = delay.max(self.midi_delay * DELAY_KEPT);
        self.clock.set_delay(self.midi_delay * hertz);

        // One message completes two frames at most.
        let (mut news, mut count) = ([None, None], 0);
        self.midi.receive(message, own * hertz, |received| {
            news[count.min(1)] = Some(received);
            count += 1;
        });
        for received in news.into_iter().flatten() {
            match received {
                Received::Frame(frame) => self.observe(&frame, own * hertz),
                Received::Locate(frame) => self.clock.park(&frame),
                Received::InStep(frame) => self.clock.hold(&frame),
            }
        }
        count > 0
    }

    /// Notes that the audio has reached sample `now`.
    pub fn advance(&mut self, now: f64) {
        self.analyser.advance(now, |fault| _ = self.reports.push(dated(fault, now, self.sample_rate)));
    }

    /// Tells the sending half what holds from its sample `from` on, as of the input's sample `settled`.
    pub fn tell_sender(&mut self, from: u64, settled: u64, channel: Option<usize>) {
        self.to_sender.push(Estimate {
            from,
            read_to: self.timebase.time_of(settled),
            channel,
            rate: self.clock.rate(),
            chased: self.clock.trajectory().map(|chased| self.timebase.on_clock(chased)),
            jammed: self.jam.jammed(&self.timebase).map(|jammed| jammed.trajectory),
            held: self.clock.held().map(standing_on),
        });
    }

    /// Hands a recorder the block that begins at the stream's sample `count`, if there is a tap.
    pub fn write_tap<C: AsRef<[f32]>>(
        &mut self,
        channels: &[C],
        length: usize,
        (count, settled): (u64, u64),
        at: Option<Duration>,
    ) {
        let Some(tap) = &mut self.tap else { return };
        let (lost, in_doubt) = (self.timebase.lost as u64, self.timebase.is_in_doubt());
        let (sample, time) = (count + lost, self.timebase.time_of(count));
        let reading = self.clock.reading_as_of(sample as f64, (settled + lost) as f64);
        let jam = self.jam.jammed(&self.timebase).map(|jammed| jammed.trajectory);
        let jammed = jam.map(|jam| (jam.position_at(time), jam.rate));
        tap.write(channels, Tapped::Audio { sample, length, reading, jammed, lost, in_doubt });

        let shown = match (jam.map(|jam| self.settings.outgoing(jam)), self.generated.zip(at)) {
            _ if in_doubt => None,
            (Some(jam), _) => Some(Trajectory {
                position: jam.position_at(time) + self.settings.trim,
                speed: jam.speed * self.timebase.pace(),
                ..jam
            }),
            (None, Some((it, at))) => Some(Trajectory { position: it.position_at(at.as_secs_f64()), ..it }),
            (None, None) => None,
        };
        tap.note_shown(shown, sample..sample + length as u64);
    }
}

/// A quarter of the way into `frame`, so that neither a rounded offset nor frame pairs change its label.
fn standing_on(frame: &Frame) -> Trajectory {
    let position = frame.label.position(frame.rate) + Position(Position::ticks_per_frame(frame.rate) / 4);
    let (user_bits, flags) = (frame.user_bits(), frame.word.flags(frame.rate));
    Trajectory { user_bits, flags, ..Trajectory::endless(0.0, position, 0.0, frame.rate) }
}

fn dated(fault: Fault, now: f64, sample_rate: u32) -> Report {
    let age = Duration::try_from_secs_f64((now - fault.sample) / f64::from(sample_rate));
    Report::Fault { fault, age: age.unwrap_or_default() }
}
