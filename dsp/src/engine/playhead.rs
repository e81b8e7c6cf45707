//! Where the output's time is, in every mode.

use std::time::Duration;

use super::message::Estimate;
use super::servo::Servo;
use super::{Command, Evidence, Mode, Motion, Settings, Timing};
use crate::chase::Trajectory;
use crate::ltc::{Flags, Generator};
use crate::time::{Position, Rate, UserBits};

const DEFAULT_RATE: Rate = Rate::Fps25;
/// A cut that lands within this many frames of where the time would have been is no locate.
const LOCATE_FRAMES: f64 = 0.5;
/// A stop lets the word finish, if that takes less than this many seconds.
const LONGEST_RUN_OUT: f64 = 0.1;
/// A lock or a loss of output that is over within this many seconds has not jumped over what it missed.
const LONGEST_MISSED: f64 = 1.0;

/// What the user has started, where there is no host.
#[derive(Clone, Copy, Debug)]
enum Transport {
    Stopped,
    Starting {
        position: Position,
        at: Option<Duration>,
    },
    /// By the output's samples.
    Running,
    /// By the streams' clock, until a new stream's timing is known and it can go by the samples again.
    Resuming(Trajectory),
    /// By the streams' clock.
    Following(Trajectory),
    Paused,
}

/// The next sample of output, in seconds on the streams' clock.
#[derive(Clone, Copy)]
pub(super) struct Now {
    pub time: f64,
    /// How far the input has been read.
    pub read_to: f64,
    /// Seconds on that clock for each of the output's own.
    pub pace: f64,
    /// Whether the stream's timing has settled.
    pub is_sure: bool,
}

pub(super) struct Playhead {
    sample_rate: u32,
    pub generator: Generator,
    servo: Servo,
    transport: Transport,
    /// The timeline's origin, and the sample on it that the generator stands at.
    on_timeline: Option<(Position, i64)>,
    /// Zero unless the time runs.
    pub speed: f64,
    pub motion: Motion,
    pub user_bits: (UserBits, Flags),
    /// Where play began, if the position has jumped since this was last cleared.
    pub located: Option<Position>,
    pub evidence: Option<Evidence>,
    /// The run of the source that was last followed.
    chased_run: Option<u32>,
    /// Where the time was going on the stream before this one, until it has been taken up again.
    handed_over: Option<Trajectory>,
    was_sure: bool,
    /// Samples to keep silent for, so that code after a cut begins with a whole word.
    pub hush: usize,
    /// While the generator finishes its word after a stop: where the time stands, and the samples left.
    run_out: Option<(Position, usize)>,
    /// Where the time stands while the generator repeats that word.
    repeated: Option<Position>,
}

impl Playhead {
    pub fn new(sample_rate: u32) -> Playhead {
        Playhead {
            sample_rate: sample_rate.max(1),
            generator: Generator::new(sample_rate, DEFAULT_RATE),
            servo: Servo::default(),
            transport: Transport::Stopped,
            on_timeline: None,
            speed: 0.0,
            motion: Motion::Idle,
            user_bits: Default::default(),
            located: None,
            evidence: None,
            chased_run: None,
            handed_over: None,
            was_sure: true,
            hush: 0,
            run_out: None,
            repeated: None,
        }
    }

    /// Moves to a new stream. The old one ended at `time`, if it ever ran.
    pub fn reopen(&mut self, sample_rate: u32, time: Option<f64>) {
        self.handed_over = self.handed_over.or(time.and_then(|time| self.trajectory(time)));
        if let (Transport::Running, Some(trajectory)) = (self.transport, self.handed_over) {
            self.transport = Transport::Resuming(trajectory);
        }
        let mut generator = Generator::new(sample_rate, self.generator.rate());
        generator.locate(self.position());
        (self.generator, self.sample_rate) = (generator, sample_rate.max(1));
        self.run_out = None;
        self.servo.release();
    }

    pub fn position(&self) -> Position {
        self.repeated.or(self.run_out.map(|(position, _)| position)).unwrap_or(self.generator.position())
    }

    pub fn is_repeating(&self) -> bool {
        self.repeated.is_some()
    }

    fn is_in_repeated_word(&self) -> bool {
        let rate = self.generator.rate().carrier();
        self.repeated.is_some_and(|held| held.label(rate) == self.generator.position().label(rate))
    }

    /// Makes the next of the code. Every word begins with the same edge, so one can follow any other.
    pub fn fill(&mut self, code: &mut [f32]) {
        let Some(held) = self.repeated else { return self.generator.fill(code) };
        let rate = self.generator.rate().carrier();
        for sample in code {
            let word = self.generator.position().frames(rate);
            self.generator.fill(std::slice::from_mut(sample));
            let position = self.generator.position();
            if position.frames(rate) != word {
                self.generator.locate(start_of(held, rate) + (position - start_of(position, rate)));
            }
        }
    }

    /// How many of the next `samples` have code in them.
    pub fn sounding(&self, samples: usize) -> usize {
        if self.speed != 0.0 || self.is_repeating() {
            samples
        } else {
            self.run_out.map_or(0, |(_, left)| left.min(samples))
        }
    }

    /// Notes that `samples` have been played.
    pub fn pass(&mut self, samples: usize) {
        self.hush = self.hush.saturating_sub(samples);
        self.run_out = self.run_out.map(|(position, left)| (position, left.saturating_sub(samples)));
        if let Some((position, _)) = self.run_out.take_if(|(_, left)| *left == 0) {
            self.generator.locate(position);
        }
    }

    /// Where the time is going from its next sample, which is at `time`, if it runs.
    pub fn trajectory(&self, time: f64) -> Option<Trajectory> {
        let (user_bits, flags) = self.user_bits;
        let line = Trajectory::endless(time, self.generator.position(), self.speed, self.generator.rate());
        (self.speed != 0.0).then_some(Trajectory { user_bits, flags, ..line })
    }

    /// Forgets where the time was, as it must when the mode changes.
    pub fn release(&mut self) {
        self.halt(Motion::Idle);
        (self.on_timeline, self.run_out, self.repeated) = (None, None, None);
    }

    fn halt(&mut self, motion: Motion) {
        self.servo.release();
        (self.speed, self.motion, self.hush, self.handed_over) = (0.0, motion, 0, None);
        self.evidence = None;
    }

    /// A generator that has run stays on its last frame.
    fn stop(&mut self) {
        self.halt(if self.motion == Motion::Idle { Motion::Idle } else { Motion::Parked });
    }

    pub fn obey(&mut self, command: Command, mode: Mode) {
        let here = match self.transport {
            Transport::Starting { position, .. } => position,
            _ => self.position(),
        };
        let generates = mode == Mode::Generate;
        self.transport = match (command, self.transport) {
            (Command::Start { position, at }, _) => Transport::Starting { position, at },
            (Command::Follow { position, at }, _) => {
                Transport::Following(Trajectory::endless(at.as_secs_f64(), position, 1.0, DEFAULT_RATE))
            }
            (Command::Stop, _) => Transport::Stopped,
            (_, Transport::Stopped) => return,
            (Command::Pause { position, repeats }, _) if generates => {
                return self.pause(position.unwrap_or(here), repeats);
            }
            (Command::Jog(by), Transport::Paused) if generates => {
                return self.pause(here + by, self.is_repeating());
            }
            (Command::Jog(by), _) if self.speed != 0.0 && generates => return self.jog(by),
            (Command::Jog(by), Transport::Starting { at, .. }) => {
                Transport::Starting { position: here + by, at }
            }
            (Command::Continue, Transport::Paused) if self.is_in_repeated_word() => {
                (self.transport, self.repeated, self.located) = (Transport::Running, None, Some(here));
                return;
            }
            (Command::Continue, Transport::Paused) => {
                Transport::Starting { position: start_of(here, self.generator.rate()), at: None }
            }
            _ => return,
        };
        if generates {
            self.fall_silent_at(self.position());
            self.stop();
        }
    }

    /// The other carriers have named the frame that is passing, so LTC gives it too, with its closing edge.
    fn fall_silent_at(&mut self, position: Position) {
        let speed = self.repeated.take().map_or(self.speed, |_| 1.0);
        let seconds = self.seconds_to_boundary(0.5, speed);
        match &mut self.run_out {
            Some((stands_at, _)) => *stands_at = position,
            None if seconds < LONGEST_RUN_OUT && self.hush == 0 => {
                self.run_out = Some((position, (seconds * f64::from(self.sample_rate)) as usize));
            }
            None => self.generator.locate(position),
        }
    }

    fn pause(&mut self, position: Position, repeats: bool) {
        if repeats {
            // A word that is passing is finished first.
            if self.sounding(1) == 0 || self.hush > 0 {
                self.generator.locate(start_of(position, self.generator.rate().carrier()));
            }
            self.generator.set_speed(1.0);
            (self.repeated, self.run_out) = (Some(position), None);
        } else {
            self.fall_silent_at(position);
        }
        self.transport = Transport::Paused;
        self.halt(Motion::Parked);
    }

    fn jog(&mut self, by: Position) {
        self.generator.locate(self.generator.position() + by);
        self.servo.release();
        (self.transport, self.located) = (Transport::Running, Some(self.generator.position()));
        self.begin_with_a_word();
    }

    /// Sets the generator for a block in [`Mode::Generate`], unless it follows a trajectory.
    pub fn begin_block(
        &mut self,
        settings: &Settings,
        estimate: &Estimate,
        timing: Timing,
        now: Now,
        length: usize,
    ) {
        if settings.mode != Mode::Generate {
            return;
        }
        self.set_content(
            settings.rate.or(estimate.rate).unwrap_or(DEFAULT_RATE),
            (settings.user_bits, settings.flags),
        );
        match (timing, self.transport) {
            (Timing::Host { playing_at }, _) => self.follow_timeline(settings, playing_at, length),
            (_, Transport::Starting { position, at }) if now.is_sure => {
                let late = at.map_or(0.0, |at| now.time - at.as_secs_f64());
                self.generator.locate(position + Position::from_seconds(late * settings.speed));
                (self.transport, self.located) = (Transport::Running, Some(self.generator.position()));
                self.run(settings.speed, Motion::Locked);
            }
            (_, Transport::Running) => self.run(settings.speed, Motion::Locked),
            (_, Transport::Stopped) => self.stop(),
            _ => {}
        }
    }

    /// Makes up for `seconds` that the output lost, where no trajectory will.
    pub fn make_up(&mut self, seconds: f64) {
        if matches!(self.transport, Transport::Running) && self.speed != 0.0 && !self.servo.is_engaged() {
            let was = self.generator.position();
            self.generator.locate(was + Position::from_seconds(seconds * self.speed));
            self.note_cut(Some(was));
            self.begin_with_a_word();
        }
    }

    /// Steers by the trajectory that the mode calls for.
    pub fn steer(&mut self, settings: &Settings, estimate: &Estimate, now: Now) {
        // A new stream's first timestamps are good enough to keep time by, but not to start by.
        if !now.is_sure && self.speed == 0.0 {
            return;
        }
        if !std::mem::replace(&mut self.was_sure, now.is_sure) && now.is_sure {
            self.handed_over = self.handed_over.or(self.trajectory(now.time));
            self.servo.release();
        }
        let trimmed = |it: Trajectory| Trajectory { position: it.position + settings.trim, ..it };
        match (settings.mode, self.transport) {
            (Mode::Generate, Transport::Following(trajectory)) => {
                self.follow(&trimmed(trajectory), now, None)
            }
            (Mode::Generate, Transport::Resuming(trajectory)) => {
                self.follow(&trajectory, now, None);
                if now.is_sure {
                    self.servo.release();
                    self.transport = Transport::Running;
                }
            }
            (Mode::Generate, _) => {}
            (mode, _) => {
                let (source, held) = if mode == Mode::Jam {
                    (estimate.jammed, None)
                } else {
                    (estimate.chased, estimate.held)
                };
                let source = source.filter(|it| it.holds(now.time, now.read_to));
                let Some(outgoing) = source.or(held).map(|it| settings.outgoing(it)) else {
                    return self.halt(Motion::Idle);
                };
                self.set_content(outgoing.rate, (outgoing.user_bits, outgoing.flags));
                if let Some(source) = source {
                    let shift = outgoing.position - source.position;
                    let heard = estimate.heard.filter(|_| mode != Mode::Jam);
                    let is_new = self.chased_run.replace(source.run) != Some(source.run);
                    let began = heard.map_or(trimmed(outgoing).position_at(now.time), |it| it.began + shift);
                    self.follow(&trimmed(outgoing), now, is_new.then_some(began));
                    self.evidence = heard.map(|heard| Evidence {
                        speed: source.speed,
                        is_steady: source.is_steady,
                        heard: (heard.last + shift).wrapped(outgoing.rate),
                        is_doubted: heard.is_doubted,
                    });
                } else {
                    self.generator.locate(outgoing.position);
                    self.halt(Motion::Parked);
                }
            }
        }
    }

    /// `began` is where the trajectory's run did, if it is a new one.
    fn follow(&mut self, trajectory: &Trajectory, now: Now, began: Option<Position>) {
        let was = (self.motion != Motion::Idle).then(|| self.position());
        let (speed, cuts) = self.servo.steer(&mut self.generator, trajectory, now.time, now.pace);
        self.run(speed, if now.read_to < trajectory.overdue { Motion::Locked } else { Motion::Freewheel });
        let handed_over = self.handed_over.take();
        if cuts {
            let rate = self.generator.rate().carrier();
            let miss =
                |it: Trajectory| self.generator.position().wrapping_sub(it.position_at(now.time), rate);
            if handed_over.is_none_or(|it| miss(it).seconds().abs() * rate.fps() > LOCATE_FRAMES) {
                self.note_cut(began.or(was));
            }
            self.begin_with_a_word();
        }
    }

    /// Notes that the generator has jumped. Play went through what is since `from`, if that is near.
    fn note_cut(&mut self, from: Option<Position>) {
        let (position, rate) = (self.generator.position(), self.generator.rate());
        let is_near = |from: &Position| position.wrapping_sub(*from, rate).seconds().abs() < LONGEST_MISSED;
        self.located = Some(from.filter(is_near).unwrap_or(position));
    }

    fn follow_timeline(&mut self, settings: &Settings, playing_at: Option<i64>, length: usize) {
        let rate = self.generator.rate();
        let origin = settings.start.nearest(rate).position(rate) + settings.trim;
        let sample = playing_at.unwrap_or(self.on_timeline.map_or(0, |(_, sample)| sample));
        if self.on_timeline != Some((origin, sample)) {
            self.generator.locate(origin + Position::from_samples(sample, self.sample_rate));
            self.note_cut(None);
        }
        let runs = playing_at.is_some() || settings.free_run;
        if runs {
            self.run(1.0, Motion::Locked);
        } else {
            self.stop();
        }
        self.on_timeline = Some((origin, sample.saturating_add(if runs { length as i64 } else { 0 })));
    }

    fn set_content(&mut self, rate: Rate, user_bits: (UserBits, Flags)) {
        if rate != self.generator.rate() {
            self.servo.release();
        }
        self.generator.set_rate(rate);
        self.generator.set_user_bits(user_bits.0, user_bits.1);
        self.user_bits = user_bits;
    }

    fn run(&mut self, speed: f64, motion: Motion) {
        self.run_out = None;
        self.generator.set_speed(speed);
        self.speed = self.generator.speed();
        self.motion = if self.speed == 0.0 { Motion::Parked } else { motion };
    }

    /// A cut inside a word could join it to another, which a simple reader would take for a frame.
    fn begin_with_a_word(&mut self) {
        // Half a bit early, so that the word's first edge is a whole one.
        self.hush = (self.seconds_to_boundary(-0.5, self.speed) * f64::from(self.sample_rate)) as usize;
    }

    /// The time until `bits` past the end of this word. It is infinite at no speed.
    fn seconds_to_boundary(&self, bits: f64, speed: f64) -> f64 {
        let (rate, position) = (self.generator.rate().carrier(), self.generator.position());
        let boundary = Position::from_frames(position.frames(rate) + i64::from(speed > 0.0), rate);
        ((boundary - position).seconds().abs() + bits / (80.0 * rate.fps())) / speed.abs()
    }
}

/// Where the frame that `position` is in begins.
fn start_of(position: Position, rate: Rate) -> Position {
    Position::from_frames(position.frames(rate), rate)
}
