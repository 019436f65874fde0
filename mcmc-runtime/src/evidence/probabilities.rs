//! Posterior probabilities of models, however they were found.

use std::fmt;

use super::MarginalLikelihood;
use super::estimators::variance_of_mean;
use crate::diagnostics::Warning;
use crate::diagnostics::moments::mean;
use crate::draws::{Trace, write_table};
use crate::error::{Error, ErrorKind, Result};
use crate::math::weights::normalise;

/// The posterior probability of one model.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ModelProbability {
    /// The model's name.
    pub name: String,
    /// Its probability.
    pub probability: f64,
    /// The Monte Carlo standard error of that.
    pub mcse: f64,
}

/// The posterior probabilities of some models. Printing them gives a table, and then any warnings.
#[derive(Clone, Debug)]
pub struct ModelProbabilities {
    pub(crate) entries: Vec<ModelProbability>,
    pub(crate) warnings: Vec<Warning>,
}

impl ModelProbability {
    /// From the model's probability at each draw, which may be just 0 or 1.
    pub(crate) fn of_series(name: String, chains: usize, series: Vec<f64>) -> Self {
        Self { name, probability: mean(&series), mcse: variance_of_mean(chains, series).sqrt() }
    }

    pub(crate) fn cells(&self) -> [String; 3] {
        [self.name.clone(), format!("{:.4}", self.probability), format!("{:.4}", self.mcse)]
    }
}

/// Checks a list of models' names, prior weights and digests of their observations.
pub(crate) fn check_rivals(rivals: &[(&str, f64, u64)]) -> Result<()> {
    let refuse = |message: String| Err(Error::new(ErrorKind::Setting, message));
    let [(first, _, digest), _, ..] = *rivals else {
        return refuse("a choice needs two or more models".to_owned());
    };
    for &(name, prior, own) in rivals {
        if !(prior > 0.0 && prior.is_finite()) {
            return refuse(format!("the prior weight of `{name}` is {prior}; it must be positive"));
        }
        if own != digest {
            return refuse(format!(
                "`{name}` and `{first}` were fitted to different observations. Fit every model to \
                 the same ones, on the same scale"
            ));
        }
    }
    Ok(())
}

impl ModelProbabilities {
    /// From each model's name, marginal likelihood and prior weight. The weights need not sum to one.
    ///
    /// # Errors
    /// If there are fewer than two models, a weight is not positive, or their observations differ.
    pub fn new<'a>(
        models: impl IntoIterator<Item = (&'a str, &'a MarginalLikelihood, f64)>,
    ) -> Result<Self> {
        let models: Vec<_> = models.into_iter().collect();
        check_rivals(
            &models.iter().map(|&(name, own, prior)| (name, prior, own.digest)).collect::<Vec<_>>(),
        )?;
        let mut shares: Vec<f64> =
            models.iter().map(|(_, own, prior)| own.log() + prior.ln()).collect();
        normalise(&mut shares);
        let entries = models.iter().enumerate().map(|(k, &(name, ..))| {
            let terms =
                models.iter().zip(&shares).enumerate().map(|(j, ((_, other, _), share))| {
                    (shares[k] * (f64::from(u8::from(j == k)) - share) * other.mcse()).powi(2)
                });
            ModelProbability {
                name: name.to_owned(),
                probability: shares[k],
                mcse: terms.sum::<f64>().sqrt(),
            }
        });
        let warnings = models.iter().flat_map(|(_, own, _)| own.warnings());
        Ok(Self { entries: entries.collect(), warnings: warnings.collect() })
    }

    /// The models and their probabilities.
    pub fn entries(&self) -> &[ModelProbability] {
        &self.entries
    }

    /// The probability of the model of this name, if it is listed. A selection lists only the
    /// models that its chains visited.
    pub fn of(&self, name: &str) -> Option<f64> {
        self.entries.iter().find(|entry| entry.name == name).map(|entry| entry.probability)
    }

    /// Reasons to distrust the probabilities.
    pub fn warnings(&self) -> Vec<Warning> {
        self.warnings.clone()
    }

    /// Averages a prediction over the models: pools one trace from each, in the order of the
    /// [`entries`](Self::entries), in proportion to their probabilities. The result has means and
    /// quantiles, but its order says nothing about convergence.
    ///
    /// # Errors
    /// If there is not one stored trace for each model.
    pub fn average<'a>(&self, traces: impl IntoIterator<Item = &'a Trace>) -> Result<Trace> {
        let traces: Vec<&Trace> = traces.into_iter().collect();
        let total = traces.iter().map(|trace| trace.values().len()).max().unwrap_or(0);
        if traces.len() != self.entries.len() || traces.iter().any(|trace| !trace.is_stored()) {
            let message = format!(
                "an average needs one stored trace for each of the {} models",
                self.entries.len()
            );
            return Err(Error::new(ErrorKind::Setting, message));
        }
        let pooled = traces.iter().zip(&self.entries).flat_map(|(trace, entry)| {
            let (values, count) =
                (trace.values(), (entry.probability * total as f64).round() as usize);
            (0..count).map(move |k| values[k * values.len() / count])
        });
        Trace::new(traces[0].name(), vec![pooled.collect()])
    }
}

impl fmt::Display for ModelProbabilities {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_table(
            f,
            ["", "probability", "mcse"],
            self.entries.iter().map(ModelProbability::cells),
        )?;
        Warning::write_all(&self.warnings, f)
    }
}
