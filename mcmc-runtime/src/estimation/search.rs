//! Modes and maximum likelihood estimates of a model.
//!
//! A search moves in unconstrained coordinates, but the height that it climbs has no Jacobian. So a
//! mode is that of the density of the unknowns as the model writes them.

use std::sync::Arc;

use super::imputation::Imputation;
use super::likelihood::{Likelihood, require_draws};
use super::maximum::{Maximum, Scale};
use super::peak::{Peak, check_dimension};
use super::{annealing, em, refuse};
use crate::bind::{self, bind};
use crate::chain::State;
use crate::distributions::Family;
use crate::distributions::Joint;
use crate::error::{Error, ErrorKind, Result};
use crate::evidence::Posterior;
use crate::generator::Generator;
use crate::graph::{Duty, Evaluator, Graph, Position, RowId};
use crate::model::Model;
use crate::program::{Body, Kind, Target};
use crate::sampler::{Job, Prepared, Sampler, Settings};
use crate::steps::is_constrained;

/// A way to find a maximum. Those that simulate use `chains * draws` draws for their last step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Search {
    /// Newton's method, from each chain's start. What is integrated out must be discrete, with at
    /// most 1,024 joint values among those that share a factor.
    #[default]
    Newton,
    /// The same after simulated annealing, with a sweep for each draw. It crosses between peaks,
    /// and can maximise over whole numbers too.
    Annealing,
    /// The mean of a path of EM that imputes the latent values once in each iteration. It is
    /// biased in small samples.
    StochasticEm,
    /// EM with many imputations in each iteration.
    MonteCarloEm,
    /// The maximum of a likelihood that is estimated by weighting one large sample of imputations.
    MonteCarloLikelihood,
    /// The same for a model that lacks its normalising constant, as one with `log_density +=` may.
    /// The constant is the total over the latent values and every field on the left of a `~`, and
    /// is estimated by simulating those.
    GeyerThompson,
}

impl<M: Model> Sampler<M> {
    /// The joint posterior mode of the real unknowns, with the discrete ones summed out.
    ///
    /// It is the mode on the scale as written: a prior on a precision gives the precision's mode.
    ///
    /// # Errors
    /// As for [`mode_of`](Self::mode_of).
    pub fn mode(&self) -> Result<Maximum> {
        let prepared = self.job.prepare()?;
        let mut parameters = prepared.graph.sampled();
        parameters.retain(|&at| !prepared.graph.is_discrete(at));
        Problem { job: &self.job, prepared, parameters, with_priors: true }.solve(Search::Newton)
    }

    /// The mode of the marginal posterior of these unknowns, on the scale as written. Every other
    /// unknown is integrated out.
    ///
    /// # Errors
    /// As for [`run`](Self::run), or if a name is not an unknown's, or the search cannot integrate
    /// the others out.
    pub fn mode_of(
        &self,
        unknowns: impl IntoIterator<Item = impl AsRef<str>>,
        search: Search,
    ) -> Result<Maximum> {
        Problem::new(
            &self.job,
            unknowns.into_iter().map(|name| name.as_ref().to_owned()).collect(),
            true,
        )?
        .solve(search)
    }

    /// The maximum of the likelihood of these unknowns. Their priors give only their ranges and
    /// their starts, and every other unknown is integrated out.
    ///
    /// # Errors
    /// As for [`mode_of`](Self::mode_of), or if one of their priors reads another unknown.
    pub fn maximum_likelihood(
        &self,
        unknowns: impl IntoIterator<Item = impl AsRef<str>>,
        search: Search,
    ) -> Result<Maximum> {
        let names = unknowns.into_iter().map(|name| name.as_ref().to_owned()).collect();
        Problem::new(&self.job, names, false)?.solve(search)
    }
}

struct Problem<'a> {
    job: &'a Job,
    prepared: Prepared,
    /// What is maximised over.
    parameters: Vec<Position>,
    with_priors: bool,
}

impl<'a> Problem<'a> {
    fn new(job: &'a Job, names: Vec<String>, with_priors: bool) -> Result<Self> {
        let prepared = job.prepare()?;
        let (mut parameters, mut seen) = (Vec::new(), vec![false; prepared.graph.values.len()]);
        for name in names {
            let mut own = prepared.graph.find(&name)?;
            own.retain(|&at| prepared.graph.is_sampled(at));
            if own.is_empty() {
                return refuse(format!(
                    "`{name}` is not an unknown with data below it, so there is no maximum over it"
                ));
            }
            own.retain(|&at| !std::mem::replace(&mut seen[at as usize], true));
            parameters.extend(own);
        }
        Ok(Self { job, prepared, parameters, with_priors })
    }

    fn solve(&self, search: Search) -> Result<Maximum> {
        let graph = &self.prepared.graph;
        self.check(search)?;
        let draws = self.job.settings.chains.saturating_mul(self.job.settings.draws);
        if matches!(search, Search::Newton | Search::Annealing) {
            return self.climb(search);
        }
        require_draws(draws)?;
        let mut imputation = Imputation::new(self.job, graph, &self.parameters, self.with_priors);
        if search == Search::GeyerThompson {
            let start = self.locate(self.job.chain(&self.prepared, 0)?.state.values)?;
            let mut constant = self.constant()?;
            let mut likelihood = Likelihood::new(&mut imputation).divided_by(&mut constant);
            return likelihood.maximise(&start, draws, &mut self.scale());
        }
        let values = self.posterior_draw()?;
        imputation.resume_from(values.clone());
        em::maximise(&mut imputation, &self.locate(values)?, (search, draws), &mut self.scale())
    }

    fn check(&self, search: Search) -> Result<()> {
        let graph = &self.prepared.graph;
        if self.parameters.is_empty() {
            return refuse(
                "there is nothing to maximise over; name some unknowns in `mode_of`, with \
                 `Search::Annealing` if they are whole numbers",
            );
        }
        check_dimension(self.coordinates().dimension())?;
        let mut is_parameter = vec![false; graph.values.len()];
        self.parameters.iter().for_each(|&at| is_parameter[at as usize] = true);
        for &at in &self.parameters {
            let row = graph.definer(at);
            let is_whole = graph.target(row).positions().all(|at| is_parameter[at as usize]);
            let why = if graph.is_discrete(at) && is_constrained(graph, row) {
                "neither counts with a fixed total nor a field's colours can be maximised over"
            } else if graph.is_discrete(at) && search != Search::Annealing {
                "only `Search::Annealing` can maximise over a whole number"
            } else if !is_whole && (!self.with_priors || is_constrained(graph, row)) {
                "only part of this is maximised over; name all of it"
            } else if !self.with_priors && reads_unknowns(graph, row) {
                "this prior reads another unknown, so it is part of the likelihood. Maximise over \
                 the top level of the model, or hold that"
            } else if !self.with_priors && is_ordered_within_bounds(graph, row) {
                "the bounds of an ordered prior are lost with it; give it an unbounded family, or use `mode_of`"
            } else if search == Search::GeyerThompson && reads_unknowns(graph, row) {
                "this prior reads another unknown, which the constant cannot allow for; hold that"
            } else {
                continue;
            };
            return Err(graph.fault(ErrorKind::Setting, row, why));
        }
        Ok(())
    }

    /// A search from each chain's start, on a density that is known exactly.
    fn climb(&self, search: Search) -> Result<Maximum> {
        let mut density = self.exact_density()?;
        let (reals, Settings { chains, draws, seed, .. }) =
            (density.coordinates.dimension, self.job.settings);
        let (mut rng, mut evaluator) = (Generator::new(seed), Evaluator::default());
        // No coordinate keeps a whole number in its range, and its prior may have been dropped.
        let range = |&at: &Position| evaluator.fixed_support(&self.prepared.graph, at);
        let ranges: Vec<(f64, f64)> = density.rounded.iter().map(range).collect();
        let mut surface = |point: &[f64]| {
            let mut whole = point[reals..].iter().zip(&ranges);
            match whole.all(|(x, &(lower, upper))| (lower..=upper).contains(&x.round())) {
                true => density.log_parts(point),
                false => (f64::NEG_INFINITY, 0.0),
            }
        };
        let peaks = (0..chains).map(|chain| {
            let start = self.locate(self.job.chain(&self.prepared, chain)?.state.values)?;
            match search {
                Search::Annealing => {
                    annealing::anneal(&mut surface, &start, reals, draws, &mut rng)
                }
                _ => Peak::find(&mut |point| surface(point).0, &start),
            }
        });
        Ok(Maximum::best_of(peaks.collect::<Result<_>>()?, &mut self.scale()))
    }

    fn exact_density(&self) -> Result<Posterior> {
        let graph = &self.prepared.graph;
        let mut others = graph.sampled();
        others.retain(|at| !self.parameters.contains(at));
        let (discrete, mut left): (Vec<_>, Vec<_>) =
            others.into_iter().partition(|&at| graph.is_discrete(at));
        let mut factors: Vec<RowId> = Posterior::factors(graph);
        if !self.with_priors {
            // What is held is a parameter too, as far as its own prior goes.
            factors.retain(|&row| {
                let first = graph.target(row).start();
                !(self.parameters.contains(&first)
                    || graph.is_held(first) && !reads_unknowns(graph, row))
            });
        }
        let density = Posterior::over(graph, &self.parameters, &discrete, factors);
        left.extend(density.rounded.iter().filter(|at| !self.parameters.contains(at)));
        if !left.is_empty() {
            return refuse(format!(
                "`{}` cannot be integrated out exactly; name the unknowns to maximise over, and \
                 use `Search::MonteCarloEm`",
                graph.describe(&left)
            ));
        }
        Ok(density)
    }

    /// The state after a short run on the whole posterior, from which EM has not far to go.
    fn posterior_draw(&self) -> Result<Vec<f64>> {
        let settings = Settings { chains: 1, draws: 1, ..self.job.settings };
        let run = Job { settings, stored: None, ..self.job.quiet() }.run()?;
        Ok(run.replay(&[], |state: &mut State| state.values.clone()).concat())
    }

    /// The model with its data left out, whose integral is the constant that it lacks.
    fn constant(&self) -> Result<Imputation> {
        let (graph, mut job) = (&self.prepared.graph, self.job.clone());
        for row in graph.rows().filter(|&row| graph.duty(row) == Duty::Factor) {
            let statement = graph.statement(row);
            match (&statement.target, &statement.body) {
                (_, Body::Scalar { family: Family::Term, .. }) => {}
                (Target::Observed(_), _) => {
                    let why = "its left side is not a variable, so it cannot be simulated";
                    return Err(graph.fault(ErrorKind::Setting, row, why));
                }
                (Target::Elements(access), _) => {
                    let variable = &graph.program.variables[access.variable];
                    let is_new = !job.roles.left_out.iter().any(|name| name == variable.name);
                    if matches!(variable.kind, Kind::Field(_)) && is_new {
                        job.roles.left_out.push(variable.name.to_owned());
                    }
                }
            }
        }
        if job.roles.left_out.is_empty() {
            return refuse(
                "no data are on the left of a `~`, so there is nothing to take the constant over; \
                 give the data a base distribution, such as `y[i] ~ Bernoulli(0.5)`",
            );
        }
        job.settings.seed = !job.settings.seed;
        let (labels, roles) = (job.labels.clone(), job.roles.clone());
        let options = bind::Options { labels, roles, ..bind::Options::default() };
        let graph = Arc::new(bind(job.program, &job.data, &options)?);
        Ok(Imputation::new(&job, &graph, &self.parameters, false))
    }

    fn coordinates(&self) -> Posterior {
        Posterior::over(&self.prepared.graph, &self.parameters, &[], Vec::new())
    }

    fn locate(&self, values: Vec<f64>) -> Result<Vec<f64>> {
        start_at(&mut self.coordinates(), values)
    }

    fn scale(&self) -> Scale<'_> {
        let mut coordinates = self.coordinates();
        let values = move |point: &[f64]| {
            coordinates.log_parts(point);
            self.parameters.iter().map(|&at| coordinates.state.values[at as usize]).collect()
        };
        let names = self.parameters.iter().map(|&at| self.prepared.graph.name(at)).collect();
        Scale { names, values: Box::new(values) }
    }
}

/// The coordinates of a state's values.
pub(super) fn start_at(density: &mut Posterior, values: Vec<f64>) -> Result<Vec<f64>> {
    density.state.values = values;
    let mut point = vec![0.0; density.dimension()];
    if !density.locate(&mut point, &mut Generator::new(0)) {
        let message = "a starting value lies on a bound; give one inside it with `.start(..)`";
        return Err(Error::new(ErrorKind::Start, message));
    }
    Ok(point)
}

fn reads_unknowns(graph: &Graph, row: RowId) -> bool {
    let mut reads = false;
    graph.parents(row, |_| reads = true);
    reads
}

fn is_ordered_within_bounds(graph: &Graph, row: RowId) -> bool {
    let Body::Joint(Joint::Ordered(family), _) = graph.statement(row).body else { return false };
    let (lower, upper) = family.widest_support();
    lower.is_finite() || upper.is_finite() || !family.support_arguments().is_empty()
}
