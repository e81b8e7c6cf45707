//! Decides where each take begins and ends in one input's audio.

use biphase_dsp::chase::State;
use biphase_dsp::engine::Tapped;
use biphase_dsp::ltc::Frame;

use super::layout::{self, TakeLayout};
use super::pre_roll::PreRollBuffer;
use super::queue::DiskJob;
use super::run_detector::{RunDetector, plays};
use super::session::Session;
use super::stamper::{Basis, Stamper};
use super::take_file::{Header, Take};

/// Audio is kept from the disk for this many seconds, in which a jump in it is read and believed.
const HOLD_SECONDS: f64 = 0.35;
/// It then goes in steps of this many, each with a new header.
const STEP_SECONDS: f64 = 0.1;
/// Audio is kept for this long beyond the pre-roll, so that a file which fails can go on in another.
const SPARE_SECONDS: f64 = 2.0;
const RETRY_SECONDS: f64 = 1.0;
/// Code has stopped after the freewheel time, but never sooner than this.
const LEAST_PATIENCE: f64 = 1.0;
/// The device's timestamps measure a loss to within this many seconds.
const LARGEST_MISMEASURE: f64 = 0.02;
/// A longer gap in the audio, in seconds, is a sleep. It ends the take, where a shorter one is filled with silence.
const LONGEST_GAP: f64 = 600.0;

pub struct TakeSplitter {
    sample_rate: u32,
    channels: usize,
    buffer: PreRollBuffer,
    /// The code that takes follow: the generator's in Generate, and otherwise the input's.
    runs: RunDetector,
    follows_generator: bool,
    /// Frames that wait for the audio around them to be in its place, each with whether it is the engine's own.
    frames: Vec<(Frame, bool)>,
    take: Option<OpenTake>,
    /// The earliest sample that the next take may have, and the earliest that it may be begun at.
    next_start: i64,
    next_try: i64,
}

struct OpenTake {
    start: i64,
    /// The audio up to here has gone to the disk.
    sent: i64,
    silence: i64,
    stamper: Stamper,
}

impl OpenTake {
    fn header(&self) -> DiskJob {
        DiskJob::Header(Header { stamp: self.stamper.stamp(), silence: self.silence })
    }
}

impl TakeSplitter {
    pub fn new(channels: usize, sample_rate: u32) -> TakeSplitter {
        let (buffer, runs) = (PreRollBuffer::new(channels, sample_rate), RunDetector::default());
        TakeSplitter {
            sample_rate,
            channels,
            buffer,
            runs,
            follows_generator: false,
            frames: Vec::new(),
            take: None,
            next_start: 0,
            next_try: 0,
        }
    }

    fn samples(&self, seconds: f64) -> i64 {
        (seconds * f64::from(self.sample_rate)).round() as i64
    }

    pub fn hear(&mut self, tapped: Tapped, audio: &[f32], session: &mut Session) {
        match tapped {
            Tapped::Frame(frame) if plays(&frame) => self.frames.push((frame, false)),
            Tapped::Shown(frame) if plays(&frame) => self.frames.push((frame, true)),
            Tapped::Audio { sample, reading, lost, in_doubt, .. } => {
                let end = self.buffer.end();
                self.buffer.add(audio, sample, lost, in_doubt);
                if in_doubt {
                    return;
                }
                let resumed = self.buffer.pieces(end..i64::MAX).next().map(|piece| piece.start);
                if let Some(resumed) = resumed.filter(|&resumed| resumed - end > self.samples(LONGEST_GAP)) {
                    self.cut_at_sleep(end..resumed, session);
                }
                std::mem::take(&mut self.frames)
                    .into_iter()
                    .for_each(|(frame, is_own)| self.read(frame, is_own, session));
                self.decide(session);
                let coasts = reading.state == State::Freewheel && reading.frame.as_ref().is_some_and(plays);
                if let Some((take, (position, rate))) =
                    self.take.as_mut().zip(reading.position.zip(reading.rate))
                    && coasts
                    && !take.stamper.basis.is_own()
                {
                    take.stamper.observe_clock(sample as i64 + self.buffer.correction, position, rate);
                }
            }
            _ => {}
        }
    }

    fn cut_at_sleep(&mut self, gap: std::ops::Range<i64>, session: &mut Session) {
        if self.take.is_some() {
            self.end_take(gap.start, session);
            session.tally.cut();
        }
        self.runs.end();
        self.next_start = gap.end;
    }

    fn read(&mut self, frame: Frame, is_own: bool, session: &mut Session) {
        let basis = Basis::of(&session.setup);
        let is_followed = is_own == (basis == Basis::Generator);
        if is_followed && !is_own && session.setup.source() == biphase_dsp::engine::Source::Ltc {
            self.measure_gap(&self.placed(frame));
        }
        let frame = self.placed(frame);
        if is_followed && self.runs.observe(&frame) && session.setup.record.follow_code && self.take.is_some()
        {
            self.next_start = self.end_take(self.runs.began, session);
            self.decide(session);
        } else if let Some(take) = &mut self.take {
            // A take keeps to the time that it began with, unless that never came.
            if take.stamper.basis != basis && take.stamper.stamp().is_none() {
                take.stamper = Stamper::new(take.start, self.sample_rate, &session.setup);
            }
            if take.stamper.basis == basis && is_own == basis.is_own() {
                take.stamper.observe(&frame);
            }
        }
    }

    fn placed(&self, mut frame: Frame) -> Frame {
        frame.start += self.buffer.correction as f64;
        frame.end += self.buffer.correction as f64;
        frame
    }

    /// Code that ran on both sides of a loss gives its length to the sample, which timestamps cannot.
    fn measure_gap(&mut self, frame: &Frame) {
        let Some((gap, lead)) = self.buffer.take_unmeasured_gap(frame.start).zip(self.runs.lead(frame))
        else {
            return;
        };
        let (lead, least) = (lead.round() as i64, gap.start - gap.end);
        let is_unsent = self.take.as_ref().is_none_or(|take| take.sent <= gap.start);
        if is_unsent && (least - 1..=self.samples(LARGEST_MISMEASURE)).contains(&lead) {
            self.buffer.shift(gap.end, lead.max(least));
        }
    }

    fn decide(&mut self, session: &mut Session) {
        let follows_generator = Basis::of(&session.setup) == Basis::Generator;
        if std::mem::replace(&mut self.follows_generator, follows_generator) != follows_generator {
            self.runs.end();
            if session.setup.record.follow_code {
                self.next_start = self.end_take(self.buffer.end(), session);
            }
        }
        let patience = self.samples(session.setup.engine.freewheel.as_secs_f64().max(LEAST_PATIENCE));
        let stop = self.runs.heard_until().map(|heard| heard.saturating_add(patience));
        if let Some(stop) = stop.filter(|&stop| self.buffer.end() > stop) {
            self.runs.end();
            if session.setup.record.follow_code {
                self.end_take(stop, session);
            }
        }
        if session.armed && self.take.is_none() && self.buffer.end() >= self.next_try {
            let earliest = self.next_start.max(self.buffer.start());
            if !session.setup.record.follow_code {
                self.begin_take(earliest, session);
            } else if self.runs.heard_until().is_some() {
                self.begin_take(
                    earliest.max(self.runs.began - self.samples(session.setup.record.pre_roll)),
                    session,
                );
            }
        }
    }

    fn begin_take(&mut self, start: i64, session: &mut Session) {
        let mut stamper = Stamper::new(start, self.sample_rate, &session.setup);
        if stamper.basis != Basis::Jam {
            self.runs.frames.iter().for_each(|frame| stamper.observe(frame));
        }
        if let Err(fault) = layout::check_tracks(&session.setup.record, &session.setup.engine, self.channels)
        {
            session.tally.fault("take-fault", format!("a track is recorded as silence, because {fault}"));
        }
        session.takes += 1;
        let layout =
            TakeLayout::new(&session.setup.record, &session.setup.engine, self.sample_rate, self.channels);
        let pre_roll = (self.buffer.end() - start).max(0) as f64 / f64::from(self.sample_rate);
        let take = Take { number: session.takes, start, begun: jiff::Zoned::now(), pre_roll, layout };
        session.queue.allow_pre_roll(pre_roll);
        session.queue.send(DiskJob::Open(Box::new(take), Header { stamp: stamper.stamp(), silence: 0 }));
        self.take = Some(OpenTake { start, sent: start, silence: 0, stamper });
    }

    /// Ends the take at `end`, or as soon after as it still can. Returns where that is.
    fn end_take(&mut self, end: i64, session: &mut Session) -> i64 {
        self.send(end, session);
        let Some(take) = self.take.take() else { return end };
        let end = end.max(take.sent);
        session.queue.send(DiskJob::Close(end));
        end
    }

    /// Ends any take now, and says whether there was one. The next may begin from now, less its pre-roll.
    pub fn stop(&mut self, session: &mut Session) -> bool {
        let was_running = self.take.is_some();
        if was_running {
            self.buffer.settle();
            self.end_take(self.buffer.end(), session);
        }
        (self.next_start, self.next_try) =
            (self.buffer.end() - self.samples(session.setup.record.pre_roll), 0);
        was_running
    }

    fn send(&mut self, end: i64, session: &mut Session) {
        let step = self.samples(STEP_SECONDS);
        let Some(take) = &mut self.take else { return };
        let mut next_header = take.sent + 2 * step;
        for piece in self.buffer.pieces(take.sent..end) {
            let (gap, length) = (piece.start - take.sent, piece.end() - piece.start);
            if gap > 0 {
                session
                    .tally
                    .log("take-gap", format!("the input lost {gap} samples, which are silence in the take"));
            }
            take.sent = piece.end();
            take.silence += gap + if session.queue.write(piece, self.sample_rate) { 0 } else { length };
            // A long pre-roll takes time to write, and the header must keep up with it.
            if take.sent > next_header {
                next_header = take.sent + 2 * step;
                session.queue.send(take.header());
            }
        }
        session.queue.send(take.header());
    }

    pub fn send_and_forget(&mut self, session: &mut Session) {
        let (now, step) = (self.buffer.end(), self.samples(STEP_SECONDS));
        let due = now - self.samples(HOLD_SECONDS);
        if self.take.as_ref().is_some_and(|take| due >= take.sent + step) {
            self.send(due, session);
        }
        // The pre-roll gives up its memory to the audio that waits for a slow disk.
        let kept = SPARE_SECONDS + if session.queue.is_slow { 0.0 } else { session.setup.record.pre_roll };
        let oldest = (now - self.samples(kept)).min(self.take.as_ref().map_or(now, |take| take.sent));
        self.buffer.forget_before(oldest);
        self.runs.forget_before(oldest);
    }

    /// A file that fails is followed at once by another, and one that never began by another try.
    pub fn notice_failures(&mut self, session: &mut Session) {
        let failure =
            session.queue.failures.try_iter().filter(|failure| failure.number == session.takes).last();
        if let Some(failure) = failure
            && let Some(take) = self.take.take()
        {
            self.next_start = failure.at;
            if failure.at == take.start {
                session.takes -= 1;
                self.next_try = self.buffer.end() + self.samples(RETRY_SECONDS);
            }
        }
    }
}
