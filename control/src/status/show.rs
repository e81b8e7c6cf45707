//! Where the time that is shown stands in the set list and among the cues.

use biphase_dsp::time::{Label, Position, Rate};

use super::{State, Status};
use crate::outputs::Briefing;
use crate::show::{Cue, SongTime};

/// A cue on the other side of midnight is counted down to from this many seconds before it.
const OVER_MIDNIGHT: f64 = 3600.0;

/// The cue that play comes to next.
#[derive(Clone, Copy, Debug)]
pub struct NextCue<'a> {
    /// Its place in the list.
    pub index: usize,
    /// The cue.
    pub cue: &'a Cue,
    /// How much code there is until it.
    pub wait: Position,
}

impl Status {
    /// A lone frame is shown for a moment, and says nothing of where the show is.
    fn frame(&self) -> Option<(Label, Rate)> {
        let view = self.view();
        view.label.zip(view.rate).filter(|_| view.state != State::Locking)
    }

    /// The song that the time is in.
    pub fn song(&self) -> Option<SongTime> {
        let (label, rate) = self.frame()?;
        self.setup.show.songs.at(label, rate, self.chosen_song)
    }

    /// The song that is `step` places on from the one that the time is in, or that was last gone to.
    pub fn song_beside(&self, step: isize) -> Option<usize> {
        let from = self.song().map(|song| song.index).or(self.chosen_song);
        let index = from.map_or((step > 0).then_some(0), |from| from.checked_add_signed(step));
        index.filter(|&index| index < self.setup.show.songs.len())
    }

    /// The first cue after the frame that is showing, or on it if the generator is to start there.
    pub fn next_cue(&self) -> Option<NextCue<'_>> {
        let (cues, (label, rate)) = (&self.setup.show.cues, self.frame()?);
        let here = cues.on_frame(label.frame_count(rate), rate);
        let after = if self.view().state == State::Stopped { here.start } else { here.end };
        let index = after.checked_rem(cues.len())?;
        let wait = (cues[index].label.nearest(rate).position(rate) - label.position(rate)).wrapped(rate);
        let is_ahead = index == after || wait > Position::ZERO && wait.seconds() < OVER_MIDNIGHT;
        is_ahead.then(|| NextCue { index, cue: &cues[index], wait })
    }

    pub(crate) fn briefing(&self) -> Briefing {
        Briefing {
            state: self.view().state.key(),
            standing: self.frame().filter(|_| !self.engine.outgoing.is_some_and(|it| it.is_running())),
            songs: (self.setup.show.songs.clone(), self.chosen_song),
            osc_rate: self.setup.remote.osc_rate,
        }
    }
}

/// Whole seconds as on a stopwatch: `3:05`, `1:02:03` or `-0:04`. A countdown is rounded up, and so ends on zero.
pub fn clock_text(time: Position, counts_down: bool) -> String {
    let seconds = if counts_down { time.seconds().ceil() } else { time.seconds().floor() } as i64;
    match (if seconds < 0 { "-" } else { "" }, seconds.abs()) {
        (sign, seconds @ ..3600) => format!("{sign}{}:{:02}", seconds / 60, seconds % 60),
        (sign, seconds) => format!("{sign}{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60),
    }
}
