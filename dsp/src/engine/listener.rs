use std::time::Duration;

use super::chase_state::ChaseState;
use super::chaser::Packet;
use super::fifo::Intake;
use super::message::REPORTS_PER_SECOND;
use super::ring::Inbox;
use super::scope::Scope;
use super::{
    Backup, Command, InputStatus, Jammed, Layout, METERED_CHANNELS, Report, Settings, Source, Tap, tap,
};
use crate::chase::{Fault, FaultKind, Trajectory};
use crate::ltc::{Fallback, Frame, Scanner};
use crate::mtc::Message;

/// Frames that can wait while it is in doubt whether the audio before them was lost.
const WAITING_FRAMES: usize = 128;
/// A channel is taken to carry code for this long after its last frame.
const CODE_SECONDS: f64 = 0.5;

/// The half of the engine that reads. It belongs to the input's audio thread.
///
/// No method but [`tap`](Self::tap) and [`reopen`](Self::reopen) allocates, locks, blocks or panics.
pub struct Listener {
    sample_rate: f64,
    scanner: Scanner,
    fallback: Box<Fallback>,
    chase: ChaseState,
    scope: Scope,
    intake: Intake,
    inputs: usize,
    commands: Inbox<Command>,
    from_sender: Inbox<Option<Trajectory>>,
    /// Each with whether it is the backup's.
    waiting: Vec<(Frame, bool)>,
    elapsed: u64,
    /// Samples up to here are known to be in their right place in time.
    settled: u64,
    /// Whether the sending half has yet to hear of a change of settings.
    has_news: bool,
    next_report: u64,
    peaks: [f32; METERED_CHANNELS],
}

// It is part of the released API, and the rings inside stay whole through a panic.
impl std::panic::UnwindSafe for Listener {}

impl Listener {
    pub(super) fn new(
        layout: Layout,
        settings: Settings,
        (commands, from_sender): (Inbox<Command>, Inbox<Option<Trajectory>>),
        chase: ChaseState,
        intake: Intake,
    ) -> Listener {
        let mut listener = Listener {
            sample_rate: f64::from(layout.input_rate.max(1)),
            scanner: Scanner::new(layout.input_rate, layout.inputs),
            fallback: Box::new(Fallback::new(layout.input_rate)),
            chase,
            scope: Scope::new(layout.input_rate),
            intake,
            inputs: layout.inputs,
            commands,
            from_sender,
            waiting: Vec::with_capacity(WAITING_FRAMES),
            elapsed: 0,
            settled: 0,
            has_news: true,
            next_report: 0,
            peaks: [0.0; METERED_CHANNELS],
        };
        listener.apply(&settings);
        listener
    }

    /// Prepares for a new input stream on the same streams' clock, while the sender runs on.
    ///
    /// The chase clock and the jam go on, and any tap ends. This allocates, so call it between streams.
    pub fn reopen(&mut self, layout: Layout) {
        self.chase.reopen(self.elapsed, layout.input_rate);
        self.intake.reopen(layout);
        (self.scanner, self.scope) =
            (Scanner::new(layout.input_rate, layout.inputs), Scope::new(layout.input_rate));
        self.select();
        *self.fallback = Fallback::new(layout.input_rate);
        (self.sample_rate, self.inputs) = (f64::from(layout.input_rate.max(1)), layout.inputs);
        (self.elapsed, self.settled, self.next_report) = (0, 0, 0);
        self.waiting.clear();
    }

    /// Says that the streams' clock has been set, so that a step in the next block's time is no lost audio.
    pub fn note_clock_step(&mut self) {
        self.chase.timebase.allow_step();
    }

    /// The jam, if one has been taken.
    pub fn jammed(&self) -> Option<Jammed> {
        self.chase.jam.jammed(&self.chase.timebase)
    }

    /// Does as [`Command::Resume`], for a wrapper that learns of the time on the audio thread.
    pub fn resume(&mut self, jammed: Jammed) {
        self.chase.jam.resume(jammed);
        self.has_news = true;
    }

    /// Does as [`Command::Midi`], for a wrapper that receives MIDI on the audio thread.
    pub fn receive(&mut self, message: Message, at: Duration) {
        self.take(Packet::Midi(message), at);
    }

    fn take(&mut self, packet: Packet, at: Duration) {
        // A stream that has not begun has no time to place it by.
        if self.elapsed > 0 {
            self.has_news |= self.chase.receive(packet, at.as_secs_f64(), self.elapsed);
        }
    }

    /// Replaces the settings, for a wrapper that learns of them on the audio thread.
    pub fn apply(&mut self, settings: &Settings) {
        self.chase.apply(settings);
        self.select();
        self.has_news = true;
    }

    fn select(&mut self) {
        self.scanner
            .select(self.chase.settings().input.filter(|&input| Some(input) != self.backup_channel()));
        self.scanner.set_aside(self.backup_channel());
    }

    fn backup_channel(&self) -> Option<usize> {
        match self.chase.settings().backup_in_force()? {
            Backup::Channel(channel) => Some(channel),
            _ => None,
        }
    }

    /// Opens a tap on the input that holds `seconds` of audio, in place of any earlier one.
    ///
    /// This allocates, so call it before the listener goes to its audio thread.
    pub fn tap(&mut self, seconds: usize) -> Tap {
        let (writer, tap) = tap::new(self.sample_rate as usize, self.inputs, seconds);
        self.chase.tap = Some(writer);
        tap
    }

    /// Reads the first `length` samples of each channel.
    ///
    /// `at` is when the first of them passed the connector, on a steady clock that the
    /// [`Sender`](super::Sender) is given too. It is `None` when one callback runs both halves.
    pub fn process<C: AsRef<[f32]>>(&mut self, channels: &[C], length: usize, at: Option<Duration>) {
        if let Some(at) = at {
            self.keep_time(at);
        }
        self.obey();
        if at.is_some() {
            self.intake.push(channels, length, self.chase.settings().pass_programme);
        }
        while let Some(generated) = self.from_sender.pop() {
            self.chase.generated = generated;
        }
        self.chase.write_tap(channels, length, (self.elapsed, self.settled), at);
        if std::mem::take(&mut self.has_news) {
            self.chase.tell_sender(if at.is_some() { 0 } else { self.elapsed }, self.settled, self.channel());
        }
        for (peak, channel) in self.peaks.iter_mut().zip(channels) {
            *peak = peak.max(largest(channel.as_ref().get(..length).unwrap_or_default()));
        }

        let loudest = || (0..METERED_CHANNELS).rev().max_by(|&a, &b| self.peaks[a].total_cmp(&self.peaks[b]));
        let backup = self.backup_channel().filter(|_| self.chase.sources.is_on_backup());
        let watched = || backup.or(self.scanner.channel()).or_else(loudest).unwrap_or(0);
        if let Some(trace) = self.scope.watch(channels, length, watched) {
            self.chase.reports.push(Report::Scope(trace));
        }

        self.read(channels, length, at.is_some());
        if self.elapsed >= self.next_report {
            self.next_report = self.elapsed + self.sample_rate as u64 / u64::from(REPORTS_PER_SECOND);
            self.report(at.is_some());
        }
    }

    /// Gives the clocks the frames of a block, and the audio between those, in order of time.
    fn read<C: AsRef<[f32]>>(&mut self, channels: &[C], length: usize, is_timed: bool) {
        let (backup, first, settled) = (self.backup_channel(), self.elapsed, self.settled);
        let chosen = self.channel().filter(|_| self.chase.settings().input.is_some());
        let (in_doubt, chase) = (self.chase.timebase.is_in_doubt(), &mut self.chase);
        let tell = |chase: &mut ChaseState, sample: u64| {
            let channel = chosen.or(chase.sources.main.channel);
            chase.tell_sender(if is_timed { 0 } else { sample }, settled, channel);
        };
        let mut witnessed = 0;
        let on_frame = |frame, known_at: u64, channel, is_pooled: bool| {
            let is_backup = Some(channel) == backup;
            if !is_backup && chase.settings().source != Source::Ltc {
                // The readers keep running, so that they count the same samples as everything else.
            } else if in_doubt {
                let has_room = self.waiting.len() < WAITING_FRAMES;
                self.waiting.extend((!is_pooled && has_room).then_some((frame, is_backup)));
            } else {
                let reached = (known_at.saturating_sub(first) as usize).clamp(witnessed, length);
                chase.witness(channels, std::mem::replace(&mut witnessed, reached)..reached, first, tell);
                let lost = chase.timebase.lost;
                chase.sources.get(is_backup).into_iter().for_each(|chaser| chaser.channel = Some(channel));
                chase.observe(is_backup, &delayed(frame, lost), is_pooled, known_at as f64 + lost);
                tell(chase, known_at);
            }
        };
        self.scanner.read_or_pool(channels, length, Some(&mut self.fallback), on_frame);
        self.elapsed += length as u64;
        if !in_doubt {
            chase.witness(channels, witnessed..length, first, tell);
            self.settled = self.elapsed;
        }
    }

    /// The main source's.
    fn channel(&self) -> Option<usize> {
        self.scanner.channel().filter(|_| self.chase.settings().source == Source::Ltc)
    }

    fn keep_time(&mut self, at: Duration) {
        let lost_before = self.chase.timebase.lost;
        if let Some(seconds) = self.chase.timebase.observe(self.elapsed, at.as_secs_f64()) {
            let sample = self.settled as f64 + lost_before;
            let (kind, label) =
                (FaultKind::Overrun { output: false, seconds }, self.chase.clock().reading(sample).label);
            self.chase
                .reports
                .push(Report::Fault { fault: Fault { kind, label, sample }, age: Duration::ZERO });
        }
        if !self.chase.timebase.is_in_doubt() {
            let lost = self.chase.timebase.lost;
            for (frame, is_backup) in self.waiting.drain(..) {
                let is_before = frame.start < self.settled as f64;
                self.chase.observe(
                    is_backup,
                    &delayed(frame, if is_before { lost_before } else { lost }),
                    false,
                    self.elapsed as f64 + lost,
                );
                self.has_news = true;
            }
        }
    }

    fn obey(&mut self) {
        while let Some(command) = self.commands.pop() {
            match command {
                Command::Apply(settings) => self.apply(&settings),
                Command::Jam => self.chase.jam_again(),
                Command::Resume(jammed) => self.resume(jammed),
                Command::Midi { message, at } => self.receive(message, at),
                Command::ArtNet { label, rate, at } => self.take(Packet::ArtNet(label, rate), at),
                Command::UseBackup(backup) => {
                    self.chase.use_backup(backup, self.elapsed);
                    self.has_news = true;
                }
                _ => {}
            }
        }
    }

    fn report(&mut self, is_timed: bool) {
        let (channel, backup_channel) = (self.channel(), self.backup_channel());
        let has_code = |channel: &usize| {
            let is_recent = |frame: &Frame| {
                self.elapsed as f64 - frame.end
                    < (CODE_SECONDS * self.sample_rate).max(3.0 * (frame.end - frame.start))
            };
            self.scanner.latest(*channel).is_some_and(is_recent)
        };
        let code_channels =
            (0..METERED_CHANNELS.min(self.inputs)).filter(has_code).fold(0, |bits, at| bits | 1 << at);
        let chase = &mut self.chase;
        let own = chase.timebase.own_time(self.elapsed);
        // Frames that are waiting are not overdue.
        let (sample, read_to) = (own * self.sample_rate, self.settled as f64 + chase.timebase.lost);
        let reading = chase.clock().reading_as_of(sample, read_to);
        chase.advance(read_to);
        if is_timed {
            // The two clocks drift, so a trajectory that is not told again goes slowly wrong.
            chase.tell_sender(0, self.settled, channel);
        }
        let status = InputStatus {
            reading,
            sample: self.elapsed,
            at: Duration::try_from_secs_f64(chase.timebase.clock_time(own)).ok().filter(|_| is_timed),
            jam: chase.jam.status(&chase.timebase, own, &reading),
            stumbles: chase.timebase.stumbles,
            channel: if chase.sources.is_on_backup() { backup_channel } else { channel },
            backup: chase.sources.status(sample, read_to, self.sample_rate),
            code_channels,
            peaks: std::mem::replace(&mut self.peaks, [0.0; METERED_CHANNELS]),
            dropped_reports: chase.reports.dropped(),
        };
        chase.reports.push(Report::Input(status));
    }
}

fn delayed(frame: Frame, samples: f64) -> Frame {
    Frame { start: frame.start + samples, end: frame.end + samples, ..frame }
}

/// The largest magnitude, without NaN. Compared as integers, so that it vectorises.
fn largest(samples: &[f32]) -> f32 {
    let magnitude = |sample: &f32| if sample.is_nan() { 0 } else { sample.abs().to_bits() as i32 };
    f32::from_bits(samples.iter().map(magnitude).fold(0, i32::max) as u32)
}
