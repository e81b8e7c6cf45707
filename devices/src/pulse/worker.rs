//! Runs a stream's callback on a thread of its own, since the socket's thread allocates and waits.

use std::thread::Thread;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use crate::interleaved::Planes;
use crate::priority::promote_this_thread;
use crate::{Callback, StreamFormat};

/// Samples of each channel that cross at a time.
pub const MOST_FRAMES: usize = 4096;
/// Neither thread is woken when the other dies, so each looks this often.
const LOOK_INTERVAL: Duration = Duration::from_millis(100);

/// The one buffer, which goes back and forth.
struct Block {
    samples: Vec<f32>,
    at: Duration,
}

/// The socket's end. Dropping it ends the audio thread.
pub struct Worker {
    job: Option<Block>,
    jobs: HeapProd<Block>,
    done: HeapCons<Block>,
    thread: Thread,
}

impl Worker {
    /// To be called on the thread that will call [`run`](Self::run).
    pub fn start(mut callback: Callback, format: StreamFormat) -> Worker {
        let ((jobs, mut to_do), (mut finished, done)) =
            (HeapRb::<Block>::new(1).split(), HeapRb::new(1).split());
        let (socket_thread, mut planes) = (std::thread::current(), Planes::new(format));
        let thread = std::thread::spawn(move || {
            promote_this_thread();
            while to_do.write_is_held() {
                let Some(mut job) = to_do.try_pop() else {
                    std::thread::park_timeout(LOOK_INTERVAL);
                    continue;
                };
                match &mut callback {
                    Callback::Capture(capture) => planes.capture::<f32>(&mut **capture, &job.samples, job.at),
                    Callback::Playback(playback) => {
                        planes.play::<f32>(&mut **playback, &mut job.samples, job.at)
                    }
                }
                let _ = finished.try_push(job);
                socket_thread.unpark();
            }
        });
        let job = Block { samples: Vec::with_capacity(MOST_FRAMES * format.channels), at: Duration::ZERO };
        Worker { job: Some(job), jobs, done, thread: thread.thread().clone() }
    }

    /// Has the callback take or overwrite `samples`, which pass the connector `at`, and returns them.
    pub fn run(&mut self, samples: impl Iterator<Item = f32>, at: Duration) -> Result<&[f32]> {
        let mut job = self.job.take().context("the audio thread has ended")?;
        job.samples.clear();
        job.samples.extend(samples);
        let _ = self.jobs.try_push(Block { at, ..job });
        self.thread.unpark();
        loop {
            if let Some(job) = self.done.try_pop() {
                return Ok(&self.job.insert(job).samples);
            }
            ensure!(self.done.write_is_held(), "the audio thread has ended");
            std::thread::park_timeout(LOOK_INTERVAL);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;
    use crate::{Playback, Timestamp};

    struct Counting(mpsc::Sender<std::thread::ThreadId>);

    impl Playback for Counting {
        fn play(&mut self, channels: &mut [&mut [f32]], length: usize, timing: Timestamp) {
            channels[1][..length].fill(timing.at.as_secs_f32() / 1024.0);
            self.0.send(std::thread::current().id()).unwrap();
        }
    }

    #[test]
    fn the_callback_runs_on_a_thread_of_its_own_which_ends_with_the_worker() {
        let (threads, called_on) = mpsc::channel();
        let format = StreamFormat { sample_rate: 48_000, channels: 2, buffer: None };
        let mut worker = Worker::start(Callback::Playback(Box::new(Counting(threads))), format);
        for second in 0..1000 {
            let played = worker.run([9.0; 4].into_iter(), Duration::from_secs(second)).unwrap();
            assert_eq!(played, [0.0, second as f32 / 1024.0].repeat(2));
        }
        drop(worker);
        assert_eq!(called_on.iter().filter(|&id| id != std::thread::current().id()).count(), 1000);
    }
}
