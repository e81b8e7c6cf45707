//! The thread that sends each packet when it is due. It takes no lock that another holds for long.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use biphase_dsp::engine::Span;
use biphase_dsp::time::Position;
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};
use ringbuf::traits::Consumer;

use super::Output;
use super::destination::shifted;
use super::feed::{FeedState, Spans, length_of};
use crate::{FineTimer, SteadyClock};

/// An audio thread cannot wake another, so the ring is looked at this often while it is wanted.
const POLL: Duration = Duration::from_millis(1);
const IDLE: Duration = Duration::from_secs(3600);
/// A packet this late would tell the receiver a time that has gone.
const STALE: Duration = Duration::from_millis(200);
/// A new stream with more latency leaves a gap in the spans. One of these lengths is filled.
const BRIDGED: std::ops::Range<Duration> = Duration::from_millis(2)..Duration::from_millis(500);

pub(super) enum RouteChange {
    Attach(Option<Spans>),
    Add(usize, Box<dyn Output>, Position),
    SetOffset(usize, Position),
    Remove(usize),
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
}

struct Route {
    id: usize,
    output: Box<dyn Output>,
    offset: Position,
    is_moved: bool,
    queue: VecDeque<(Duration, Vec<u8>)>,
    last_sent: Option<Result<(), String>>,
}

pub(super) struct Scheduler {
    clock: SteadyClock,
    feed: Arc<FeedState>,
    news: Sender<News>,
    spans: Option<Spans>,
    /// When the last span ended, if its time was running.
    ran_until: Option<Duration>,
    routes: Vec<Route>,
}

impl Scheduler {
    pub fn new(clock: SteadyClock, feed: Arc<FeedState>, news: Sender<News>) -> Scheduler {
        Scheduler { clock, feed, news, spans: None, ran_until: None, routes: Vec::new() }
    }

    pub fn run(mut self, orders: &Receiver<RouteChange>) {
        let mut fine_timer = None;
        loop {
            fine_timer = (!self.routes.is_empty()).then(|| fine_timer.unwrap_or_else(FineTimer::start));
            self.encode();
            match orders.recv_timeout(self.deliver()) {
                Ok(RouteChange::Attach(spans)) => (self.spans, self.ran_until) = (spans, None),
                Ok(RouteChange::Add(id, output, offset)) => {
                    self.routes.push(Route {
                        id,
                        output,
                        offset,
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
                Ok(RouteChange::Answer(answer, fault)) => _ = answer.send(fault),
                Ok(RouteChange::Quit) | Err(RecvTimeoutError::Disconnected) => return,
                Err(RecvTimeoutError::Timeout) => continue,
            }
            if !self.feed.is_wanted.swap(!self.routes.is_empty(), Ordering::Relaxed) {
                self.spans.iter_mut().for_each(|spans| _ = spans.clear());
            }
        }
    }

    fn encode(&mut self) {
        while let Some((at, span)) = self.spans.as_mut().and_then(Consumer::try_pop) {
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
        let mut wait = if self.routes.is_empty() { IDLE } else { POLL };
        for route in &mut self.routes {
            let now = self.clock.now();
            while let Some((due, packet)) = route.queue.pop_front_if(|(due, _)| *due <= now) {
                // The last packet says where the time has parked, which does not go stale.
                let is_parked = route.queue.is_empty() && self.ran_until.is_none();
                if now - due < STALE || is_parked {
                    let sent = route.output.send(&packet);
                    if route.last_sent.replace(sent.clone()).as_ref() != Some(&sent) {
                        let _ = self.news.send(News::Sent(route.id, sent));
                    }
                }
            }
            wait =
                route.queue.front().map_or(wait, |(due, _)| wait.min(due.saturating_sub(self.clock.now())));
        }
        wait
    }
}

/// `span`, begun `time` earlier.
fn reaching_back(mut span: Span, time: Duration) -> Span {
    span.position = span.position - Position::from_seconds(time.as_secs_f64() * span.speed);
    span.length += (time.as_secs_f64() * f64::from(span.sample_rate)).round() as usize;
    span
}
