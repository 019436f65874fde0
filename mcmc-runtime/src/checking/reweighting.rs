//! The posterior under another prior, by reweighting the draws that there are.

use std::fmt;

use crate::diagnostics::Warning;
use crate::draws::{Draws, Figures, LOG_POSTERIOR, Trace, write_table};
use crate::error::{Error, ErrorKind, Result};
use crate::fit::Fit;
use crate::graph::Position;
use crate::math::weights::{normalise, pareto_smooth, shape_limit};
use crate::model::Model;

/// Weights that leave fewer draws than this are not to be trusted, whatever their tail.
const FEWEST_DRAWS: f64 = 100.0;
/// The printed table shows this many quantities.
const MOST_SHOWN: usize = 20;

/// A fit's draws with Pareto-smoothed importance weights. Printing it gives a table of the means
/// that moved most, and then any warning.
#[derive(Clone, Debug)]
pub struct Reweighted {
    draws: Draws,
    weights: Vec<f64>,
    pareto_k: f64,
}

impl<M: Model> Fit<M> {
    /// The posterior if each element of `unknown` had this log density as its prior, up to a
    /// constant. The new prior must allow no value that the old one rules out.
    ///
    /// # Errors
    /// If the fit was loaded, `unknown` is not made of scalar unknowns, or as for
    /// [`reweight`](Self::reweight).
    pub fn reweight_prior(
        &self,
        unknown: &str,
        mut log_density: impl FnMut(f64) -> f64,
    ) -> Result<Reweighted> {
        let run = self.whole_run("reweighting")?;
        let graph = &run.graph;
        let mut positions = graph.find(unknown)?;
        positions.retain(|&at| graph.is_sampled(at));
        let is_joint = |&at: &Position| graph.target(graph.definer(at)).len() > 1;
        if positions.is_empty() || positions.iter().any(is_joint) {
            let message = format!(
                "`{unknown}` is not an unknown with a prior on one number and data below it; use \
                 `reweight`, with the log ratio of the priors"
            );
            return Err(Error::new(ErrorKind::Setting, message));
        }
        let logs = run.replay(&run.stored_nodes(), |state| {
            let ratio = |&at: &Position| {
                let old = state.evaluator.log_density(graph, graph.definer(at), &state.values);
                log_density(state.values[at as usize]) - old
            };
            positions.iter().map(ratio).sum()
        });
        Reweighted::new(self.table(), logs)
    }

    /// The posterior multiplied by any function of the unknowns, given by its log. To change a
    /// prior, return the new log density less the old one.
    ///
    /// # Errors
    /// If the fit was loaded, or a weight is NaN or infinite, or every weight is zero.
    pub fn reweight(&self, log_ratio: impl FnMut(&M::Unknowns) -> f64) -> Result<Reweighted> {
        Reweighted::new(self.table(), self.derive("log ratio", log_ratio)?.values().to_vec())
    }
}

impl Reweighted {
    fn new(draws: &Draws, mut weights: Vec<f64>) -> Result<Self> {
        let refuse = |message: &str| Err(Error::new(ErrorKind::Setting, message));
        if let Some(bad) = weights.iter().find(|&&log| log.is_nan() || log == f64::INFINITY) {
            return refuse(&format!(
                "a log weight is {bad}; each must be finite, or minus infinity"
            ));
        }
        if weights.iter().all(|&log| log == f64::NEG_INFINITY) {
            return refuse("the new prior rules out every draw; fit the model again with it");
        }
        let excluded: Vec<bool> = weights.iter().map(|&log| log == f64::NEG_INFINITY).collect();
        let pareto_k = pareto_smooth(&mut weights);
        // Smoothing must not bring back a draw that the new prior rules out.
        let ruled_out = weights.iter_mut().zip(excluded).filter(|&(_, excluded)| excluded);
        ruled_out.for_each(|(log, _)| *log = f64::NEG_INFINITY);
        normalise(&mut weights);
        Ok(Self { draws: draws.clone(), weights, pareto_k })
    }

    /// Each draw's weight, chain after chain. They sum to one.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The shape of the weights' tail. Above 0.7 the results are unreliable.
    pub fn pareto_k(&self) -> f64 {
        self.pareto_k
    }

    /// The number of equally weighted draws that the weights are worth, before autocorrelation.
    pub fn effective_draws(&self) -> f64 {
        self.weights.iter().map(|weight| weight * weight).sum::<f64>().recip()
    }

    /// The new mean of one of the fit's traces. It is NaN for a trace of another length.
    pub fn mean(&self, trace: &Trace) -> f64 {
        self.expectation(trace, |x| x)
    }

    /// The new sd of one of the fit's traces.
    pub fn sd(&self, trace: &Trace) -> f64 {
        let mean = self.mean(trace);
        self.expectation(trace, |x| (x - mean).powi(2)).sqrt()
    }

    fn expectation(&self, trace: &Trace, function: impl Fn(f64) -> f64) -> f64 {
        if trace.values().len() != self.weights.len() {
            return f64::NAN;
        }
        trace.values().iter().zip(&self.weights).map(|(&x, weight)| weight * function(x)).sum()
    }

    /// A warning, if the weights have failed.
    pub fn warnings(&self) -> Vec<Warning> {
        let (shape, left) = (self.pareto_k, self.effective_draws());
        let failed = shape > shape_limit(self.weights.len()) || left < FEWEST_DRAWS;
        let finding =
            format!("The weights have Pareto k {shape:.2}, and are worth {left:.0} draws.");
        let advice =
            "The new posterior is too far from the old. Fit the model again with the new prior.";
        failed.then(|| Warning::unreliable(Vec::new(), &finding, advice)).into_iter().collect()
    }
}

impl fmt::Display for Reweighted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let traces = self.draws.monitored().filter(|trace| trace.name() != LOG_POSTERIOR);
        let moving = traces.filter(|trace| crate::diagnostics::moves(trace));
        let mut shifts: Vec<(f64, &Trace)> =
            moving.map(|trace| ((self.mean(trace) - trace.mean()) / trace.sd(), trace)).collect();
        shifts.sort_by(|a, b| b.0.abs().total_cmp(&a.0.abs()));
        let rows = shifts.iter().take(MOST_SHOWN).map(|&(shift, trace)| {
            let figures = Figures::of(trace);
            let [mean, new_mean, sd, new_sd] =
                [trace.mean(), self.mean(trace), trace.sd(), self.sd(trace)]
                    .map(|x| figures.show(x));
            [trace.name().to_owned(), mean, new_mean, sd, new_sd, format!("{shift:.2}")]
        });
        write_table(f, ["", "mean", "new mean", "sd", "new sd", "shift in sds"], rows)?;
        Warning::write_all(&self.warnings(), f)
    }
}
