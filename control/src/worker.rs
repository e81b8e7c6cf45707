//! The thread that holds the engine's `Remote`.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use biphase_dsp::engine::{Command, Mode, Remote, Settings};
use biphase_dsp::time::Rate;
use crossbeam_channel::Receiver;

use crate::tracker::Tracker;
use crate::{Start, Status, time_of_day};

/// A quarter of the shortest frame, so that the display misses none.
const TICK: Duration = Duration::from_millis(4);
const IDLE_TICK: Duration = Duration::from_secs(3600);

pub(crate) enum Order {
    Attach(Box<Remote>, Settings),
    Detach,
    Apply(Settings),
    Start(Start),
    Stop,
    Watch(Box<dyn Fn() + Send>),
    Quit,
}

/// A generator that the user has started.
#[derive(Clone, Copy)]
struct Run {
    rate: Rate,
    /// The command that puts a new engine in step with it.
    resume: Command,
}

pub(crate) struct Worker {
    published: Arc<Mutex<Status>>,
    epoch: Instant,
    remote: Option<Box<Remote>>,
    settings: Settings,
    run: Option<Run>,
    tracker: Tracker,
    wake: Box<dyn Fn() + Send>,
}

impl Worker {
    pub fn new(published: Arc<Mutex<Status>>, epoch: Instant) -> Worker {
        let (settings, tracker) = Default::default();
        Worker { published, epoch, remote: None, settings, run: None, tracker, wake: Box::new(|| {}) }
    }

    pub fn run(mut self, orders: &Receiver<Order>) {
        loop {
            match orders.recv_timeout(if self.remote.is_some() { TICK } else { IDLE_TICK }) {
                Ok(Order::Quit) => return,
                Ok(order) => self.obey(order),
                Err(error) if error.is_disconnected() => return,
                Err(_) => {}
            }
            self.publish();
        }
    }

    fn obey(&mut self, order: Order) {
        match order {
            Order::Attach(remote, settings) => {
                (self.remote, self.settings, self.tracker) = (Some(remote), settings, Tracker::default());
                self.run = self.run.filter(|_| settings.mode == Mode::Generate);
                // A plugin never has a run, so nothing can overtake what its audio thread applies.
                if let Some(run) = self.run {
                    self.send_settings();
                    self.send(run.resume);
                }
            }
            Order::Detach => (self.remote, self.tracker) = (None, Tracker::default()),
            Order::Apply(settings) => {
                self.settings = settings;
                if settings.mode == Mode::Generate { self.send_settings() } else { self.stop() }
            }
            Order::Start(start) => self.start(start),
            Order::Stop => self.stop(),
            Order::Watch(wake) => self.wake = wake,
            Order::Quit => {}
        }
    }

    fn start(&mut self, start: Start) {
        let now = self.epoch.elapsed();
        let rate = self.tracker.status(now).rate_to_send(&self.settings);
        let resume = match start {
            Start::Preset(label) => Command::Start { position: label.nearest(rate).position(rate), at: None },
            Start::TimeOfDay => {
                Command::Start { position: time_of_day(rate), at: Some(self.epoch.elapsed()) }
            }
        };
        self.run = Some(Run { rate, resume });
        self.send_settings();
        self.send(resume);
    }

    fn stop(&mut self) {
        self.run = None;
        self.send(Command::Stop);
        self.send_settings();
    }

    fn send_settings(&mut self) {
        let mut settings = self.settings;
        settings.rate = self.run.map(|run| run.rate).or(settings.rate);
        self.send(Command::Apply(settings));
    }

    fn send(&mut self, command: Command) {
        // Only a half with no stream runs out of room, and a new stream gets a new engine.
        if let Some(remote) = &mut self.remote {
            remote.send(command);
        }
    }

    fn publish(&mut self) {
        let now = self.epoch.elapsed();
        for report in self.remote.iter_mut().flat_map(|remote| remote.reports()) {
            self.tracker.take(report, now);
        }
        let status = Status { started: self.run.is_some(), ..self.tracker.status(now) };
        if let (Some(run), Some(output)) = (&mut self.run, self.tracker.sending()) {
            run.resume = Command::Start { position: output.position, at: output.at };
        }
        let mut published = self.published.lock().unwrap_or_else(PoisonError::into_inner);
        let changed = std::mem::replace(&mut *published, status) != status;
        drop(published);
        if changed {
            (self.wake)();
        }
    }
}
