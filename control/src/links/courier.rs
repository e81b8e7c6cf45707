//! The thread that holds the MIDI ports and the socket, and sends each signal when it is due.

use std::sync::Arc;
use std::time::{Duration, Instant};

use biphase_dsp::engine::Signal;
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};
use midir::{MidiInputConnection, MidiOutputConnection};
use ringbuf::traits::Consumer;

use super::art_net::ArtNet;
use super::tap::Signals;
use super::{Links, MidiPort, MidiPorts, midi};
use crate::board::Board;
use crate::worker::Order;

/// An audio thread cannot wake another, so the ring is looked at this often while it is wanted.
const POLL: Duration = Duration::from_millis(1);
/// How often a link that failed is tried again, and a named port is looked for.
const CHECK: Duration = Duration::from_secs(1);
/// A signal this late would tell the receiver a time that has gone.
const STALE: Duration = Duration::from_millis(200);

pub(crate) enum Errand {
    Attach(Signals),
    Link(Links),
    FindPorts,
    /// Answer, once all earlier errands are done.
    Answer(Sender<()>),
    Quit,
}

/// A link that was not asked for, is open, or has failed for a reason.
type Link<T> = Option<Result<T, String>>;

pub(crate) struct Courier {
    board: Arc<Board>,
    epoch: Instant,
    worker: Sender<Order>,
    signals: Option<Signals>,
    links: Links,
    mtc_out: Link<MidiOutputConnection>,
    mtc_in: Link<MidiInputConnection<()>>,
    art_net: Link<ArtNet>,
    /// Why the last packet did not go.
    art_net_fault: Option<String>,
    next_check: Duration,
}

impl Courier {
    pub fn run(board: Arc<Board>, epoch: Instant, worker: Sender<Order>, errands: &Receiver<Errand>) {
        let (signals, links, mtc_out, mtc_in, art_net, art_net_fault, next_check) = Default::default();
        let mut courier = Courier {
            board,
            epoch,
            worker,
            signals,
            links,
            mtc_out,
            mtc_in,
            art_net,
            art_net_fault,
            next_check,
        };
        loop {
            let wait = courier.deliver();
            courier.check();
            courier.report();
            match errands.recv_timeout(wait) {
                Ok(Errand::Attach(signals)) => courier.signals = Some(signals),
                Ok(Errand::Link(links)) => courier.link(links),
                Ok(Errand::FindPorts) => {
                    let ports = MidiPorts::find();
                    courier.board.edit(|notes| notes.midi_ports = ports);
                }
                Ok(Errand::Answer(answer)) => _ = answer.send(()),
                Ok(Errand::Quit) | Err(RecvTimeoutError::Disconnected) => return,
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
    }

    /// Links that stay the same stay open, so that what is connected to them stays too.
    fn link(&mut self, links: Links) {
        let old = std::mem::replace(&mut self.links, links);
        self.mtc_out.take_if(|_| old.mtc_out != self.links.mtc_out);
        self.mtc_in.take_if(|_| old.mtc_in != self.links.mtc_in);
        self.art_net.take_if(|_| old.art_net != self.links.art_net);
        self.art_net_fault = None;
        self.open();
    }

    fn open(&mut self) {
        let (worker, epoch) = (self.worker.clone(), self.epoch);
        let take = move |message| _ = worker.send(Order::Midi(message, epoch.elapsed()));
        open(&mut self.mtc_out, self.links.mtc_out.as_ref(), midi::open_output);
        open(&mut self.mtc_in, self.links.mtc_in.as_ref(), |port| midi::open_input(port, take));
        open(&mut self.art_net, self.links.art_net, ArtNet::open);
        self.next_check = self.epoch.elapsed() + CHECK;
    }

    fn check(&mut self) {
        if self.epoch.elapsed() < self.next_check {
            return;
        }
        // A port that is unplugged gives no error: it is just no longer listed.
        close_if_gone(&mut self.mtc_out, &self.links.mtc_out, || MidiPorts::find().outputs);
        close_if_gone(&mut self.mtc_in, &self.links.mtc_in, || MidiPorts::find().inputs);
        self.open();
    }

    /// Sends what is due, and returns how long nothing more can be.
    fn deliver(&mut self) -> Duration {
        let is_sending = self.mtc_out.is_some() || self.art_net.is_some();
        let Some(signals) = self.signals.as_mut().filter(|_| is_sending) else { return CHECK };
        while let Some(&(due, signal)) = signals.try_peek() {
            let now = self.epoch.elapsed();
            if due > now {
                return POLL.min(due - now);
            }
            signals.skip(1);
            match (signal, &mut self.mtc_out, &self.art_net) {
                _ if now - due > STALE => {}
                (Signal::Midi(message), Some(Ok(port)), _) => {
                    if let Err(error) = port.send(message.bytes()) {
                        self.mtc_out = Some(Err(format!("MIDI Time Code cannot be sent: {error}")));
                    }
                }
                (Signal::Frame { label, rate }, _, Some(Ok(art_net))) => {
                    self.art_net_fault = art_net.send(label, rate).err();
                }
                _ => {}
            }
        }
        POLL
    }

    fn report(&self) {
        let fault = fault(&self.mtc_in).or(fault(&self.mtc_out)).or(fault(&self.art_net));
        let fault = fault.or(self.art_net_fault.as_ref());
        if self.board.notes().link_fault.as_ref() != fault {
            self.board.edit(|notes| notes.link_fault = fault.cloned());
            if let Some(fault) = fault {
                self.board.log_now("link", fault.clone());
            }
        }
    }
}

fn open<W, T>(link: &mut Link<T>, wanted: Option<W>, open: impl FnOnce(W) -> Result<T, String>) {
    // A MIDI system does not come back, and ALSA prints a complaint at each try.
    if link.is_none() || fault(link).is_some_and(|fault| fault != midi::NO_SYSTEM) {
        *link = wanted.map(open);
    }
}

fn close_if_gone<T>(link: &mut Link<T>, wanted: &Option<MidiPort>, names: fn() -> Vec<String>) {
    if let (Some(Ok(_)), Some(MidiPort::Named(name))) = (&link, wanted) {
        link.take_if(|_| MidiPorts::pick(&names(), name).is_err());
    }
}

fn fault<T>(link: &Link<T>) -> Option<&String> {
    link.as_ref()?.as_ref().err()
}
