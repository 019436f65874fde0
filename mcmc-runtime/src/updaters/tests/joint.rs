//! Joint targets that can be carried to independent uniforms.

use super::exact::{self, Exact, phi};
use super::judge::{check_uniform_chain, effective_draws, phases};
use crate::updaters::{BlockUpdater, JointDensity};
use crate::{Generator, Result};

/// A density with its gradient, and a map under which each element becomes uniform.
pub trait Known {
    fn dimension(&self) -> usize;
    fn evaluate(&self, x: &[f64], gradient: &mut [f64]) -> f64;
    fn levels(&self, x: &[f64]) -> Vec<f64>;
}

/// Independent copies of a scalar target, mixed by an AR(1) filter and then scaled and shifted.
pub struct Filtered {
    pub exact: Exact,
    pub correlation: f64,
    pub scales: Vec<f64>,
    /// The shift, in units of each element's scale. Its sign alternates.
    pub shift: f64,
}

impl Filtered {
    pub fn new(exact: Exact, dimension: usize, correlation: f64) -> Self {
        Self { exact, correlation, scales: vec![1.0; dimension], shift: 0.0 }
    }

    /// Scales from 1e-6 to 1e6, a correlation of 0.999999, and a mode far from the origin.
    pub fn awkward(exact: Exact, dimension: usize) -> Self {
        let scales = (0..dimension).map(|k| [1e6, 1e-6, 1.0][k % 3]).collect();
        Self { exact, correlation: 0.999_999, scales, shift: 30.0 }
    }

    fn standard(&self, x: &[f64], k: usize) -> f64 {
        x[k] / self.scales[k] - if k.is_multiple_of(2) { self.shift } else { -self.shift }
    }

    /// Element `k`'s innovation, and its derivatives by that element and the one before.
    fn innovation(&self, x: &[f64], k: usize) -> (f64, f64, f64) {
        let standard = |k: usize| self.standard(x, k);
        if k == 0 {
            return (standard(0), self.scales[0].recip(), 0.0);
        }
        let (rho, sd) = (self.correlation, (1.0 - self.correlation.powi(2)).sqrt());
        let value = (standard(k) - rho * standard(k - 1)) / sd;
        (value, 1.0 / (sd * self.scales[k]), -rho / (sd * self.scales[k - 1]))
    }
}

impl Known for Filtered {
    fn dimension(&self) -> usize {
        self.scales.len()
    }

    fn evaluate(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let mut sum = 0.0;
        for k in 0..x.len() {
            let (value, by_own, by_previous) = self.innovation(x, k);
            let (height, slope) = (self.exact.log_density)(value);
            sum += height;
            gradient[k] = slope * by_own;
            gradient[k.saturating_sub(1)] += slope * by_previous;
        }
        sum
    }

    fn levels(&self, x: &[f64]) -> Vec<f64> {
        let own = (0..x.len()).map(|k| (self.exact.cdf)(self.innovation(x, k).0));
        // Innovations can mix while the slow direction does not, so add the last element itself.
        let slow =
            (self.exact.name == exact::STANDARD.name).then(|| phi(self.standard(x, x.len() - 1)));
        own.chain(slow).collect()
    }
}

/// Effects whose log sd is a normal with the given sd.
pub struct Funnel(pub usize, pub f64);

impl Known for Funnel {
    fn dimension(&self) -> usize {
        self.0
    }

    fn evaluate(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let precision = (-2.0 * x[0]).exp();
        let squares = precision * x[1..].iter().map(|x| x * x).sum::<f64>();
        let effects = (x.len() - 1) as f64;
        gradient.iter_mut().zip(x).for_each(|(slope, x)| *slope = -precision * x);
        gradient[0] = squares - effects - x[0] / self.1.powi(2);
        -0.5 * squares - effects * x[0] - 0.5 * (x[0] / self.1).powi(2)
    }

    fn levels(&self, x: &[f64]) -> Vec<f64> {
        vec![phi(x[0] / self.1), phi(x[1] * (-x[0]).exp())]
    }
}

/// A known target as an updater sees it.
pub struct Shown<'a> {
    known: &'a dyn Known,
    unused: Vec<f64>,
    pub has_gradient: bool,
    pub is_fixed: bool,
    pub calls: u64,
}

impl<'a> Shown<'a> {
    pub fn new(known: &'a dyn Known, has_gradient: bool) -> Self {
        Self { known, unused: vec![0.0; known.dimension()], has_gradient, is_fixed: true, calls: 0 }
    }

    /// The levels of each draw that follows warm-up, by element.
    pub fn run(
        &mut self,
        updater: &mut dyn BlockUpdater,
        start: f64,
        (warmup, draws): (usize, usize),
    ) -> Result<Vec<Vec<f64>>> {
        let (mut x, mut rng) = (vec![start; self.known.dimension()], Generator::new(1));
        let mut levels = vec![Vec::new(); self.known.levels(&x).len()];
        for phase in phases(warmup, draws) {
            updater.update(&mut x, self, phase, &mut rng)?;
            if !phase.is_warmup() {
                levels.iter_mut().zip(self.known.levels(&x)).for_each(|(all, u)| all.push(u));
            }
        }
        Ok(levels)
    }
}

impl JointDensity for Shown<'_> {
    fn log_density(&mut self, x: &[f64]) -> f64 {
        self.calls += 1;
        self.known.evaluate(x, &mut self.unused)
    }

    fn with_gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> Option<f64> {
        self.calls += u64::from(self.has_gradient);
        self.has_gradient.then(|| self.known.evaluate(x, gradient))
    }

    fn is_fixed(&self) -> bool {
        self.is_fixed
    }
}

pub fn check_levels(levels: &[Vec<f64>]) -> Result<(), String> {
    levels.iter().try_for_each(|levels| check_uniform_chain(levels))
}

/// Effective draws for each evaluation, as a harmonic mean over the elements.
pub fn efficiency(levels: &[Vec<f64>], updater: &dyn BlockUpdater) -> f64 {
    let mean = levels.len() as f64 / levels.iter().map(|l| effective_draws(l).recip()).sum::<f64>();
    mean / updater.tally().evaluations as f64
}
