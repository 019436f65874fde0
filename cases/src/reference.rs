//! Reference posteriors, and the rule by which a run agrees with one.

use std::fmt;

use mcmc::Trace;
use serde::Deserialize;

use crate::Data;

/// Below this bulk ESS, poor mixing would widen a run's own tolerance too far.
const LEAST_ESS: f64 = 400.0;
/// The most standard errors by which a mean or sd may miss.
const MOST_ERRORS: f64 = 5.0;
/// The share of the posterior sd that is added to each standard error.
const SLACK: f64 = 0.002;

/// A posterior mean and sd, with their Monte Carlo errors.
#[derive(Clone, Copy, Debug, Deserialize)]
pub struct Moments {
    /// The mean.
    pub mean: f64,
    /// The standard deviation.
    pub sd: f64,
    /// The Monte Carlo error of the mean.
    pub mcse_mean: f64,
    /// The Monte Carlo error of the standard deviation.
    pub mcse_sd: f64,
}

/// One reported element of a reference posterior.
#[derive(Clone, Debug, Deserialize)]
pub struct Reference {
    /// Its name in BUGS, such as `move[1,2]`.
    pub name: String,
    /// Its posterior.
    #[serde(flatten)]
    pub moments: Moments,
}

impl Reference {
    /// Every element that a case reports.
    pub fn of(case: &str) -> Vec<Self> {
        Data::read(case, "reference.json").get("quantities")
    }

    /// The variable's name in `model!`: `sd_within` for `sd.within`.
    pub fn variable(&self) -> String {
        self.name.split('[').next().unwrap_or_default().replace('.', "_")
    }

    /// The element's indices in `model!`: `[0][1]` for `move[1,2]`.
    pub fn subscripts(&self) -> String {
        let indices = self.name.split(['[', ',', ']']).skip(1);
        let indices = indices.filter_map(|index| index.parse::<usize>().ok());
        indices.map(|index| format!("[{}]", index - 1)).collect()
    }
}

/// One element of a run, beside its reference.
#[derive(Clone, Debug)]
pub struct Row {
    /// The element's name in `model!`.
    pub name: String,
    /// What the run found.
    pub found: Moments,
    /// What the reference holds.
    pub reference: Moments,
    /// The run's bulk effective sample size.
    pub ess: f64,
    /// The run's rank-normalised R-hat.
    pub rhat: f64,
}

impl Row {
    /// Sets an element's draws beside its reference.
    pub fn new(name: String, trace: &Trace, reference: Moments) -> Self {
        let found = Moments {
            mean: trace.mean(),
            sd: trace.sd(),
            mcse_mean: trace.mcse_mean(),
            mcse_sd: trace.mcse_sd(),
        };
        Self { name, found, reference, ess: trace.ess_bulk(), rhat: trace.rhat() }
    }

    /// By how many standard errors the mean is too high.
    pub fn z_mean(&self) -> f64 {
        let (found, reference) = (self.found, self.reference);
        self.standardise(found.mean - reference.mean, found.mcse_mean.hypot(reference.mcse_mean))
    }

    /// By how many standard errors the sd is too high.
    pub fn z_sd(&self) -> f64 {
        let (found, reference) = (self.found, self.reference);
        self.standardise(found.sd - reference.sd, found.mcse_sd.hypot(reference.mcse_sd))
    }

    /// The larger miss, in standard errors.
    pub fn miss(&self) -> f64 {
        self.z_mean().abs().max(self.z_sd().abs())
    }

    /// Whether the mean and the sd are both within tolerance.
    pub fn is_close(&self) -> bool {
        self.miss() <= MOST_ERRORS
    }

    /// Whether the element mixed well enough to be judged, and is close enough.
    pub fn agrees(&self) -> bool {
        self.ess >= LEAST_ESS && self.is_close()
    }

    /// A NaN becomes an infinite miss, so that no comparison overlooks it.
    fn standardise(&self, difference: f64, error: f64) -> f64 {
        let z = difference / (error + SLACK * self.reference.sd);
        if z.is_nan() { f64::INFINITY } else { z }
    }
}

impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, found, reference, ess, rhat } = self;
        write!(f, "{name:<18} mean {:>11.5} ({:>11.5}", found.mean, reference.mean)?;
        write!(f, ", z {:>5.1})  sd {:>10.5} ({:>10.5}", self.z_mean(), found.sd, reference.sd)?;
        write!(f, ", z {:>5.1})  ESS {ess:>6.0}  R-hat {rhat:.3}", self.z_sd())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const REFERENCE: Moments = Moments { mean: 1.0, sd: 2.0, mcse_mean: 0.03, mcse_sd: 0.015 };

    fn row(mean: f64, sd: f64, ess: f64) -> Row {
        let found = Moments { mean, sd, mcse_mean: 0.04, mcse_sd: 0.02 };
        Row { name: "x".into(), found, reference: REFERENCE, ess, rhat: 1.0 }
    }

    #[test]
    fn the_tolerance_is_five_combined_errors_with_slack() {
        // 5 * (0.05 + 0.004) = 0.27 for the mean, and 5 * (0.025 + 0.004) = 0.145 for the sd.
        assert!(row(1.269, 1.856, 400.0).agrees());
        assert!(!row(1.271, 2.0, 400.0).agrees());
        assert!(!row(1.0, 1.854, 400.0).agrees());
    }

    #[test]
    fn poor_mixing_and_nan_never_agree() {
        assert!(!row(1.0, 2.0, 399.0).agrees());
        assert!(!row(1.0, 2.0, f64::NAN).agrees());
        assert!(!row(f64::NAN, 2.0, 400.0).agrees());
    }

    #[test]
    fn bugs_names_become_zero_based() {
        let element = Reference { name: "batch.mean[1,12]".into(), moments: REFERENCE };
        assert_eq!(element.variable() + &element.subscripts(), "batch_mean[0][11]");
    }
}
