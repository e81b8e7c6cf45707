use std::f64::consts::TAU;
use std::sync::LazyLock;

/// Gaussian numbers, drawn once.
static TABLE: LazyLock<Vec<f32>> = LazyLock::new(|| {
    let mut random = Random(0);
    (0..1 << 18).map(|_| random.normal()).collect()
});

/// Seeded random numbers (SplitMix64), the same on every machine and in every release.
#[derive(Clone, Debug)]
pub struct Random(pub u64);

impl Random {
    /// 32 random bits.
    pub fn bits(&mut self) -> u32 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        ((mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB) >> 32) as u32
    }

    /// A number strictly between `low` and `high`.
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * (f64::from(self.bits()) + 0.5) / 4_294_967_296.0
    }

    /// One of `choices`.
    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.bits() as usize % choices.len()]
    }

    /// White Gaussian noise with a variance of one. Each short piece is the sum of three stretches of
    /// a table, from random places, which is many times quicker than `normal`.
    pub fn noise(&mut self, length: usize) -> Vec<f32> {
        const PIECE: usize = 251;
        let mut noise = Vec::with_capacity(length + PIECE);
        while noise.len() < length {
            let [a, b, c] = [(); 3].map(|()| &TABLE[self.bits() as usize % (TABLE.len() - PIECE)..][..PIECE]);
            noise.extend(a.iter().zip(b).zip(c).map(|((a, b), c)| (a - b + c) * (1.0 / 3f32.sqrt())));
        }
        noise.truncate(length);
        noise
    }

    /// Gaussian, with a variance of one.
    pub fn normal(&mut self) -> f32 {
        (-2.0 * (self.between(0.0, 1.0) as f32).ln()).sqrt() * (self.between(0.0, TAU) as f32).cos()
    }
}
