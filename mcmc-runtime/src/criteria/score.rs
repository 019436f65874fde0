//! Estimates of how well a model predicts, and the table that compares them.

use std::fmt;
use std::sync::Arc;

use crate::diagnostics::Warning;
use crate::diagnostics::moments::variance;
use crate::draws::write_table;
use crate::error::{Error, ErrorKind, Result};

/// An estimate of the expected log predictive density (elpd) of data like those observed. Higher
/// is better.
#[derive(Clone, Debug)]
pub struct Score {
    pub(super) method: String,
    pub(super) pointwise: Vec<f64>,
    /// The log predictive density of the observations that the fit has seen.
    pub(super) in_sample: f64,
    pub(super) fingerprints: Arc<[u64]>,
    /// The group of each observation, if they were predicted a group at a time.
    pub(super) groups: Option<Vec<usize>>,
    pub(super) warnings: Vec<Warning>,
}

impl Score {
    /// The estimate, summed over the observations.
    pub fn elpd(&self) -> f64 {
        self.pointwise.iter().sum()
    }

    /// Minus twice the [`elpd`](Self::elpd), which is the scale of DIC. Lower is better.
    pub fn on_deviance_scale(&self) -> f64 {
        -2.0 * self.elpd()
    }

    /// How much the elpd would vary over other samples of observations, or of groups.
    pub fn standard_error(&self) -> f64 {
        self.error_of_sum(&self.pointwise)
    }

    /// How much better the model predicts what it has seen than what it has not.
    pub fn effective_parameters(&self) -> f64 {
        self.in_sample - self.elpd()
    }

    /// Each observation's part of the elpd, in the order of the data.
    pub fn pointwise(&self) -> &[f64] {
        &self.pointwise
    }

    /// Reasons to distrust the estimate.
    pub fn warnings(&self) -> Vec<Warning> {
        self.warnings.clone()
    }

    /// This elpd less another, and the standard error of that. For two
    /// [`cpo`](super::Criteria::cpo) scores it is the log pseudo-Bayes factor.
    ///
    /// # Errors
    /// If they score different observations, or only one of them predicts whole groups.
    pub fn difference(&self, other: &Self) -> Result<(f64, f64)> {
        if let Some(why) = self.mismatch(other) {
            let message = format!("these scores cannot be compared: {why}");
            return Err(Error::new(ErrorKind::Setting, message));
        }
        let gaps: Vec<f64> =
            self.pointwise.iter().zip(&other.pointwise).map(|(a, b)| a - b).collect();
        Ok((gaps.iter().sum(), self.error_of_sum(&gaps)))
    }

    fn mismatch(&self, other: &Self) -> Option<String> {
        let (ours, theirs) = (&self.fingerprints, &other.fingerprints);
        let advice =
            "Fit every model to the same observations, in the same order and on the same scale";
        if ours.len() != theirs.len() {
            let (ours, theirs) = (ours.len(), theirs.len());
            return Some(format!(
                "one is of {ours} observations, and the other of {theirs}. {advice}"
            ));
        }
        if let Some(odd) = ours.iter().zip(theirs.iter()).position(|(a, b)| a != b) {
            return Some(format!("their observations differ, first at number {odd}. {advice}"));
        }
        (self.groups != other.groups)
            .then(|| "they leave out different groups. Use the same folds for both".to_owned())
    }

    /// Observations of one group are not independent, so each group counts as one term.
    fn error_of_sum(&self, terms: &[f64]) -> f64 {
        let Some(groups) = &self.groups else {
            return (terms.len() as f64 * variance(terms)).sqrt();
        };
        let mut totals = vec![0.0; groups.iter().max().map_or(0, |last| last + 1)];
        groups.iter().zip(terms).for_each(|(&group, term)| totals[group] += term);
        (totals.len() as f64 * variance(&totals)).sqrt()
    }

    pub(super) const HEADINGS: [&str; 5] = ["", "elpd", "se", "parameters", "deviance scale"];

    pub(super) fn cells(&self) -> [String; 5] {
        let [elpd, error, parameters, deviance] = [
            self.elpd(),
            self.standard_error(),
            self.effective_parameters(),
            self.on_deviance_scale(),
        ]
        .map(figure);
        [self.method.clone(), elpd, error, parameters, deviance]
    }
}

pub(super) fn figure(value: f64) -> String {
    if value.is_nan() { "-".to_owned() } else { format!("{value:.1}") }
}

impl fmt::Display for Score {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_table(f, Self::HEADINGS, [self.cells()])?;
        Warning::write_all(&self.warnings, f)
    }
}

/// Models in order of their scores, the best first. Printing it gives a table.
#[derive(Clone, Debug)]
pub struct Comparison {
    entries: Vec<ComparisonEntry>,
}

/// One model in a [`Comparison`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ComparisonEntry {
    /// The name that it was given.
    pub name: String,
    /// Its score.
    pub score: Score,
    /// Its elpd less the best one's.
    pub difference: f64,
    /// The standard error of the difference.
    pub standard_error: f64,
}

/// Ranks models by their scores, with each one's distance from the best.
///
/// # Errors
/// If there are fewer than two, or they score different observations.
pub fn compare<'a>(scores: impl IntoIterator<Item = (&'a str, &'a Score)>) -> Result<Comparison> {
    let mut scores: Vec<_> = scores.into_iter().collect();
    if scores.len() < 2 {
        return Err(Error::new(ErrorKind::Setting, "a comparison needs two or more models"));
    }
    scores.sort_by(|a, b| b.1.elpd().total_cmp(&a.1.elpd()));
    let (leader, best) = scores[0];
    let entry = |&(name, score): &(&str, &Score)| {
        if let Some(why) = score.mismatch(best) {
            let message = format!("`{name}` and `{leader}` cannot be compared: {why}");
            return Err(Error::new(ErrorKind::Setting, message));
        }
        let (difference, standard_error) = score.difference(best)?;
        Ok(ComparisonEntry {
            name: name.to_owned(),
            score: score.clone(),
            difference,
            standard_error,
        })
    };
    Ok(Comparison { entries: scores.iter().map(entry).collect::<Result<_>>()? })
}

impl Comparison {
    /// The models, the best first.
    pub fn entries(&self) -> &[ComparisonEntry] {
        &self.entries
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = self.entries.iter().map(|entry| {
            let [method, elpd, error, parameters, _] = entry.score.cells();
            let [gap, gap_error] = [entry.difference, entry.standard_error].map(figure);
            [entry.name.clone(), gap, gap_error, elpd, error, parameters, method]
        });
        write_table(f, ["", "difference", "se", "elpd", "se", "parameters", "method"], rows)?;
        for entry in &self.entries {
            for warning in &entry.score.warnings {
                write!(f, "\n\n{}: {warning}", crate::draws::printable(&entry.name))?;
            }
        }
        Ok(())
    }
}
