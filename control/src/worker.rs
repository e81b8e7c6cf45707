//! The thread that holds the engine's `Remote`.

use std::sync::Arc;
use std::time::{Duration, Instant};

use biphase_dsp::engine::{Command, Jammed, Mode, Remote, Report, Settings};
use biphase_dsp::mtc::Message;
use biphase_dsp::time::Rate;
use crossbeam_channel::Receiver;

use crate::board::Board;
use crate::tracker::Tracker;
use crate::{Start, Status, time_of_day};

/// A quarter of the shortest frame, so that the display misses none.
const TICK: Duration = Duration::from_millis(4);
const IDLE_TICK: Duration = Duration::from_secs(3600);

pub(crate) enum Order {
    Attach(Box<Remote>, Settings),
    Detach,
    Forget,
    Apply(Settings),
    Start(Start),
    Stop,
    Jam,
    Midi(Message, Duration),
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
    board: Arc<Board>,
    epoch: Instant,
    remote: Option<Box<Remote>>,
    settings: Settings,
    run: Option<Run>,
    tracker: Tracker,
    /// The jam that a new engine is to go on with.
    jammed: Option<Jammed>,
}

impl Worker {
    pub fn new(board: Arc<Board>, epoch: Instant) -> Worker {
        let (settings, tracker) = Default::default();
        Worker { board, epoch, remote: None, settings, run: None, tracker, jammed: None }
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
                (self.remote, self.settings) = (Some(remote), settings);
                self.tracker.begin_again();
                self.jammed = self.jammed.filter(|_| settings.mode == Mode::Jam);
                if let Some(jammed) = self.jammed {
                    self.send(Command::Resume(jammed));
                }
                self.run = self.run.filter(|_| settings.mode == Mode::Generate);
                // A plugin never has a run, so nothing can overtake what its audio thread applies.
                if let Some(run) = self.run {
                    self.send_settings();
                    self.send(run.resume);
                }
            }
            Order::Detach => {
                self.remote = None;
                self.tracker.begin_again();
            }
            Order::Forget => {
                *self = Worker { settings: self.settings, ..Worker::new(self.board.clone(), self.epoch) }
            }
            Order::Apply(settings) => {
                self.settings = settings;
                self.jammed = self.jammed.filter(|_| settings.mode == Mode::Jam);
                // A stop would cut regenerated code too.
                if settings.mode != Mode::Generate && self.run.is_some() {
                    self.stop()
                } else {
                    self.send_settings()
                }
            }
            Order::Start(start) => self.start(start),
            Order::Stop => self.stop(),
            Order::Jam => self.send(Command::Jam),
            Order::Midi(message, at) => self.send(Command::Midi { message, at }),
            Order::Quit => {}
        }
    }

    fn start(&mut self, start: Start) {
        let now = self.epoch.elapsed();
        let rate = self.tracker.status(now).rate_to_send(&self.settings);
        let resume = match start {
            Start::Preset(label) => Command::Start { position: label.nearest(rate).position(rate), at: None },
            // The wall clock is read once, so the code does not step when it does.
            Start::TimeOfDay => Command::Follow { position: time_of_day(rate), at: self.epoch.elapsed() },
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
            match report {
                Report::Fault { fault, age } => {
                    self.board.log(fault.kind.name(), fault.kind.to_string(), fault.label, age)
                }
                Report::Scope(trace) => self.board.traces().wave = Some(trace),
                Report::Input(input) => self.board.traces().note_drift(input.reading.drift_ppm, now),
                _ => {}
            }
            self.tracker.take(report, now);
        }
        let status = Status { started: self.run.is_some(), ..self.tracker.status(now) };
        if let (Some(Run { resume: resume @ Command::Start { .. }, .. }), Some(output)) =
            (&mut self.run, self.tracker.running())
        {
            *resume = Command::Start { position: output.position, at: output.at };
        }
        self.jammed = self.tracker.jammed().or(self.jammed);
        self.board.show(status);
    }
}
