//! Runs the two halves of an engine, each on its device or, where it has none, on a timer.

mod callbacks;
#[cfg(target_os = "linux")]
mod jack;
#[cfg(not(target_os = "linux"))]
#[path = "no_jack.rs"]
mod jack;
mod lent;
mod portable;
#[cfg(target_os = "linux")]
mod pulse;
mod stream;

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use biphase_control::{Control, Links, MidiPorts, Tap};
use biphase_dsp::engine::{Layout, Mode, Sender, Settings, Timing};

pub use self::jack::{Patch, takes_over as is_jack};
use super::ticker::Ticker;
use crate::devices::Opened;
use crate::record::Recorder;
use callbacks::{Capture, Playback};
use lent::{Lent, Returned};
use stream::Stream;

/// The sample rates that the generator is specified for.
const OUTPUT_RATES: std::ops::RangeInclusive<u32> = 16_000..=384_000;
/// A half with no device counts samples at this rate, and is run this many at a time.
const TIMER_RATE: u32 = 48_000;
const TIMER_BLOCK: usize = 480;
const TIMER_INTERVAL: Duration = Duration::from_millis(10);
/// The timer makes signals this far ahead, so that they can be sent on time though it wakes late.
const TIMER_LEAD: Duration = Duration::from_millis(20);

/// One engine, running. Dropping it stops it.
#[derive(Default)]
pub struct Streams {
    jack: Option<jack::Session>,
    /// The input's and the output's, where they are not in the JACK session.
    own: [Option<Stream>; 2],
    on_jack: [bool; 2],
    timers: Vec<Ticker>,
    /// Where the sending half turns up if no stream runs it, its sample rate, and the streams' epoch.
    idle_sender: Option<(Returned, u32, Instant)>,
}

impl Streams {
    /// Starts an engine on the devices. `with_jack` asks for JACK's MIDI though they are not JACK's.
    pub fn start(
        control: &Control,
        recorder: &Recorder,
        settings: Settings,
        devices: [Option<&Opened>; 2],
        with_jack: bool,
        patch: &mut Patch,
    ) -> Result<Streams> {
        let is_on_jack = |device: &Opened| is_jack(device.endpoint.host);
        let with_jack = with_jack || devices.into_iter().flatten().any(is_on_jack);
        let client = with_jack.then(jack::Client::open).transpose()?;
        let on_jack = devices.map(|device| device.map_or(with_jack, is_on_jack));
        let spare_rate = client.as_ref().map_or(TIMER_RATE, jack::Client::sample_rate);
        let rates = devices.map(|device| device.map_or(spare_rate, |device| device.config.sample_rate()));
        let channels = devices.map(|device| device.map_or(0, Opened::channels));
        if let Some(output) = devices[1] {
            let (name, rate) = (&output.endpoint, rates[1]);
            ensure!(
                OUTPUT_RATES.contains(&rate),
                "{name} runs at {rate} Hz, and code can be sent only at 16 to 384 kHz"
            );
        }

        let mut layout = Layout::new(rates[0], channels[0]);
        let is_one_card = matches!(devices, [Some(a), Some(b)] if a.endpoint.shares_clock(&b.endpoint));
        (layout.output_rate, layout.outputs) = (rates[1], channels[1]);
        layout.one_clock = is_one_card || on_jack == [true; 2];
        let (mut listener, sender, tap) = control.attach(layout, settings);
        recorder.listen(&mut listener, rates[0]);
        let (sender, returned) = Lent::new(sender, tap);
        let (mut listener, mut sender, epoch) = (Some(listener), Some(sender), control.epoch());
        let mut streams =
            Streams { on_jack, idle_sender: Some((returned, rates[1], epoch)), ..Streams::default() };
        if let Some(client) = client {
            let halves = jack::Halves {
                listener: listener.take_if(|_| on_jack[0]),
                sender: sender.take_if(|_| on_jack[1]),
                channels: [0, 1].map(|side| if on_jack[side] { channels[side] } else { 0 }),
                pace: match settings.mode {
                    _ if on_jack != [true; 2] => jack::Pace::Clock,
                    Mode::Read | Mode::Regenerate => jack::Pace::Frames,
                    Mode::Generate => jack::Pace::FramesUnlessFarOut,
                    _ => jack::Pace::Clock,
                },
            };
            streams.jack = Some(client.start(control, halves, patch)?);
        }
        match (listener, devices[0]) {
            (Some(listener), Some(device)) => {
                let capture = Capture::new(listener, channels[0], rates[0]);
                streams.own[0] = Some(Stream::input(device, capture, epoch)?);
            }
            (Some(mut listener), None) => {
                streams.timers.push(Ticker::start(epoch, TIMER_INTERVAL, move |at| {
                    listener.process::<[f32; 0]>(&[], TIMER_BLOCK, Some(at.saturating_sub(TIMER_INTERVAL)));
                }))
            }
            (None, _) => {}
        }
        if let Some((sender, device)) = sender.zip(devices[1]) {
            let playback = Playback::new(sender, channels[1], rates[1]);
            streams.own[1] = Some(Stream::output(device, playback, epoch)?);
        }
        streams.time_idle_sender();
        Ok(streams)
    }

    fn time_idle_sender(&mut self) {
        if let Some((returned, sample_rate, epoch)) = &self.idle_sender
            && let Ok((sender, tap)) = returned.try_recv()
        {
            self.timers.push(send_by_timer(sender, tap, *sample_rate, *epoch));
        }
    }

    /// Gives JACK the MIDI links that it can carry, and returns the rest.
    pub fn link(&mut self, links: &Links) -> Links {
        let mut rest = links.clone();
        if let Some(jack) = &mut self.jack {
            jack.link(rest.mtc_in.take(), rest.mtc_out.take_if(|_| self.on_jack[1]));
        }
        rest
    }

    /// Keeps JACK's connections, given the channels in use. The error is why a MIDI port has none.
    pub fn tend(&mut self, patch: &mut Patch, channels: [usize; 2]) -> Result<(), String> {
        self.jack.as_mut().map_or(Ok(()), |jack| jack.tend(patch, channels))
    }

    /// JACK's MIDI ports, where they stand in for the system's.
    pub fn midi_ports(&self) -> Option<MidiPorts> {
        self.jack.as_ref().filter(|_| self.on_jack[1]).map(jack::Session::midi_ports)
    }

    /// Closes whatever has gone, and says which sides that is. The other runs on, as does the sender.
    pub fn close_lost(&mut self) -> [bool; 2] {
        let jack_is_lost = self.jack.take_if(|jack| jack.is_lost()).is_some();
        let lost = [0, 1].map(|side| {
            self.own[side].take_if(|stream| stream.is_lost()).is_some() || jack_is_lost && self.on_jack[side]
        });
        self.time_idle_sender();
        lost
    }

    /// How often the hosts have reported lost audio since this was last called.
    pub fn take_overruns(&self) -> u64 {
        let own = self.own.iter().flatten().map(Stream::take_overruns);
        own.chain(self.jack.iter().map(jack::Session::take_overruns)).sum()
    }
}

fn send_by_timer(mut sender: Sender, mut tap: Tap, sample_rate: u32, epoch: Instant) -> Ticker {
    let block = sample_rate / (TIMER_RATE / TIMER_BLOCK as u32);
    Ticker::start(epoch, Duration::from_secs(block.into()) / sample_rate, move |due| {
        let at = due + TIMER_LEAD;
        sender.process::<[f32; 0]>(&mut [], block as usize, Timing::Device { at });
        tap.pass(sender.signals(), at);
    })
}
