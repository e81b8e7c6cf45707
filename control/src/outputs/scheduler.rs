//! The thread that sends each packet when it is due. It takes no lock that another holds for long.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use biphase_dsp::engine::Span;
use biphase_dsp::time::Position;
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};
use ringbuf::traits::Consumer;

use super::destination::shifted;
use super::feed::{FeedState, Spans, length_of};
use super::prompter::{DueCue, Prompter};
use super::{Briefing, Output};
use crate::show::{Carrier, CuePlan};
use crate::{FineTimer, SteadyClock};

/// An audio thread cannot wake another, so the ring is looked at this often while it is wanted.
const POLL: Duration = Duration::from_millis(1);
const IDLE: Duration = Duration::from_secs(3600);
/// A packet this late would tell the receiver a time that has gone.
const STALE: Duration = Duration::from_millis(200);
/// A late cue is better than none, until the stage has moved on.
const STALE_CUE: Duration = Duration::from_secs(2);
/// A new stream with more latency leaves a gap in the spans. One of these lengths is filled.
const BRIDGED: std::ops::Range<Duration> = Duration::from_millis(2)..Duration::from_millis(500);

pub(super) enum RouteChange {
    Attach(Option<Spans>),
    Add(usize, Box<dyn Output>, Position, Carrier),
    SetOffset(usize, Position),
    Remove(usize),
    Brief(Briefing),
    /// With whether an audio host's MIDI port fires the cues too.
    Plan(Arc<CuePlan>, bool),
    /// A fault to pass on, once the changes before this have been made.
    Answer(Sender<Option<String>>, Option<String>),
    Quit,
}

/// What the scheduler tells the connector.
pub(super) enum News {
    /// How sending to this destination goes, when that has changed.
    Sent(usize, Result<(), String>),
    /// To be closed, which may be slow.
    Removed(Box<dyn Output>),
    /// A cue was due, and was sent unless it was stale.
    Cue(DueCue, bool),
}

struct Route {
    id: usize,
    output: Box<dyn Output>,
    offset: Position,
    carrier: Carrier,
    is_moved: bool,
    queue: VecDeque<(Duration, Vec<u8>)>,
    last_sent: Option<Result<(), String>>,
}

impl Route {
    fn send(&mut self, packet: &[u8], news: &Sender<News>) {
        let sent = self.output.send(packet);
        if self.last_sent.replace(sent.clone()).as_ref() != Some(&sent) {
            let _ = news.send(News::Sent(self.id, sent));
        }
    }
}

pub(super) struct Scheduler {
    clock: SteadyClock,
    feed: Arc<FeedState>,
    news: Sender<News>,
    spans: Option<Spans>,
    /// When the last span ended, if its time was running.
    ran_until: Option<Duration>,
    routes: Vec<Route>,
    briefing: Briefing,
    prompter: Prompter,
}

impl Scheduler {
    pub fn new(clock: SteadyClock, feed: Arc<FeedState>, news: Sender<News>) -> Scheduler {
        let (spans, ran_until, routes, briefing, prompter) = Default::default();
        Scheduler { clock, feed, news, spans, ran_until, routes, briefing, prompter }
    }

    pub fn run(mut self, orders: &Receiver<RouteChange>) {
        let mut fine_timer = None;
        loop {
            fine_timer = (!self.routes.is_empty()).then(|| fine_timer.unwrap_or_else(FineTimer::start));
            self.encode();
            match orders.recv_timeout(self.deliver()) {
                Ok(RouteChange::Attach(spans)) => (self.spans, self.ran_until) = (spans, None),
                Ok(RouteChange::Add(id, mut output, offset, carrier)) => {
                    output.brief(&self.briefing);
                    self.routes.push(Route {
                        id,
                        output,
                        offset,
                        carrier,
                        is_moved: false,
                        queue: VecDeque::new(),
                        last_sent: None,
                    });
                }
                Ok(RouteChange::SetOffset(id, offset)) => {
                    for route in self.routes.iter_mut().filter(|route| route.id == id) {
                        (route.offset, route.is_moved) = (offset, true);
                    }
                }
                Ok(RouteChange::Remove(id)) => {
                    for route in self.routes.extract_if(.., |route| route.id == id) {
                        let _ = self.news.send(News::Removed(route.output));
                    }
                }
                Ok(RouteChange::Brief(briefing)) => {
                    self.routes.iter_mut().for_each(|route| route.output.brief(&briefing));
                    self.briefing = briefing;
                }
                Ok(RouteChange::Plan(plan, is_beside_host)) => {
                    (self.prompter.plan, self.prompter.is_beside_host) = (plan, is_beside_host);
                }
                Ok(RouteChange::Answer(answer, fault)) => _ = answer.send(fault),
                Ok(RouteChange::Quit) | Err(RecvTimeoutError::Disconnected) => return,
                Err(RecvTimeoutError::Timeout) => continue,
            }
            if !self.feed.is_wanted.swap(self.has_work(), Ordering::Relaxed) {
                self.spans.iter_mut().for_each(|spans| _ = spans.clear());
                self.prompter.begin_again();
            }
        }
    }

    /// Cues that go nowhere are still logged, as in a rehearsal.
    fn has_work(&self) -> bool {
        !self.routes.is_empty() || !self.prompter.plan.cues.is_empty()
    }

    fn encode(&mut self) {
        while let Some((at, span)) = self.spans.as_mut().and_then(Consumer::try_pop) {
            self.prompter.take(at, span);
            let ended = std::mem::replace(
                &mut self.ran_until,
                (span.speed != 0.0).then(|| at + length_of(span.length, &span)),
            );
            let gap = ended
                .map(|ended| at.saturating_sub(ended))
                .filter(|gap| BRIDGED.contains(gap) && !span.located);
            let (at, span) = gap.map_or((at, span), |gap| (at - gap, reaching_back(span, gap)));
            for route in &mut self.routes {
                let mut span = shifted(span, route.offset);
                span.located |= std::mem::take(&mut route.is_moved);
                route.output.encode(&span, &mut |sample, packet| {
                    route.queue.push_back((at + length_of(sample, &span), packet.to_vec()));
                });
            }
        }
    }

    /// Sends what is due, and returns how long nothing more can be.
    fn deliver(&mut self) -> Duration {
        while let Some(due) = self.prompter.next(self.clock.now()) {
            let is_fresh = self.clock.now() - due.at < STALE_CUE;
            for route in self.routes.iter_mut().filter(|_| is_fresh) {
                self.prompter
                    .plan
                    .packets(due.cue(), route.carrier)
                    .for_each(|packet| route.send(packet, &self.news));
            }
            let _ = self.news.send(News::Cue(due, is_fresh));
        }
        for route in &mut self.routes {
            let now = self.clock.now();
            while let Some((due, packet)) = route.queue.pop_front_if(|(due, _)| *due <= now) {
                // The last packet says where the time has parked, which does not go stale.
                let is_parked = route.queue.is_empty() && self.ran_until.is_none();
                if now - due < STALE || is_parked {
                    route.send(&packet, &self.news);
                }
            }
        }
        let packets = self.routes.iter().filter_map(|route| Some(route.queue.front()?.0));
        let (next, wait) =
            (packets.chain(self.prompter.next_due()).min(), if self.has_work() { POLL } else { IDLE });
        next.map_or(wait, |due| wait.min(due.saturating_sub(self.clock.now())))
    }
}

/// `span`, begun `time` earlier.
fn reaching_back(mut span: Span, time: Duration) -> Span {
    span.position = span.position - Position::from_seconds(time.as_secs_f64() * span.speed);
    span.length += (time.as_secs_f64() * f64::from(span.sample_rate)).round() as usize;
    span
}
