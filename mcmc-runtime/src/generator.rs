//! The source of randomness.

use std::convert::Infallible;

use rand::{Rng, SeedableRng, TryRng};
use rand_distr::{Distribution, Exp1, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::math::kernels;

/// A seeded random number generator (xoshiro256++). It works with `rand` 0.10 and
/// `rand_distr` 0.6.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Generator(Xoshiro256PlusPlus);

impl Generator {
    /// The generator for a seed.
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// One of a seed's streams, which lie 2^128 draws apart.
    pub(crate) fn stream(seed: u64, index: usize) -> Self {
        let mut generator = Self::new(seed);
        for _ in 0..index {
            generator.0.jump();
        }
        generator
    }

    /// The whole state, for a checkpoint.
    pub(crate) fn to_words(&self) -> [u64; 4] {
        let bytes = self.0.state();
        std::array::from_fn(|k| u64::from_le_bytes(bytes.as_chunks().0[k]))
    }

    pub(crate) fn from_words(words: [u64; 4]) -> Self {
        Self(Xoshiro256PlusPlus::from_seed(std::array::from_fn(|k| {
            words[k / 8].to_le_bytes()[k % 8]
        })))
    }

    /// A uniform draw strictly between 0 and 1.
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        ((self.0.next_u64() >> 12) as f64 + 0.5) * f64::EPSILON
    }

    /// A standard normal draw.
    #[inline]
    pub fn normal(&mut self) -> f64 {
        StandardNormal.sample(&mut self.0)
    }

    /// Standard normal draws, sixteen at a time while there are so many left.
    pub(crate) fn fill_normal(&mut self, out: &mut [f64]) {
        let (many, rest) = out.split_at_mut(out.len() - out.len() % 16);
        if !many.is_empty() {
            self.fill_uniform(many);
            let (first, second) = many.split_at_mut(many.len() / 2);
            kernels::uniforms_to_normals(first, second);
        }
        rest.fill_with(|| self.normal());
    }

    /// Uniform draws. A local copy of the state stays in registers.
    pub(crate) fn fill_uniform(&mut self, out: &mut [f64]) {
        let mut local = self.clone();
        out.fill_with(|| local.uniform());
        *self = local;
    }

    /// A standard exponential draw.
    #[inline]
    pub fn exponential(&mut self) -> f64 {
        Exp1.sample(&mut self.0)
    }

    /// A uniform draw from `0..count`.
    #[inline]
    pub fn below(&mut self, count: usize) -> usize {
        ((u128::from(self.0.next_u64()) * count as u128) >> 64) as usize
    }

    /// The Metropolis-Hastings decision. A NaN ratio is a rejection.
    #[inline]
    pub(crate) fn accepts(&mut self, log_ratio: f64) -> bool {
        log_ratio >= 0.0 || -self.exponential() < log_ratio
    }
}

impl TryRng for Generator {
    type Error = Infallible;

    #[inline]
    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.0.try_next_u32()
    }

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        self.0.try_next_u64()
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.0.try_fill_bytes(bytes)
    }
}
