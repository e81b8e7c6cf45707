//! The recorder's threads, and the handles to them.

use std::sync::Arc;
use std::time::Duration;

use biphase_control::{Control, Setup};
use biphase_dsp::engine::Listener;
use crossbeam_channel::{RecvTimeoutError, Sender};

use super::disk::Disk;
use super::queue;
use super::tally::Tally;
use super::tap_reader::{Order, TapReader};

/// The tap reader's thread can be kept from running for this long before audio is lost.
const TAP_SECONDS: usize = 3;
const POLL_INTERVAL: Duration = Duration::from_millis(25);

/// It outlives inputs. Dropping it finishes the take.
pub struct Recorder {
    orders: Sender<Order>,
    tally: Arc<Tally>,
}

/// What the supervisor tells the recorder through.
#[derive(Clone)]
pub struct RecorderHandle {
    orders: Sender<Order>,
    tally: Arc<Tally>,
    followed: Option<Arc<Setup>>,
}

impl Recorder {
    /// Its state goes in the status of `control`, and its takes and faults in the log.
    pub fn new(control: Control) -> Recorder {
        // A limit on the size of files must fail the write, and not end the process. Threads inherit this.
        #[cfg(unix)]
        let _ = nix::sys::signal::SigSet::from(nix::sys::signal::SIGXFSZ).thread_block();
        let tally = Arc::new(Tally::new(control));
        let (queue, inbox) = queue::new(tally.clone());
        let (mut reader, mut disk) = (TapReader::new(queue, tally.clone()), Disk::new(tally.clone()));
        let (orders, ordered) = crossbeam_channel::unbounded();
        std::thread::spawn(move || inbox.jobs.iter().for_each(|job| disk.work(job, &inbox)));
        std::thread::spawn(move || {
            loop {
                match ordered.recv_timeout(POLL_INTERVAL) {
                    Ok(order) => reader.obey(order),
                    Err(RecvTimeoutError::Timeout) => reader.poll(),
                    Err(RecvTimeoutError::Disconnected) => return,
                }
            }
        });
        Recorder { orders, tally }
    }

    pub fn handle(&self) -> RecorderHandle {
        RecorderHandle { orders: self.orders.clone(), tally: self.tally.clone(), followed: None }
    }

    /// Stops, and waits until the take is on the disk. Returns whether the disk took all of every take.
    pub fn finish(&self) -> bool {
        let (done, is_done) = crossbeam_channel::bounded(1);
        self.tally.arm(false);
        let _ = self.orders.send(Order::Arm(false)).and(self.orders.send(Order::Answer(done)));
        let _ = is_done.recv();
        !self.tally.has_lost_audio()
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        self.finish();
    }
}

impl RecorderHandle {
    /// Records from a new stream from now on, and ends any take of the last. No stream may be running `listener`.
    pub fn listen(&self, listener: &mut Listener, sample_rate: u32) {
        let _ = self.orders.send(Order::Listen(Box::new(listener.tap(TAP_SECONDS)), sample_rate));
    }

    /// Takes any change in `setup`. The folder, the tracks and the format hold from the next take on.
    pub fn follow(&mut self, setup: &Arc<Setup>) {
        let old = self.followed.replace(setup.clone());
        if old.as_ref() != Some(setup) {
            let _ = self.orders.send(Order::Apply(setup.clone()));
        }
        if old.is_some_and(|old| old.record.armed) != setup.record.armed {
            self.tally.arm(setup.record.armed);
            let _ = self.orders.send(Order::Arm(setup.record.armed));
        }
    }
}
