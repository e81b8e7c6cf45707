//! The engine as a plugin's host runs it: both halves in one call, with no timestamps.

use std::time::Duration;

use biphase_dsp::engine::{Jammed, Layout, Listener, Mode, Sender, Settings, Timing};

use crate::{AudioStatus, Control, DeviceStatus, SpanFeed, SteadyClock};

/// A host that leaves this long between blocks has stopped running the plugin.
const LONGEST_PAUSE: Duration = Duration::from_millis(500);
/// A host that is further ahead of the clock than this is rendering, whatever it says.
const LARGEST_LEAD: Duration = Duration::from_millis(500);
/// Blocks are taken to be this much shorter than they are, so that a fast clock gains no lead.
const HASTE: f64 = 0.999;

/// A jam on the computer's clock, which outlasts a deactivation, a pause and a bounce.
#[derive(Clone, Copy, Debug, Default)]
pub struct CarriedJam(Option<Jammed>);

/// It belongs to the audio thread. No method but [`activate`](Self::activate) allocates, locks or panics.
pub struct HostedEngine {
    listener: Listener,
    sender: Sender,
    feed: SpanFeed,
    settings: Settings,
    clock: SteadyClock,
    sample_rate: u32,
    elapsed: u64,
    /// When the blocks so far will have been heard, unless there has been none or it was offline.
    played_until: Option<Duration>,
    /// When the next block is heard, and until when the host is taken to be rendering.
    next_block: Duration,
    quiet_until: Duration,
}

impl HostedEngine {
    /// Builds an engine for `control`. No port is opened for the first time while it `is_offline`.
    pub fn activate(
        control: &Control,
        layout: Layout,
        settings: Settings,
        is_offline: bool,
        jam: CarriedJam,
    ) -> HostedEngine {
        let [input, output] =
            [layout.inputs, layout.outputs].map(|channels| DeviceStatus { channels, ..Default::default() });
        // A port that is open stays open through a bounce, so that what is connected to it stays too.
        let is_live = !is_offline || control.status().audio.is_live;
        control.report_parameters(settings);
        control.report_audio(AudioStatus { input, output, is_live, ..AudioStatus::default() });
        if jam.0.is_some() && settings.mode == Mode::Jam {
            control.doubt_jam();
        }
        let (listener, sender, feed) = control.attach_with(layout, Some(settings));
        let (clock, sample_rate) = (control.clock().clone(), layout.output_rate.max(1));
        let (elapsed, played_until, next_block, quiet_until) = Default::default();
        HostedEngine {
            listener,
            sender,
            feed,
            settings,
            clock,
            sample_rate,
            elapsed,
            played_until,
            next_block,
            quiet_until,
        }
    }

    /// Takes the parameters as they are for the next block.
    pub fn apply(&mut self, settings: &Settings) {
        if std::mem::replace(&mut self.settings, *settings) != *settings {
            self.listener.apply(settings);
            self.sender.apply(settings);
        }
    }

    /// Runs a block in place. `playing_at` is its place on the timeline, unless the host is stopped.
    ///
    /// A block that `is_offline` goes to no destination, and leaves `jam` as it was.
    pub fn process(
        &mut self,
        channels: &mut [&mut [f32]],
        length: usize,
        playing_at: Option<i64>,
        is_offline: bool,
        jam: &mut CarriedJam,
    ) {
        let (now, is_live) = (self.clock.now(), !is_offline);
        let lead = now.as_secs_f64() - self.length_of(self.elapsed).as_secs_f64();
        // A host that works ahead leaves gaps between its bursts, and only what it has not covered is a pause.
        let resumed = match self.played_until.map(|until| now.saturating_sub(until)) {
            _ if !is_live || self.settings.mode != Mode::Jam => None,
            None => jam.0.map(|jammed| jammed.on_clock_ahead_by(-lead)),
            Some(pause) if pause > LONGEST_PAUSE => {
                self.listener.jammed().map(|it| it.on_clock_ahead_by(-pause.as_secs_f64()))
            }
            Some(_) => None,
        };
        resumed.into_iter().for_each(|jammed| self.listener.resume(jammed));
        self.listener.process(channels, length, None);
        self.sender.process(channels, length, Timing::Host { playing_at });
        self.elapsed += length as u64;
        self.played_until = is_live.then(|| {
            self.played_until.unwrap_or(now).max(now) + self.length_of(length as u64).mul_f64(HASTE)
        });
        if is_live {
            jam.0 = self.listener.jammed().map(|jammed| jammed.on_clock_ahead_by(lead));
            self.pass_on(now, length);
        } else {
            self.feed.skip();
        }
    }

    /// Blocks come in bursts, and are spaced evenly again here.
    fn pass_on(&mut self, now: Duration, length: usize) {
        let at = self.next_block.max(now);
        if at >= now + LARGEST_LEAD {
            (self.next_block, self.quiet_until) = (now, now + LARGEST_LEAD);
        } else {
            self.next_block = at + self.length_of(length as u64).mul_f64(HASTE);
        }
        if now >= self.quiet_until { self.feed.pass(self.sender.spans(), at) } else { self.feed.skip() }
    }

    fn length_of(&self, samples: u64) -> Duration {
        Duration::from_secs(samples) / self.sample_rate
    }
}
