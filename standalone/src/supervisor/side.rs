//! One direction: which device is chosen, which streams are open, and which of them runs its half.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use biphase_control::Control;
use biphase_control::typed::SAMPLE_RATES;
use biphase_devices::{
    Condition, Endpoint, Flow, HostId, Hosts, Request, Stream, StreamFormat, TimeSource, find, preferred,
    start_timer,
};

use super::halves::{Halves, Ticket};

const RETRY_INTERVAL: Duration = Duration::from_millis(500);

/// What a side is to have open.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Want {
    /// A device, opened in this way.
    pub device: Option<Request>,
    /// A place in this graph's cycle, for while no device runs the half.
    pub graph: Option<HostId>,
}

/// What streams are opened with.
pub struct Means {
    pub control: Control,
    pub hosts: Hosts,
    pub clock: TimeSource,
    pub halves: Arc<Halves>,
}

/// The stream that is to run a half.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Driver {
    pub ticket: Ticket,
    pub format: StreamFormat,
    /// Its host, unless it is a timer.
    pub host: Option<HostId>,
}

struct Open {
    stream: Stream,
    driver: Driver,
    condition: Condition,
}

impl Open {
    fn new(stream: Stream, ticket: Ticket, host: Option<HostId>) -> Open {
        Open {
            driver: Driver { ticket, format: stream.format(), host },
            stream,
            condition: Condition::Starting,
        }
    }
}

pub struct Side {
    pub flow: Flow,
    /// The name that the user gave. That device may be away.
    asked: Option<String>,
    /// Once chosen, by the user or as the default, it changes only when the user says so.
    pub chosen: Option<Endpoint>,
    /// Whether the default may be taken. One that turns up later was chosen by no one.
    may_default: bool,
    want: Want,
    device: Option<Open>,
    graph: Option<Open>,
    timer: Option<Open>,
    /// Streams that are to be closed once the half has left them.
    closing: Vec<Open>,
    pub driver: Option<Driver>,
    /// Why the device does not run, and why the graph does not.
    pub faults: [Option<String>; 2],
    is_loss_logged: bool,
    retry_at: Instant,
}

impl Side {
    pub fn new(flow: Flow) -> Side {
        let (asked, chosen, want, device, graph, timer, closing, driver, faults) = Default::default();
        Side {
            flow,
            asked,
            chosen,
            may_default: true,
            want,
            device,
            graph,
            timer,
            closing,
            driver,
            faults,
            is_loss_logged: false,
            retry_at: Instant::now(),
        }
    }

    /// Takes the name that the user has given, and what is to be open. What no longer fits is to be closed.
    pub fn ask(&mut self, name: &Option<String>, want: Want) {
        let is_another = self.asked != *name;
        if is_another {
            (self.asked, self.chosen) = (name.clone(), None);
        }
        if is_another || want.device != self.want.device {
            self.closing.extend(self.device.take());
            (self.faults[0], self.is_loss_logged, self.may_default, self.retry_at) =
                (None, false, true, Instant::now());
        }
        if want.graph != self.want.graph {
            self.closing.extend(self.graph.take());
            (self.faults[1], self.retry_at) = (None, Instant::now());
        }
        self.want = want;
    }

    /// Looks for the device that was asked for, on `only` that host, unless it has been found before.
    pub fn find(&mut self, only: Option<HostId>) -> Result<()> {
        if let (None, Some(name)) = (&self.chosen, &self.asked) {
            let found = find(only, self.flow, name)?;
            // A name in full must not be taken for a part of another device's.
            let is_in_full = name.starts_with(found.host.name()) && name.contains(':');
            ensure!(!is_in_full || found.to_string() == *name, "{name} is not there");
            self.chosen = Some(found);
        }
        Ok(())
    }

    /// Looks at the streams, and logs a loss or a return.
    pub fn watch(&mut self, control: &Control) {
        let name = self.chosen.as_ref().map_or(String::new(), Endpoint::to_string);
        let is_alone = self.want.device.is_none();
        for (index, slot) in [&mut self.device, &mut self.graph].into_iter().enumerate() {
            let Some(open) = slot else { continue };
            let was = std::mem::replace(&mut open.condition, open.stream.condition());
            let name = if index == 0 { &name } else { open.driver.host.map_or("", |host| host.name()) };
            let loss = match open.condition {
                Condition::Stalled => {
                    Some(format!("{name} has stopped: it was unplugged, or its server does not answer"))
                }
                Condition::Lost => Some(format!("{name} has gone: it was unplugged, or its server stopped")),
                Condition::Starting | Condition::Running => None,
            };
            if open.condition != was {
                self.faults[index] = loss.as_ref().map(|loss| format!("{loss}. Waiting for it to come back"));
            }
            // A graph's loss is told by the device that it took with it, or else once.
            let is_told = index == 0 || is_alone && self.flow == Flow::Output;
            if is_told
                && open.condition != was
                && std::mem::replace(&mut self.is_loss_logged, loss.is_some()) != loss.is_some()
            {
                let kind = if loss.is_some() { "device-lost" } else { "device-back" };
                control.log(kind, loss.unwrap_or_else(|| format!("{name} is running again")));
            }
            if open.condition == Condition::Lost {
                self.closing.extend(slot.take());
                self.retry_at = Instant::now() + RETRY_INTERVAL;
            }
        }
    }

    /// The stream that should run the half now. A timer is started if no other can.
    ///
    /// An input that has stalled keeps its half, so that a take goes on if the audio does.
    pub fn best_driver(&mut self, means: &Means, spare_rate: u32) -> Driver {
        let runs = |open: &&Open| {
            open.condition == Condition::Running
                || open.condition == Condition::Stalled
                    && self.flow == Flow::Input
                    && Some(open.driver) == self.driver
        };
        if let Some(open) = [&self.device, &self.graph].into_iter().flatten().find(runs) {
            self.closing.extend(self.timer.take());
            return open.driver;
        }
        let start = || {
            let (ticket, callback) = means.halves.callback(self.flow);
            Open::new(start_timer(&means.clock, spare_rate, callback), ticket, None)
        };
        self.timer.get_or_insert_with(start).driver
    }

    pub fn close_unused(&mut self) {
        self.closing.clear();
    }

    /// Opens what is wanted and is not open, if it is time to try. A default is taken from `usual_host`.
    pub fn open(
        &mut self,
        means: &mut Means,
        named_host: Result<Option<HostId>, &str>,
        usual_host: Option<HostId>,
    ) -> Result<()> {
        if Instant::now() < self.retry_at {
            return Ok(());
        }
        let mut outcomes = [Ok(()), Ok(())];
        if let Some(request) = self.want.device.filter(|_| self.device.is_none()) {
            let host = named_host.map_err(|error| anyhow::anyhow!("{error}"));
            outcomes[0] = host.and_then(|host| self.open_device(means, request, host, usual_host));
        }
        if let Some(host) = self.want.graph.filter(|_| self.graph.is_none()) {
            let (ticket, callback) = means.halves.callback(self.flow);
            let joined = means
                .hosts
                .graph(host)
                .context("this host has no cycle to join")
                .and_then(|graph| graph.join(callback));
            outcomes[1] = joined.map(|stream| self.graph = Some(Open::new(stream, ticket, Some(host))));
        }
        for (fault, error) in
            self.faults.iter_mut().zip(&outcomes).filter_map(|(fault, it)| Some((fault, it.as_ref().err()?)))
        {
            // The first reason is the best: after a loss, the later ones only say that it is still away.
            fault.get_or_insert_with(|| format!("{error:#}").replace("\n ", ""));
            self.retry_at = Instant::now() + RETRY_INTERVAL;
        }
        let [device, graph] = outcomes;
        device.and(graph)
    }

    fn open_device(
        &mut self,
        means: &mut Means,
        request: Request,
        named_host: Option<HostId>,
        usual_host: Option<HostId>,
    ) -> Result<()> {
        self.find(named_host)?;
        if self.chosen.is_none() && std::mem::take(&mut self.may_default) {
            self.chosen = Some(preferred(usual_host, self.flow)?);
        }
        let endpoint = self.chosen.as_ref().with_context(|| format!("choose an audio {}", self.flow))?;
        let (ticket, callback) = means.halves.callback(self.flow);
        let stream = means.hosts.open(endpoint, request, callback)?;
        let rate = stream.format().sample_rate;
        ensure!(
            self.flow == Flow::Input || SAMPLE_RATES.contains(&rate),
            "{endpoint} runs at {rate} Hz, and code can be sent only at 16 to 384 kHz; set a sample rate"
        );
        self.device = Some(Open::new(stream, ticket, Some(endpoint.host)));
        Ok(())
    }

    /// Whether a stream has been opened and has not yet called back.
    pub fn is_starting(&self) -> bool {
        [&self.device, &self.graph].into_iter().flatten().any(|open| open.condition == Condition::Starting)
    }

    /// The device's stream, while it runs the half.
    pub fn stream(&self) -> Option<&Stream> {
        self.device.as_ref().filter(|open| Some(open.driver) == self.driver).map(|open| &open.stream)
    }

    /// The host whose stream is to run the half, once all is open.
    pub fn host(&self) -> Option<HostId> {
        self.want.device.and(self.chosen.as_ref()).map(|chosen| chosen.host).or(self.want.graph)
    }

    /// What the menu shows as chosen.
    pub fn name(&self) -> Option<String> {
        self.chosen.as_ref().map(Endpoint::to_string).or(self.asked.clone())
    }

    pub fn take_overruns(&self) -> u64 {
        [&self.device, &self.graph].into_iter().flatten().map(|open| open.stream.take_overruns()).sum()
    }
}
