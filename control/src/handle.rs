use std::path::Path;
use std::sync::{Arc, OnceLock};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use biphase_dsp::engine::{self, Layout, Listener, Sender, Settings};
use biphase_dsp::mtc::Message;
use biphase_dsp::time::Label;

use crate::board::Board;
use crate::links::{Courier, Errand};
use crate::worker::{Order, Worker};
use crate::{Links, MarkEdit, MarkKeeper, Marks, Notes, Status, Tap, Traces};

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
    keeper: OnceLock<MarkKeeper>,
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
        Control(Arc::new(Shared { orders, errands, board, epoch, threads, keeper: OnceLock::new() }))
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

    /// Lets go of the engine, and of the generator's run and the jam, which the next would carry on.
    pub fn forget(&self) {
        self.order(Order::Forget);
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

    /// The marks.
    pub fn marks(&self) -> Arc<Marks> {
        self.0.board.marks()
    }

    /// Changes the marks, and has them saved if they are being kept in a file.
    pub fn edit_marks(&self, edit: MarkEdit) {
        self.0.board.edit_marks(edit);
        self.0.keeper.get().iter().for_each(|keeper| keeper.keep(self.marks()));
    }

    /// Takes up the marks in `path`, and keeps every change there. A fault goes in the notes.
    pub fn keep_marks_in(&self, path: &Path) {
        let board = self.0.board.clone();
        let on_fault = move |fault| board.edit(|notes| notes.marks_fault = fault);
        match MarkKeeper::open(path, on_fault.clone()) {
            Ok((keeper, marks)) => {
                self.0.board.edit_marks(MarkEdit::Replace(marks));
                let _ = self.0.keeper.set(keeper);
            }
            Err(error) => on_fault(Some(format!("marks cannot be kept in {}: {error}", path.display()))),
        }
    }

    /// The waveform and the drift.
    pub fn traces(&self) -> Traces {
        self.0.board.traces().clone()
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
