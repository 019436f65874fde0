//! Exact draws from conjugate full conditionals, given plain sufficient statistics.
//!
//! Each type starts as a prior, takes in its children's statistics, may be truncated, and draws
//! independently of the current value. The statistics must come from the likelihood that their
//! method names. Source: Gelfand and Smith (1990), "Sampling-based approaches to calculating
//! marginal densities", Journal of the American Statistical Association 85.

use super::failure;
use crate::distributions::{Family, Link, variates};
use crate::{Generator, Result};

const LINE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

/// The full conditional of a mean or a regression coefficient.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Normal {
    precision: f64,
    /// The precision times the mean.
    pull: f64,
    bounds: (f64, f64),
}

impl Normal {
    /// A prior. A precision of zero makes it flat.
    pub fn with_precision(mean: f64, precision: f64) -> Self {
        Self { precision: statistic(precision), pull: precision * mean, bounds: LINE }
    }

    /// Takes in normal observations of the unknown, each with a given precision.
    pub fn given_normal(self, count: f64, sum: f64, precision: f64) -> Self {
        self.given_regression(count, sum, precision)
    }

    /// Takes in normal observations `y` whose mean is the unknown times `x`, from the sums of
    /// `x * x` and of `x * y`. Subtract any offset from `y` first.
    pub fn given_regression(mut self, sum_xx: f64, sum_xy: f64, precision: f64) -> Self {
        self.precision += statistic(precision) * statistic(sum_xx);
        self.pull += precision * sum_xy;
        self
    }

    /// Confines the unknown to an interval. Either bound may be infinite.
    pub fn truncated(self, lower: f64, upper: f64) -> Self {
        Self { bounds: (lower, upper), ..self }
    }

    /// An exact draw.
    pub fn draw(self, rng: &mut Generator) -> Result<f64> {
        let args = [self.pull / self.precision, self.precision];
        draw(Family::Normal, "normal (mean, precision)", args, self.bounds, rng)
    }
}

/// The full conditional of a rate or a precision.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Gamma {
    shape: f64,
    rate: f64,
    bounds: (f64, f64),
}

impl Gamma {
    /// A prior. It may be improper, with a shape or rate of zero, if the data make up for that.
    pub fn with_rate(shape: f64, rate: f64) -> Self {
        Self { shape: statistic(shape), rate: statistic(rate), bounds: LINE }
    }

    /// Takes in Poisson counts whose means are the unknown times their exposures, from the totals
    /// of both. Exponential lifetimes, censored or not, enter in the same way.
    pub fn given_poisson(mut self, events: f64, exposure: f64) -> Self {
        self.shape += statistic(events);
        self.rate += statistic(exposure);
        self
    }

    /// Takes in normal observations whose precision is the unknown, from their number and their
    /// sum of squared residuals.
    pub fn given_normal(self, count: f64, squares: f64) -> Self {
        self.given_poisson(0.5 * count, 0.5 * squares)
    }

    /// Confines the unknown to an interval. Either bound may be infinite.
    pub fn truncated(self, lower: f64, upper: f64) -> Self {
        Self { bounds: (lower, upper), ..self }
    }

    /// An exact draw, which is never zero.
    pub fn draw(self, rng: &mut Generator) -> Result<f64> {
        draw(
            Family::Gamma(Link::Identity),
            "gamma (shape, rate)",
            [self.shape, self.rate],
            self.bounds,
            rng,
        )
    }
}

/// The full conditional of a probability.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Beta {
    shapes: [f64; 2],
    bounds: (f64, f64),
}

impl Beta {
    /// A prior.
    pub fn new(a: f64, b: f64) -> Self {
        Self { shapes: [statistic(a), statistic(b)], bounds: LINE }
    }

    /// Takes in Bernoulli, binomial, geometric or negative binomial observations.
    pub fn given_trials(mut self, successes: f64, failures: f64) -> Self {
        self.shapes[0] += statistic(successes);
        self.shapes[1] += statistic(failures);
        self
    }

    /// Confines the unknown to an interval.
    pub fn truncated(self, lower: f64, upper: f64) -> Self {
        Self { bounds: (lower, upper), ..self }
    }

    /// An exact draw.
    pub fn draw(self, rng: &mut Generator) -> Result<f64> {
        draw(Family::Beta, "beta (a, b)", self.shapes, self.bounds, rng)
    }
}

/// The full conditional of a vector of probabilities.
#[derive(Clone, Debug)]
pub struct Dirichlet {
    prior: Vec<f64>,
    posterior: Vec<f64>,
    bounds: Option<Vec<(f64, f64)>>,
}

impl Dirichlet {
    /// A prior with these concentrations.
    pub fn new(concentrations: &[f64]) -> Self {
        Self { prior: concentrations.to_vec(), posterior: concentrations.to_vec(), bounds: None }
    }

    /// Confines each probability between a lower and an upper bound.
    #[must_use]
    pub fn truncated(self, bounds: &[(f64, f64)]) -> Self {
        Self { bounds: Some(bounds.to_vec()), ..self }
    }

    /// Replaces `p`, given the count in each category. Without bounds this is an exact draw. With
    /// them it is a Gibbs sweep that shares out the sums of random pairs, so `p` must start within
    /// the bounds and sum to one.
    pub fn update(&mut self, p: &mut [f64], counts: &[f64], rng: &mut Generator) -> Result<()> {
        let size = self.prior.len();
        let bounds = self.bounds.as_ref().map_or(size, Vec::len);
        if size < 2 || [p.len(), counts.len(), bounds] != [size; 3] {
            return Err(failure::setting(format!(
                "a Dirichlet with {size} concentrations was given {} probabilities, {} counts and \
                 {bounds} bounds; all need the same length, of at least 2",
                p.len(),
                counts.len()
            )));
        }
        for ((sum, &prior), &count) in self.posterior.iter_mut().zip(&self.prior).zip(counts) {
            *sum = statistic(prior) + statistic(count);
        }
        if !self.posterior.iter().all(|&sum| sum > 0.0 && sum.is_finite()) {
            return Err(failure::no_posterior("Dirichlet", &self.posterior, (0.0, 1.0)));
        }
        match &self.bounds {
            Some(bounds) => share_out_pairs(p, &self.posterior, bounds, rng)?,
            None => variates::dirichlet(&self.posterior, rng, p),
        }
        Ok(())
    }
}

fn share_out_pairs(
    p: &mut [f64],
    shapes: &[f64],
    bounds: &[(f64, f64)],
    rng: &mut Generator,
) -> Result<()> {
    let is_inside =
        |(p, (lower, upper)): (&f64, &(f64, f64))| *p >= 0.0 && lower <= p && p <= upper;
    if !(p.iter().zip(bounds).all(is_inside) && (p.iter().sum::<f64>() - 1.0).abs() < 1e-6) {
        return Err(failure::setting(format!(
            "a truncated Dirichlet cannot start from {p:?}; give probabilities that are within \
             their bounds and sum to one"
        )));
    }
    for i in 0..p.len() {
        let j = (i + 1 + rng.below(p.len() - 1)) % p.len();
        let sum = p[i] + p[j];
        let lower = bounds[i].0.max(sum - bounds[j].1) / sum;
        let upper = bounds[i].1.min(sum - bounds[j].0) / sum;
        if lower.max(0.0) < upper.min(1.0) {
            let share = Beta::new(shapes[i], shapes[j]).truncated(lower, upper).draw(rng)?;
            p[i] = (sum * share).clamp(bounds[i].0, bounds[i].1);
            p[j] = (sum * (1.0 - share)).clamp(bounds[j].0, bounds[j].1);
        }
    }
    Ok(())
}

/// Turns a negative count or sum of squares into NaN, so that no sum can hide it.
fn statistic(value: f64) -> f64 {
    if value >= 0.0 { value } else { f64::NAN }
}

fn draw(
    family: Family,
    name: &str,
    args: [f64; 2],
    bounds: (f64, f64),
    rng: &mut Generator,
) -> Result<f64> {
    let x = family.sample_between(bounds.0, bounds.1, &args, rng);
    if x.is_finite() { Ok(x) } else { Err(failure::no_posterior(name, &args, bounds)) }
}
