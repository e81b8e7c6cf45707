//! A stand-in for a device: our own generator, looped into our own reader.

use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use biphase_control::{Control, Start, time_of_day};
use biphase_dsp::engine::{Layout, Mode, Settings, Timing};
use biphase_dsp::ltc::Generator;
use biphase_dsp::time::Rate;
use crossbeam_channel::{RecvTimeoutError, Sender};

pub const CHANNELS: usize = 2;
const SAMPLE_RATE: u32 = 48_000;
const BLOCK: usize = 480;
const BLOCK_TIME: Duration = Duration::from_millis(10);

/// The thread that plays the device. Dropping it stops it.
pub struct Demo {
    stop: Sender<()>,
    thread: Option<JoinHandle<()>>,
}

impl Demo {
    pub fn start(control: &Control, settings: Settings, start: Start) -> Demo {
        let (mut listener, mut sender, _) = control.attach(Layout::new(SAMPLE_RATE, CHANNELS), settings);
        let rate = settings.rate.unwrap_or(Rate::Fps25);
        let mut source = Generator::new(SAMPLE_RATE, rate);
        source.set_level_db(settings.level_db);
        source.set_user_bits(settings.user_bits, settings.flags);
        source.locate(match start {
            Start::Preset(label) => label.nearest(rate).position(rate),
            Start::TimeOfDay => time_of_day(rate),
        });

        let (stop, stopped) = crossbeam_channel::bounded(1);
        let (epoch, mut due) = (control.epoch(), Instant::now());
        let thread = std::thread::spawn(move || {
            while stopped.recv_deadline(due) == Err(RecvTimeoutError::Timeout) {
                let mut block = [[0.0; BLOCK]; CHANNELS];
                if settings.mode == Mode::Read {
                    source.fill(&mut block[settings.input.unwrap_or(0) % CHANNELS]);
                }
                sender.process(&mut block, BLOCK, Timing::Device { at: due - epoch });
                listener.process(&block, BLOCK, Some(due - epoch));
                due += BLOCK_TIME;
            }
        });
        Demo { stop, thread: Some(thread) }
    }
}

impl Drop for Demo {
    fn drop(&mut self) {
        let _ = self.stop.send(());
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}
