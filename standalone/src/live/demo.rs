//! A stand-in for a device: our own generator, looped into our own reader.

use std::time::Duration;

use biphase_control::{Control, Start, time_of_day};
use biphase_dsp::engine::{Layout, Mode, Settings, Timing};
use biphase_dsp::ltc::Generator;
use biphase_dsp::time::Rate;

use super::ticker::Ticker;

pub const CHANNELS: usize = 2;
const SAMPLE_RATE: u32 = 48_000;
const BLOCK: usize = 480;
const BLOCK_TIME: Duration = Duration::from_millis(10);

/// Plays the device. Nothing goes to the links, which would be real.
pub fn start(control: &Control, settings: Settings, start: Start) -> Ticker {
    let (mut listener, mut sender, _) = control.attach(Layout::new(SAMPLE_RATE, CHANNELS), settings);
    let rate = settings.rate.unwrap_or(Rate::Fps25);
    let mut source = Generator::new(SAMPLE_RATE, rate);
    source.set_level_db(settings.level_db);
    source.set_user_bits(settings.user_bits, settings.flags);
    source.locate(match start {
        Start::Preset(label) => label.nearest(rate).position(rate),
        Start::TimeOfDay => time_of_day(rate),
    });

    Ticker::start(control.epoch(), BLOCK_TIME, move |at| {
        let mut block = [[0.0; BLOCK]; CHANNELS];
        sender.process(&mut block, BLOCK, Timing::Device { at });
        if settings.mode != Mode::Generate {
            block = [[0.0; BLOCK]; CHANNELS];
            source.fill(&mut block[settings.input.unwrap_or(0) % CHANNELS]);
        }
        listener.process(&block, BLOCK, Some(at));
    })
}
