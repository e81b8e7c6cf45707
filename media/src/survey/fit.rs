//! A least-squares line through any number of points, in constant memory.

/// Holds sums about the running means, as plain sums of squares lose the residual within an hour.
#[derive(Clone, Copy, Debug, Default)]
pub struct Fit {
    count: f64,
    mean_x: f64,
    mean_y: f64,
    xx: f64,
    xy: f64,
    yy: f64,
}

impl Fit {
    pub fn add(&mut self, x: f64, y: f64) {
        let (dx, dy) = (x - self.mean_x, y - self.mean_y);
        self.count += 1.0;
        self.mean_x += dx / self.count;
        self.mean_y += dy / self.count;
        self.xx += dx * (x - self.mean_x);
        self.xy += dx * (y - self.mean_y);
        self.yy += dy * (y - self.mean_y);
    }

    /// It needs two points with different `x`.
    pub fn slope(&self) -> f64 {
        self.xy / self.xx
    }

    pub fn intercept(&self) -> f64 {
        self.mean_y - self.slope() * self.mean_x
    }

    /// The RMS distance of the points from the line.
    pub fn residual(&self) -> f64 {
        ((self.yy - self.slope() * self.xy).max(0.0) / self.count).sqrt()
    }
}
