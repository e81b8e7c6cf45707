//! The built CLAP plugin in clack-host. Run with `--nocapture` for the measured figures.

mod chase;
mod hosts;
mod layouts;
mod state;
mod timeline;

use biphase_dsp::time::{Label, Rate};
use biphase_tests::clap::Host;
use biphase_tests::timeline::Timeline;

/// The samples over which a change of routing fades.
const FADE: usize = 240;
const ODD_BLOCKS: &[usize] = &[1, 7, 64, 441, 1023, 4096];

fn default() -> Timeline {
    Timeline { sample_rate: 48_000, rate: Rate::Fps25, zero: Label::default() }
}

/// A different tone on each channel.
fn tones<const N: usize>(length: usize) -> [Vec<f32>; N] {
    std::array::from_fn(|channel| (0..length).map(|n| (n as f32 * tone_step(channel)).sin()).collect())
}

/// In radians a sample.
fn tone_step(channel: usize) -> f32 {
    0.011 + 0.007 * channel as f32
}

/// Tones that begin with values that any arithmetic on the way would change.
fn awkward<const N: usize>(length: usize) -> [Vec<f32>; N] {
    tones(length).map(|mut channel| {
        channel[..5].copy_from_slice(&[-0.0, 1e-42, 7.5, f32::NAN, f32::INFINITY]);
        channel
    })
}

fn programme(length: usize) -> [Vec<f32>; 2] {
    awkward(length)
}

fn same_bits(a: &[f32], b: &[f32]) -> bool {
    a.iter().map(|sample| sample.to_bits()).eq(b.iter().map(|sample| sample.to_bits()))
}

fn is_silent(channel: &[f32]) -> bool {
    channel.iter().all(|&sample| sample == 0.0)
}

fn generating(sample_rate: u32) -> Host {
    let mut host = Host::new(sample_rate);
    host.set(&[("Mode", "Generate")]);
    host
}
