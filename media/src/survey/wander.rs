//! Tells the wow of a tape from the steady clock of a crystal.

use biphase_dsp::line::Line;

/// Frames to a straight line. A crystal's speed creeps over minutes, but not in these five seconds.
const BLOCK: u32 = 128;

/// How far frames stray from a steady speed by more than their noise.
///
/// Noise moves each frame on its own, and wow moves neighbours together. So the measure is the
/// autocovariance at a lag of one frame: the variance about the line, less half that of the steps.
#[derive(Clone, Copy, Debug)]
pub struct Wander {
    block: Line,
    in_block: u32,
    /// Of the blocks that are finished: their squared residuals added up.
    squares: f64,
    count: f64,
    /// The step from each frame to the next. Only the spread about its mean is used.
    steps: Line,
    last: Option<(f64, f64)>,
}

impl Wander {
    pub fn new() -> Wander {
        let line = Line::through_all();
        Wander { block: line, in_block: 0, squares: 0.0, count: 0.0, steps: line, last: None }
    }

    /// Adds the frame of this `number`, which begins at `sample`.
    pub fn add(&mut self, number: f64, sample: f64) {
        if self.in_block == BLOCK {
            (self.squares, self.block, self.in_block) = (self.all_squares(), Line::through_all(), 0);
        }
        self.block.add(number, sample);
        (self.in_block, self.count) = (self.in_block + 1, self.count + 1.0);
        if let Some((last_number, last_sample)) = self.last.replace((number, sample)) {
            self.steps.add(0.0, (sample - last_sample) / (number - last_number));
        }
    }

    fn all_squares(&self) -> f64 {
        self.squares + self.block.residual().powi(2) * f64::from(self.in_block)
    }

    /// Whether it is more than `samples` RMS, by two standard errors of the measure.
    pub fn exceeds(&self, samples: f64) -> bool {
        let (variance, noise) = (self.all_squares() / self.count, self.steps.residual().powi(2) / 2.0);
        self.count > 2.0 && variance - noise > samples.powi(2) + 2.0 * noise / self.count.sqrt()
    }
}
