//! The core's hold on the scheduler and the connector.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::thread::JoinHandle;

use crossbeam_channel::{Receiver, Sender, unbounded};

use super::connector::{Connector, ConnectorTask, Event, Wanted};
use super::feed::FeedState;
use super::scheduler::{RouteChange, Scheduler};
use super::{Briefing, SpanFeed};
use crate::SteadyClock;
use crate::show::CuePlan;

/// No method waits. Dropping it closes every destination, and waits for that.
pub(crate) struct Outputs {
    scheduler: Sender<RouteChange>,
    connector: Sender<ConnectorTask>,
    feed: Arc<FeedState>,
    wanted: Wanted,
    briefing: Briefing,
    threads: Vec<JoinHandle<()>>,
}

impl Outputs {
    pub fn start(clock: SteadyClock) -> (Outputs, Receiver<Event>) {
        let ((scheduler, orders), (connector, tasks)) = (unbounded(), unbounded());
        let ((to_connector, news), (to_core, events)) = (unbounded(), unbounded());
        let feed = Arc::<FeedState>::default();
        let sending = Scheduler::new(clock.clone(), feed.clone(), to_connector);
        let to_scheduler = scheduler.clone();
        let threads = vec![
            std::thread::spawn(move || sending.run(&orders)),
            std::thread::spawn(move || Connector::new(clock, to_scheduler, to_core).run(&tasks, &news)),
        ];
        (
            Outputs {
                scheduler,
                connector,
                feed,
                wanted: Wanted::default(),
                briefing: Briefing::default(),
                threads,
            },
            events,
        )
    }

    /// Sends a new engine's spans in place of the last one's.
    pub fn attach(&self) -> SpanFeed {
        let (feed, spans) = SpanFeed::new(self.feed.clone());
        let _ = self.scheduler.send(RouteChange::Attach(Some(spans)));
        feed
    }

    pub fn detach(&self) {
        let _ = self.scheduler.send(RouteChange::Attach(None));
    }

    pub fn want(&mut self, wanted: Wanted) {
        if wanted != self.wanted {
            self.wanted = wanted.clone();
            let _ = self.connector.send(ConnectorTask::Want(wanted));
        }
    }

    pub fn brief(&mut self, briefing: Briefing) {
        if briefing != self.briefing {
            self.briefing = briefing.clone();
            let _ = self.scheduler.send(RouteChange::Brief(briefing));
        }
    }

    /// `is_beside_host` says whether an audio host's MIDI port fires the cues too.
    pub fn plan(&self, plan: Arc<CuePlan>, is_beside_host: bool) {
        let _ = self.scheduler.send(RouteChange::Plan(plan, is_beside_host));
    }

    pub fn find_midi_ports(&self) {
        let _ = self.connector.send(ConnectorTask::FindMidiPorts);
    }

    /// The answer comes when all that is wanted has been tried.
    pub fn ask_for_fault(&self) -> Receiver<Option<String>> {
        let (answer, answered) = crossbeam_channel::bounded(1);
        let _ = self.connector.send(ConnectorTask::Answer(answer));
        answered
    }

    /// Spans that found the ring full.
    pub fn dropped(&self) -> u64 {
        self.feed.dropped.load(Ordering::Relaxed)
    }
}

impl Drop for Outputs {
    fn drop(&mut self) {
        let _ = self.connector.send(ConnectorTask::Quit);
        let _ = self.scheduler.send(RouteChange::Quit);
        self.threads.drain(..).for_each(|thread| _ = thread.join());
    }
}
