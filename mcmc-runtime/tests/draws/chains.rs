//! Chains whose behaviour is known.

use mcmc_runtime::{Draws, Trace};
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

/// A seeded source of sets of chains, all of one shape.
pub struct Chains {
    generator: Xoshiro256PlusPlus,
    count: usize,
    length: usize,
}

impl Chains {
    pub fn new(seed: u64, count: usize, length: usize) -> Self {
        Self { generator: Xoshiro256PlusPlus::seed_from_u64(seed), count, length }
    }

    /// A stationary standard normal autoregression whose first autocorrelation is `rho`.
    pub fn autoregression(&mut self, name: &str, rho: f64) -> Trace {
        self.recurrence(name, |last, noise| match last {
            None => noise,
            Some(last) => rho * last + (1.0 - rho * rho).sqrt() * noise,
        })
    }

    pub fn independent(&mut self, name: &str) -> Trace {
        self.autoregression(name, 0.0)
    }

    pub fn random_walk(&mut self, name: &str) -> Trace {
        self.recurrence(name, |last, noise| last.unwrap_or(0.0) + noise)
    }

    /// `value(chain, noise)` for standard normal noise.
    pub fn by_chain(&mut self, name: &str, value: impl Fn(usize, f64) -> f64) -> Trace {
        let noise = self.independent(name);
        let chains = noise.chains().enumerate();
        let chains = chains.map(|(k, chain)| chain.iter().map(|&z| value(k, z)).collect());
        Trace::new(name, chains.collect()).unwrap()
    }

    fn recurrence(&mut self, name: &str, next: impl Fn(Option<f64>, f64) -> f64) -> Trace {
        let chain = |_| {
            let mut last = None;
            let draw = |_| {
                let value = next(last, self.generator.sample(StandardNormal));
                *last.insert(value)
            };
            (0..self.length).map(draw).collect()
        };
        Trace::new(name, (0..self.count).map(chain).collect()).unwrap()
    }
}

/// A function of two traces that carries no mark of being derived.
pub fn combine(name: &str, x: &Trace, y: &Trace, function: impl Fn(f64, f64) -> f64) -> Trace {
    let chain = |(x, y): (&[f64], &[f64])| x.iter().zip(y).map(|(&x, &y)| function(x, y)).collect();
    Trace::new(name, x.chains().zip(y.chains()).map(chain).collect()).unwrap()
}

pub fn table(traces: impl IntoIterator<Item = Trace>) -> Draws {
    Draws::new(traces.into_iter().collect()).unwrap()
}
