//! Compares models by how well they predict: DIC, WAIC, leave-one-out and K-fold cross-validation.
//!
//! Start from [`Fit::criteria`] or [`Sampler::cross_validate`](crate::Sampler::cross_validate), and
//! pass the [`Score`]s to [`compare`].

mod folds;
mod observations;
mod partial;
mod score;

pub use folds::Folds;
pub(crate) use observations::{
    Densities, Observations, digest_of_values, is_term, observed_rows, row_name,
};
pub use score::{Comparison, ComparisonEntry, Score, compare};

use std::fmt;
use std::sync::Arc;

use score::figure;

use crate::chain::State;
use crate::diagnostics::Warning;
use crate::diagnostics::moments::{mean, variance};
use crate::draws::{Draws, Trace, write_table};
use crate::error::{Error, ErrorKind, Result};
use crate::fit::{Fit, Run};
use crate::generator::Generator;
use crate::graph::Role;
use crate::math::weights::{log_mean_exp, log_sum_exp, pareto_smooth, shape_limit};
use crate::model::Model;

/// Above this variance of one observation's log density, WAIC is a poor approximation.
const MOST_WAIC_PENALTY: f64 = 0.4;
/// The most pointwise log densities that an export holds unasked.
const MOST_EXPORTED: usize = 20_000_000;

/// A fit's deviance and predictive criteria. Printing it gives a table, and then any warnings.
#[derive(Clone, Debug)]
pub struct Criteria {
    observations: Vec<String>,
    deviance: Trace,
    /// The deviance at the posterior mean.
    plug_in: Option<f64>,
    waic: Score,
    loo: Score,
    cpo: Score,
    pareto_k: Vec<f64>,
    /// Warnings that concern every criterion.
    general: Vec<Warning>,
}

impl<M: Model> Fit<M> {
    /// The deviance, DIC, WAIC, CPO and Pareto-smoothed leave-one-out cross-validation.
    ///
    /// # Errors
    /// As for [`log_likelihood`](Self::log_likelihood), or if the likelihood was raised to a power.
    pub fn criteria(&self) -> Result<Criteria> {
        Criteria::new(self.whole_run("a predictive criterion")?, 1)
    }

    /// Each observation's log density at every draw, as `log_lik[0]` onward in the order of the
    /// data. A vector on the left of one `~` is one observation. Whatever is missing or censored is
    /// integrated out.
    ///
    /// # Errors
    /// If the fit was loaded, there are no observations, or one has no density of its own.
    pub fn log_likelihood(&self) -> Result<Draws> {
        let run = self.whole_run("the pointwise log likelihood")?;
        let mut traces = Vec::new();
        Observations::new(&run.graph)?.each(run, 1, |logs| {
            let name = format!("log_lik[{}]", traces.len());
            let trace = Trace::from_flat(name, run.chains.len(), logs.to_vec());
            traces.push(trace.derived().element_of("log_lik", &[traces.len()]));
        });
        let thin = run.settings.thin;
        Ok(Draws::from_traces(traces).numbered(run.settings.warmup.saturating_add(thin), thin))
    }

    /// The table with the pointwise log likelihood added, if there is one of a size to export.
    pub(crate) fn table_with_likelihood(&self) -> Option<Draws> {
        let (run, table) = (self.whole_run("").ok()?, self.table());
        let size = observed_rows(&run.graph).len().saturating_mul(run.rows().count());
        let is_taken = table.traces().iter().any(|trace| trace.variable() == "log_lik");
        if size > MOST_EXPORTED || is_taken || run.job.roles.power.is_some() {
            return None;
        }
        Some(Draws::from_traces([table.traces(), self.log_likelihood().ok()?.traces()].concat()))
    }

    /// The run, if each of its draws holds every sampled unknown.
    pub(crate) fn whole_run(&self, purpose: &str) -> Result<&Arc<Run>> {
        let run = self.run(purpose)?;
        if run.holds_state() {
            return Ok(run);
        }
        let message = format!("{purpose} needs the draws of every unknown; leave out `.store(..)`");
        Err(Error::new(ErrorKind::Setting, message))
    }
}

/// Refuses a run whose draws are not from a posterior.
pub(crate) fn require_untempered(job: &crate::sampler::Job, purpose: &str) -> Result<()> {
    job.roles.power.map_or(Ok(()), |power| {
        let message =
            format!("{purpose} needs the posterior itself; leave out `.likelihood_power({power})`");
        Err(Error::new(ErrorKind::Setting, message))
    })
}

impl Criteria {
    /// From every `stride`-th draw.
    pub(crate) fn new(run: &Run, stride: usize) -> Result<Self> {
        require_untempered(&run.job, "a predictive criterion")?;
        let observations = Observations::new(&run.graph)?;
        let mut deviance = vec![0.0; run.rows().step_by(stride).count()];
        let chains = if stride == 1 { run.chains.len() } else { 1 };
        let mut points = Vec::new();
        observations.each(run, stride, |logs| {
            deviance.iter_mut().zip(logs).for_each(|(total, log)| *total -= 2.0 * log);
            points.push(Point::new(logs));
        });
        let (names, fingerprints) = (observations.names(), Arc::from(observations.fingerprints()));
        let score = |method: &str, part: fn(&Point) -> f64, warning: Option<Warning>| Score {
            method: method.to_owned(),
            pointwise: points.iter().map(part).collect(),
            in_sample: points.iter().map(|point| point.in_sample).sum(),
            fingerprints: Arc::clone(&fingerprints),
            groups: None,
            warnings: warning.into_iter().collect(),
        };
        let pareto_k: Vec<f64> = points.iter().map(|point| point.pareto_k).collect();
        let heavy = heavy_weights(&names, &pareto_k, deviance.len());
        Ok(Self {
            waic: score(
                "WAIC",
                |point| point.in_sample - point.penalty,
                large_penalties(&names, &points, heavy.is_none()),
            ),
            loo: score("PSIS-LOO", |point| point.loo, heavy.clone()),
            cpo: score("CPO", |point| point.cpo, heavy),
            deviance: Trace::from_flat("deviance".into(), chains, deviance).derived(),
            plug_in: deviance_at_mean(run, &observations),
            general: counted_terms(&observations).into_iter().collect(),
            observations: names,
            pareto_k,
        })
    }

    /// The observations' names, in the order of every pointwise result.
    pub fn observations(&self) -> &[String] {
        &self.observations
    }

    /// Minus twice the log likelihood, with every constant, at each draw.
    pub fn deviance(&self) -> &Trace {
        &self.deviance
    }

    /// Spiegelhalter's effective number of parameters: the mean deviance, less the deviance at the
    /// means of the observations' stochastic parents. There is none if a parent is discrete.
    pub fn p_d(&self) -> Option<f64> {
        self.plug_in.map(|plug_in| self.deviance.mean() - plug_in)
    }

    /// The effective number of parameters as half the deviance's variance.
    pub fn p_v(&self) -> f64 {
        0.5 * self.deviance.sd().powi(2)
    }

    /// The mean deviance plus [`p_d`](Self::p_d), or plus [`p_v`](Self::p_v) if there is no `p_d`.
    /// Lower is better.
    pub fn dic(&self) -> f64 {
        self.deviance.mean() + self.p_d().unwrap_or_else(|| self.p_v())
    }

    /// The mean deviance plus [`p_v`](Self::p_v).
    pub fn dic_by_variance(&self) -> f64 {
        self.deviance.mean() + self.p_v()
    }

    /// Watanabe's widely applicable information criterion, with the variance as its penalty.
    pub fn waic(&self) -> &Score {
        &self.waic
    }

    /// Leave-one-out cross-validation by Pareto-smoothed importance sampling.
    pub fn loo(&self) -> &Score {
        &self.loo
    }

    /// The log conditional predictive ordinates, by the harmonic mean of each observation's
    /// density. Their sum is the log pseudo-marginal likelihood.
    pub fn cpo(&self) -> &Score {
        &self.cpo
    }

    /// The tail shape of each observation's weights. Above 0.7 its part of [`loo`](Self::loo) and
    /// [`cpo`](Self::cpo) is unreliable.
    pub fn pareto_k(&self) -> &[f64] {
        &self.pareto_k
    }

    /// Reasons to distrust any of the criteria.
    pub fn warnings(&self) -> Vec<Warning> {
        let negative = self.p_d().filter(|&p_d| p_d < 0.0).map(|p_d| {
            Warning::unreliable(
                Vec::new(),
                &format!("pD is {p_d:.1}, so the posterior mean fits worse than a typical draw."),
                "Use PSIS-LOO in place of DIC. The posterior is skewed, or has several modes.",
            )
        });
        let own = self.general.iter().chain(&self.loo.warnings).chain(&self.waic.warnings);
        own.cloned().chain(negative).collect()
    }
}

impl fmt::Display for Criteria {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let dic = |name: &str, parameters: f64| {
            let dic = self.deviance.mean() + parameters;
            [name.into(), figure(-0.5 * dic), "-".into(), figure(parameters), figure(dic)]
        };
        let rows = [&self.loo, &self.waic, &self.cpo].map(Score::cells).into_iter();
        let by_mean = self.p_d().map(|p_d| dic("DIC, pD", p_d));
        write_table(f, Score::HEADINGS, rows.chain(by_mean).chain([dic("DIC, pV", self.p_v())]))?;
        let (deviance, count) = (figure(self.deviance.mean()), self.observations.len());
        write!(f, "\nThe mean deviance of the {count} observations is {deviance}.")?;
        Warning::write_all(&self.warnings(), f)
    }
}

/// What one observation's log densities come to.
struct Point {
    in_sample: f64,
    penalty: f64,
    loo: f64,
    cpo: f64,
    pareto_k: f64,
}

impl Point {
    fn new(logs: &[f64]) -> Self {
        let mut weights: Vec<f64> = logs.iter().map(|log| -log).collect();
        let cpo = -log_mean_exp(&weights);
        let pareto_k = pareto_smooth(&mut weights);
        let weighted = log_sum_exp(weights.iter().zip(logs).map(|(weight, log)| weight + log));
        let loo = weighted - log_sum_exp(weights.iter().copied());
        Self { in_sample: log_mean_exp(logs), penalty: variance(logs), loo, cpo, pareto_k }
    }
}

fn deviance_at_mean(run: &Run, observations: &Observations) -> Option<f64> {
    let graph = &run.graph;
    let mut densities = Densities::new(graph, &observations.rows);
    let mut parents = Vec::new();
    for &row in densities.nodes.iter().chain(&observations.rows) {
        graph.parents(row, |parent| parents.push(parent));
    }
    parents.retain(|&at| graph.role(at) == Role::Unknown);
    parents.sort_unstable();
    parents.dedup();
    if parents.iter().any(|&at| graph.is_discrete(at)) {
        return None;
    }
    let mut state = State::new(graph, Generator::new(0));
    for position in parents {
        state.values[position as usize] = mean(&run.column(run.column_of(position)?));
    }
    Some(-2.0 * densities.total(&mut state)).filter(|deviance| deviance.is_finite())
}

/// The names whose values exceed a limit, the worst first.
fn exceeding(names: &[String], values: impl Iterator<Item = f64>, limit: f64) -> Vec<String> {
    let mut over: Vec<_> = values.zip(names).filter(|&(value, _)| value > limit).collect();
    over.sort_by(|a, b| b.0.total_cmp(&a.0));
    over.into_iter().map(|(_, name)| name.clone()).collect()
}

fn heavy_weights(names: &[String], shapes: &[f64], draws: usize) -> Option<Warning> {
    let limit = shape_limit(draws);
    let over = exceeding(names, shapes.iter().copied(), limit);
    let finding =
        format!("Pareto k exceeds {limit:.2} for NAMES, so PSIS-LOO and CPO are too hopeful.");
    let advice = "The fit leans hard on each of these. Refit with `sampler.cross_validate(..)`.";
    (!over.is_empty()).then(|| Warning::unreliable(over, &finding, advice))
}

fn large_penalties(names: &[String], points: &[Point], loo_is_sound: bool) -> Option<Warning> {
    let over = exceeding(names, points.iter().map(|point| point.penalty), MOST_WAIC_PENALTY);
    let finding = format!("WAIC's penalty exceeds {MOST_WAIC_PENALTY} for NAMES.");
    let advice = if loo_is_sound {
        "Prefer PSIS-LOO to WAIC."
    } else {
        "PSIS-LOO is in doubt too, so refit with `sampler.cross_validate(..)`."
    };
    (!over.is_empty()).then(|| Warning::unreliable(over, &finding, advice))
}

fn counted_terms(Observations { graph, rows }: &Observations) -> Option<Warning> {
    let terms = rows.iter().filter(|&&row| is_term(graph, row));
    let names: Vec<String> = terms.map(|&row| row_name(graph, row)).collect();
    (!names.is_empty()).then(|| {
        Warning::unreliable(
            names,
            "Each `log_density +=` counts as one observation: NAMES.",
            "That is right only if it is an observation's log density, with every constant.",
        )
    })
}
