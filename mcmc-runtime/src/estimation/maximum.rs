//! The result of a search for a maximum.

use std::fmt;

use super::peak::{Map, Peak, slopes_along};
use crate::diagnostics::Warning;
use crate::draws::{Figures, write_table};

/// A posterior mode or a maximum of the likelihood. Printing it gives a table, and then any warnings.
#[derive(Clone, Debug)]
pub struct Maximum {
    pub(super) estimates: Vec<Estimate>,
    pub(super) log_density: Option<f64>,
    pub(super) warnings: Vec<Warning>,
}

/// One number of a [`Maximum`].
#[derive(Clone, Debug)]
pub struct Estimate {
    name: String,
    pub(super) value: f64,
    pub(super) standard_error: f64,
    pub(super) mcse: f64,
}

/// How the coordinates of a search stand for the numbers that were asked about.
pub(super) struct Scale<'a> {
    pub names: Vec<String>,
    pub values: Box<Map<'a>>,
}

impl Scale<'_> {
    /// Coordinates that are the numbers themselves.
    pub fn plain(dimension: usize) -> Self {
        let names = (0..dimension).map(|k| format!("x[{k}]")).collect();
        Self { names, values: Box::new(<[f64]>::to_vec) }
    }

    /// For each of a peak's axes, how far each number moves along it.
    pub fn slopes(&mut self, peak: &Peak) -> Vec<Vec<f64>> {
        let axes = peak.axes.iter().flatten();
        axes.map(|axis| slopes_along(&mut self.values, &peak.point, axis)).collect()
    }
}

impl Maximum {
    /// The slope is zero at a peak, so the delta method gives the curvature on any scale exactly.
    pub(super) fn at(peak: &Peak, scale: &mut Scale<'_>) -> Self {
        let (slopes, values) = (scale.slopes(peak), (scale.values)(&peak.point));
        let estimate = |(k, (name, value)): (usize, (&String, f64))| {
            let variance: f64 = slopes.iter().map(|along| along[k] * along[k]).sum();
            let standard_error = if variance > 0.0 { variance.sqrt() } else { f64::NAN };
            Estimate { name: name.clone(), value, standard_error, mcse: 0.0 }
        };
        let warning = peak.axes.is_none().then(|| {
            Warning::unreliable(
                Vec::new(),
                "The search did not end at a smooth peak. The highest point may be on a bound, a \
                 corner or a ridge, or the density may rise without limit.",
                "Look for a value at its bound. A hierarchy has no joint mode: maximise over its \
                 top level alone, by `Search::MonteCarloEm`.",
            )
        });
        Self {
            estimates: scale.names.iter().zip(values).enumerate().map(estimate).collect(),
            log_density: Some(peak.height),
            warnings: warning.into_iter().collect(),
        }
    }

    /// The highest smooth peak of several, with a warning if the searches disagree. `peaks` must
    /// not be empty.
    pub(super) fn best_of(mut peaks: Vec<Peak>, scale: &mut Scale<'_>) -> Self {
        peaks.sort_by(|a, b| {
            b.axes.is_some().cmp(&a.axes.is_some()).then(b.height.total_cmp(&a.height))
        });
        let mut maximum = Self::at(&peaks[0], scale);
        let astray = peaks.iter().filter(|peak| (peak.height - peaks[0].height).abs() > 0.01);
        if let (astray @ 1.., true) = (astray.count(), maximum.warnings.is_empty()) {
            maximum.warnings.push(Warning::unreliable(
                Vec::new(),
                &format!(
                    "Of {} searches, {astray} ended at another height, so this peak may not be the \
                     highest.",
                    peaks.len()
                ),
                "Search from more starts with `.chains(..)`, or by `Search::Annealing`.",
            ));
        }
        maximum
    }

    /// Every number, in the order asked for. Those of a closure are named `x[0]` onward.
    pub fn estimates(&self) -> &[Estimate] {
        &self.estimates
    }

    /// The number with this name, such as `beta[2]`.
    pub fn get(&self, name: &str) -> Option<&Estimate> {
        self.estimates.iter().find(|estimate| estimate.name == name)
    }

    /// The log of what was maximised, with every constant. A search that simulates does not find it.
    pub fn log_density(&self) -> Option<f64> {
        self.log_density
    }

    /// Reasons to distrust the maximum.
    pub fn warnings(&self) -> Vec<Warning> {
        self.warnings.clone()
    }
}

impl Estimate {
    /// The name, such as `beta[2]`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The value at the maximum.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The standard error, from the curvature. It is NaN for a whole number, and where there is no
    /// smooth peak.
    pub fn standard_error(&self) -> f64 {
        self.standard_error
    }

    /// The Monte Carlo standard error of the value. It is zero unless the search simulates.
    pub fn mcse(&self) -> f64 {
        self.mcse
    }
}

impl fmt::Display for Maximum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows =
            self.estimates.iter().map(|&Estimate { ref name, value, standard_error, mcse }| {
                let figures = match standard_error.is_nan() {
                    true => Figures::significant(value, 4),
                    false => Figures::significant(standard_error, 3),
                };
                let mcse = Figures::significant(mcse, 2).show(mcse);
                [name.clone(), figures.show(value), figures.show(standard_error), mcse]
            });
        match self.log_density {
            None => write_table(f, ["", "estimate", "se", "mcse"], rows)?,
            Some(log_density) => {
                let rows = rows.map(|[name, value, error, _]| [name, value, error]);
                write_table(f, ["", "estimate", "se"], rows)?;
                write!(f, "\nlog density {log_density:.3}")?;
            }
        }
        Warning::write_all(&self.warnings, f)
    }
}
