use std::f64::consts::{PI, TAU};

use super::random::Random;
use super::sound;
use super::take::{PEAK, Take};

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
    /// Pink noise at this level.
    Pink(f64),
    /// Music at this level.
    Music(f64),
    /// A sine of this frequency and level.
    Tone(f64, f64),
    /// Other bi-phase data at this level.
    Crosstalk(f64),
    /// A copy this many milliseconds later, at this level.
    Echo(f64, f64),
    /// Reverberation of 0.4 s at this level.
    Room(f64),
    /// A resonance at this frequency, with this Q.
    Ringing(f64, f64),
    /// Soft limiting, with this gain before it and this offset as a share of its knee.
    Limiter(f64, f64),
    /// A level that dips by this much, this many times a second.
    Fading(f64, f64),
    /// Steps of this level, as from a converter with few bits.
    Quantised(f64),
    /// Each sample held for this many, as by a crude change of sample rate.
    Held(usize),
    /// This many swaps of polarity a second.
    Swaps(f64),
    /// This many times a second, up to this many samples are lost.
    Slips(f64, usize),
}

impl Take {
    /// The same, after each of `damages` in turn.
    #[must_use]
    pub fn damaged(mut self, damages: &[Damage], random: &mut Random) -> Take {
        for damage in damages {
            match *damage {
                Damage::Slips(often, most) => self.slip(often, most, random),
                _ => damage.apply(&mut self.audio, self.sample_rate, random),
            }
        }
        self
    }

    fn slip(&mut self, often: f64, most: usize, random: &mut Random) {
        for _ in 0..(often * self.audio.len() as f64 / f64::from(self.sample_rate)) as usize {
            let (at, lost) =
                (random.bits() as usize % (self.audio.len() - most), 1 + random.bits() as usize % most);
            self.audio.drain(at..at + lost);
            for time in self.sent.iter_mut().flat_map(|sent| [&mut sent.start, &mut sent.end]) {
                *time -= (*time - at as f64).clamp(0.0, lost as f64);
            }
        }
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
                // The offset keeps the state from going subnormal in silence, which is slow.
                let step = (input + 1e-20 - state) * (warped / (1.0 + warped));
                state += 2.0 * step;
                state - step
            }
        };
        let sine = |hertz: f64| {
            let (tuning, mut last, mut now) =
                (2.0 * (TAU * hertz / per_second).cos(), -(TAU * hertz / per_second).sin(), 0.0);
            move || {
                (last, now) = (now, tuning * now - last);
                last as f32
            }
        };
        let add = |audio: &mut [f32], other: &[f32], db: f64| {
            let gain = level(db) / PEAK;
            audio.iter_mut().zip(other).for_each(|(sample, other)| *sample += gain * other);
        };
        match self {
            Damage::Gain(db) => {
                let gain = level(db) / PEAK;
                map(audio, |x| x * gain);
            }
            Damage::Inverted => map(audio, |x| -x),
            Damage::Offset(db) => map(audio, |x| x + level(db)),
            Damage::Clipped(db) => {
                let most = level(db);
                map(audio, |x| x.clamp(-most, most));
            }
            Damage::Noise(snr) => add(audio, &sound::noise(sample_rate, length, random), -snr),
            Damage::Pink(db) => add(audio, &sound::pink(sample_rate, length, random), db),
            Damage::Voice(db) => add(audio, &sound::speech(sample_rate, length, random), db),
            Damage::Music(db) => add(audio, &sound::music(sample_rate, length, random), db),
            Damage::Crosstalk(db) => add(audio, &sound::data(sample_rate, length, random), db),
            Damage::Hum(db) => {
                let (mut first, mut third, size) = (sine(50.0), sine(150.0), level(db));
                map(audio, |x| x + size * (first() + 0.2 * third()));
            }
            Damage::Tone(hertz, db) => {
                let (mut tone, size) = (sine(hertz), level(db) * 2f32.sqrt());
                map(audio, |x| x + size * tone());
            }
            Damage::Echo(milliseconds, db) => {
                // It ends with the code, or the last frames would be there twice.
                let (copy, end) = (audio.to_vec(), length.saturating_sub(sample_rate as usize / 20));
                add(&mut audio[end.min((milliseconds * per_second / 1e3) as usize)..end], &copy, db);
            }
            Damage::Room(db) => add(audio, &reverberation(audio, per_second, random), db),
            Damage::Ringing(hertz, q) => {
                let turn = TAU * (hertz / per_second).min(0.4);
                let radius = (-turn / (2.0 * q)).exp();
                let (a, b) = ((2.0 * radius * turn.cos()) as f32, (radius * radius) as f32);
                let (mut last, mut now) = (0.0, 0.0);
                map(audio, |x| {
                    // The offset keeps the tail of the ringing from going subnormal, which is slow.
                    (last, now) = (now, (1.0 - a + b) * x + 1e-20 + a * now - b * last);
                    now
                });
            }
            Damage::Limiter(db, offset) => {
                let gain = level(db) / (PEAK * PEAK);
                map(audio, |x| {
                    let driven = gain * x + offset as f32;
                    2.0 * PEAK * driven / (1.0 + driven * driven).sqrt()
                });
            }
            Damage::Fading(db, hertz) => {
                let (mut wave, depth) = (sine(hertz / 2.0), 1.0 - level(-db) / PEAK);
                map(audio, |x| x * (1.0 - depth * wave().powi(4)));
            }
            Damage::Quantised(db) => {
                let step = level(db);
                map(audio, |x| (x / step).round() * step);
            }
            Damage::Held(samples) => audio.chunks_mut(samples).for_each(|held| held.fill(held[0])),
            Damage::Swaps(often) => {
                for _ in 0..(often * length as f64 / per_second) as usize {
                    map(&mut audio[random.bits() as usize % length..], |x| -x);
                }
            }
            Damage::Slips(..) => unreachable!("it moves the frames too"),
            Damage::HighPass(hertz) | Damage::AllPass(hertz) => {
                let (mut low, share) =
                    (pole(hertz), if matches!(self, Damage::AllPass(_)) { 2.0 } else { 1.0 });
                map(audio, |x| x - share * low(x));
            }
            Damage::LowPass(hertz) => {
                let (mut first, mut second) = (pole(hertz), pole(hertz));
                map(audio, |x| second(first(x)));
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

fn map(audio: &mut [f32], mut change: impl FnMut(f32) -> f32) {
    audio.iter_mut().for_each(|sample| *sample = change(*sample));
}

/// Schroeder's reverberator, as loud as `audio`: combs side by side, and then all-passes in a row.
fn reverberation(audio: &[f32], per_second: f64, random: &mut Random) -> Vec<f32> {
    let mut wet = vec![0.0; audio.len()];
    for sign in [1.0, -1.0, 1.0, -1.0, 1.0, -1.0] {
        let seconds = random.between(0.004, 0.045);
        let (delay, kept) = ((seconds * per_second) as usize, sign * 10f32.powf(-3.0 * seconds as f32 / 0.4));
        let mut comb = vec![0.0; audio.len()];
        for at in delay..audio.len() {
            comb[at] = audio[at - delay] + kept * comb[at - delay];
            wet[at] += comb[at];
        }
    }
    for seconds in [random.between(0.003, 0.006), random.between(0.001, 0.002)] {
        let (delay, dry) = ((seconds * per_second) as usize, wet.clone());
        for at in delay..audio.len() {
            wet[at] = dry[at - delay] + 0.7 * (wet[at - delay] - dry[at]);
        }
    }
    let scale = sound::rms(audio) / sound::rms(&wet);
    map(&mut wet, |x| x * scale);
    wet
}
