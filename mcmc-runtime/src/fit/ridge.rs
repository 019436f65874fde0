//! Finds ridges: directions in which the data say nothing.
//!
//! A strong correlation alone does not show one, since a regression on raw covariates has those
//! too. So the correlations only suggest a line. When an unknown moves by one sd and the others
//! follow by regression, the log posterior has a curvature of about one. On a ridge the top-level
//! priors supply nearly all of that, though the same move made alone would cost the likelihood dear.

use nalgebra::DMatrix;

use super::Run;
use crate::chain::{LogPosterior, State};
use crate::conditional::Nodes;
use crate::diagnostics::correlation::{Correlations, spread_over_arrays};
use crate::diagnostics::moments::quantile;
use crate::diagnostics::moves;
use crate::distributions::Family;
use crate::draws::Trace;
use crate::generator::Generator;
use crate::graph::{Evaluator, Graph, Position, RowId};

const MOST_ROOTS: usize = 200;
const MOST_LINES: usize = 24;
const MOST_DRAWS: usize = 2000;
/// Curvatures are the median over this many draws.
const PROBES: usize = 9;
/// The step of the second difference, in sds.
const STEP: f64 = 0.05;
/// On a ridge, knowing the other unknowns cuts the variance of one by at least this factor.
const LEAST_INFLATION: f64 = 30.0;
const MOST_SHARE_OF_DATA: f64 = 0.25;

/// Some unknowns, each with the distance that it moves.
type Line = Vec<(Position, f64)>;

/// The names of the unknowns on a ridge, or `None` if the draws do not hold the whole state.
pub(super) fn find(run: &Run) -> Option<Vec<String>> {
    if !run.holds_state() {
        return None;
    }
    let graph = &run.graph;
    let reals: Vec<_> = graph.sampled().into_iter().filter(|&at| !graph.is_discrete(at)).collect();
    let tied = tied_roots(run, &reals);
    if tied.is_empty() {
        return Some(Vec::new());
    }
    let mut likelihood = Likelihood::new(run, &reals);
    let mut found: Vec<Position> = Vec::new();
    for &leader in tied.iter().take(MOST_LINES) {
        if found.contains(&leader) {
            continue;
        }
        let (line, companions) = line_of(run, leader, &reals, &tied);
        let alone: Line = line.iter().copied().filter(|&(at, _)| at == leader).collect();
        if likelihood.curvature(&line).abs() < MOST_SHARE_OF_DATA
            && likelihood.curvature(&alone) > LEAST_INFLATION / 3.0
        {
            found.extend(companions);
        }
    }
    Some(tied.iter().filter(|at| found.contains(at)).map(|&at| graph.name(at)).collect())
}

/// Some draws of an element, as one chain.
fn sample(run: &Run, position: Position) -> Trace {
    let step = (run.chains.len() * run.settings.draws).div_ceil(MOST_DRAWS);
    let column = run.column_of(position).unwrap_or(0);
    Trace::from_flat(String::new(), 1, run.rows().step_by(step).map(|row| row[column]).collect())
}

/// Whether a row is a top-level prior. An array of standard normals is not: those are
/// non-centred effects, whose prior is part of the hierarchy.
fn is_top_level(graph: &Graph, row: RowId, evaluator: &mut Evaluator) -> bool {
    let mut constant = true;
    graph.parents(row, |_| constant = false);
    let law = evaluator.known_law(graph, row);
    let standard = matches!(law.and_then(|law| law.family()), Some((Family::Normal, &[0.0, 1.0])));
    constant && !(standard && graph.locate(row).0.count > 1)
}

/// The top-level unknowns that the other top-level unknowns nearly determine.
fn tied_roots(run: &Run, reals: &[Position]) -> Vec<Position> {
    let (graph, mut evaluator) = (&run.graph, Evaluator::default());
    let mut roots = reals.to_vec();
    roots.retain(|&at| is_top_level(graph, graph.definer(at), &mut evaluator));
    roots.sort_unstable();
    let roots = spread_over_arrays(&roots, |&at| graph.variable_at(at), MOST_ROOTS);
    let (roots, samples): (Vec<_>, Vec<_>) =
        roots.into_iter().map(|at| (at, sample(run, at))).filter(|(_, draws)| moves(draws)).unzip();
    let size = roots.len();
    if size < 2 || samples[0].values().len() < 5 * size.max(10) {
        return Vec::new();
    }
    let correlations = Correlations::new(samples.iter(), MOST_DRAWS).matrix();
    let factor = (correlations + DMatrix::identity(size, size) * 1e-9).cholesky();
    let Some(inverse) = factor.map(|factor| factor.inverse()) else { return Vec::new() };
    (0..size).filter(|&i| inverse[(i, i)] > LEAST_INFLATION).map(|i| roots[i]).collect()
}

/// How the unknowns follow when `leader` moves by one sd, and those that follow it closely.
///
/// Weak followers stay still, since thousands of their errors would add up to a curvature.
fn line_of(
    run: &Run,
    leader: Position,
    reals: &[Position],
    tied: &[Position],
) -> (Line, Vec<Position>) {
    let lead = sample(run, leader);
    let (mut line, mut companions) = (Vec::new(), Vec::new());
    for &position in reals {
        let own = sample(run, position);
        let correlation = own.correlation(&lead);
        if correlation.abs() > 0.5 || tied.contains(&position) {
            line.push((position, correlation * own.sd()));
        }
        if correlation.abs() > 0.9 {
            companions.push(position);
        }
    }
    (line, companions)
}

/// The log posterior less the top-level priors.
struct Likelihood<'a> {
    run: &'a Run,
    state: State,
    nodes: Nodes,
    posterior: LogPosterior,
    priors: Vec<RowId>,
}

impl<'a> Likelihood<'a> {
    fn new(run: &'a Run, reals: &[Position]) -> Self {
        let graph = &run.graph;
        let mut state = State::new(graph, Generator::new(0));
        let mut priors: Vec<_> = reals.iter().map(|&at| graph.definer(at)).collect();
        priors.dedup();
        priors.retain(|&row| is_top_level(graph, row, &mut state.evaluator));
        let nodes = Nodes::new(graph, &run.stored_nodes());
        Self { run, state, nodes, posterior: LogPosterior::new(graph), priors }
    }

    /// Minus the second derivative along a line. NaN if every probe leaves the support.
    fn curvature(&mut self, line: &Line) -> f64 {
        let run = self.run;
        let draws = run.rows().step_by((run.chains.len() * run.settings.draws).div_ceil(PROBES));
        let at_draw = |draw| {
            let [before, at, after] = [-STEP, 0.0, STEP].map(|step| self.at(draw, line, step));
            (2.0 * at - before - after) / (STEP * STEP)
        };
        let mut curvatures: Vec<_> = draws.map(at_draw).filter(|c| c.is_finite()).collect();
        quantile(&mut curvatures, 0.5)
    }

    fn at(&mut self, draw: &[f64], line: &Line, step: f64) -> f64 {
        self.state.write(&self.run.storage.held, draw);
        line.iter().for_each(|&(at, by)| self.state.values[at as usize] += step * by);
        self.nodes.refresh(&mut self.state);
        let State { graph, values, evaluator, .. } = &mut self.state;
        let prior: f64 =
            self.priors.iter().map(|&row| evaluator.log_density(graph, row, values)).sum();
        self.posterior.evaluate(&mut self.state) - prior
    }
}
