//! A least-squares line in constant memory. It is shared with Biphase's other crates, and is not public API.

/// Holds sums about the running means, as plain sums of squares lose the residual within an hour.
#[derive(Clone, Copy, Debug, Default)]
pub struct Line {
    weight: f64,
    mean_x: f64,
    mean_y: f64,
    /// Weighted sums of squares and products about the means.
    xx: f64,
    xy: f64,
    yy: f64,
    /// Holds the slope near zero until `xx` outgrows it.
    stiffness: f64,
    /// The share of the past that each new point keeps.
    kept: f64,
}

impl Line {
    /// A line that rests on about its last `memory` points.
    pub fn new(memory: f64, stiffness: f64) -> Line {
        Line { kept: 1.0 - 1.0 / memory.max(2.0), stiffness: stiffness.max(1e-18), ..Line::default() }
    }

    /// A line on which every point counts alike.
    pub fn through_all() -> Line {
        Line::new(f64::INFINITY, 0.0)
    }

    pub fn add(&mut self, x: f64, y: f64) {
        self.weight = self.weight * self.kept + 1.0;
        let (dx, dy) = (x - self.mean_x, y - self.mean_y);
        self.mean_x += dx / self.weight;
        self.mean_y += dy / self.weight;
        self.xx = self.xx * self.kept + dx * (x - self.mean_x);
        self.xy = self.xy * self.kept + dx * (y - self.mean_y);
        self.yy = self.yy * self.kept + dy * (y - self.mean_y);
    }

    /// Lets the line move up or down at the next point, and keeps what is known of its slope.
    pub fn allow_step(&mut self) {
        self.weight = 0.0;
    }

    pub fn slope(&self) -> f64 {
        self.xy / (self.xx + self.stiffness)
    }

    pub fn at(&self, x: f64) -> f64 {
        self.mean_y + (x - self.mean_x) * self.slope()
    }

    /// The RMS distance of the points from a line that has not been allowed a step.
    pub fn residual(&self) -> f64 {
        ((self.yy - self.slope() * self.xy).max(0.0) / self.weight).sqrt()
    }
}
