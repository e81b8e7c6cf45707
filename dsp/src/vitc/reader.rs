use super::Code;
use super::bits::{BITS, GROUP, GROUPS, is_set};
use super::eye::{Eye, Levels};
use crate::time::{Label, Rate};

/// A line holds the word and little else, or at most a whole scan with its sync pulse.
const MIN_BITS_PER_LINE: f32 = 90.0;
const MAX_BITS_PER_LINE: f32 = 118.0;
/// From one bit length that is tried to the next, the last sync pair moves by a quarter of a bit.
const LENGTH_STEP: f32 = 1.003;
/// Fewer leave no room for a bit of two samples.
const MIN_WIDTH: usize = 2 * MAX_BITS_PER_LINE as usize;
/// The least mean fall in the sync pairs that is worth a look: three steps of 8-bit video.
const MIN_FALL: f32 = 3.0 / 219.0;
/// Data can imitate the sync pairs, as 11:11:11:11 does, so the best match is not always the word.
const TRIES: usize = 4;
const REFINEMENTS: usize = 2;
/// The share of a bit that is averaged. Its ends hold the edges.
const APERTURE: f32 = 0.8;

/// A code with the right sync pairs and CRC, and a label that exists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reading {
    /// The label, as sent.
    pub label: Label,
    /// The whole word, with its user bits, flags and field mark.
    pub code: Code,
    /// Whether the line was too clean for an error to have passed the CRC. If not, believe it only
    /// when another line or a neighbouring picture agrees.
    pub is_sure: bool,
}

/// Where the bits lie, in samples. Sample *n* covers *n* to *n* + 1.
#[derive(Clone, Copy)]
struct Grid {
    start: f32,
    length: f32,
}

/// Finds the code in a line of luma, whatever its level, its start and its bit rate.
///
/// The line may be the active part or the whole scan: anything from 90 to 118 bits long, at two or
/// more samples a bit. No line affects the next.
#[derive(Clone, Debug)]
pub struct Reader {
    /// The sum of the samples before each place.
    sums: Vec<f32>,
    /// How far the luma falls at each place.
    falls: Vec<f32>,
    /// For each place, the most that nine sync pairs fall if the first is there, and their bit length.
    scores: Vec<f32>,
    lengths: Vec<f32>,
}

impl Reader {
    /// A reader for lines of `width` samples.
    pub fn new(width: usize) -> Reader {
        let zeros = vec![0.0; width];
        Reader { sums: vec![0.0; width + 1], falls: zeros.clone(), scores: zeros.clone(), lengths: zeros }
    }

    /// The code in `luma`, if it has one and is of this reader's width. It does not allocate or panic.
    pub fn read(&mut self, luma: &[f32]) -> Option<Reading> {
        if luma.len() != self.falls.len() || luma.len() < MIN_WIDTH {
            return None;
        }
        let mut sum = 0.0;
        for (before_next, sample) in self.sums[1..].iter_mut().zip(luma) {
            sum += sample;
            *before_next = sum;
        }
        self.score()?;
        for _ in 0..TRIES {
            let grid = self.take_best()?;
            if let Some(reading) = self.decode(grid) {
                return Some(reading);
            }
        }
        None
    }

    /// Matches the falls of the sync pairs at every start and bit length, unless the line is flat.
    fn score(&mut self) -> Option<()> {
        let width = self.falls.len();
        let span = (width as f32 / MAX_BITS_PER_LINE).round() as usize;
        for (fall, sums) in self.falls[span..].iter_mut().zip(self.sums.windows(2 * span + 1)) {
            *fall = (2.0 * sums[span] - sums[0] - sums[2 * span]) / span as f32;
        }
        self.falls.iter().find(|fall| **fall > MIN_FALL)?;
        self.scores.fill(0.0);
        let mut length = width as f32 / MAX_BITS_PER_LINE;
        while length <= width as f32 / MIN_BITS_PER_LINE {
            // Half of the first or the last bit may be off the line.
            let places = (width as f32 - (BITS as f32 - 1.5) * length) as usize;
            let pairs: [&[f32]; GROUPS] = std::array::from_fn(|group| {
                &self.falls[((group * GROUP) as f32 * length + 0.5) as usize..][..places]
            });
            let (scores, lengths) = (&mut self.scores[..places], &mut self.lengths[..places]);
            for at in 0..places {
                let score: f32 = pairs.iter().map(|falls| falls[at]).sum();
                (scores[at], lengths[at]) =
                    if score > scores[at] { (score, length) } else { (scores[at], lengths[at]) };
            }
            length *= LENGTH_STEP;
        }
        Some(())
    }

    /// The best match that has not been tried.
    fn take_best(&mut self) -> Option<Grid> {
        let starts = &self.scores[..self.scores.len() / 3];
        let (at, score) = starts.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1))?;
        let length = Some(self.lengths[at]).filter(|_| *score > MIN_FALL * GROUPS as f32)?;
        self.scores[at.saturating_sub(length as usize)..=at + length as usize].fill(0.0);
        Some(Grid { start: at as f32 - length, length })
    }

    fn decode(&self, mut grid: Grid) -> Option<Reading> {
        let mut levels = self.levels(grid);
        let mut eye = Eye::new(&levels)?;
        for _ in 0..REFINEMENTS {
            grid = self.aligned(grid, &eye);
            levels = self.levels(grid);
            eye = eye.refined(&levels);
        }
        let code = Code::from_bits(eye.bits)?;
        let exists = |label: &Label| !label.is_drop_frame() || label.nearest(Rate::Fps29_97Df) == *label;
        Some(Reading { label: code.word().label().filter(exists)?, code, is_sure: eye.is_sure(&levels)? })
    }

    /// Moves the grid to a least-squares line through the edges of the bits.
    fn aligned(&self, grid: Grid, eye: &Eye) -> Grid {
        let [mut count, mut x, mut y, mut xx, mut xy] = [0.0; 5];
        for bit in (1..BITS).filter(|bit| is_set(eye.bits, *bit) != is_set(eye.bits, bit - 1)) {
            // Around a late edge there is more of the earlier bit.
            let (at, level) = (bit as f32, eye.scaled(self.mean(grid, bit as f32, 1.0)));
            let late = grid.length * if is_set(eye.bits, bit) { -level } else { level };
            [count, x, y, xx, xy] = [count + 1.0, x + at, y + late, xx + at * at, xy + at * late];
        }
        let slope = (count * xy - x * y) / (count * xx - x * x);
        Grid { start: grid.start + (y - slope * x) / count, length: grid.length + slope }
    }

    fn levels(&self, grid: Grid) -> Levels {
        std::array::from_fn(|bit| self.mean(grid, bit as f32 + 0.5, APERTURE))
    }

    /// The mean luma over `span` bits around `middle`, as far as they are on the line.
    fn mean(&self, grid: Grid, middle: f32, span: f32) -> f32 {
        let width = self.falls.len();
        let [(from, before), (to, through)] = [-0.5, 0.5].map(|side| {
            let place = (grid.start + (middle + side * span) * grid.length).clamp(0.0, width as f32);
            let whole = (place as usize).min(width - 1);
            (place, self.sums[whole] + (self.sums[whole + 1] - self.sums[whole]) * (place - whole as f32))
        });
        (through - before) / (to - from)
    }
}
