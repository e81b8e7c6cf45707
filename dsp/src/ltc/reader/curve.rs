//! Where each clock edge of one frame lies: a line through its groups, bent if the speed changed.

use super::cells::{GROUPS, edge_at_centre};
use super::group::GROUP;

/// The first group lies mostly in the frame before, and is left out.
const USED: usize = GROUPS - 1;
const MIDDLE: f64 = (edge_at_centre(1) + edge_at_centre(USED)) / 2.0;
/// The mean square of the groups' distances from the middle, and the norms of the two terms.
const SPREAD: f64 = 8.25;
const LINE_NORM: f64 = 82.5;
const BEND_NORM: f64 = 528.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Curve {
    mean: f64,
    slope: f64,
    bend: f64,
}

impl Curve {
    /// The least-squares fit to the measured centres of the groups.
    pub fn fit(centres: &[f64; GROUPS]) -> Curve {
        let origin = centres[1];
        let (mut mean, mut slope, mut bend, mut power) = (0.0, 0.0, 0.0, 0.0);
        let rough = (centres[USED] - origin) / (USED - 1) as f64;
        for (index, centre) in centres[1..].iter().enumerate() {
            let (x, y) = (index as f64 - 4.5, centre - origin - rough * index as f64);
            mean += y;
            slope += y * x;
            bend += y * (x * x - SPREAD);
            power += y * y;
        }
        let (mean, slope, bend) = (mean / USED as f64, slope / LINE_NORM, bend / BEND_NORM);
        let bent = bend * bend * BEND_NORM;
        let noise =
            (power - mean * mean * USED as f64 - slope * slope * LINE_NORM - bent) / (USED - 3) as f64;
        // A bend that noise could explain would only throw the ends off.
        let believed = (1.0 - 8.0 * noise / (bent + f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        Curve { mean: origin + rough * 4.5 + mean, slope: rough + slope, bend: bend * believed }
    }

    /// The time of clock edge `edge`. The frame runs from edge 0 to edge 80.
    pub fn time(&self, edge: f64) -> f64 {
        let x = (edge - MIDDLE) / GROUP as f64;
        self.mean + self.slope * x + self.bend * (x * x - SPREAD)
    }

    /// The length of a bit at `edge`.
    pub fn period(&self, edge: f64) -> f64 {
        self.time(edge + 0.5) - self.time(edge - 0.5)
    }
}
