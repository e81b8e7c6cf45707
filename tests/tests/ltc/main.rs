//! The word, the generator, the reader and the scanner.

mod audio_thread;
mod damage;
mod differential;
mod generator;
mod peer;
mod pool;
mod readings;
mod truth;
mod waveform;

use biphase_dsp::ltc::Generator;

/// The next `length` samples, drawn `block` at a time.
fn draw(generator: &mut Generator, length: usize, block: usize) -> Vec<f32> {
    let mut audio = vec![0.0; length];
    audio.chunks_mut(block).for_each(|block| generator.fill(block));
    audio
}
