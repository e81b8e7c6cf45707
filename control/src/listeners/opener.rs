//! The thread that opens and closes the listeners, and tries again those that would not open.

use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};

use super::socket::{Open, Served};
use super::{art_net, osc, web};
use crate::{Listening, Permit, Setup};

/// How often a port that is taken is tried again, and the computer's addresses are looked up.
const CHECK: Duration = Duration::from_secs(1);
const IDLE: Duration = Duration::from_secs(3600);

type Start = fn(SocketAddr, Arc<dyn Served>) -> io::Result<Open>;
const KINDS: [(&str, Start); 3] =
    [("OSC", osc::open), ("Art-Net", art_net::open), ("the web page", web::open)];

/// Where each of the [`KINDS`] is to be open.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Addresses([Option<SocketAddr>; 3]);

impl Addresses {
    pub fn of(setup: &Setup, permit: Permit) -> Addresses {
        let all = [setup.remote.osc_in, setup.art_net_in.filter(|_| !setup.demo), setup.remote.web];
        Addresses(all.map(|address| address.filter(|_| permit.listeners)))
    }
}

enum Task {
    Want(Addresses),
    Answer(Sender<Option<String>>),
    Quit,
}

/// The core's hold on the thread. No method waits.
pub(crate) struct ListenerLink {
    tasks: Sender<Task>,
    wanted: Addresses,
}

impl ListenerLink {
    pub fn want(&mut self, wanted: Addresses) {
        if std::mem::replace(&mut self.wanted, wanted) != wanted {
            let _ = self.tasks.send(Task::Want(wanted));
        }
    }

    /// The answer comes when all that is wanted has been tried.
    pub fn ask_for_fault(&self) -> Receiver<Option<String>> {
        let (answer, answered) = crossbeam_channel::bounded(1);
        let _ = self.tasks.send(Task::Answer(answer));
        answered
    }

    pub fn quit(&self) {
        let _ = self.tasks.send(Task::Quit);
    }
}

pub(crate) struct Opener(Receiver<Task>);

pub(crate) fn new() -> (ListenerLink, Opener) {
    let (tasks, to_do) = crossbeam_channel::unbounded();
    (ListenerLink { tasks, wanted: Addresses::default() }, Opener(to_do))
}

impl Opener {
    pub fn run(self, core: Arc<dyn Served>) {
        let (mut wanted, mut open) = (Addresses::default(), [const { None::<Open> }; 3]);
        loop {
            let mut answer = None;
            match self.0.recv_timeout(if wanted == Addresses::default() { IDLE } else { CHECK }) {
                Ok(Task::Want(new)) => {
                    (0..KINDS.len()).filter(|&at| new.0[at] != wanted.0[at]).for_each(|at| open[at] = None);
                    wanted = new;
                }
                Ok(Task::Answer(to)) => answer = Some(to),
                Ok(Task::Quit) | Err(RecvTimeoutError::Disconnected) => return,
                Err(RecvTimeoutError::Timeout) => {}
            }
            let mut fault = None;
            for ((open, address), (what, start)) in open.iter_mut().zip(wanted.0).zip(KINDS) {
                if let Some(address) = address.filter(|_| open.is_none()) {
                    let opened = start(address, core.clone());
                    *open = opened
                        .map_err(|error| _ = fault.get_or_insert(complaint(what, address, &error)))
                        .ok();
                }
            }
            let [osc, art_net, web] = open.each_ref().map(|open| open.as_ref().map(|open| open.address));
            let web = web.map(web::reachable_at).unwrap_or_default();
            core.report(Listening { osc, art_net, web }, fault.clone());
            answer.into_iter().for_each(|answer| _ = answer.send(fault.clone()));
        }
    }
}

fn complaint(what: &str, address: SocketAddr, error: &io::Error) -> String {
    let why = match error.kind() {
        ErrorKind::AddrInUse => "another program has that port. Close it, or choose another port".to_owned(),
        ErrorKind::AddrNotAvailable => {
            "that is not an address of this computer. Give one of its own, or 0.0.0.0 for all".to_owned()
        }
        ErrorKind::PermissionDenied => "this user may not have that port. Choose one above 1024".to_owned(),
        _ => error.to_string(),
    };
    format!("cannot listen for {what} on {address}: {why}")
}
