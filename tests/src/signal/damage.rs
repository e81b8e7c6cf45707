use std::f64::consts::{PI, TAU};

use super::{PEAK, Random, Take, sound};

/// Something that a signal path does to code. Levels are in dB against the undamaged code.
#[derive(Clone, Copy, Debug)]
pub enum Damage {
    /// A change of level.
    Gain(f64),
    /// The other polarity.
    Inverted,
    /// An offset at this level.
    Offset(f64),
    /// White noise over the whole band, this far below the code.
    Noise(f64),
    /// 50 Hz and its third harmonic, at this level.
    Hum(f64),
    /// A voice at this level.
    Voice(f64),
    /// One pole at this frequency: droop when it is low, spikes when it is high.
    HighPass(f64),
    /// Two poles at this frequency.
    LowPass(f64),
    /// Phase rotation around this frequency.
    AllPass(f64),
    /// Hard limiting at this level.
    Clipped(f64),
    /// This many clicks a second.
    Clicks(f64),
    /// This many silences a second, each of up to 20 ms.
    Dropouts(f64),
}

impl Take {
    /// The same, after each of `damages` in turn.
    #[must_use]
    pub fn damaged(mut self, damages: &[Damage], random: &mut Random) -> Take {
        for damage in damages {
            damage.apply(&mut self.audio, self.sample_rate, random);
        }
        self
    }
}

impl Damage {
    fn apply(self, audio: &mut [f32], sample_rate: u32, random: &mut Random) {
        let (per_second, length) = (f64::from(sample_rate), audio.len());
        let level = |db: f64| PEAK * 10f32.powf(db as f32 / 20.0);
        let pole = |hertz: f64| {
            let warped = (PI * (hertz / per_second).min(0.45)).tan() as f32;
            let mut state = 0.0;
            move |input: f32| {
                let step = (input - state) * warped / (1.0 + warped);
                state += 2.0 * step;
                state - step
            }
        };
        let mut map = |change: &mut dyn FnMut(usize, f32) -> f32| {
            audio.iter_mut().enumerate().for_each(|(at, sample)| *sample = change(at, *sample));
        };
        match self {
            Damage::Gain(db) => map(&mut |_, x| x * level(db) / PEAK),
            Damage::Inverted => map(&mut |_, x| -x),
            Damage::Offset(db) => map(&mut |_, x| x + level(db)),
            Damage::Clipped(db) => map(&mut |_, x| x.clamp(-level(db), level(db))),
            Damage::Noise(snr) => map(&mut |_, x| x + level(-snr) * random.normal()),
            Damage::Hum(db) => map(&mut |at, x| {
                let phase = TAU * 50.0 * at as f64 / per_second;
                x + level(db) * (phase.sin() + 0.2 * (3.0 * phase).sin()) as f32
            }),
            Damage::Voice(db) => {
                let voice = sound::speech(sample_rate, length, random);
                map(&mut |at, x| x + voice[at] * level(db) / PEAK);
            }
            Damage::HighPass(hertz) | Damage::AllPass(hertz) => {
                let (mut low, share) =
                    (pole(hertz), if matches!(self, Damage::AllPass(_)) { 2.0 } else { 1.0 });
                map(&mut |_, x| x - share * low(x));
            }
            Damage::LowPass(hertz) => {
                let (mut first, mut second) = (pole(hertz), pole(hertz));
                map(&mut |_, x| second(first(x)));
            }
            Damage::Clicks(often) | Damage::Dropouts(often) => {
                let (longest, size) =
                    if matches!(self, Damage::Clicks(_)) { (3e-4, 4.0) } else { (0.02, 0.0) };
                for _ in 0..(often * length as f64 / per_second) as usize {
                    let at = random.between(0.0, length as f64) as usize;
                    let end = length.min(at + 1 + (random.between(0.0, longest) * per_second) as usize);
                    audio[at..end].fill(size * PEAK * random.normal());
                }
            }
        }
    }
}
