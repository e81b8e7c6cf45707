//! Decides the bits of a line from their levels, and says how far to trust them.

use super::bits::{BITS, GROUP, GROUPS, is_set};

/// Mere noise, sliced into bits, has an opening of about 3.
const MIN_OPENING: f32 = 4.5;
/// The natural logarithm of the odds against the likeliest error that the CRC would miss.
const SURE_ODDS: f32 = 25.0;
/// Of the 1 that two clean bits have between them.
const SURE_MARGIN: f32 = 0.5;
const MIN_MARGIN: f32 = 0.2;
/// The margin of one bit, of the 0.5 that a clean one has.
const DOUBTFUL: f32 = 0.3;
/// Noise seldom takes this many median errors from the margin of two bits.
const UNLIKE_NOISE: f32 = 12.0;
/// At 525 and at 625 lines. A blend of two fields leaves only these in doubt.
const FIELD_MARKS: [usize; 2] = [35, 75];

/// The mean luma of each bit.
pub type Levels = [f32; BITS];

/// A bit's level is `floor`, plus `swing` if it is a one, plus `blur` for each one beside it.
pub struct Eye {
    pub bits: u128,
    floor: f32,
    swing: f32,
    blur: f32,
}

fn ones_beside(bits: u128, at: usize) -> f32 {
    f32::from(is_set(bits << 1, at)) + f32::from(is_set(bits >> 1, at))
}

fn bits_where(is_one: impl Fn(usize) -> bool) -> u128 {
    (0..BITS).fold(0, |bits, at| bits | u128::from(is_one(at)) << at)
}

impl Eye {
    /// Slices between the levels of the sync pairs, unless most of those are not there.
    pub fn new(levels: &Levels) -> Option<Eye> {
        let pairs = || levels.chunks(GROUP);
        let middle = pairs().map(|group| group[0] + group[1]).sum::<f32>() / (2 * GROUPS) as f32;
        let whole_pairs = pairs().filter(|group| group[0] > middle && group[1] < middle).count();
        (whole_pairs > GROUPS / 2).then(|| Eye::fit(levels, bits_where(|at| levels[at] > middle)))
    }

    /// Decides each bit again, without what its neighbours have spread into it.
    pub fn refined(&self, levels: &Levels) -> Eye {
        Eye::fit(levels, bits_where(|at| self.lean(levels, at) > 0.0))
    }

    /// Least squares. Bits that are all alike give NaN, which fails every later test.
    fn fit(levels: &Levels, bits: u128) -> Eye {
        let own: Levels = std::array::from_fn(|at| f32::from(is_set(bits, at)));
        let beside: Levels = std::array::from_fn(|at| ones_beside(bits, at));
        let [(own_mean, own), (beside_mean, beside), (mean, levels)] = [own, beside, *levels].map(|series| {
            let mean = series.iter().sum::<f32>() / BITS as f32;
            (mean, series.map(|value| value - mean))
        });
        let dot = |a: &Levels, b: &Levels| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
        let (oo, bb, ob) = (dot(&own, &own), dot(&beside, &beside), dot(&own, &beside));
        let (ol, bl, determinant) = (dot(&own, &levels), dot(&beside, &levels), oo * bb - ob * ob);
        let (swing, blur) = ((ol * bb - bl * ob) / determinant, (bl * oo - ol * ob) / determinant);
        Eye { bits, floor: mean - swing * own_mean - blur * beside_mean, swing, blur }
    }

    /// 0.5 for a clean one and -0.5 for a clean zero.
    fn lean(&self, levels: &Levels, at: usize) -> f32 {
        (levels[at] - self.floor - self.blur * ones_beside(self.bits, at)) / self.swing - 0.5
    }

    /// How far a bit is on the side that it was taken for.
    fn margin(&self, levels: &Levels, at: usize) -> f32 {
        self.side(at) * self.lean(levels, at)
    }

    fn side(&self, at: usize) -> f32 {
        if is_set(self.bits, at) { 1.0 } else { -1.0 }
    }

    /// Luma as a share of the way from long zeros, at -0.5, to long ones, at 0.5.
    pub fn scaled(&self, luma: f32) -> f32 {
        (luma - self.floor) / (self.swing + 2.0 * self.blur) - 0.5
    }

    /// The least margin of two bits that the CRC would miss, being a multiple of eight apart.
    fn weakest_pair(&self, levels: &Levels, ignored: &[usize]) -> f32 {
        let pairs = (0..8).map(|first| {
            let data = (first..BITS).step_by(8).filter(|at| at % GROUP >= 2 && !ignored.contains(at));
            let (least, next) = data
                .map(|at| self.margin(levels, at))
                .fold((1.0, 1.0), |(least, next), margin| (margin.min(least), margin.max(least).min(next)));
            least + next
        });
        pairs.fold(1.0, f32::min)
    }

    /// Whether some bits lie between the levels, further than the noise explains. A blend of two
    /// pictures can spell a third label, and on all of its lines alike.
    fn is_blended(&self, levels: &Levels) -> bool {
        // Such bits have drawn the fit towards themselves, so it is made again with them mended.
        let mended = std::array::from_fn(|at| match self.margin(levels, at) {
            margin @ ..DOUBTFUL => levels[at] + (0.5 - margin) * self.swing * self.side(at),
            _ => levels[at],
        });
        let eye = Eye::fit(&mended, self.bits);
        let mut errors: Levels = std::array::from_fn(|at| (eye.margin(levels, at) - 0.5).abs());
        let median = *errors.select_nth_unstable_by(BITS / 2, f32::total_cmp).1;
        eye.weakest_pair(levels, &FIELD_MARKS) < (1.0 - UNLIKE_NOISE * median).clamp(MIN_MARGIN, SURE_MARGIN)
    }

    /// Whether the bits can stand alone, or `None` if nothing could make them credible.
    pub fn is_sure(&self, levels: &Levels) -> Option<bool> {
        let noise = (0..BITS).map(|at| (self.margin(levels, at) - 0.5).powi(2)).sum::<f32>() / BITS as f32;
        let is_open = self.swing > 0.0 && noise.sqrt() * MIN_OPENING < 1.0;
        let margin = self.weakest_pair(levels, &[]);
        (is_open && !self.is_blended(levels)).then_some(margin > SURE_MARGIN && margin > SURE_ODDS * noise)
    }
}
