//! Obeys the recorder's orders, and empties the tap of whichever engine is running.

use std::sync::Arc;

use biphase_control::RecordSetup;
use biphase_dsp::engine::{Settings, Tap};
use crossbeam_channel::Sender;

use super::cutter::Cutter;
use super::plan;
use super::queue::{Job, Queue};
use super::tally::Tally;

pub enum Order {
    Listen(Box<Tap>, u32),
    InputStopped,
    Apply(RecordSetup, Box<Settings>),
    Arm(bool),
    /// To be answered when the disk has done all that came before.
    Answer(Sender<()>),
}

pub struct Deck {
    desk: Desk,
    input: Option<(Tap, Cutter)>,
}

/// What outlives an engine.
pub struct Desk {
    pub setup: RecordSetup,
    pub settings: Settings,
    pub armed: bool,
    pub takes: u32,
    pub queue: Queue,
    pub tally: Arc<Tally>,
}

impl Deck {
    pub fn new(queue: Queue, tally: Arc<Tally>) -> Deck {
        let (setup, settings) = Default::default();
        Deck { desk: Desk { setup, settings, armed: false, takes: 0, queue, tally }, input: None }
    }

    pub fn obey(&mut self, order: Order) {
        self.poll();
        match order {
            Order::Listen(tap, sample_rate) => {
                self.let_go();
                let cutter = Cutter::new(tap.channels(), sample_rate);
                self.input = (tap.channels() > 0).then_some((*tap, cutter));
            }
            Order::InputStopped => self.let_go(),
            Order::Apply(setup, settings) => (self.desk.setup, self.desk.settings) = (setup, *settings),
            Order::Arm(armed) if armed == self.desk.armed => {}
            Order::Arm(armed) => {
                self.desk.armed = armed;
                if armed {
                    self.desk.queue.send(Job::CheckFolder(plan::folder(&self.desk.setup)));
                }
                if let Some((_, cutter)) = &mut self.input {
                    cutter.stop(&mut self.desk);
                }
            }
            Order::Answer(answer) => self.desk.queue.send(Job::Answer(answer)),
        }
    }

    /// Takes all that is in the tap.
    pub fn poll(&mut self) {
        if let Some((tap, cutter)) = &mut self.input {
            let (is_over, mut audio) = (tap.is_abandoned(), Vec::new());
            cutter.notice_failures(&mut self.desk);
            while let Some(tapped) = tap.next(&mut audio) {
                cutter.hear(tapped, &audio, &mut self.desk);
                audio.clear();
            }
            cutter.send_and_forget(&mut self.desk);
            if is_over {
                self.let_go();
            }
        }
        self.desk.queue.watch();
    }

    fn let_go(&mut self) {
        if self.input.take().is_some_and(|(_, mut cutter)| cutter.stop(&mut self.desk)) {
            self.desk.tally.cut();
        }
    }
}

impl Desk {
    pub fn pre_roll(&self) -> f64 {
        // A stored setup may hold anything.
        if self.setup.pre_roll > 0.0 { self.setup.pre_roll.min(RecordSetup::MAX_PRE_ROLL) } else { 0.0 }
    }
}
