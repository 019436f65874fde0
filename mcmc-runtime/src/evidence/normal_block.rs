//! The density of a block whose full conditional is normal, if need be given the latent normals of
//! its probit children (Albert and Chib, 1993).

use std::f64::consts::PI;

use crate::chain::State;
use crate::conditional::{Batch, Blanket, Censoring, Form, Group, Neighbourhood};
use crate::distributions::{Family, Joint, variates};
use crate::graph::{Graph, Position, RowId};
use crate::math::cholesky;
use crate::math::kernels::{Curve, axpy, dot};
use crate::program::Body;

/// The widest block whose dense precision is factorised at every draw.
const WIDEST: usize = 500;

pub(super) struct NormalBlock {
    positions: Vec<Position>,
    /// Every factor but the probits, and every node.
    blanket: Blanket,
    probits: Vec<RowId>,
    /// Whether no other unknown enters, so that one expansion serves every draw.
    fixed: bool,
    expansion: Option<Expansion>,
}

/// The conditional about the target point.
struct Expansion {
    /// The Cholesky factor of the precision.
    factor: Vec<f64>,
    /// The gradient of the factors that are not probits.
    gradient: Vec<f64>,
    /// By probit row, the predictor and its slopes.
    lines: Vec<(f64, Vec<f64>)>,
}

impl NormalBlock {
    pub fn new(
        state: &mut State,
        positions: &[Position],
        around: &Neighbourhood,
        augment: bool,
    ) -> Option<Self> {
        let graph = state.graph.clone();
        let is_probit = |group: &Group| {
            matches!(Form::linear(&graph, group), Form::Curve { curve: Curve::Probit, .. })
                && group.statement.limits().is_none()
        };
        let (probits, groups): (Vec<_>, Vec<_>) =
            around.groups.iter().cloned().partition(is_probit);
        let suits = positions.len() <= WIDEST
            && (augment || probits.is_empty())
            && groups
                .iter()
                .all(|group| is_quadratic(&graph, group) && Batch::has_gradient(group, state));
        suits.then(|| Self {
            positions: positions.to_vec(),
            blanket: Blanket::new(&graph, &Neighbourhood { nodes: around.nodes.clone(), groups }),
            probits: probits.into_iter().flat_map(|group| group.rows).collect(),
            fixed: around.is_fixed(&graph, positions),
            expansion: None,
        })
    }

    pub fn is_augmented(&self) -> bool {
        !self.probits.is_empty()
    }

    /// The log density of `target`, which must be the same at every call.
    pub fn log_density(&mut self, state: &mut State, target: &[f64]) -> f64 {
        let latents: Vec<(f64, f64)> =
            self.probits.iter().map(|&row| draw_latents(state, row)).collect();
        if !self.fixed || self.expansion.is_none() {
            self.expansion = self.expand(state, target, &latents);
        }
        let Some(Expansion { factor, gradient, lines }) = &self.expansion else { return f64::NAN };
        let (side, mut pull) = (target.len(), gradient.clone());
        for ((predictor, slopes), (count, total)) in lines.iter().zip(latents) {
            axpy(total - count * predictor, slopes, &mut pull);
        }
        cholesky::solve_lower(factor, side, &mut pull);
        0.5 * (cholesky::log_determinant(factor, side)
            - dot(&pull, &pull)
            - side as f64 * (2.0 * PI).ln())
    }

    /// The gradient and the predictors are affine, so differences give their slopes exactly.
    fn expand(
        &mut self,
        state: &mut State,
        target: &[f64],
        latents: &[(f64, f64)],
    ) -> Option<Expansion> {
        let side = target.len();
        self.blanket.prepare(state);
        let (gradient, predictors) = self.at(state, target);
        let mut lines: Vec<_> = predictors.into_iter().map(|eta| (eta, vec![0.0; side])).collect();
        let mut factor = Vec::with_capacity(side * side);
        for k in 0..side {
            let (mut moved, step) = (target.to_vec(), target[k].abs().max(1.0));
            moved[k] += step;
            let (there, predictors) = self.at(state, &moved);
            factor.extend(gradient.iter().zip(there).map(|(here, there)| (here - there) / step));
            lines
                .iter_mut()
                .zip(predictors)
                .for_each(|(line, eta)| line.1[k] = (eta - line.0) / step);
        }
        for ((_, slopes), (count, _)) in lines.iter().zip(latents) {
            factor
                .chunks_exact_mut(side)
                .zip(slopes)
                .for_each(|(row, slope)| axpy(count * slope, slopes, row));
        }
        cholesky::factor(&mut factor, side).then_some(Expansion { factor, gradient, lines })
    }

    /// The gradient and the probits' predictors at a point.
    fn at(&mut self, state: &mut State, point: &[f64]) -> (Vec<f64>, Vec<f64>) {
        state.write(&self.positions, point);
        self.blanket.log_density(state);
        self.blanket.differentiate(state, &self.positions);
        let gradient = self.positions.iter().map(|&at| state.gradient[at as usize]).collect();
        (gradient, self.probits.iter().map(|&row| arguments(state, row)[0]).collect())
    }
}

/// Whether a group's log density is a quadratic in the block, over the whole real line.
fn is_quadratic(graph: &Graph, group: &Group) -> bool {
    match group.statement.body {
        Body::Scalar { family: Family::Normal, limits: None, .. }
        | Body::Joint(Joint::Normal, _) => {
            let mean = &group.formulas[0];
            (group.censoring == Censoring::None || (!group.value.moves() && !group.is_integrated()))
                && !group.formulas[1].moves()
                && (mean.is_affine() || mean.is_bare())
        }
        _ => Form::linear(graph, group) == Form::Gaussian,
    }
}

/// A probit row's predictor and number of trials.
fn arguments(state: &mut State, row: RowId) -> [f64; 2] {
    let arguments = state.evaluator.arguments(&state.graph, row, &state.values);
    [0, 1].map(|k| arguments.get(k).values[0])
}

/// Draws a latent normal for each of a row's trials, and gives their number and their total.
fn draw_latents(state: &mut State, row: RowId) -> (f64, f64) {
    let [eta, trials] = arguments(state, row);
    let weight = state.graph.weights[row as usize];
    let successes = state.values[state.graph.target(row).start() as usize];
    let mut total = weight * trials * eta;
    for trial in 0..(weight * trials) as usize {
        let succeeded = (trial as f64) < weight * successes;
        let (lower, upper) =
            if succeeded { (-eta, f64::INFINITY) } else { (f64::NEG_INFINITY, -eta) };
        total += variates::normal_between(lower, upper, &mut state.rng);
    }
    (weight * trials, total)
}
