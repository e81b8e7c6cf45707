//! Obeys the recorder's orders, and empties the tap of whichever input is running.

use std::sync::Arc;

use biphase_control::Setup;
use biphase_dsp::engine::Tap;
use crossbeam_channel::Sender;

use super::layout;
use super::queue::{DiskJob, DiskQueue};
use super::session::Session;
use super::splitter::TakeSplitter;
use super::tally::Tally;

pub enum Order {
    Listen(Box<Tap>, u32),
    Apply(Arc<Setup>),
    Arm(bool),
    /// To be answered when the disk has done all that came before.
    Answer(Sender<()>),
}

pub struct TapReader {
    session: Session,
    input: Option<(Tap, TakeSplitter)>,
}

impl TapReader {
    pub fn new(queue: DiskQueue, tally: Arc<Tally>) -> TapReader {
        TapReader {
            session: Session { setup: Arc::default(), armed: false, takes: 0, queue, tally },
            input: None,
        }
    }

    pub fn obey(&mut self, order: Order) {
        self.poll();
        match order {
            Order::Listen(tap, sample_rate) => {
                self.let_go();
                let splitter = TakeSplitter::new(tap.channels(), sample_rate);
                self.input = (tap.channels() > 0).then_some((*tap, splitter));
            }
            Order::Apply(setup) => self.session.setup = setup,
            Order::Arm(armed) if armed == self.session.armed => {}
            Order::Arm(armed) => {
                self.session.armed = armed;
                if armed {
                    self.session.queue.send(DiskJob::CheckFolder(layout::folder(&self.session.setup.record)));
                }
                if let Some((_, splitter)) = &mut self.input {
                    splitter.stop(&mut self.session);
                }
            }
            Order::Answer(answer) => self.session.queue.send(DiskJob::Answer(answer)),
        }
    }

    /// Takes all that is in the tap.
    pub fn poll(&mut self) {
        if let Some((tap, splitter)) = &mut self.input {
            let (is_over, mut audio) = (tap.is_abandoned(), Vec::new());
            splitter.notice_failures(&mut self.session);
            while let Some(tapped) = tap.next(&mut audio) {
                splitter.hear(tapped, &audio, &mut self.session);
                audio.clear();
            }
            splitter.send_and_forget(&mut self.session);
            if is_over {
                self.let_go();
            }
        }
        self.session.queue.watch();
    }

    fn let_go(&mut self) {
        if self.input.take().is_some_and(|(_, mut splitter)| splitter.stop(&mut self.session)) {
            self.session.tally.cut();
        }
    }
}
