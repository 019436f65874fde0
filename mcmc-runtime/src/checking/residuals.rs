//! Each observation beside its posterior predictive distribution.

use std::fmt;

use super::discrepancy::exceedance;
use super::replicates::{Element, elements, replicate};
use crate::criteria::row_name;
use crate::draws::{Figures, write_table};
use crate::error::Result;
use crate::fit::{Fit, Run};
use crate::graph::Graph;
use crate::model::Model;

/// The printed table shows this many residuals.
const MOST_SHOWN: usize = 10;

/// One observed number beside its predictions.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Residual {
    /// The element, such as `y[3]`.
    pub name: String,
    /// Its value. For a censored one, its posterior mean within its interval.
    pub observed: f64,
    /// The mean of its replicates.
    pub mean: f64,
    /// The sd of its replicates.
    pub sd: f64,
    /// The probability that a replicate exceeds it, with a tie counted as half.
    pub p_value: f64,
}

impl Residual {
    /// The distance from the predictive mean, in predictive sds.
    pub fn standardised(&self) -> f64 {
        if self.observed == self.mean { 0.0 } else { (self.observed - self.mean) / self.sd }
    }
}

/// A fit's residuals. Printing them gives a table of the ten most extreme.
#[derive(Clone, Debug)]
pub struct Residuals {
    entries: Vec<Residual>,
}

impl<M: Model> Fit<M> {
    /// Compares each observed number with one replicate of it from every draw.
    ///
    /// # Errors
    /// If the fit was loaded, or it has no observation that can be simulated.
    pub fn residuals(&self) -> Result<Residuals> {
        Residuals::new(self.whole_run("a residual")?)
    }
}

/// Running means, and Welford's sum of squares.
#[derive(Clone, Copy, Default)]
struct Running {
    observed: f64,
    mean: f64,
    squares: f64,
    exceedances: f64,
}

impl Residuals {
    fn new(run: &Run) -> Result<Self> {
        let elements = elements(&run.graph)?;
        let (mut running, mut count) = (vec![Running::default(); elements.len()], 0.0);
        replicate(run, &elements, 1, |observed, replicated| {
            count += 1.0;
            for ((running, &seen), &x) in running.iter_mut().zip(observed).zip(replicated) {
                let gap = x - running.mean;
                running.mean += gap / count;
                running.squares += gap * (x - running.mean);
                running.observed += (seen - running.observed) / count;
                running.exceedances += exceedance(x, seen);
            }
        })?;
        let entries = elements.iter().zip(running).map(|(&element, running)| Residual {
            name: name(&run.graph, element),
            observed: running.observed,
            mean: running.mean,
            sd: (running.squares / (count - 1.0)).sqrt(),
            p_value: running.exceedances / count,
        });
        Ok(Self { entries: entries.collect() })
    }

    /// The residuals, in the order of the data.
    pub fn entries(&self) -> &[Residual] {
        &self.entries
    }
}

fn name(graph: &Graph, Element { row, position }: Element) -> String {
    if graph.target(row).len() == 1 { row_name(graph, row) } else { graph.name(position) }
}

impl fmt::Display for Residuals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut entries: Vec<&Residual> = self.entries.iter().collect();
        let extremity =
            |entry: &Residual| ((entry.p_value - 0.5).abs(), entry.standardised().abs());
        entries.sort_by(|a, b| {
            let (a, b) = (extremity(a), extremity(b));
            b.0.total_cmp(&a.0).then(b.1.total_cmp(&a.1))
        });
        let rows = entries.iter().take(MOST_SHOWN).map(|entry| {
            let figures = Figures::significant(entry.sd, 3);
            let [observed, mean, sd] =
                [entry.observed, entry.mean, entry.sd].map(|x| figures.show(x));
            let (standardised, p) = (entry.standardised(), entry.p_value);
            [
                entry.name.clone(),
                observed,
                mean,
                sd,
                format!("{standardised:.2}"),
                format!("{p:.3}"),
            ]
        });
        write_table(f, ["", "observed", "predicted", "sd", "standardised", "p-value"], rows)?;
        match entries.len() {
            0..=MOST_SHOWN => Ok(()),
            count => write!(f, "\nThese are the most extreme of {count}."),
        }
    }
}
