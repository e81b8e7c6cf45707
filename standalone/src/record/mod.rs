//! Records the input to Broadcast Wave files, stamped from the code.
//!
//! The audio thread only fills a tap. The [`Deck`]'s thread empties it, keeps the pre-roll and
//! decides where takes begin and end. The [`Disk`]'s thread alone touches files, so it alone waits.

mod args;
mod cutter;
mod deck;
mod disk;
mod plan;
mod queue;
mod reel;
mod roll;
mod stamper;
mod take_file;
mod tally;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::time::Duration;

use biphase_control::{Control, RecordSetup, RecordStatus};
use biphase_dsp::engine::{Listener, Settings};
use crossbeam_channel::{RecvTimeoutError, Sender};

pub use args::{Args, pre_roll, tracks};
use deck::{Deck, Order};
use disk::Disk;
pub use plan::check;
use tally::Tally;

/// The deck's thread can be kept from running for this long before audio is lost.
const TAP_SECONDS: usize = 3;
const POLL_INTERVAL: Duration = Duration::from_millis(25);

/// The handle to both threads. It outlives engines. Dropping it finishes the take.
pub struct Recorder {
    orders: Sender<Order>,
    tally: Arc<Tally>,
}

impl Recorder {
    /// Takes and faults go in the log of `control`.
    pub fn new(control: Control) -> Recorder {
        // A limit on the size of files must fail the write, and not end the process. Threads inherit this.
        #[cfg(unix)]
        let _ = nix::sys::signal::SigSet::from(nix::sys::signal::SIGXFSZ).thread_block();
        let tally = Arc::new(Tally::new(control));
        let (queue, inbox) = queue::new(tally.clone());
        let (mut deck, mut disk) = (Deck::new(queue, tally.clone()), Disk::new(tally.clone()));
        let (orders, ordered) = crossbeam_channel::unbounded();
        std::thread::spawn(move || inbox.jobs.iter().for_each(|job| disk.work(job, &inbox)));
        std::thread::spawn(move || {
            loop {
                match ordered.recv_timeout(POLL_INTERVAL) {
                    Ok(order) => deck.obey(order),
                    Err(RecvTimeoutError::Timeout) => deck.poll(),
                    Err(RecvTimeoutError::Disconnected) => return,
                }
            }
        });
        Recorder { orders, tally }
    }

    /// Records from a new engine from now on. Call it before `listener` goes to its audio thread.
    pub fn listen(&self, listener: &mut Listener, sample_rate: u32) {
        self.order(Order::Listen(Box::new(listener.tap(TAP_SECONDS)), sample_rate));
    }

    /// Ends the take because its input has stopped. An armed recorder goes on with the next engine.
    pub fn input_stopped(&self) {
        self.order(Order::InputStopped);
    }

    /// The folder, the tracks and the format hold from the next take on.
    pub fn apply(&self, setup: &RecordSetup, settings: Settings) {
        self.order(Order::Apply(setup.clone(), Box::new(settings)));
    }

    pub fn arm(&self, armed: bool) {
        self.tally.arm(armed);
        self.order(Order::Arm(armed));
    }

    /// Stops, and waits until the take is on the disk. Returns whether the disk took all of every take.
    pub fn finish(&self) -> bool {
        let (done, is_done) = crossbeam_channel::bounded(1);
        self.arm(false);
        self.order(Order::Answer(done));
        let _ = is_done.recv();
        !self.tally.has_lost_audio()
    }

    pub fn status(&self) -> RecordStatus {
        self.tally.status()
    }

    fn order(&self, order: Order) {
        let _ = self.orders.send(order);
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        self.finish();
    }
}
