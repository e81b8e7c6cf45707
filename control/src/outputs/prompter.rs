//! Keeps the spans until they are due, and only then decides which cues they fire.
//!
//! An output works ahead by its latency. By waiting, a cue is judged on all that the input has since said.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use biphase_dsp::engine::Span;

use super::feed::length_of;
use crate::show::{Cue, CuePlan, CuePlayer};

/// A span is played this long before it begins, which is longer than the scheduler sleeps.
const LEAD: Duration = Duration::from_millis(2);

/// A cue whose time has come.
pub(crate) struct DueCue {
    plan: Arc<CuePlan>,
    index: usize,
    pub at: Duration,
    /// As in a [`Firing`](crate::show::Firing).
    pub late: Option<f64>,
}

impl DueCue {
    pub fn cue(&self) -> &Cue {
        &self.plan.cues[self.index]
    }
}

#[derive(Default)]
pub(super) struct Prompter {
    pub plan: Arc<CuePlan>,
    /// Whether an audio host's MIDI port is playing the same spans. It cannot wait, and both must decide alike.
    pub is_beside_host: bool,
    player: CuePlayer,
    spans: VecDeque<(Duration, Span)>,
    due: VecDeque<DueCue>,
}

impl Prompter {
    pub fn take(&mut self, at: Duration, span: Span) {
        self.spans.push_back((at, span));
    }

    /// Forgets where the time was, because spans have been left out.
    pub fn begin_again(&mut self) {
        self.player = CuePlayer::default();
    }

    /// The next cue that is due by `now`.
    pub fn next(&mut self, now: Duration) -> Option<DueCue> {
        while let Some((at, mut span)) = self.spans.pop_front_if(|(at, _)| *at <= now + LEAD) {
            let later = self.spans.iter().map_while(|(_, later)| later.evidence.filter(|_| !later.located));
            if let Some((evidence, latest)) =
                span.evidence.as_mut().zip(later.last()).filter(|_| !self.is_beside_host)
            {
                (evidence.heard, evidence.is_doubted) = (latest.heard, latest.is_doubted);
            }
            self.player.play(&span, &self.plan, &mut |firing| {
                let (at, late) = (at + length_of(firing.sample, &span), firing.late);
                self.due.extend(firing.cues.map(|index| DueCue { plan: self.plan.clone(), index, at, late }));
            });
        }
        if !self.plan.is_armed() {
            self.due.clear();
        }
        self.due.pop_front_if(|due| due.at <= now)
    }

    /// When the first cue that is waiting is due.
    pub fn next_due(&self) -> Option<Duration> {
        self.due.front().map(|due| due.at)
    }
}
