//! The thread that opens, watches and closes ports and sockets, so that the scheduler never waits for one.

use std::time::{Duration, Instant};

use biphase_dsp::mtc::Message;
use crossbeam_channel::{Receiver, Sender, select};

use super::prompter::DueCue;
use super::scheduler::{News, RouteChange};
use super::{Destination, Places};
use crate::{MidiPort, MidiPorts, SteadyClock, midi};

/// How often what has failed is tried again, and what is open is looked for.
const CHECK: Duration = Duration::from_secs(1);

/// What is to be open. Nothing is that is not here.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Wanted {
    pub destinations: Vec<Destination>,
    pub mtc_in: Option<MidiPort>,
}

/// What the core is told.
pub(crate) enum Event {
    /// Why a port or a destination does not work, when that has changed.
    Fault(Option<String>),
    MidiPorts(MidiPorts),
    /// MIDI Time Code has arrived, at this time.
    Midi(Message, Duration),
    /// A cue was due, and was sent unless it was stale.
    Cue(DueCue, bool),
}

pub(super) enum ConnectorTask {
    Want(Wanted),
    FindMidiPorts,
    /// To be answered with the fault, once all earlier tasks are done.
    Answer(Sender<Option<String>>),
    Quit,
}

struct Connection {
    /// Its place.
    id: usize,
    destination: Destination,
    /// How many of the places before its own are for the same address.
    ordinal: usize,
    is_open: bool,
    fault: Option<String>,
}

pub(super) struct Connector {
    clock: SteadyClock,
    scheduler: Sender<RouteChange>,
    events: Sender<Event>,
    connections: Vec<Connection>,
    places: Places,
    mtc_in: Option<(MidiPort, Result<midi::InputPort, String>)>,
    told: Option<String>,
}

impl Connector {
    pub fn new(clock: SteadyClock, scheduler: Sender<RouteChange>, events: Sender<Event>) -> Connector {
        Connector {
            clock,
            scheduler,
            events,
            connections: Vec::new(),
            places: Places::default(),
            mtc_in: None,
            told: None,
        }
    }

    pub fn run(mut self, tasks: &Receiver<ConnectorTask>, news: &Receiver<News>) {
        let mut next_check = Instant::now() + CHECK;
        loop {
            select! {
                recv(tasks) -> task => match task {
                    Ok(ConnectorTask::Want(wanted)) => self.want(wanted),
                    Ok(ConnectorTask::FindMidiPorts) => _ = self.events.send(Event::MidiPorts(MidiPorts::find())),
                    Ok(ConnectorTask::Answer(answer)) => _ = self.scheduler.send(RouteChange::Answer(answer, self.fault())),
                    Ok(ConnectorTask::Quit) | Err(_) => return,
                },
                recv(news) -> news => match news {
                    Ok(News::Sent(id, sent)) => {
                        self.connections.iter_mut().filter(|it| it.id == id).for_each(|it| it.fault = sent.clone().err());
                    }
                    Ok(News::Removed(output)) => drop(output),
                    Ok(News::Cue(due, was_sent)) => _ = self.events.send(Event::Cue(due, was_sent)),
                    Err(_) => return,
                },
                default(next_check.saturating_duration_since(Instant::now())) => {
                    self.check();
                    next_check = Instant::now() + CHECK;
                }
            }
            if self.told != self.fault() {
                self.told = self.fault();
                let _ = self.events.send(Event::Fault(self.told.clone()));
            }
        }
    }

    /// What stays stays open, so that whatever is connected to it stays too.
    fn want(&mut self, wanted: Wanted) {
        self.places.assign(&wanted.destinations);
        let mut old = std::mem::take(&mut self.connections);
        for (id, destination) in
            self.places.iter().enumerate().filter_map(|(id, place)| Some((id, place?.clone())))
        {
            let kept = old.iter().position(|it| it.id == id).map(|at| old.remove(at));
            if kept.as_ref().is_some_and(|kept| kept.destination != destination) {
                let _ = self.scheduler.send(RouteChange::SetOffset(id, destination.offset));
            }
            let (is_open, fault) = kept.map_or((false, None), |kept| (kept.is_open, kept.fault));
            self.connections.push(Connection {
                id,
                destination,
                ordinal: self.places.ordinal(id),
                is_open,
                fault,
            });
        }
        old.iter().for_each(|gone| _ = self.scheduler.send(RouteChange::Remove(gone.id)));
        self.connections
            .iter_mut()
            .filter(|it| !it.is_open && it.fault.is_none())
            .for_each(|it| it.open(&self.scheduler));
        if self.mtc_in.as_ref().map(|(port, _)| port) != wanted.mtc_in.as_ref() {
            self.listen(wanted.mtc_in);
        }
    }

    fn check(&mut self) {
        for connection in &mut self.connections {
            let Destination { protocol, address, .. } = &connection.destination;
            if is_worth_another_try(connection.fault.as_ref())
                || connection.is_open && !(protocol.is_there)(address)
            {
                connection.open(&self.scheduler);
            }
        }
        if let Some((port, opened)) = &self.mtc_in
            && (is_worth_another_try(opened.as_ref().err())
                || opened.is_ok() && !port.is_among(|| MidiPorts::find().inputs))
        {
            self.listen(Some(port.clone()));
        }
    }

    fn listen(&mut self, port: Option<MidiPort>) {
        let (events, clock) = (self.events.clone(), self.clock.clone());
        self.mtc_in = None;
        self.mtc_in = port.map(|port| {
            let opened =
                midi::open_input(&port, move |message| _ = events.send(Event::Midi(message, clock.now())));
            (port, opened)
        });
    }

    fn fault(&self) -> Option<String> {
        let input = self.mtc_in.as_ref().and_then(|(_, opened)| opened.as_ref().err());
        input.or(self.connections.iter().find_map(|connection| connection.fault.as_ref())).cloned()
    }
}

impl Connection {
    /// A fault in sending stands until something has been sent, and one in opening until it opens.
    fn open(&mut self, scheduler: &Sender<RouteChange>) {
        let was_open = std::mem::take(&mut self.is_open);
        let _ = scheduler.send(RouteChange::Remove(self.id));
        match (self.destination.protocol.open)(&self.destination.address, self.ordinal) {
            Ok(output) => {
                let Destination { protocol, offset, .. } = self.destination;
                self.is_open =
                    scheduler.send(RouteChange::Add(self.id, output, offset, protocol.cues)).is_ok();
                self.fault.take_if(|_| !was_open);
            }
            Err(fault) => self.fault = Some(fault),
        }
    }
}

/// A MIDI system does not come back, and ALSA prints a complaint at each try.
fn is_worth_another_try(fault: Option<&String>) -> bool {
    fault.is_some_and(|fault| fault != midi::NO_SYSTEM)
}
