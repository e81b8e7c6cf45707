//! A stand-in for devices: our own generator, looped into our own reader.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use biphase_control::{AudioStatus, Control, DeviceStatus, Status, time_of_day};
use biphase_devices::{Callback, Playback, Stream, Timestamp, start_timer};
use biphase_dsp::engine::{self, Layout, Listener, Mode, Sender};
use biphase_dsp::ltc::Generator;
use biphase_dsp::time::Rate;

const CHANNELS: usize = 2;
const SAMPLE_RATE: u32 = 48_000;
/// A timer's period at that rate.
const BLOCK: usize = 480;

/// Dropping it stops it. Its engine's spans go to no destination, which would be real.
pub struct Demo {
    is_generating: Arc<AtomicBool>,
    _timer: Stream,
}

struct Loop {
    listener: Listener,
    sender: Sender,
    source: Generator,
    channel: usize,
    is_generating: Arc<AtomicBool>,
}

impl Demo {
    pub fn start(control: &Control, status: &Status) -> Demo {
        let ((listener, sender, _), settings) =
            (control.attach(Layout::new(SAMPLE_RATE, CHANNELS)), &status.setup.engine);
        let rate = settings.rate.unwrap_or(Rate::Fps25);
        let mut source = Generator::new(SAMPLE_RATE, rate);
        source.set_level_db(settings.level_db);
        source.set_user_bits(settings.user_bits, settings.flags);
        source.locate(if status.setup.from_time_of_day {
            time_of_day(rate)
        } else {
            settings.start.nearest(rate).position(rate)
        });
        let (is_generating, clock) =
            (Arc::new(AtomicBool::new(settings.mode == Mode::Generate)), control.clock().clone());
        let looped = Loop {
            listener,
            sender,
            source,
            channel: settings.input.unwrap_or(0) % CHANNELS,
            is_generating: is_generating.clone(),
        };
        let clock: biphase_devices::TimeSource = Arc::new(move || clock.now());
        Demo { is_generating, _timer: start_timer(&clock, SAMPLE_RATE, Callback::Playback(Box::new(looped))) }
    }

    pub fn report(&self, status: &Status) -> AudioStatus {
        self.is_generating.store(status.setup.engine.mode == Mode::Generate, Ordering::Relaxed);
        let device =
            DeviceStatus { current: Some("Demo".to_owned()), channels: CHANNELS, ..DeviceStatus::default() };
        AudioStatus { input: device.clone(), output: device, ..AudioStatus::default() }
    }
}

impl Playback for Loop {
    fn play(&mut self, _: &mut [&mut [f32]], _: usize, Timestamp { at, .. }: Timestamp) {
        let mut block = [[0.0; BLOCK]; CHANNELS];
        self.sender.process(&mut block, BLOCK, engine::Timing::Device { at });
        if !self.is_generating.load(Ordering::Relaxed) {
            block = [[0.0; BLOCK]; CHANNELS];
            self.source.fill(&mut block[self.channel]);
        }
        self.listener.process(&block, BLOCK, Some(at));
    }
}
