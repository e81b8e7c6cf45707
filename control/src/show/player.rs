//! The rules by which cues fire. docs/show.md states them for users.
//!
//! A cursor marks the first frame whose cues are still to come. Play moves it on and fires what it passes.
//! All else moves it and fires nothing. The time that goes out runs ahead of what the source has been heard
//! to do, so whether the source has gone back is judged by what was heard, and never by that time.

use std::ops::{Range, RangeInclusive};

use biphase_dsp::engine::{Motion, Span};
use biphase_dsp::time::{Label, Position, Rate};

use super::CuePlan;

/// The speeds that are play. Varispeed goes to 10% or 12.5%, and a shuttle starts at a half or at double.
const PLAY: RangeInclusive<f64> = 0.8..=1.25;
/// A source that starts from a stand spoils up to this many frames, which it has played all the same.
const SPOILT_FRAMES: i64 = 2;
/// Spans that leave a gap of more seconds than this have jumped.
const LONGEST_GAP: f64 = 1.0;
/// A cue that has been held back for more seconds than this would do more harm than good.
const LONGEST_HOLD: i64 = 10;

/// Cues that fire together.
#[derive(Clone, Debug, PartialEq)]
pub struct Firing {
    /// Their places in the list.
    pub cues: Range<usize>,
    /// The sample of the span that they go out on.
    pub sample: usize,
    /// Seconds since their frame began, or `None` if they are sent as the last passed after a locate.
    pub late: Option<f64>,
}

/// Frames count from midnight at `rate`, and are compared the short way round the clock.
#[derive(Clone, Copy, Debug)]
struct Cursor {
    rate: Rate,
    /// The first frame whose cues are still to come.
    next: i64,
    /// The last frame that the source is known to have been on.
    heard: i64,
    /// Where the last span ended, if it ran.
    ran_to: Option<Position>,
    was_playing: bool,
    was_armed: bool,
    /// Whether it has been moved other than by play, since play last moved it.
    has_jumped: bool,
}

/// Decides which cues each span fires. It never allocates, locks or panics, so an audio thread can have one.
///
/// It keeps no place in the list, which may change between spans. A span costs one search for each frame that it begins.
#[derive(Clone, Debug, Default)]
pub struct CuePlayer(Option<Cursor>);

impl CuePlayer {
    /// Takes the next span. The firings come in order.
    pub fn play(&mut self, span: &Span, plan: &CuePlan, fire: &mut dyn FnMut(Firing)) {
        if span.motion == Motion::Idle {
            return;
        }
        let cursor = self.0.get_or_insert_with(|| Cursor::joining(span, plan));
        cursor.count_at(span.rate);
        if let Some(landing) = cursor.landing(span) {
            // What was held back, and has since been heard, was played whatever came after it.
            if cursor.was_playing && plan.is_armed() {
                let (heard, rate) = (cursor.heard, cursor.rate);
                let late = |frame| {
                    Position::from_frames(heard + 1, rate)
                        .wrapping_sub(Position::from_frames(frame, rate), rate)
                };
                cursor.advance(Some(heard), plan, |frame| Some((0, late(frame).seconds())), fire);
            }
            cursor.land_on(landing, span.speed != 0.0);
        }
        let length =
            Position::from_seconds(span.length as f64 * span.speed / f64::from(span.sample_rate.max(1)));
        (cursor.ran_to, cursor.was_playing) = ((span.speed != 0.0).then(|| span.position + length), false);
        if span.speed != 0.0 {
            cursor.run(span, plan, fire);
        }
        cursor.was_armed = plan.is_armed();
    }
}

impl Cursor {
    /// One that joins in the middle of play has seen no locate, and begins with the next frame.
    fn joining(span: &Span, plan: &CuePlan) -> Cursor {
        let (has_jumped, heard) = (span.located || span.speed == 0.0, span.played_from.frames(span.rate));
        Cursor {
            rate: span.rate,
            next: heard + i64::from(!has_jumped),
            heard,
            ran_to: Some(span.position),
            was_playing: false,
            was_armed: plan.is_armed(),
            has_jumped,
        }
    }

    /// A reader may name the rate afresh in the first second of code. The labels stay the same.
    fn count_at(&mut self, rate: Rate) {
        let old = std::mem::replace(&mut self.rate, rate);
        if old != rate {
            let recount = |frame| Label::from_frame_count(frame, old).nearest(rate).frame_count(rate);
            (self.next, self.heard) = (recount(self.next - 1) + 1, recount(self.heard));
        }
    }

    /// How many frames `frame` is after `other`.
    fn lead(&self, frame: i64, other: i64) -> i64 {
        let day = self.rate.frames_per_day();
        (frame - other + day / 2).rem_euclid(day) - day / 2
    }

    fn move_up_to(&mut self, frame: i64) {
        self.next += self.lead(frame, self.next).max(0);
    }

    /// The frame that `span` stands on or plays from, unless it follows on from the last.
    fn landing(&self, span: &Span) -> Option<i64> {
        let follows =
            |end: Position| span.position.wrapping_sub(end, self.rate).seconds().abs() < LONGEST_GAP;
        match self.ran_to {
            _ if span.speed == 0.0 => Some(span.position.frames(self.rate)),
            Some(end) if follows(end) && !span.located => None,
            _ => Some(span.played_from.frames(self.rate)),
        }
    }

    fn land_on(&mut self, frame: i64, runs: bool) {
        let spoilt = if runs && self.ran_to.is_none() { SPOILT_FRAMES } else { 0 };
        if self.lead(frame, self.heard) < 0 || self.lead(frame, self.next) > spoilt {
            (self.next, self.has_jumped) = (frame, true);
        }
        self.heard = frame;
    }

    fn run(&mut self, span: &Span, plan: &CuePlan, fire: &mut dyn FnMut(Firing)) {
        let (rate, here) = (self.rate, span.position.frames(self.rate));
        let speed = span.evidence.map_or(span.speed, |it| it.speed);
        self.heard = span.evidence.map_or(here, |it| it.heard.frames(rate));
        if speed < 0.0 {
            return (self.next, self.has_jumped) = (self.heard, true);
        }
        if !PLAY.contains(&speed) || !plan.is_armed() {
            self.has_jumped = plan.is_armed();
            return self.move_up_to(self.heard + 1);
        }
        if !self.was_armed && !span.located {
            self.move_up_to(here + 1);
        }
        // A scrub passes through play speed too. If the speed settles, what was held back fires then.
        if span.evidence.is_some_and(|it| !it.is_steady) {
            return;
        }
        self.was_playing = true;
        self.move_up_to(here - LONGEST_HOLD * i64::from(rate.count()));
        if std::mem::take(&mut self.has_jumped) && plan.sends_last {
            self.send_last(plan, fire);
        }
        let limit = span.evidence.filter(|it| it.is_doubted || plan.waits).map(|_| self.heard);
        let when = |frame| {
            let seconds =
                Position::from_frames(frame, rate).wrapping_sub(span.position, rate).seconds() / span.speed;
            // The margin is that of MIDI Time Code, so that both go on the same sample.
            let sample = (seconds * f64::from(span.sample_rate) - 1e-3).ceil().max(0.0);
            (sample < span.length as f64).then_some((sample as usize, (-seconds).max(0.0)))
        };
        self.advance(limit, plan, when, fire);
    }

    /// Fires each frame up to `limit` for as long as `when` gives it a sample and a lateness.
    fn advance(
        &mut self,
        limit: Option<i64>,
        plan: &CuePlan,
        when: impl Fn(i64) -> Option<(usize, f64)>,
        fire: &mut dyn FnMut(Firing),
    ) {
        while limit.is_none_or(|limit| self.lead(self.next, limit) <= 0)
            && let Some((sample, late)) = when(self.next)
        {
            let cues = plan.cues.on_frame(self.next, self.rate);
            if !cues.is_empty() {
                fire(Firing { cues, sample, late: Some(late) });
            }
            self.next += 1;
        }
    }

    /// A cue on the frame that play begins with takes the place of the last one passed.
    fn send_last(&self, plan: &CuePlan, fire: &mut dyn FnMut(Firing)) {
        let here = plan.cues.on_frame(self.next, self.rate);
        if let Some(last) = plan.cues[..here.start].last().filter(|_| here.is_empty()) {
            let first = plan.cues.partition_point(|cue| cue.label < last.label);
            fire(Firing { cues: first..here.start, sample: 0, late: None });
        }
    }
}
