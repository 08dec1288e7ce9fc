/// What a stream of random numbers is for, so that no two uses share one.
#[derive(Clone, Copy)]
pub enum Purpose {
    Peptides = 1,
    Species,
    Contaminants,
    Scan,
    Hardship,
    Unlisted,
    Mobility,
}

/// A stream of random numbers that its key alone determines.
pub struct Random(fastrand::Rng);

impl Random {
    pub fn new(seed: u64, purpose: Purpose, key: &[u64]) -> Self {
        let mix = |state: u64, word: &u64| {
            fastrand::Rng::with_seed(state ^ word.wrapping_mul(0x9e37_79b9_7f4a_7c15)).u64(..)
        };
        let start = mix(seed, &(purpose as u64));
        Self(fastrand::Rng::with_seed(key.iter().fold(start, mix)))
    }

    /// Uniform from 0 up to 1.
    pub fn unit(&mut self) -> f64 {
        (self.0.u64(..) >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.unit()
    }

    pub fn below(&mut self, count: usize) -> usize {
        (self.unit() * count as f64) as usize
    }

    /// A whole number whose mean is `mean`.
    pub fn round(&mut self, mean: f64) -> usize {
        (mean + self.unit()) as usize
    }

    /// Bell-shaped with unit variance. It never passes 3, which bounds every jitter.
    pub fn normal(&mut self) -> f64 {
        2.0 * (self.unit() + self.unit() + self.unit() - 1.5)
    }

    pub fn log_normal(&mut self, median: f64, sigma: f64) -> f64 {
        median * (sigma * self.normal()).exp()
    }
}
