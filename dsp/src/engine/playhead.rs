//! Where the output's time is, in every mode.

use std::time::Duration;

use super::follower::Follower;
use super::message::Heard;
use super::timebase::Timebase;
use super::{Command, Mode, Settings, Timing};
use crate::chase::Course;
use crate::ltc::{Flags, Generator};
use crate::time::{Position, Rate, UserBits};

const DEFAULT_RATE: Rate = Rate::Fps25;

/// What the user has started, where there is no host.
#[derive(Clone, Copy, Debug)]
enum Started {
    No,
    Pending { position: Position, at: Option<Duration> },
    Running,
    Following(Course),
}

pub(super) struct Playhead {
    sample_rate: u32,
    pub generator: Generator,
    follower: Follower,
    started: Started,
    /// The timeline's origin, and the sample on it that the generator stands at.
    on_timeline: Option<(Position, i64)>,
    /// Zero when stopped.
    pub speed: f64,
    pub user_bits: (UserBits, Flags),
    /// Whether the position has been cut since this was last cleared.
    pub was_cut: bool,
    /// Samples to keep silent for, so that code after a cut begins with a whole word.
    pub hush: usize,
}

impl Playhead {
    pub fn new(sample_rate: u32) -> Playhead {
        Playhead {
            sample_rate: sample_rate.max(1),
            generator: Generator::new(sample_rate, DEFAULT_RATE),
            follower: Follower::default(),
            started: Started::No,
            on_timeline: None,
            speed: 0.0,
            user_bits: Default::default(),
            was_cut: false,
            hush: 0,
        }
    }

    /// Forgets where the time was, as it must when the mode changes.
    pub fn let_go(&mut self) {
        self.follower.let_go();
        (self.on_timeline, self.speed, self.hush) = (None, 0.0, 0);
    }

    pub fn obey(&mut self, command: Command) {
        self.started = match command {
            Command::Start { position, at } => Started::Pending { position, at },
            Command::Follow { position, at } => Started::Following(Course {
                time: at.as_secs_f64(),
                position,
                speed: 1.0,
                until: f64::INFINITY,
                rate: DEFAULT_RATE,
                user_bits: UserBits::default(),
                flags: Flags::default(),
                run: 0,
            }),
            Command::Stop => Started::No,
            _ => return,
        };
        self.let_go();
    }

    /// Sets the generator for a block at `time` in [`Mode::Generate`], unless it follows a course.
    pub fn begin_block(
        &mut self,
        settings: &Settings,
        heard: &Heard,
        timing: Timing,
        time: f64,
        length: usize,
    ) {
        if settings.mode != Mode::Generate {
            return;
        }
        self.set_content(
            settings.rate.or(heard.rate).unwrap_or(DEFAULT_RATE),
            (settings.user_bits, settings.flags),
        );
        match (timing, self.started) {
            (Timing::Host { playing_at }, _) => self.follow_timeline(settings, playing_at, length),
            (Timing::Device { .. }, Started::Pending { position, at }) => {
                let late = at.map_or(0.0, |at| time - at.as_secs_f64());
                self.generator.locate(position + Position::from_seconds(late * settings.speed));
                (self.started, self.was_cut) = (Started::Running, true);
                self.set_speed(settings.speed);
            }
            (_, Started::Running) => self.set_speed(settings.speed),
            (_, Started::No) => self.speed = 0.0,
            (_, Started::Following(_)) => {}
        }
    }

    /// Makes up for `seconds` that the output lost, where no course will.
    pub fn make_up(&mut self, seconds: f64) {
        if matches!(self.started, Started::Running) && self.speed != 0.0 && !self.follower.has_hold() {
            self.generator.locate(self.generator.position() + Position::from_seconds(seconds * self.speed));
            self.begin_with_a_word();
        }
    }

    /// Steers by the course that the mode calls for. The next sample is the output's `count`th.
    pub fn steer(&mut self, settings: &Settings, heard: &Heard, timebase: &Timebase, count: u64) {
        let (course, offset) = match (settings.mode, self.started) {
            (Mode::Generate, Started::Following(course)) => (Some(course), Position::ZERO),
            (Mode::Generate, _) => return,
            (Mode::Read, _) => (heard.chased, Position::ZERO),
            (Mode::Regenerate, _) => (heard.chased, settings.offset),
            (Mode::Jam, _) => (heard.jammed, settings.offset),
        };
        let time = timebase.time_of(count);
        let Some(course) = course.filter(|course| time < course.until) else { return self.let_go() };
        if settings.mode != Mode::Generate {
            let own = (settings.user_bits, settings.flags);
            let user_bits = if settings.pass_user_bits { (course.user_bits, course.flags) } else { own };
            let rate = settings.rate.filter(|_| settings.mode != Mode::Read).unwrap_or(course.rate);
            self.set_content(rate, user_bits);
        }
        let (speed, cuts) =
            self.follower.steer(&mut self.generator, &course, offset + settings.trim, time, timebase.pace());
        self.set_speed(speed);
        if cuts {
            self.begin_with_a_word();
        }
    }

    fn follow_timeline(&mut self, settings: &Settings, playing_at: Option<i64>, length: usize) {
        let rate = self.generator.rate();
        let origin = settings.start.nearest(rate).position(rate) + settings.trim;
        let sample = playing_at.unwrap_or(self.on_timeline.map_or(0, |(_, sample)| sample));
        if self.on_timeline != Some((origin, sample)) {
            self.generator.locate(origin + Position::from_samples(sample, self.sample_rate));
            self.was_cut = true;
        }
        let runs = playing_at.is_some() || settings.free_run;
        self.generator.set_speed(1.0);
        self.speed = if runs { 1.0 } else { 0.0 };
        self.on_timeline = Some((origin, sample.saturating_add(if runs { length as i64 } else { 0 })));
    }

    fn set_content(&mut self, rate: Rate, user_bits: (UserBits, Flags)) {
        if rate != self.generator.rate() {
            self.follower.let_go();
        }
        self.generator.set_rate(rate);
        self.generator.set_user_bits(user_bits.0, user_bits.1);
        self.user_bits = user_bits;
    }

    fn set_speed(&mut self, speed: f64) {
        self.generator.set_speed(speed);
        self.speed = self.generator.speed();
    }

    /// A cut inside a word could join it to another, which a simple reader would take for a frame.
    fn begin_with_a_word(&mut self) {
        let (rate, position) = (self.generator.rate().carrier(), self.generator.position());
        let boundary = Position::from_frames(position.frames(rate) + i64::from(self.speed > 0.0), rate);
        // Half a bit early, so that the word's first edge is a whole one.
        let seconds = ((boundary - position).seconds().abs() - 1.0 / (160.0 * rate.fps())) / self.speed.abs();
        (self.hush, self.was_cut) = ((seconds * f64::from(self.sample_rate)) as usize, true);
    }
}
