//! Marginal likelihoods, Bayes factors and the probabilities of models.
//!
//! Start from [`Fit::marginal_likelihood`]. Every prior must be proper, and the result depends on
//! how wide each one is, even where the posterior does not.

mod approximation;
mod chib;
mod estimators;
mod metropolis;
mod normal_block;
mod ordinates;
mod posterior;
mod probabilities;
mod summed;

pub(crate) use approximation::Approximation;
pub(crate) use posterior::Posterior;
pub(crate) use probabilities::check_rivals;
pub use probabilities::{ModelProbabilities, ModelProbability};

use std::fmt;

use estimators::Estimate;

use crate::criteria::{digest_of_values, require_untempered};
use crate::diagnostics::{Warning, WarningKind};
use crate::error::{Error, ErrorKind, Result};
use crate::fit::{Fit, Run};
use crate::model::Model;

/// Above this standard error, the estimate rests on so few draws that the error is itself unsure.
const GREATEST_ERROR: f64 = 0.2;

/// A way to estimate the marginal likelihood.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Estimator {
    /// Bridge sampling between the posterior and a normal. It suits any model.
    #[default]
    Bridge,
    /// Importance sampling from a t that is fitted to the draws.
    Importance,
    /// Chib's method, with a reduced run for each block. Every full conditional must be conjugate,
    /// or that of the coefficients of a probit regression.
    Chib,
    /// Chib and Jeliazkov's method: Chib's for conjugate blocks, and a Metropolis-Hastings move for
    /// the others.
    ChibJeliazkov,
    /// Laplace's approximation from the draws' mean and covariance. It is exact only for a
    /// posterior that is normal once unconstrained, and its stated error leaves out the difference.
    LaplaceMetropolis,
    /// The Candidate's estimator, from a kernel estimate of the posterior density at its mean. It
    /// suits a handful of unknowns, and its stated error leaves out the bias of smoothing.
    Candidate,
}

/// An estimate of the probability, or density, of the observations under a model.
#[derive(Clone, Debug)]
pub struct MarginalLikelihood {
    log: f64,
    mcse: f64,
    estimator: Estimator,
    /// A digest of the observations.
    digest: u64,
    warnings: Vec<Warning>,
}

impl<M: Model> Fit<M> {
    /// The marginal likelihood, by bridge sampling.
    ///
    /// # Errors
    /// If a prior is improper, a statement lacks its normalising constant, the fit was loaded, or
    /// there are too few draws for the number of unknowns.
    pub fn marginal_likelihood(&self) -> Result<MarginalLikelihood> {
        self.marginal_likelihood_by(Estimator::default())
    }

    /// The marginal likelihood, by a chosen estimator.
    ///
    /// # Errors
    /// As for [`marginal_likelihood`](Self::marginal_likelihood), or if the estimator does not apply.
    pub fn marginal_likelihood_by(&self, estimator: Estimator) -> Result<MarginalLikelihood> {
        let mut estimate =
            MarginalLikelihood::new(self.whole_run("a marginal likelihood")?, estimator)?;
        estimate.warnings.extend(unsettled(&self.warnings()));
        Ok(estimate)
    }
}

/// A warning if a fit's own warnings say that its draws do not cover the posterior.
pub(crate) fn unsettled(warnings: &[Warning]) -> Option<Warning> {
    use WarningKind::{Drift, LabelSwitching, NotConverged, SeparateModes};
    let grave = |warning: &&Warning| {
        matches!(warning.kind(), NotConverged | SeparateModes | LabelSwitching | Drift)
    };
    warnings.iter().find(grave).map(|warning| {
        Warning::unreliable(
            warning.names().to_vec(),
            "The draws of NAMES do not cover the posterior evenly, and what they miss is not counted.",
            "Deal with the fit's warnings first. Give a mixture's components an `Ordered` prior.",
        )
    })
}

impl MarginalLikelihood {
    fn new(run: &Run, estimator: Estimator) -> Result<Self> {
        require_untempered(&run.job, "a marginal likelihood")?;
        let Estimate { log, variance, warning } = estimate(run, estimator)?;
        if !(log.is_finite() && variance.is_finite()) {
            let message = format!(
                "{estimator} gave no finite estimate, because the posterior is too far from the \
                 form that it assumes; try another estimator, or more draws"
            );
            return Err(Error::new(ErrorKind::Sampling, message));
        }
        let rough = (variance.sqrt() > GREATEST_ERROR).then(|| {
            let finding =
                "A few draws carry the estimate, so its error may be more than is stated.";
            Warning::unreliable(
                Vec::new(),
                finding,
                "Run for ten times as long, and see whether it moves.",
            )
        });
        let warnings = warning.into_iter().chain(rough).collect();
        Ok(Self {
            log,
            mcse: variance.sqrt(),
            estimator,
            digest: digest_of_values(&run.graph),
            warnings,
        })
    }

    /// The natural log of the marginal likelihood.
    pub fn log(&self) -> f64 {
        self.log
    }

    /// The Monte Carlo standard error of [`log`](Self::log).
    pub fn mcse(&self) -> f64 {
        self.mcse
    }

    /// Reasons to distrust the estimate.
    pub fn warnings(&self) -> Vec<Warning> {
        self.warnings.clone()
    }

    /// The log Bayes factor in favour of this model over another, and its standard error.
    ///
    /// # Errors
    /// If they were fitted to different observations.
    pub fn log_bayes_factor(&self, other: &Self) -> Result<(f64, f64)> {
        check_rivals(&[("this model", 1.0, self.digest), ("the other", 1.0, other.digest)])?;
        Ok((self.log - other.log, self.mcse.hypot(other.mcse)))
    }
}

fn estimate(run: &Run, estimator: Estimator) -> Result<Estimate> {
    let mut posterior = Posterior::new(&run.graph)?;
    if posterior.dimension() == 0 {
        return Ok(Estimate { log: posterior.log_density(&[]), ..Estimate::default() });
    }
    let mut rng = run.later_generator(3);
    let points = posterior.points(run, &mut rng)?;
    if points.each.len() < 100 {
        let message = "a marginal likelihood needs at least 100 draws; raise `.draws(..)`";
        return Err(Error::new(ErrorKind::Setting, message));
    }
    match estimator {
        Estimator::Bridge => estimators::bridge(&mut posterior, &points, &mut rng),
        Estimator::Importance => estimators::importance(&mut posterior, &points, &mut rng),
        _ if !posterior.rounded.is_empty() => {
            let names = run.graph.describe(&posterior.rounded);
            let message = format!(
                "{estimator} needs `{names}` summed out, and there are too many values; use the default estimator"
            );
            Err(Error::new(ErrorKind::Setting, message))
        }
        Estimator::Chib => chib::estimate(run, &mut posterior, &points, false),
        Estimator::ChibJeliazkov => chib::estimate(run, &mut posterior, &points, true),
        Estimator::LaplaceMetropolis => estimators::laplace(&mut posterior, &points),
        Estimator::Candidate => estimators::candidate(&mut posterior, &points),
    }
}

impl fmt::Display for Estimator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Bridge => "bridge sampling",
            Self::Importance => "importance sampling",
            Self::Chib => "Chib's method",
            Self::ChibJeliazkov => "Chib and Jeliazkov's method",
            Self::LaplaceMetropolis => "the Laplace-Metropolis estimator",
            Self::Candidate => "the Candidate's estimator",
        })
    }
}

/// One line, and then any warnings.
impl fmt::Display for MarginalLikelihood {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { log, mcse, estimator, .. } = self;
        write!(f, "log marginal likelihood {log:.3} (mcse {mcse:.3}), by {estimator}")?;
        Warning::write_all(&self.warnings, f)
    }
}
