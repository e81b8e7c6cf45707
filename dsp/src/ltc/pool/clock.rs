//! Follows the frame clock from sync word to sync word, with a Kalman filter of place and length.

use super::fold::MEMORY;
use super::whitened::Whitened;
use crate::ltc::edges::{DATA_EDGES, SYNC_EDGES, SYNC_SIGNS};
use crate::ltc::word::BITS;

/// The early and late gates are this many bits from the prompt one. Whitening can make the peak
/// between them as narrow as an eighth of a bit.
const GATE: f64 = 0.0625;
/// Deviations, in bits: of the place and of the frame's length (half a pull-down) as a fold gives them, and of
/// how each wanders in a frame. That is a crystal, and not a tape machine.
const AT_FIRST: [f64; 2] = [0.12, 500e-6 * BITS as f64];
const WANDER: [f64; 2] = [1e-3, 0.3e-6 * BITS as f64];

/// The twelve ones are a tone, so the sync word has two thirds of its energy this many bits away as well.
const SIDE_LOBES: [f64; 4] = [-1.0, -0.5, 0.5, 1.0];

/// One frame of the matched filter's output.
pub(super) struct Heard {
    /// Its earlier boundary.
    pub start: f64,
    /// Clock edges 0 to 80, in units of the noise's deviation.
    pub edges: [f32; BITS + 1],
    /// The sign of edge 0 and of edge 64, by their sync words. They are less than 1 when in doubt.
    pub signs: [f32; 2],
    /// The mean size of an edge, in the same units.
    pub amplitude: f32,
}

#[derive(Clone, Debug)]
pub(super) struct Clock {
    /// Where the next frame begins, and its length.
    start: f64,
    pub length: f64,
    /// The covariance of those two, in bits: place, cross term and length.
    covariance: [f64; 3],
    /// Running means: of the sync word's energy, of the noise in an edge, of how fast the first falls away
    /// from its peak, and of the squared timing error.
    pub energy: f32,
    noise: f32,
    sharpness: f32,
    scatter: f32,
    /// The same for the energy at each side lobe.
    side_lobes: [f32; SIDE_LOBES.len()],
    pub frames: u32,
    last_sign: f32,
}

impl Clock {
    pub fn new(start: f64, length: f64) -> Clock {
        let covariance = [AT_FIRST[0].powi(2), 0.0, AT_FIRST[1].powi(2)];
        Clock {
            start,
            length,
            covariance,
            energy: 0.0,
            noise: 0.0,
            sharpness: 0.0,
            scatter: 0.0,
            side_lobes: [0.0; _],
            frames: 0,
            last_sign: 0.0,
        }
    }

    /// The next frame, if it has arrived.
    pub fn advance(&mut self, signal: &Whitened) -> Option<Heard> {
        let (start, bit) = (self.start, self.length / BITS as f64);
        if start + self.length + 2.0 * bit > signal.now() {
            return None;
        }
        let edges: [f32; BITS + 1] = std::array::from_fn(|edge| signal.edge(start + edge as f64 * bit, bit));
        let sync = |gate: f64| -> f32 {
            let time = |edge: usize| start + ((DATA_EDGES + edge) as f64 + gate) * bit;
            SYNC_SIGNS.iter().enumerate().map(|(edge, sign)| sign * signal.edge(time(edge), bit)).sum()
        };
        let [early, prompt, late] = [-GATE, 0.0, GATE].map(sync);
        self.frames = self.frames.saturating_add(1);
        let share = 1.0 / (self.frames as f32).min(MEMORY);
        let blend = |mean: &mut f32, now: f32| *mean += (now + 1e-12 - *mean) * share;
        blend(&mut self.energy, prompt * prompt);
        for (energy, offset) in self.side_lobes.iter_mut().zip(SIDE_LOBES) {
            blend(energy, sync(offset).powi(2));
        }
        // The edges among the twelve ones are all alike, but for the noise.
        let alike = &edges[DATA_EDGES + 3..][..11];
        let mean = alike.iter().sum::<f32>() / alike.len() as f32;
        blend(
            &mut self.noise,
            alike.iter().map(|edge| (edge - mean).powi(2)).sum::<f32>() / (alike.len() - 1) as f32,
        );
        blend(&mut self.sharpness, prompt * (2.0 * prompt - early - late));
        // A square wave loses a quarter of its correlation at each gate, and a dull one less.
        let error = (GATE as f32 * prompt * (late - early) / self.sharpness.max(0.15 * self.energy))
            .clamp(-0.25, 0.25);
        blend(&mut self.scatter, error * error);
        self.steer(f64::from(error), bit);

        // The sync word's energy is n² of signal and n of noise.
        let count = SYNC_EDGES as f32;
        let power = ((self.energy / count - self.noise) / count).max(0.01 * self.noise);
        let noise = self.noise.max(0.02 * power);
        let sign = (prompt * power.sqrt() / noise).tanh();
        let signs = [std::mem::replace(&mut self.last_sign, sign) * SYNC_SIGNS[SYNC_EDGES - 1], sign];
        let scale = 1.0 / noise.sqrt();
        Some(Heard { start, edges: edges.map(|edge| edge * scale), signs, amplitude: power.sqrt() * scale })
    }

    /// A clock for the place beside this one, if that is plainly the stronger and this is a side lobe of it.
    pub fn on_main_lobe(&self) -> Option<Clock> {
        let (energy, offset) =
            self.side_lobes.into_iter().zip(SIDE_LOBES).max_by(|a, b| a.0.total_cmp(&b.0))?;
        let start = self.start + offset * self.length / BITS as f64;
        (self.frames as f32 >= MEMORY / 2.0 && energy > 1.1 * self.energy)
            .then(|| Clock::new(start, self.length))
    }

    /// Takes how many bits late the end of this frame was, and moves on to the next.
    fn steer(&mut self, error: f64, bit: f64) {
        let [place, cross, length] = self.covariance;
        let [place, cross, length] =
            [place + 2.0 * cross + length + WANDER[0].powi(2), cross + length, length + WANDER[1].powi(2)];
        // The first few errors say little of their own spread.
        let total = place + f64::from(self.scatter) + 0.02 / f64::from(self.frames);
        let gains = [place / total, cross / total];
        self.start += self.length + gains[0] * error * bit;
        // Noise can lead it anywhere, and it must stay within what the signal remembers.
        self.length = (self.length + gains[1] * error * bit).clamp(160.0, 1100.0);
        self.covariance = [place * (1.0 - gains[0]), cross * (1.0 - gains[0]), length - gains[1] * cross];
    }
}
