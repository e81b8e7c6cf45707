//! The tracking loop, a bank of fading-memory (α-β-γ) filters: where the next group of bits lies.
//!
//! Noise calls for a slow loop and wow for a fast one. So eight filters run on the same
//! measurements, and the one that has lately predicted them best steers.

use super::cells::GROUP;

const FILTERS: usize = 8;
type Bank = [f64; FILTERS];

/// How much of its memory each filter keeps from one group to the next, and whether it follows
/// acceleration.
const MEMORY: [(f64, bool); FILTERS] = [
    (0.96, false),
    (0.88, false),
    (0.91, true),
    (0.83, true),
    (0.73, true),
    (0.6, true),
    (0.45, true),
    (0.3, true),
];

/// Critically damped gains for place, step and acceleration.
const GAINS: [Bank; 3] = {
    let mut gains = [[0.0; FILTERS]; 3];
    let mut filter = 0;
    while filter < FILTERS {
        let (kept, accelerates) = MEMORY[filter];
        let lost = 1.0 - kept;
        (gains[0][filter], gains[1][filter], gains[2][filter]) = if accelerates {
            (1.0 - kept * kept * kept, 1.5 * (1.0 - kept * kept) * lost, lost * lost * lost)
        } else {
            (1.0 - kept * kept, lost * lost, 0.0)
        };
        filter += 1;
    }
    gains
};

/// How much of a filter's record is kept from one group to the next.
const RECORD_KEPT: f64 = 0.88;
/// A filter that misses by more than this many bits starts again from the one that steers.
const ASTRAY_BITS: f64 = 0.75;
/// After this many groups, no filter is young any more.
const GROWN: u32 = 64;
/// A standard period is out by a pull-down at most. In noise, a fit to this many groups is as good.
const STANDARD: u32 = 24;
/// No signal path gives a bit of fewer samples that can still be read.
const SHORTEST_BIT: f64 = 2.0;

#[derive(Clone, Debug)]
pub(super) struct TrackingLoop {
    /// The centre of the next group, the distance between groups, and its change for each group.
    centre: Bank,
    step: Bank,
    acceleration: Bank,
    misses: Bank,
    measured: u32,
}

impl TrackingLoop {
    /// A clock whose next group is at `centre`. With a negative `period` it walks back in time.
    pub fn new(centre: f64, period: f64) -> TrackingLoop {
        TrackingLoop {
            centre: [centre; FILTERS],
            step: [period * GROUP as f64; FILTERS],
            acceleration: [0.0; FILTERS],
            misses: [0.0; FILTERS],
            // The sync word that gave `period` is worth about two groups.
            measured: 2,
        }
    }

    /// Takes the period to be a standard one, so that the first noisy measurements do not pull it away.
    pub fn trust_period(&mut self) {
        self.measured = STANDARD;
    }

    #[inline(always)]
    pub fn centre(&self) -> f64 {
        self.centre[self.steering()]
    }

    /// The distance from the next group to the one after.
    #[inline(always)]
    pub fn step(&self) -> f64 {
        let step = self.step[self.steering()];
        step.abs().max(SHORTEST_BIT * GROUP as f64).copysign(step)
    }

    #[inline(always)]
    fn steering(&self) -> usize {
        let mut best = (self.misses[0], 0);
        for (filter, &misses) in self.misses.iter().enumerate().skip(1) {
            best = std::hint::select_unpredictable(misses < best.0, (misses, filter), best);
        }
        best.1
    }

    /// Takes where the group really was, and moves on to the next.
    #[inline(always)]
    pub fn advance(&mut self, measured: f64) {
        // A young filter is a plain least-squares fit to all that it has seen.
        self.measured = (self.measured + 1).min(GROWN);
        let seen = f64::from(self.measured);
        let per_pair = if self.measured < GROWN { 1.0 / (seen * (seen + 1.0)) } else { 0.0 };
        let young = [(4.0 * seen - 2.0) * per_pair, 6.0 * per_pair];
        let larger = |a: f64, b: f64| if a > b { a } else { b };

        let astray = ASTRAY_BITS / GROUP as f64 * self.step[0].abs();
        let mut any_astray = false;
        let [place_gain, step_gain, acceleration_gain] = &GAINS;
        for filter in 0..FILTERS {
            let miss = measured - self.centre[filter];
            any_astray |= miss.abs() > astray;
            self.misses[filter] = self.misses[filter] * RECORD_KEPT + (miss * miss + 1e-12);
            self.acceleration[filter] += miss * acceleration_gain[filter];
            self.step[filter] += miss * larger(step_gain[filter], young[1]) + self.acceleration[filter];
            self.centre[filter] += miss * larger(place_gain[filter], young[0])
                + (self.step[filter] - 0.5 * self.acceleration[filter]);
        }
        if any_astray {
            self.recall(astray);
        }
    }

    /// Moves on by `bits` at a steady speed, over signal that says nothing.
    pub fn coast(&mut self, bits: usize) {
        for filter in 0..FILTERS {
            self.centre[filter] += self.step[filter] * (bits / GROUP) as f64;
            self.acceleration[filter] = 0.0;
        }
    }

    #[cold]
    fn recall(&mut self, astray: f64) {
        let (centre, step) = (self.centre(), self.step());
        for filter in 0..FILTERS {
            if (self.centre[filter] - centre).abs() > astray {
                (self.centre[filter], self.step[filter]) = (centre, step);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The RMS error of the predictions, after the loop has settled.
    fn error(truth: impl Fn(f64) -> f64, noise: f64) -> f64 {
        let (mut clock, mut squares) = (TrackingLoop::new(truth(0.0), 24.0), 0.0);
        for group in 0..600u32 {
            let place = truth(f64::from(group));
            squares += if group >= 200 { (clock.centre() - place).powi(2) } else { 0.0 };
            let scatter =
                f64::from(group.wrapping_mul(group).wrapping_mul(0x9E37_79B9)) / f64::from(u32::MAX) - 0.5;
            clock.advance(place + noise * 12f64.sqrt() * scatter);
        }
        (squares / 400.0).sqrt()
    }

    #[test]
    fn it_smooths_noise_and_follows_wow() {
        assert!(error(|group| 192.0 * group, 1.0) < 0.5);
        assert!(error(|group| 192.0 * group + 40.0 * (0.1 * group).sin(), 0.0) < 0.2);
    }
}
