//! Decides what each output carries besides code, and fades when that changes.

use super::{Backup, Settings};
use crate::aes::Subframe;

/// The most samples that are routed at a time.
pub(super) const SPAN: usize = 256;
const FADE_SECONDS: f64 = 0.005;

/// The input channel that an output repeats, or `None` for silence.
type Feed = Option<usize>;

#[derive(Clone, Copy, Debug)]
struct Route {
    feed: Feed,
    /// What is fading out, and for how many more samples.
    fading: Feed,
    left: usize,
}

pub(super) struct Router {
    routes: Box<[Route]>,
    /// What each output is to carry. A route takes that up once it has finished fading.
    wanted: Box<[Feed]>,
    fade: usize,
    is_new: bool,
}

impl Router {
    pub fn new(sample_rate: u32, outputs: usize) -> Router {
        Router {
            routes: vec![Route { feed: None, fading: None, left: 0 }; outputs].into(),
            wanted: vec![None; outputs].into(),
            fade: ((FADE_SECONDS * f64::from(sample_rate)) as usize).max(1),
            is_new: true,
        }
    }

    /// Works out the routing from so many `inputs`, if programme `passes` at all, and code is read on `code_in`.
    pub fn plan(&mut self, settings: &Settings, inputs: usize, passes: bool, code_in: Option<usize>) {
        let programme = settings.patch.map(|patch| (patch.programme(), patch.subframes().count()));
        for (output, wanted) in self.wanted.iter_mut().enumerate() {
            let subframe = output.checked_sub(settings.output_1a).and_then(Subframe::from_index);
            let assigned = programme.zip(subframe).and_then(|((programme, subframes), subframe)| {
                let sent = programme.iter().find(|channel| channel.destination == subframe);
                let feed = sent.map(|channel| settings.input_1a.saturating_add(channel.source.index()));
                (feed.is_some() || subframe.index() < subframes).then_some(feed)
            });
            let is_code = settings.sends_ltc() && output == settings.output;
            let has_code = |input| code_in == Some(input) || settings.backup == Some(Backup::Channel(input));
            let is_heard = |&input: &usize| input < inputs && !(settings.mute_code && has_code(input));
            *wanted = assigned.unwrap_or(Some(output)).filter(is_heard).filter(|_| passes && !is_code);
        }
    }

    pub fn outputs(&self) -> usize {
        self.routes.len()
    }

    /// Whether any output needs an input other than its own, or a fade.
    pub fn is_busy(&self) -> bool {
        let is_plain = |(output, (route, wanted)): (usize, (&Route, &Feed))| {
            route.left == 0 && route.feed == *wanted && wanted.is_none_or(|input| input == output)
        };
        !self.routes.iter().zip(&self.wanted).enumerate().all(is_plain)
    }

    /// Whether any output still carries an input.
    pub fn is_passing(&self) -> bool {
        self.routes
            .iter()
            .zip(&self.wanted)
            .any(|(route, wanted)| route.left > 0 || route.feed.or(*wanted).is_some())
    }

    /// Notes that a span has been written. Until one has, there is nothing to fade from.
    pub fn end_span(&mut self) {
        self.is_new = false;
    }

    /// Writes a span of `output`. If it is `in_place`, `out` holds the input of the same number.
    pub fn write(&mut self, output: usize, inputs: &[[f32; SPAN]], out: &mut [f32], in_place: bool) {
        let Some((route, &wanted)) = self.routes.get_mut(output).zip(self.wanted.get(output)) else { return };
        // An input that is fading out may have gone with its device.
        let samples = |input: usize| inputs.get(input).unwrap_or(&[0.0; SPAN]);
        let mut done = 0;
        while done < out.len() {
            if route.left == 0 && route.feed != wanted {
                *route =
                    Route { feed: wanted, fading: route.feed, left: if self.is_new { 0 } else { self.fade } };
            }
            if route.left == 0 {
                return match route.feed {
                    Some(input) if in_place && input == output => {}
                    Some(input) => {
                        let length = out.len();
                        out[done..].copy_from_slice(&samples(input)[done..length]);
                    }
                    None => out[done..].fill(0.0),
                };
            }
            let sample = |feed: Feed| feed.map_or(0.0, |input| samples(input)[done]);
            let old = route.left as f32 / self.fade as f32;
            let old = old * old * (3.0 - 2.0 * old);
            out[done] = sample(route.fading) * old + sample(route.feed) * (1.0 - old);
            (done, route.left) = (done + 1, route.left - 1);
        }
    }
}
