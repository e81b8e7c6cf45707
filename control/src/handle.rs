use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use biphase_dsp::engine::{self, Layout, Listener, Sender, Settings};
use biphase_dsp::mtc::Message;
use biphase_dsp::time::Label;

use crate::board::Board;
use crate::links::{Courier, Errand};
use crate::worker::{Order, Worker};
use crate::{Links, Notes, Status, Tap};

/// Where a generator with no host starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    /// At this label, or the nearest that the rate has.
    Preset(Label),
    /// At the local time of day.
    TimeOfDay,
}

/// A handle to the worker. Clones share it, and the last one to be dropped ends it.
#[derive(Clone)]
pub struct Control(Arc<Shared>);

struct Shared {
    orders: crossbeam_channel::Sender<Order>,
    errands: crossbeam_channel::Sender<Errand>,
    board: Arc<Board>,
    epoch: Instant,
    threads: Vec<JoinHandle<()>>,
}

impl Default for Control {
    fn default() -> Control {
        let (orders, inbox) = crossbeam_channel::unbounded();
        let (errands, to_do) = crossbeam_channel::unbounded();
        let (board, epoch) = (Arc::<Board>::default(), Instant::now());
        let worker = Worker::new(board.clone(), epoch);
        let (couriers_board, to_worker) = (board.clone(), orders.clone());
        let threads = vec![
            std::thread::spawn(move || worker.run(&inbox)),
            std::thread::spawn(move || Courier::run(couriers_board, epoch, to_worker, &to_do)),
        ];
        Control(Arc::new(Shared { orders, errands, board, epoch, threads }))
    }
}

impl Control {
    /// Builds an engine in place of the last one, and returns the halves for the audio threads.
    ///
    /// A generator that was started, or a jam on timed streams, carries on from where it would have been.
    pub fn attach(&self, layout: Layout, settings: Settings) -> (Listener, Sender, Tap) {
        let (listener, sender, remote) = engine::new(layout, settings);
        self.order(Order::Attach(Box::new(remote), settings));
        let (tap, signals) = Tap::new(layout.output_rate, self.0.epoch);
        self.errand(Errand::Attach(signals));
        (listener, sender, tap)
    }

    /// Lets go of the engine.
    pub fn detach(&self) {
        self.order(Order::Detach);
    }

    /// Sends settings to the engine. Leaving the generating mode stops the generator.
    pub fn apply(&self, settings: Settings) {
        self.order(Order::Apply(settings));
    }

    /// Starts the generator. Its rate then stays, whatever arrives at the input.
    pub fn start(&self, start: Start) {
        self.order(Order::Start(start));
    }

    /// Stops the generator.
    pub fn stop(&self) {
        self.order(Order::Stop);
    }

    /// Jams again, from the next good code.
    pub fn jam(&self) {
        self.order(Order::Jam);
    }

    /// A way to give the engine MIDI Time Code that arrives other than by the links, with its time.
    pub fn midi_receiver(&self) -> impl Fn(Message, Duration) + Send + use<> {
        let orders = self.0.orders.clone();
        move |message, at| _ = orders.send(Order::Midi(message, at))
    }

    /// Opens these MIDI ports and this address, and closes any others. It does not wait for that.
    pub fn link(&self, links: Links) {
        self.errand(Errand::Link(links));
    }

    /// Waits for the links to be opened, and says why one could not be.
    pub fn check_links(&self) -> Result<(), String> {
        let (answer, answered) = crossbeam_channel::bounded(1);
        self.errand(Errand::Answer(answer));
        let _ = answered.recv();
        self.notes().link_fault.clone().map_or(Ok(()), Err)
    }

    /// Looks for the system's MIDI ports, which then appear in the notes.
    pub fn find_midi_ports(&self) {
        self.errand(Errand::FindPorts);
    }

    /// Adds a line to the log, at the time code now showing.
    pub fn log(&self, kind: &'static str, text: String) {
        self.0.board.log_now(kind, text);
    }

    /// The log, and the state of the links.
    pub fn notes(&self) -> Arc<Notes> {
        self.0.board.notes()
    }

    /// Has `wake` called whenever the status or the notes change. `wake` must not hold a `Control`.
    pub fn on_change(&self, wake: impl Fn() + Send + 'static) {
        self.0.board.watch(Box::new(wake));
    }

    /// The latest status.
    pub fn status(&self) -> Status {
        self.0.board.status()
    }

    /// The zero of the steady clock that both streams must give their times on.
    pub fn epoch(&self) -> Instant {
        self.0.epoch
    }

    /// The time on that clock.
    pub fn now(&self) -> Duration {
        self.0.epoch.elapsed()
    }

    fn errand(&self, errand: Errand) {
        let _ = self.0.errands.send(errand);
    }

    fn order(&self, order: Order) {
        // The worker lives as long as any handle, so there is always a receiver.
        let _ = self.0.orders.send(order);
    }
}

impl Drop for Shared {
    /// Waits for the threads, because a host may unload the plugin's code straight afterwards.
    fn drop(&mut self) {
        let _ = self.orders.send(Order::Quit);
        let _ = self.errands.send(Errand::Quit);
        for thread in self.threads.drain(..) {
            let _ = thread.join();
        }
    }
}
