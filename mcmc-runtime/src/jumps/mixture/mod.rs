//! Richardson and Green's (1997) normal mixture with an unknown number of components.
//!
//! The jumps work with the observations' labels summed out. Between jumps the labels are drawn
//! afresh for one Gibbs sweep.

mod gibbs;
mod moves;

use super::{ReversibleJump, Visits};
use crate::distributions::{Family, Link};
use crate::error::{Error, ErrorKind, Result};
use crate::math::functions::{ln_factorial, normal_density};
use crate::math::weights::log_sum_exp;

/// The shape of the gamma prior on the rate of the precisions' prior.
const RATE_SHAPE: f64 = 0.2;

/// One component of a [`Mixture`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Component {
    /// Its share of the observations.
    pub weight: f64,
    /// Its mean.
    pub mean: f64,
    /// Its variance.
    pub variance: f64,
}

/// One draw of a [`NormalMixture`].
#[derive(Clone, Debug, PartialEq)]
pub struct Mixture {
    components: Vec<Component>,
    /// The rate of the precisions' gamma prior.
    rate: f64,
}

impl Mixture {
    /// The components, in order of their means.
    pub fn components(&self) -> &[Component] {
        &self.components
    }

    /// The mixture's density at a point.
    pub fn density(&self, x: f64) -> f64 {
        let each = self.components.iter().map(|component| {
            let sd = component.variance.sqrt();
            component.weight * normal_density((x - component.mean) / sd) / sd
        });
        each.sum()
    }
}

/// Sets up a sampler for a normal mixture with an unknown number of components, which moves by
/// birth and death, and by split and merge.
///
/// The number of components is uniform, and so are the weights. For data whose range is `R`, the
/// means are by default normal about the midrange with sd `R`, and the precisions are
/// `Gamma(2, rate)`, where the rate is `Gamma(0.2, rate = 10 / R^2)`. The other defaults are 4
/// chains, 2,000 warm-up sweeps and 10,000 draws each, with seed 0.
#[derive(Clone, Debug)]
#[must_use = "a sampler does nothing until it is run"]
pub struct NormalMixture {
    values: Vec<f64>,
    max_components: usize,
    mean_prior: Option<(f64, f64)>,
    precision_prior: Option<(f64, f64)>,
    chains: usize,
    warmup: usize,
    draws: usize,
    seed: u64,
}

/// The data and the prior, with every default filled in.
struct Target<'a> {
    values: &'a [f64],
    max_components: usize,
    /// The mean and precision of the means.
    mean_prior: [f64; 2],
    precision_shape: f64,
    /// The rate of the prior on the precisions' rate, unless that is fixed.
    rate_prior: Option<f64>,
}

impl NormalMixture {
    /// A sampler for these observations.
    pub fn new(values: impl IntoIterator<Item = f64>) -> Self {
        Self {
            values: values.into_iter().collect(),
            max_components: 30,
            mean_prior: None,
            precision_prior: None,
            chains: 4,
            warmup: 2000,
            draws: 10_000,
            seed: 0,
        }
    }

    /// The greatest number of components. The default is 30.
    pub fn max_components(self, max_components: usize) -> Self {
        Self { max_components, ..self }
    }

    /// The normal prior of each component's mean.
    pub fn mean_prior(self, mean: f64, sd: f64) -> Self {
        Self { mean_prior: Some((mean, sd)), ..self }
    }

    /// The gamma prior of each component's precision, whose rate is then fixed.
    pub fn precision_prior(self, shape: f64, rate: f64) -> Self {
        Self { precision_prior: Some((shape, rate)), ..self }
    }

    /// The number of chains.
    pub fn chains(self, chains: usize) -> Self {
        Self { chains, ..self }
    }

    /// The number of sweeps whose draws are thrown away.
    pub fn warmup(self, warmup: usize) -> Self {
        Self { warmup, ..self }
    }

    /// The number of draws that each chain keeps.
    pub fn draws(self, draws: usize) -> Self {
        Self { draws, ..self }
    }

    /// The seed.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Runs the chains, each from a single component.
    ///
    /// # Errors
    /// If a value is not finite, a prior is invalid, or a default prior is wanted and the values
    /// have no range.
    pub fn run(&self) -> Result<Visits<Mixture>> {
        let (target, start) = self.target()?;
        let sampler = ReversibleJump::new(start, |mixture| target.log_density(mixture))
            .update("Gibbs", |mixture, rng| target.gibbs(mixture, rng))
            .jumps("split and merge", |mixture, rng| target.split(mixture, rng), moves::merge)
            .jumps(
                "birth and death",
                |mixture, rng| target.birth(mixture, rng),
                |mixture, rng| target.death(mixture, rng),
            );
        let visits =
            sampler.chains(self.chains).warmup(self.warmup).draws(self.draws).seed(self.seed).run();
        visits.map_err(|error| match error.kind() {
            ErrorKind::Sampling => Error::new(
                error.kind(),
                "a component has collapsed onto tied values; jitter them, or set `.precision_prior(..)`",
            ),
            _ => error,
        })
    }

    fn target(&self) -> Result<(Target<'_>, Mixture)> {
        if let Some(odd) = self.values.iter().position(|value| !value.is_finite()) {
            let message =
                format!("value {odd} is {}; every value must be finite", self.values[odd]);
            return Err(Error::new(ErrorKind::Data, message));
        }
        let least = self.values.iter().copied().fold(f64::INFINITY, f64::min);
        let range = self.values.iter().copied().fold(f64::NEG_INFINITY, f64::max) - least;
        if range <= 0.0 && (self.mean_prior.is_none() || self.precision_prior.is_none()) {
            let message =
                "the default priors need two different values; give more, or set both priors";
            return Err(Error::new(ErrorKind::Data, message));
        }
        let (mean, sd) = self.mean_prior.unwrap_or((least + 0.5 * range, range));
        let (shape, rate) = self.precision_prior.unwrap_or((2.0, 0.02 * range * range));
        let positive = [sd, shape, rate].iter().all(|&x| x > 0.0 && x.is_finite());
        if !(positive && mean.is_finite() && self.max_components > 0) {
            let message =
                "the priors must be finite, and their sd, shape, rate and most components positive";
            return Err(Error::new(ErrorKind::Setting, message));
        }
        let target = Target {
            values: &self.values,
            max_components: self.max_components,
            mean_prior: [mean, sd.powi(-2)],
            precision_shape: shape,
            rate_prior: self.precision_prior.is_none().then(|| 10.0 / (range * range)),
        };
        let components = vec![Component { weight: 1.0, mean, variance: sd * sd }];
        Ok((target, Mixture { components, rate }))
    }
}

impl Target<'_> {
    /// The density of the ordered components has `k!` for the order, and `(k - 1)!` for the weights.
    fn log_density(&self, mixture: &Mixture) -> f64 {
        let Mixture { components, rate } = mixture;
        let count = components.len() as f64;
        let priors: f64 = components.iter().map(|component| self.log_prior(component, *rate)).sum();
        let hyperprior = self.rate_prior.map_or(0.0, |own| {
            Family::Gamma(Link::Identity).log_density(*rate, &[RATE_SHAPE, own])
        });
        let curves: Vec<_> = components.iter().map(Component::log_curve).collect();
        let each =
            self.values.iter().map(|&x| log_sum_exp(curves.iter().map(move |curve| curve(x))));
        ln_factorial(count) + ln_factorial(count - 1.0) + priors + hyperprior + each.sum::<f64>()
    }

    /// The log prior density of a component's mean and variance.
    fn log_prior(&self, component: &Component, rate: f64) -> f64 {
        Family::Normal.log_density(component.mean, &self.mean_prior)
            + Family::InverseGamma.log_density(component.variance, &[self.precision_shape, rate])
    }
}

impl Component {
    /// The log of its weight times its density, less a constant that all components share.
    fn log_curve(&self) -> impl Fn(f64) -> f64 + use<> {
        let (mean, height, bend) =
            (self.mean, self.weight.ln() - 0.5 * self.variance.ln(), 0.5 / self.variance);
        move |x| height - bend * (x - mean) * (x - mean)
    }
}
