//! Estimates that average a conjugate full conditional in place of its draws.
//!
//! The mean of `E[x | rest]` over the draws has the same target as the mean of `x`, and usually
//! less Monte Carlo error (Gelfand and Smith, 1990). So has the mean of the conditional densities.

use super::{Fit, Run};
use crate::conditional::{Conditional, Conjugacy, Reduction, Summary, Survey};
use crate::diagnostics::DensityEstimate;
use crate::distributions::{Family, Link};
use crate::draws::Trace;
use crate::error::{Error, ErrorKind, Result};
use crate::graph::{Evaluator, Position};
use crate::math::functions::ln_gamma;
use crate::model::Model;
use crate::program::Body;

/// An unknown's conjugate full conditional at each draw.
#[derive(Clone, Debug)]
pub struct RaoBlackwell {
    draws: Trace,
    means: Trace,
    laws: Vec<Law>,
}

impl<M: Model> Fit<M> {
    /// The Rao-Blackwellised mean and density of one element, such as `"theta[2]"`.
    ///
    /// Its full conditional must be a normal, a beta, or a gamma of some power of it, perhaps
    /// truncated. Or it must be a share of a conjugate Dirichlet.
    ///
    /// # Errors
    /// If the name is not that of one such unknown, or the draws of the others were not kept.
    pub fn rao_blackwell(&self, name: &str) -> Result<RaoBlackwell> {
        RaoBlackwell::new(self.run("a Rao-Blackwell estimate")?, name)
    }
}

impl RaoBlackwell {
    fn new(run: &Run, name: &str) -> Result<Self> {
        let refuse = |why: &str| {
            Error::new(ErrorKind::Setting, format!("`{name}` cannot be Rao-Blackwellised: {why}"))
        };
        let &[position] = &run.graph.find(name)?[..] else {
            return Err(refuse("it is an array; name one element"));
        };
        if !run.graph.is_sampled(position) {
            return Err(refuse("it is not an unknown with an observed descendant"));
        }
        if !run.holds_state() {
            return Err(refuse("that needs every unknown's draws; leave out `.store(..)`"));
        }
        let support = Evaluator::default().fixed_support(&run.graph, position);
        let laws = conditionals(run, position, support).ok_or_else(|| {
            refuse("its full conditional is not a normal, gamma, beta or Dirichlet")
        })?;
        let values = run.column(run.column_of(position).unwrap_or(0));
        // Where a conditional mean has no closed form, the draw itself is an unbiased stand-in.
        let means = laws.iter().zip(&values).map(|(law, &draw)| law.mean().unwrap_or(draw));
        let trace = |name, values| Trace::from_flat(name, run.chains.len(), values);
        let means = trace(format!("E[{name} | rest]"), means.collect());
        Ok(Self { draws: trace(name.into(), values).bounded(support.0, support.1), means, laws })
    }

    /// The posterior mean.
    pub fn mean(&self) -> f64 {
        self.means.mean()
    }

    /// The Monte Carlo standard error of [`mean`](Self::mean). It is zero if the conditional is
    /// the same at every draw.
    pub fn mcse_mean(&self) -> f64 {
        if crate::diagnostics::moves(&self.means) { self.means.mcse_mean() } else { 0.0 }
    }

    /// The posterior density at a point.
    pub fn density_at(&self, x: f64) -> f64 {
        self.laws.iter().map(|law| law.density(x)).sum::<f64>() / self.laws.len() as f64
    }

    /// The posterior density, on the grid of the kernel estimate.
    pub fn density(&self) -> DensityEstimate {
        DensityEstimate::new(self.draws.density().iter().map(|(x, _)| (x, self.density_at(x))))
    }
}

fn conditionals(run: &Run, position: Position, support: (f64, f64)) -> Option<Vec<Law>> {
    let graph = &run.graph;
    if graph.is_discrete(position) {
        return None;
    }
    // One element of a vector may be tied to the rest by a constraint, so it is never taken alone.
    if !matches!(graph.statement(graph.definer(position)).body, Body::Scalar { .. }) {
        return shares(run, position);
    }
    let around = Survey::new(graph).around(&[position]);
    let reduction = Reduction::Real(support.0, support.1);
    let mut conditional = Conditional::new(graph, &[position], &around, reduction);
    let laws = run.replay(&run.stored_nodes(), |state| {
        conditional.gather(state);
        Law::new(&conditional.summaries[0], conditional.conjugacy(&around)?)
    });
    laws.into_iter().collect()
}

/// The marginals of one share of a conjugate Dirichlet.
fn shares(run: &Run, position: Position) -> Option<Vec<Law>> {
    let beta = |arguments| Law {
        family: Family::Beta,
        arguments,
        power: 1.0,
        limits: (0.0, 1.0),
        log_mass: 0.0,
    };
    let entries = run.schedule.entries.iter().filter(|entry| entry.positions.contains(&position));
    entries.map(|entry| (entry.build)()).find_map(|mut step| {
        let marginals =
            run.replay(&run.stored_nodes(), |state| step.beta_marginal(state, position));
        marginals.into_iter().map(|arguments| arguments.map(beta)).collect()
    })
}

/// The distribution of an `x` between two limits, for which `x^power` has a standard family.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Law {
    family: Family,
    arguments: [f64; 2],
    power: f64,
    limits: (f64, f64),
    /// The log probability of the limits.
    log_mass: f64,
}

impl Law {
    pub fn new(summary: &Summary, conjugacy: Conjugacy) -> Option<Self> {
        let (family, arguments, power) = match conjugacy {
            Conjugacy::Normal => (Family::Normal, [summary.normal().0, summary.precision], 1.0),
            Conjugacy::Gamma(power) => {
                (Family::Gamma(Link::Identity), summary.gamma(power).into(), power)
            }
            Conjugacy::Beta => {
                (Family::Beta, [summary.log + 1.0, summary.log_complement + 1.0], 1.0)
            }
        };
        let least = if conjugacy == Conjugacy::Normal { f64::NEG_INFINITY } else { 0.0 };
        let limits = (summary.lower.max(least), summary.upper);
        let law = Self { family, arguments, power, limits, log_mass: 0.0 };
        let proper = family.argument_fault(&arguments).is_none();
        proper.then(|| Self { log_mass: law.log_mass_under(arguments), ..law })
    }

    fn log_mass_under(&self, arguments: [f64; 2]) -> f64 {
        let (from, to) = (self.limits.0.powf(self.power), self.limits.1.powf(self.power));
        self.family.log_between(from.min(to), from.max(to), &arguments)
    }

    pub fn density(&self, x: f64) -> f64 {
        let raised = x.powf(self.power);
        if !(self.limits.0 <= x && x <= self.limits.1 && x.is_finite() && raised.is_finite()) {
            return 0.0;
        }
        let jacobian = (self.power * x.powf(self.power - 1.0)).abs();
        jacobian * (self.family.log_density(raised, &self.arguments) - self.log_mass).exp()
    }

    /// Multiplying a gamma or beta density by a power of its variable gives another of its family.
    fn mean(&self) -> Option<f64> {
        let ([a, b], order) = (self.arguments, self.power.recip());
        let log_moment = match self.family {
            Family::Normal => {
                return Some(a + (self.density(self.limits.0) - self.density(self.limits.1)) / b);
            }
            Family::Beta => (a / (a + b)).ln(),
            _ if a + order > 0.0 => ln_gamma(a + order) - ln_gamma(a) - order * b.ln(),
            _ => return None,
        };
        Some((log_moment + self.log_mass_under([a + order, b]) - self.log_mass).exp())
    }
}
