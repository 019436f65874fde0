//! Importance sampling and resampling.
//!
//! Sources: Geweke (1989), Econometrica 57; Rubin (1987), JASA 82, for resampling.

use std::fmt;

use super::collector::Collector;
use super::peak::Peak;
use super::refuse;
use super::search::start_at;
use crate::diagnostics::Warning;
use crate::draws::{Draws, Figures, Trace, grouped, write_table};
use crate::error::Result;
use crate::evidence::{Approximation, Posterior};
use crate::generator::Generator;
use crate::math::weights::{Weights, log_sum_exp};
use crate::model::Model;
use crate::sampler::{Job, Sampler};

/// The proposal is refitted to this many weighted samples, each of `PILOT` draws.
const ROUNDS: usize = 3;
const PILOT: usize = 4000;

/// Independent draws with Pareto-smoothed importance weights. Printing it gives a table of the
/// weighted means, the weights' diagnostics, and then any warning.
#[derive(Clone, Debug)]
pub struct ImportanceSample {
    proposals: Draws,
    weights: Weights,
    log_mean_weight: f64,
}

impl<M: Model> Sampler<M> {
    /// A weighted sample of `chains * draws` from the posterior, with no Markov chain.
    ///
    /// The proposal is a t in unconstrained coordinates. It starts at the mode there, and is
    /// refitted to a few weighted samples. It suits one peak in up to a dozen or so dimensions.
    ///
    /// # Errors
    /// As for [`run`](Self::run), or if the posterior has no smooth peak, or its discrete unknowns
    /// cannot be summed out.
    pub fn importance_sample(&self) -> Result<ImportanceSample> {
        sample(&self.job)
    }
}

/// A weighted sample from a proposal of your own.
///
/// `propose` writes one value for each name, and returns the log of the target's density over the
/// proposal's. A draw whose log weight is minus infinity is not kept.
///
/// # Errors
/// If a log weight is NaN or plus infinity, every weight is zero, or a name is repeated.
pub fn importance_sample(
    names: impl IntoIterator<Item = impl AsRef<str>>,
    mut propose: impl FnMut(&mut [f64], &mut Generator) -> f64,
    draws: usize,
    rng: &mut Generator,
) -> Result<ImportanceSample> {
    let names: Vec<String> = names.into_iter().map(|name| name.as_ref().to_owned()).collect();
    let (mut logs, mut rows) = (Vec::new(), Vec::new());
    for _ in 0..draws {
        let mut row = vec![0.0; names.len()];
        let log = propose(&mut row, rng);
        if log != f64::NEG_INFINITY {
            logs.push(log);
            rows.push(row);
        }
    }
    let trace = |(k, name)| Trace::from_flat(name, 1, rows.iter().map(|row| row[k]).collect());
    let traces = names.into_iter().enumerate().map(trace).collect();
    ImportanceSample::new(Draws::new(traces)?, logs, draws)
}

fn sample(job: &Job) -> Result<ImportanceSample> {
    let prepared = job.prepare()?;
    let graph = &prepared.graph;
    let (discrete, real): (Vec<_>, Vec<_>) =
        graph.sampled().into_iter().partition(|&at| graph.is_discrete(at));
    let mut posterior = Posterior::over(graph, &real, &discrete, Posterior::factors(graph));
    if !posterior.rounded.is_empty() {
        return refuse(format!(
            "importance sampling needs `{}` summed out, and there are too many values; use `run`",
            graph.describe(&posterior.rounded)
        ));
    }
    let start = start_at(&mut posterior, job.chain(&prepared, 0)?.state.values)?;
    let mut rng = Generator::stream(job.settings.seed, 1);
    posterior.state.rng = Generator::stream(job.settings.seed, 2);
    let proposal = fit_proposal(&mut posterior, &start, &mut rng)?;
    let (collector, mut logs, mut rows) = (Collector::new(&prepared), Vec::new(), Vec::new());
    let draws = job.settings.chains.saturating_mul(job.settings.draws);
    for _ in 0..draws {
        let point = proposal.draw(&mut rng);
        let log = posterior.log_density(&point) - proposal.log_density(&point);
        if log > f64::NEG_INFINITY {
            posterior.draw_summed(&mut rng);
            logs.push(log);
            rows.push(collector.draw(&mut posterior.state)?);
        }
    }
    ImportanceSample::new(collector.table(1, &rows), logs, draws)
}

fn fit_proposal(
    posterior: &mut Posterior,
    start: &[f64],
    rng: &mut Generator,
) -> Result<Approximation> {
    let peak = Peak::near(&mut |point| posterior.log_density(point), start)?;
    let Some(mut proposal) = peak.axes.and_then(|axes| Approximation::around(peak.point, &axes))
    else {
        return refuse("the posterior has no smooth peak to centre a proposal on; use `run`");
    };
    for _ in 0..ROUNDS {
        let points: Vec<_> = (0..PILOT).map(|_| proposal.draw(rng)).collect();
        let logs = points.iter().map(|at| posterior.log_density(at) - proposal.log_density(at));
        let weights = Weights::new(logs.collect())?;
        // Too few draws would give a shape that is worse than the one there is.
        if weights.effective_draws() > 10.0 * (1 + start.len()) as f64 {
            let chosen = weights.resample(PILOT, rng).into_iter().map(|k| points[k].clone());
            proposal = Approximation::heavy_tailed(&chosen.collect::<Vec<_>>())?;
        }
    }
    Ok(proposal)
}

impl ImportanceSample {
    fn new(proposals: Draws, logs: Vec<f64>, tries: usize) -> Result<Self> {
        let log_mean_weight = log_sum_exp(logs.iter().copied()) - (tries as f64).ln();
        Ok(Self { proposals, weights: Weights::new(logs)?, log_mean_weight })
    }

    /// The draws as they were proposed. Their own summaries ignore the weights, so pass a trace to
    /// [`mean`](Self::mean), or [`resample`](Self::resample).
    pub fn proposals(&self) -> &Draws {
        &self.proposals
    }

    /// Each draw's weight. They sum to one.
    pub fn weights(&self) -> &[f64] {
        &self.weights.each
    }

    /// The shape of the weights' tail. Above 0.7 the results are unreliable.
    pub fn pareto_k(&self) -> f64 {
        self.weights.pareto_k
    }

    /// The number of equally weighted draws that the weights are worth.
    pub fn effective_draws(&self) -> f64 {
        self.weights.effective_draws()
    }

    /// The log of the mean weight before smoothing, which estimates the log of the target's
    /// integral. For a model with every constant and nothing held, that is the marginal likelihood.
    pub fn log_mean_weight(&self) -> f64 {
        self.log_mean_weight
    }

    /// The weighted mean of one of the proposals' traces. It is NaN for a trace of another length.
    pub fn mean(&self, trace: &Trace) -> f64 {
        self.weights.mean(trace.values())
    }

    /// The weighted sd of one of the proposals' traces.
    pub fn sd(&self, trace: &Trace) -> f64 {
        self.weights.sd(trace.values())
    }

    /// The Monte Carlo standard error of [`mean`](Self::mean).
    pub fn mcse_mean(&self, trace: &Trace) -> f64 {
        let mean = self.mean(trace);
        let each = trace.values().iter().zip(self.weights());
        each.map(|(x, weight)| (weight * (x - mean)).powi(2)).sum::<f64>().sqrt()
    }

    /// So many equally weighted draws, as one chain, for quantiles and plots. Draws repeat, so they
    /// are worth no more than [`effective_draws`](Self::effective_draws), whatever their ESS says.
    pub fn resample(&self, draws: usize, seed: u64) -> Draws {
        let chosen = self.weights.resample(draws, &mut Generator::new(seed));
        let traces = self.proposals.traces().iter();
        let pick = |trace: &Trace| chosen.iter().map(|&k| trace.values()[k]).collect();
        Draws::from_traces(traces.map(|trace| trace.with_values(pick(trace))).collect())
    }

    /// A warning, if the weights have failed.
    pub fn warnings(&self) -> Vec<Warning> {
        let advice = "The proposal is too far from the posterior. Run Markov chains instead.";
        let finding = self.weights.failure();
        finding.iter().map(|finding| Warning::unreliable(Vec::new(), finding, advice)).collect()
    }
}

impl fmt::Display for ImportanceSample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = self.proposals.traces().iter().map(|trace| {
            let (mean, sd, mcse) = (self.mean(trace), self.sd(trace), self.mcse_mean(trace));
            let figures = Figures::significant(sd.max(1e-6 * mean.abs()), 3);
            let mcse = Figures::significant(mcse.max(1e-8 * mean.abs()), 2).show(mcse);
            [trace.name().to_owned(), figures.show(mean), figures.show(sd), mcse]
        });
        write_table(f, ["", "mean", "sd", "mcse"], rows)?;
        let [count, worth] = [self.weights().len(), self.effective_draws() as usize].map(grouped);
        write!(f, "\n{count} weighted draws are worth {worth}; Pareto k {:.2}", self.pareto_k())?;
        Warning::write_all(&self.warnings(), f)
    }
}
