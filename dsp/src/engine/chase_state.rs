//! What the listening half makes of the frames that it is given.

use std::ops::Range;
use std::time::Duration;

use super::chaser::Packet;
use super::jam::Jam;
use super::message::Estimate;
use super::ring::Outbox;
use super::settings::standing_on;
use super::sources::Sources;
use super::tap::TapWriter;
use super::timebase::Timebase;
use super::{Mode, Report, Settings, Source, Tapped};
use crate::chase::{Analyser, Clock, Fault, Trajectory};
use crate::ltc::Frame;

pub(super) struct ChaseState {
    sample_rate: u32,
    settings: Settings,
    pub sources: Sources,
    pub jam: Jam,
    pub timebase: Timebase,
    analyser: Analyser,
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
            sources: Sources::new(sample_rate),
            jam: Jam::default(),
            timebase: Timebase::new(sample_rate),
            analyser: Analyser::new(sample_rate),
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
        self.sources.both().for_each(|chaser| chaser.resample(sample_rate));
        self.analyser.resample(sample_rate);
        (self.sample_rate, self.tap) = (sample_rate.max(1), None);
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The clock of the source that is in use.
    pub fn clock(&self) -> &Clock {
        &self.sources.in_use().clock
    }

    pub fn apply(&mut self, settings: &Settings) {
        let old = std::mem::replace(&mut self.settings, *settings);
        if old.source != settings.source {
            self.analyser = Analyser::new(self.sample_rate);
        }
        if old.backup != settings.backup && self.sources.is_on_backup() {
            self.jam.stop_measuring();
        }
        self.sources.apply(&old, settings, self.sample_rate);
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

    /// Takes the time from the backup, or from the main source, when the stream is at sample `count`.
    pub fn use_backup(&mut self, backup: bool, count: u64) {
        if backup != self.sources.is_on_backup() {
            self.sources.choose(backup, self.timebase.own_time(count));
            self.jam.stop_measuring();
        }
    }

    /// Takes a frame of one of the sources at sample `now`. Both count the samples that were lost.
    ///
    /// Only the clock may know of one that `is_pooled`, which was counted and not read.
    pub fn observe(&mut self, is_backup: bool, frame: &Frame, is_pooled: bool, now: f64) {
        self.sources.get(is_backup).into_iter().for_each(|chaser| chaser.observe(frame, is_pooled));
        self.fail_over();
        if is_backup != self.sources.is_on_backup() {
            return;
        }
        self.jam.observe(&self.sources.in_use().clock);
        if !is_pooled {
            self.tap.iter_mut().for_each(|tap| tap.note_frame(*frame));
            self.analyser.observe(frame, |fault| _ = self.reports.push(dated(fault, now, self.sample_rate)));
        }
    }

    fn fail_over(&mut self) -> bool {
        let has_gone_over = self.sources.fail_over();
        if has_gone_over {
            self.jam.stop_measuring();
        }
        has_gone_over
    }

    /// Takes a message that arrived at `time`, when the stream is at sample `count`. Returns whether it is news.
    pub fn receive(&mut self, packet: Packet, time: f64, count: u64) -> bool {
        let own = self.timebase.own_time_at(time);
        let (delay, mut is_news) = (self.timebase.own_time(count) - own, false);
        for is_backup in [false, true] {
            // A message cannot say that its rate is pulled down, and LTC of the same show can.
            let other = self.sources.get(!is_backup).filter(|other| other.source == Source::Ltc);
            let hint = self.settings.rate.or(other.and_then(|other| other.clock.rate()));
            let news = self.sources.get(is_backup).and_then(|it| it.receive(packet, (own, delay), hint));
            is_news |= news.is_some();
            for frame in news.into_iter().flatten().flatten() {
                self.observe(is_backup, &frame, false, own * f64::from(self.sample_rate));
            }
        }
        self.fail_over() || is_news
    }

    /// Checks the LTC in `part` of a block against the clocks. The block begins at the stream's sample `count`.
    ///
    /// `on_news` is given each sample of the stream at which the doubt of the source in use changes.
    pub fn witness<C: AsRef<[f32]>>(
        &mut self,
        channels: &[C],
        part: Range<usize>,
        count: u64,
        mut on_news: impl FnMut(&mut ChaseState, u64),
    ) {
        let first = count + self.timebase.lost as u64;
        for is_backup in [false, true] {
            let mut at = part.start;
            while let Some(chaser) = self.sources.get(is_backup)
                && let Some(channel) = chaser.channel.and_then(|channel| channels.get(channel))
                && let Some(samples @ [_, ..]) = channel.as_ref().get(at..part.end)
            {
                let was_doubted = chaser.is_doubted();
                at += chaser.witness(samples, first + at as u64);
                if chaser.is_doubted() != was_doubted && is_backup == self.sources.is_on_backup() {
                    on_news(self, count + at as u64);
                }
            }
        }
    }

    /// Notes that the audio has reached sample `now`.
    pub fn advance(&mut self, now: f64) {
        self.analyser.advance(now, |fault| _ = self.reports.push(dated(fault, now, self.sample_rate)));
    }

    /// Tells the sending half what holds from its sample `from` on, as of the input's sample `settled`.
    pub fn tell_sender(&mut self, from: u64, settled: u64, channel: Option<usize>) {
        let chased = self.sources.trajectory();
        let in_use = self.sources.in_use();
        self.to_sender.push(Estimate {
            from,
            read_to: self.timebase.time_of(settled),
            channel,
            rate: in_use.clock.rate(),
            chased: chased.map(|chased| self.timebase.on_clock(chased)),
            heard: in_use.heard(),
            jammed: self.jam.jammed(&self.timebase).map(|jammed| jammed.trajectory),
            held: in_use.clock.held().map(held),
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
        let reading = self.sources.in_use().clock.reading_as_of(sample as f64, (settled + lost) as f64);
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

fn held(frame: &Frame) -> Trajectory {
    let position = standing_on(frame.label, frame.rate);
    let (user_bits, flags) = (frame.user_bits(), frame.word.flags(frame.rate));
    Trajectory { user_bits, flags, ..Trajectory::endless(0.0, position, 0.0, frame.rate) }
}

fn dated(fault: Fault, now: f64, sample_rate: u32) -> Report {
    let age = Duration::try_from_secs_f64((now - fault.sample) / f64::from(sample_rate));
    Report::Fault { fault, age: age.unwrap_or_default() }
}
