//! Decides where each take begins and ends in one engine's audio.

use biphase_dsp::chase::State;
use biphase_dsp::engine::{Source, Tapped};
use biphase_dsp::ltc::Frame;
use biphase_dsp::time::{Position, Rate};

use super::deck::Desk;
use super::plan::{self, Plan};
use super::queue::Job;
use super::reel::Reel;
use super::roll::{Roll, plays};
use super::stamper::Stamper;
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

pub struct Cutter {
    sample_rate: u32,
    channels: usize,
    reel: Reel,
    roll: Roll,
    /// Frames that wait for the audio around them to be in its place.
    frames: Vec<Frame>,
    take: Option<Running>,
    /// The earliest sample that the next take may have, and the earliest that it may be begun at.
    next_start: i64,
    next_try: i64,
}

struct Running {
    start: i64,
    /// The audio up to here has gone to the disk.
    sent: i64,
    silence: i64,
    stamper: Stamper,
}

impl Running {
    fn header(&self) -> Job {
        Job::Header(Header { stamp: self.stamper.stamp(), silence: self.silence })
    }
}

impl Cutter {
    pub fn new(channels: usize, sample_rate: u32) -> Cutter {
        let (reel, roll) = (Reel::new(channels, sample_rate), Roll::default());
        Cutter {
            sample_rate,
            channels,
            reel,
            roll,
            frames: Vec::new(),
            take: None,
            next_start: 0,
            next_try: 0,
        }
    }

    fn samples(&self, seconds: f64) -> i64 {
        (seconds * f64::from(self.sample_rate)).round() as i64
    }

    pub fn hear(&mut self, tapped: Tapped, audio: &[f32], desk: &mut Desk) {
        match tapped {
            Tapped::Frame(frame) if plays(&frame) => self.frames.push(frame),
            Tapped::Audio { sample, reading, jammed, lost, in_doubt, .. } => {
                self.reel.add(audio, sample, lost, in_doubt);
                if !in_doubt {
                    std::mem::take(&mut self.frames).into_iter().for_each(|frame| self.read(frame, desk));
                    self.decide(desk);
                    let coasts =
                        reading.state == State::Freewheel && reading.frame.as_ref().is_some_and(plays);
                    self.read_clock(sample, jammed.or(reading.position.zip(reading.rate).filter(|_| coasts)));
                }
            }
            _ => {}
        }
    }

    fn read_clock(&mut self, sample: u64, clock: Option<(Position, Rate)>) {
        if let Some((take, (position, rate))) = self.take.as_mut().zip(clock) {
            take.stamper.observe_clock(sample as i64 + self.reel.correction, position, rate);
        }
    }

    fn read(&mut self, frame: Frame, desk: &mut Desk) {
        if desk.settings.source == Source::Ltc {
            self.measure_gap(&self.placed(frame));
        }
        let frame = self.placed(frame);
        if self.roll.observe(&frame) && desk.setup.follow_code && self.take.is_some() {
            self.next_start = self.end_take(self.roll.began, desk);
            self.decide(desk);
        } else if let Some(take) = &mut self.take {
            take.stamper.observe(&frame);
        }
    }

    fn placed(&self, mut frame: Frame) -> Frame {
        frame.start += self.reel.correction as f64;
        frame.end += self.reel.correction as f64;
        frame
    }

    /// Code that ran on both sides of a loss gives its length to the sample, which timestamps cannot.
    fn measure_gap(&mut self, frame: &Frame) {
        let Some((gap, lead)) = self.reel.take_unmeasured_gap(frame.start).zip(self.roll.lead(frame)) else {
            return;
        };
        let (lead, least) = (lead.round() as i64, gap.start - gap.end);
        let is_unsent = self.take.as_ref().is_none_or(|take| take.sent <= gap.start);
        if is_unsent && (least - 1..=self.samples(LARGEST_MISMEASURE)).contains(&lead) {
            self.reel.shift(gap.end, lead.max(least));
        }
    }

    fn decide(&mut self, desk: &mut Desk) {
        let patience = self.samples(desk.settings.freewheel.as_secs_f64().max(LEAST_PATIENCE));
        let stop = self.roll.heard_until().map(|heard| heard.saturating_add(patience));
        if let Some(stop) = stop.filter(|&stop| self.reel.end() > stop) {
            self.roll.end();
            if desk.setup.follow_code {
                self.end_take(stop, desk);
            }
        }
        if desk.armed && self.take.is_none() && self.reel.end() >= self.next_try {
            let earliest = self.next_start.max(self.reel.start());
            if !desk.setup.follow_code {
                self.begin_take(earliest, desk);
            } else if self.roll.heard_until().is_some() {
                self.begin_take(earliest.max(self.roll.began - self.samples(desk.pre_roll())), desk);
            }
        }
    }

    fn begin_take(&mut self, start: i64, desk: &mut Desk) {
        let mut stamper = Stamper::new(start, self.sample_rate, &desk.settings);
        self.roll.frames.iter().for_each(|frame| stamper.observe(frame));
        if let Err(fault) = plan::check_tracks(&desk.setup, &desk.settings, self.channels) {
            desk.tally.fault("take-fault", format!("a track is recorded as silence, because {fault}"));
        }
        desk.takes += 1;
        let plan = Plan::new(&desk.setup, &desk.settings, self.sample_rate, self.channels);
        let pre_roll = (self.reel.end() - start).max(0) as f64 / f64::from(self.sample_rate);
        let take = Take { number: desk.takes, start, begun: jiff::Zoned::now(), pre_roll, plan };
        desk.queue.allow_pre_roll(pre_roll);
        desk.queue.send(Job::Open(Box::new(take), Header { stamp: stamper.stamp(), silence: 0 }));
        self.take = Some(Running { start, sent: start, silence: 0, stamper });
    }

    /// Ends the take at `end`, or as soon after as it still can. Returns where that is.
    fn end_take(&mut self, end: i64, desk: &mut Desk) -> i64 {
        self.send(end, desk);
        let Some(take) = self.take.take() else { return end };
        let end = end.max(take.sent);
        desk.queue.send(Job::Close(end));
        end
    }

    /// Ends any take now, and says whether there was one. The next may begin from now, less its pre-roll.
    pub fn stop(&mut self, desk: &mut Desk) -> bool {
        let was_running = self.take.is_some();
        if was_running {
            self.reel.settle();
            self.end_take(self.reel.end(), desk);
        }
        (self.next_start, self.next_try) = (self.reel.end() - self.samples(desk.pre_roll()), 0);
        was_running
    }

    fn send(&mut self, end: i64, desk: &mut Desk) {
        let step = self.samples(STEP_SECONDS);
        let Some(take) = &mut self.take else { return };
        let mut next_header = take.sent + 2 * step;
        for piece in self.reel.pieces(take.sent..end) {
            let (gap, length) = (piece.start - take.sent, piece.end() - piece.start);
            if gap > 0 {
                desk.tally
                    .log("take-gap", format!("the input lost {gap} samples, which are silence in the take"));
            }
            take.sent = piece.end();
            take.silence += gap + if desk.queue.write(piece, self.sample_rate) { 0 } else { length };
            // A long pre-roll takes time to write, and the header must keep up with it.
            if take.sent > next_header {
                next_header = take.sent + 2 * step;
                desk.queue.send(take.header());
            }
        }
        desk.queue.send(take.header());
    }

    pub fn send_and_forget(&mut self, desk: &mut Desk) {
        let (now, step) = (self.reel.end(), self.samples(STEP_SECONDS));
        let due = now - self.samples(HOLD_SECONDS);
        if self.take.as_ref().is_some_and(|take| due >= take.sent + step) {
            self.send(due, desk);
        }
        // The pre-roll gives up its memory to the audio that waits for a slow disk.
        let kept = SPARE_SECONDS + if desk.queue.is_slow { 0.0 } else { desk.pre_roll() };
        let oldest = (now - self.samples(kept)).min(self.take.as_ref().map_or(now, |take| take.sent));
        self.reel.forget_before(oldest);
        self.roll.forget_before(oldest);
    }

    /// A file that fails is followed at once by another, and one that never began by another try.
    pub fn notice_failures(&mut self, desk: &mut Desk) {
        let failure = desk.queue.failures.try_iter().filter(|failure| failure.number == desk.takes).last();
        if let Some(failure) = failure
            && let Some(take) = self.take.take()
        {
            self.next_start = failure.at;
            if failure.at == take.start {
                desk.takes -= 1;
                self.next_try = self.reel.end() + self.samples(RETRY_SECONDS);
            }
        }
    }
}
