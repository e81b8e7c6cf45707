//! Fills a span of every output: programme where it passes, and code on its channel.

use std::ops::Range;

use super::fifo::Outlet;
use super::playhead::Playhead;
use super::router::{Router, SPAN};
use super::{Layout, Settings};

pub(super) struct Mixer {
    router: Router,
    outlet: Outlet,
    code: [f32; SPAN],
    /// What the routing was planned for, apart from the settings.
    planned: Option<(usize, bool, Option<usize>)>,
}

impl Mixer {
    pub fn new(layout: Layout, outlet: Outlet) -> Mixer {
        let router = Router::new(layout.output_rate, layout.outputs);
        Mixer { router, outlet, code: [0.0; SPAN], planned: None }
    }

    /// Prepares for a new output. This allocates.
    pub fn reopen(&mut self, layout: Layout) {
        (self.router, self.planned) = (Router::new(layout.output_rate, layout.outputs), None);
        self.outlet.reopen(layout);
    }

    /// Notes that the settings have changed.
    pub fn replan(&mut self) {
        self.planned = None;
    }

    /// Prepares for a device's block.
    pub fn begin_device_block(&mut self, settings: &Settings, length: usize) {
        self.outlet.begin_block(length, settings.pass_programme || self.router.is_passing());
    }

    /// Writes the programme. In a host, `channels` come holding the input.
    pub fn write_programme<C: AsMut<[f32]>>(
        &mut self,
        channels: &mut [C],
        span: &Range<usize>,
        settings: &Settings,
        (in_host, code_in): (bool, Option<usize>),
    ) {
        let plan = (self.outlet.span().len(), in_host || settings.pass_programme, code_in);
        if self.planned.replace(plan) != Some(plan) {
            self.router.plan(settings, plan.0, plan.1, code_in);
        }
        if !in_host && self.router.is_passing() {
            self.outlet.pull(span.len());
        } else if in_host && self.router.is_busy() {
            for (channel, input) in self.outlet.span().iter_mut().enumerate() {
                let samples = part(channels, channel, span);
                input[..samples.len()].copy_from_slice(samples);
            }
        }
        for output in 0..channels.len() {
            let out = part(channels, output, span);
            if output < self.router.outputs() {
                self.router.write(output, self.outlet.span(), out, in_host);
            } else if !in_host || settings.sends_ltc() && output == settings.output {
                out.fill(0.0);
            }
        }
        self.router.end_span();
    }

    /// Adds the code, at its full level from the first sample, and moves the playhead on.
    pub fn write_code<C: AsMut<[f32]>>(
        &mut self,
        channels: &mut [C],
        span: &Range<usize>,
        settings: &Settings,
        playhead: &mut Playhead,
    ) {
        let out = if settings.sends_ltc() { part(channels, settings.output, span) } else { &mut [] };
        let length = playhead.sounding(span.len());
        if length > 0 && out.is_empty() && !playhead.is_repeating() {
            playhead.generator.skip(length as u32);
        } else if length > 0 {
            playhead.fill(&mut self.code[..length]);
            out.iter_mut()
                .zip(&self.code[..length])
                .skip(playhead.hush)
                .for_each(|(out, code)| *out = (*out + code).clamp(-1.0, 1.0));
        }
        playhead.pass(span.len());
    }
}

/// Part of a channel, or nothing if there is no such channel.
fn part<'a, C: AsMut<[f32]>>(channels: &'a mut [C], channel: usize, span: &Range<usize>) -> &'a mut [f32] {
    channels.get_mut(channel).and_then(|samples| samples.as_mut().get_mut(span.clone())).unwrap_or_default()
}
