//! The conditional of a generalised linear model's coefficients, through its design matrix.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::BlockDensity;
use crate::chain::State;
use crate::conditional::{Blanket, Design, Form, Group, Neighbourhood, ScalarBatch, Sheaf};
use crate::error::Result;
use crate::graph::{Graph, Position, RowId};
use crate::math::kernels::{self, Curve, Trials};
use crate::program::Body;
use crate::split;
use crate::updaters::Points;

/// A block whose generalised linear children are evaluated by a matrix product and a vector kernel.
#[derive(Clone, Debug)]
pub(crate) struct Linear {
    pub(super) positions: Vec<Position>,
    /// One for each group of children, or for each piece of a large one.
    pub(super) likelihoods: Vec<Likelihood>,
    groups: usize,
    /// Whether there are enough rows for threads to share.
    large: bool,
    /// The priors, and any other children.
    rest: Blanket,
    sheaf: Option<Sheaf>,
    has_gradient: bool,
    /// The coefficients less those at which the offsets were taken, and those.
    change: Vec<f64>,
    anchor: Vec<f64>,
    /// Whether the offsets and exponents are the same throughout the run, and so are worked out once.
    fixed: bool,
}

/// Rows of one statement. Those with the same predictor are one, with their exponents added.
#[derive(Clone, Debug)]
pub(super) struct Likelihood {
    pub curve: Curve,
    argument: usize,
    batch: ScalarBatch,
    weights: Vec<f64>,
    /// By column.
    pub design: Arc<[f64]>,
    offsets: Vec<f64>,
    /// The same rows for a kernel that gives only their total, and leaves `predictor` stale.
    trials: Option<Arc<Trials>>,
    pub a: Vec<f64>,
    pub b: Vec<f64>,
    pub predictor: Vec<f64>,
    /// Each row's log density, slope and curvature.
    pub expansion: [Vec<f64>; 3],
    /// The latest log density of all the rows, and its gradient.
    total: f64,
    gradient: Vec<f64>,
}

/// The most entries of a dense design matrix.
const LARGEST_DESIGN: usize = 50_000_000;

impl Linear {
    /// The density, if it [suits](Self::suits) any child.
    pub fn new(
        probe: &mut State,
        positions: &[Position],
        around: &Neighbourhood,
        fixed: bool,
        has_gradient: bool,
    ) -> Option<Self> {
        let graph = Arc::clone(&probe.graph);
        let is_linear = |group: &Group| Self::suits(&graph, group, positions.len());
        let (linear, groups): (Vec<Group>, Vec<Group>) =
            around.groups.iter().cloned().partition(is_linear);
        let design = Design::new(&graph, positions, &[]);
        let pieces: Vec<Group> = linear.iter().flat_map(Group::pieces).collect();
        let likelihoods: Vec<Likelihood> = pieces
            .iter()
            .filter_map(|group| Likelihood::new(probe, group, &design, positions.len()))
            .collect();
        let others = Neighbourhood { nodes: around.nodes.clone(), groups };
        let zeros = vec![0.0; positions.len()];
        let mut density = Self {
            positions: positions.to_vec(),
            likelihoods,
            groups: linear.len(),
            large: false,
            rest: Blanket::new(&graph, &others),
            sheaf: (fixed && !split::is_large(others.size())).then(|| Sheaf::new(&graph, &others)),
            has_gradient,
            change: zeros.clone(),
            anchor: zeros,
            fixed,
        };
        if fixed {
            let mut origin = probe.values.clone();
            positions.iter().for_each(|&position| origin[position as usize] = 0.0);
            for (likelihood, group) in density.likelihoods.iter_mut().zip(&pieces) {
                likelihood.take_offsets(&origin, true);
                likelihood.merge_rows(&graph, &group.rows);
            }
        }
        density.large = split::is_large(density.rows());
        (!linear.is_empty()).then_some(density)
    }

    /// Whether a group is generalised linear in so many unknowns, with slopes that never change.
    pub fn suits(graph: &Graph, group: &Group, width: usize) -> bool {
        let Form::Curve { argument, .. } = Form::linear(graph, group) else { return false };
        group.formulas[argument].has_fixed_slopes() && group.rows.len() * width <= LARGEST_DESIGN
    }

    /// Suits the density to an updater that seldom asks for a gradient.
    pub fn for_values(mut self) -> Self {
        for it in self.likelihoods.iter_mut().filter(|it| self.fixed && it.curve == Curve::Logit) {
            it.trials = Trials::new(&it.a, &it.b, &it.offsets, &it.design).map(Arc::new);
        }
        self
    }

    /// Works out the linear predictors at the state's coefficients.
    pub(super) fn predict(&mut self, state: &State) {
        self.each_piece(state, Likelihood::predict);
    }

    fn log_likelihood(&mut self, state: &State) -> f64 {
        self.each_piece(state, Likelihood::evaluate);
        self.likelihoods.iter().map(|likelihood| likelihood.total).sum()
    }

    /// Visits each piece with the coefficients' change from the anchor.
    fn each_piece(&mut self, state: &State, visit: impl Fn(&mut Likelihood, &[f64]) + Sync) {
        state.read(&self.positions, &mut self.change);
        self.change.iter_mut().zip(&self.anchor).for_each(|(x, anchor)| *x -= anchor);
        let change = &self.change;
        split::each(&mut self.likelihoods, self.large, |it| visit(it, change));
    }

    /// The number of groups of factors that have a design matrix.
    pub fn groups(&self) -> usize {
        self.groups
    }

    fn rows(&self) -> usize {
        self.likelihoods.iter().map(|likelihood| likelihood.a.len()).sum()
    }

    /// Roughly the nanoseconds of one evaluation.
    pub fn cost(&self) -> f64 {
        100.0 + self.rows() as f64 * (2.0 + 0.2 * self.positions.len() as f64)
    }
}

impl Likelihood {
    fn new(probe: &mut State, group: &Group, design: &Design, width: usize) -> Option<Self> {
        let (Form::Curve { argument, curve }, &Body::Scalar { family, .. }) =
            (Form::linear(&probe.graph, group), &group.statement.body)
        else {
            return None;
        };
        let rows = group.rows.len();
        let (mut matrix, mut slopes) = (vec![0.0; rows * width], Vec::new());
        for (r, &row) in group.rows.iter().enumerate() {
            slopes.clear();
            design.add_formula(probe, row, argument, &mut slopes);
            slopes.iter().for_each(|&(column, slope)| matrix[column as usize * rows + r] += slope);
        }
        let zeros = || vec![0.0; rows];
        let mut likelihood = Self {
            curve,
            argument,
            batch: ScalarBatch::new(&probe.graph, group, family),
            weights: group.rows.iter().map(|&row| probe.graph.weights[row as usize]).collect(),
            design: matrix.into(),
            offsets: zeros(),
            trials: None,
            a: zeros(),
            b: zeros(),
            predictor: zeros(),
            expansion: [zeros(), zeros(), zeros()],
            total: 0.0,
            gradient: vec![0.0; width],
        };
        likelihood.take_offsets(&probe.values, true);
        Some(likelihood)
    }

    fn take_offsets(&mut self, values: &[f64], first_time: bool) {
        self.batch.prepare(values);
        self.batch.follow(values);
        let predictor = &self.batch.arguments[self.argument];
        self.offsets.iter_mut().enumerate().for_each(|(r, offset)| *offset = predictor.at(r));
        if first_time || !self.batch.has_fixed_exponents(self.argument) {
            self.batch.exponents(&self.weights, &mut self.a, &mut self.b);
        }
    }

    fn predict(&mut self, change: &[f64]) {
        kernels::combine(&self.offsets, &self.design, change, &mut self.predictor);
    }

    fn evaluate(&mut self, change: &[f64]) {
        let quick = self.trials.as_ref().and_then(|trials| trials.total(change));
        self.total = quick.unwrap_or_else(|| {
            self.predict(change);
            self.curve.total(&self.a, &self.b, &self.predictor)
        });
    }

    fn differentiate(&mut self, change: &[f64]) {
        if self.trials.is_some() {
            self.predict(change);
        }
        let [value, slope, curvature] = &mut self.expansion;
        self.curve.expand(&self.a, &self.b, &self.predictor, value, slope, curvature);
        for (column, partial) in self.design.chunks_exact(slope.len()).zip(&mut self.gradient) {
            *partial = kernels::dot(column, slope);
        }
    }

    fn merge_rows(&mut self, graph: &Graph, rows: &[RowId]) {
        let mut firsts: FxHashMap<&[u32], usize> = FxHashMap::default();
        let mut kept = Vec::new();
        for (r, &row) in rows.iter().enumerate() {
            let (table, local) = graph.locate(row);
            let first = *firsts.entry(table.formulas[self.argument].of(local)).or_insert(r);
            if first == r {
                kept.push(r);
            } else {
                self.a[first] += self.a[r];
                self.b[first] += self.b[r];
            }
        }
        self.design = self
            .design
            .chunks_exact(rows.len())
            .flat_map(|column| kept.iter().map(|&r| column[r]))
            .collect();
        let [value, slope, curvature] = &mut self.expansion;
        for column in [
            &mut self.offsets,
            &mut self.a,
            &mut self.b,
            &mut self.predictor,
            value,
            slope,
            curvature,
        ] {
            *column = kept.iter().map(|&r| column[r]).collect();
        }
    }
}

impl BlockDensity for Linear {
    fn prepare(&mut self, state: &mut State) {
        if !self.fixed {
            self.rest.prepare(state);
            state.read(&self.positions, &mut self.anchor);
            let values = &state.values;
            split::each(&mut self.likelihoods, self.large, |it| it.take_offsets(values, false));
        }
    }

    fn log_density(&mut self, state: &mut State) -> f64 {
        let rest = self.rest.log_density(state);
        let total = rest + self.log_likelihood(state);
        if total < f64::INFINITY { total } else { f64::NEG_INFINITY }
    }

    fn takes_many(&self) -> bool {
        self.sheaf.is_some()
    }

    fn add_many(&mut self, state: &mut State, points: (&[Position], &[Points]), out: &mut Points) {
        let Some(mut sheaf) = self.sheaf.take() else { return };
        sheaf.add(state, points, out, |_, state| self.log_likelihood(state));
        self.sheaf = Some(sheaf);
    }

    fn has_gradient(&self) -> bool {
        self.has_gradient
    }

    fn differentiate(&mut self, state: &mut State, positions: &[Position]) {
        self.rest.differentiate(state, positions);
        self.each_piece(state, Likelihood::differentiate);
        for likelihood in &self.likelihoods {
            for (partial, &position) in likelihood.gradient.iter().zip(&self.positions) {
                state.gradient[position as usize] += partial;
            }
        }
    }

    fn finish(&mut self, state: &mut State) -> Result<()> {
        self.rest.nodes.refresh(state);
        Ok(())
    }
}
