//! Where each clock edge of one frame lies: a line through its groups, bent if the speed changed.

use super::cells::GROUP;

/// Groups of edges whose times are measured in a frame: edges 2 to 9, 10 to 17, and so on to 81.
pub(super) const MEASURED: usize = 10;
const MIDDLE: f64 = (edge_at_centre(0) + edge_at_centre(MEASURED - 1)) / 2.0;
/// For x from -4.5 to 4.5: the mean of x², the sum of x², and the sum of (x² - its mean)².
const SPREAD: f64 = 8.25;
const LINE_NORM: f64 = 82.5;
const BEND_NORM: f64 = 528.0;

/// The edge, counted from the frame's first, that the centre of measured group `group` falls on.
pub(super) const fn edge_at_centre(group: usize) -> f64 {
    (GROUP * group) as f64 + 5.5
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Curve {
    mean: f64,
    slope: f64,
    bend: f64,
    /// The variance of the groups about the curve, in samples squared.
    pub scatter: f64,
}

impl Curve {
    /// The least-squares fit to the measured centres of the groups, by orthogonal polynomials.
    pub fn fit(centres: &[f64; MEASURED]) -> Curve {
        let origin = centres[0];
        let (mut mean, mut slope, mut bend, mut power) = (0.0, 0.0, 0.0, 0.0);
        let rough = (centres[MEASURED - 1] - origin) / (MEASURED - 1) as f64;
        for (index, centre) in centres.iter().enumerate() {
            let (x, y) = (index as f64 - 4.5, centre - origin - rough * index as f64);
            mean += y;
            slope += y * x;
            bend += y * (x * x - SPREAD);
            power += y * y;
        }
        let (mean, slope, bend) = (mean / MEASURED as f64, slope / LINE_NORM, bend / BEND_NORM);
        let bent = bend * bend * BEND_NORM;
        let scatter = (power - mean * mean * MEASURED as f64 - slope * slope * LINE_NORM - bent)
            / (MEASURED - 3) as f64;
        // A bend that noise could explain would only throw the ends off. With seven degrees of
        // freedom, noise gives one of eight times the scatter in one frame of forty.
        let believed = (1.0 - 8.0 * scatter / (bent + f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        Curve { mean: origin + rough * 4.5 + mean, slope: rough + slope, bend: bend * believed, scatter }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steady_acceleration_is_followed_to_the_ends() {
        let time = |edge: f64| 1e9 + 24.0 * edge + 0.002 * edge * edge;
        let curve = Curve::fit(&std::array::from_fn(|group| time(edge_at_centre(group))));
        assert!([0.0, 80.0].iter().all(|&edge| (curve.time(edge) - time(edge)).abs() < 1e-3));
    }
}
