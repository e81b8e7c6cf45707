use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use biphase_dsp::engine::{self, Layout, Listener, Sender, Settings};
use biphase_dsp::time::Label;

use crate::Status;
use crate::worker::{Order, Worker};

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
    status: Arc<Mutex<Status>>,
    epoch: Instant,
    thread: Option<JoinHandle<()>>,
}

impl Default for Control {
    fn default() -> Control {
        let (orders, inbox) = crossbeam_channel::unbounded();
        let (status, epoch) = (Arc::default(), Instant::now());
        let worker = Worker::new(Arc::clone(&status), epoch);
        let thread = Some(std::thread::spawn(move || worker.run(&inbox)));
        Control(Arc::new(Shared { orders, status, epoch, thread }))
    }
}

impl Control {
    /// Builds an engine in place of the last one, and returns the halves for the audio threads.
    ///
    /// A generator that was started carries on from where it would have been.
    pub fn attach(&self, layout: Layout, settings: Settings) -> (Listener, Sender) {
        let (listener, sender, remote) = engine::new(layout, settings);
        self.order(Order::Attach(Box::new(remote), settings));
        (listener, sender)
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

    /// Has the worker call `wake` whenever the status changes. `wake` must not hold a `Control`.
    pub fn on_change(&self, wake: impl Fn() + Send + 'static) {
        self.order(Order::Watch(Box::new(wake)));
    }

    /// The latest status.
    pub fn status(&self) -> Status {
        *self.0.status.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The zero of the steady clock that both streams must give their times on.
    pub fn epoch(&self) -> Instant {
        self.0.epoch
    }

    /// The time on that clock.
    pub fn now(&self) -> Duration {
        self.0.epoch.elapsed()
    }

    fn order(&self, order: Order) {
        // The worker lives as long as any handle, so there is always a receiver.
        let _ = self.0.orders.send(order);
    }
}

impl Drop for Shared {
    /// Waits for the worker, because a host may unload the plugin's code straight afterwards.
    fn drop(&mut self) {
        let _ = self.orders.send(Order::Quit);
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}
