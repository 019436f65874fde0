//! A Gaussian block's precision matrix: its factors, and the densities that they give.

use std::sync::Arc;

use super::crossed::Crossed;
use super::gram::{Entries, Gram, Weight};
use super::moving::Moving;
use super::part::{Factors, Part};
use super::residuals::Residuals;
use super::stack::Stack;
use crate::chain::State;
use crate::conditional::{Design, Nodes};
use crate::graph::{Graph, Position, RowId};
use crate::math::kernels::dot;
use crate::math::{SYMMETRY, cholesky};
use crate::steps::Oracle;

/// The conditional of a block: `exp(linear . d - d' Q d / 2)` in its distance `d` from a reference.
///
/// The reference lies near the posterior, so that data far from zero cost no accuracy.
#[derive(Clone, Debug)]
pub(crate) struct System {
    pub(super) shape: Arc<Shape>,
    pub(super) design: Design,
    pub(super) nodes: Nodes,
    pub(super) residuals: Residuals,
    /// The moving rows that are read a column at a time, and the rest.
    pub(super) batches: Vec<Moving>,
    pub(super) singles: Vec<RowId>,
    pub(super) distance: Vec<f64>,
    /// The block's values, while the state holds its reference.
    pub(super) held: Vec<f64>,
    /// `Q` by entry, and the linear term, as last assembled.
    pub(super) matrix: Vec<f64>,
    pub(super) linear: Vec<f64>,
    /// For a block in one part, the latest two factorisations. Otherwise one for each part.
    pub(super) factored: Vec<Factored>,
    /// The grams' weights, and then the values of the shape's `causes`.
    pub(super) weights: Vec<f64>,
    /// Room for the shape's stack, or for the largest of its `matrices`.
    pub(super) work: Vec<f64>,
}

/// What never changes.
#[derive(Clone, Debug)]
pub(super) struct Shape {
    pub positions: Vec<Position>,
    pub reference: Vec<f64>,
    pub entries: Entries,
    pub grams: Vec<Gram>,
    /// The unknown precision matrices behind the grams, with their numbers of observations.
    pub matrices: Vec<(Vec<Position>, f64)>,
    pub stack: Option<Stack>,
    pub crossed: Option<Crossed>,
    /// Rows whose residuals depend on other unknowns.
    pub moving: Vec<RowId>,
    /// Those unknowns, and any nodes between, unless they are too many to watch for a change.
    pub causes: Option<Vec<Position>>,
    pub parts: Vec<Part>,
}

#[derive(Clone, Debug)]
pub(super) struct Factored {
    pub factors: Factors,
    /// The system's `weights` when it was made.
    pub weights: Vec<f64>,
    /// The terms of the log density that involve neither the block nor the grams' normalising
    /// constants, and the largest of them.
    pub level: f64,
    pub magnitude: f64,
    pub outcome: Result<(), usize>,
}

impl System {
    pub fn is_whole(&self) -> bool {
        self.shape.parts.len() == 1
    }

    /// Whether no two unknowns share a factor, so that drawing them together gains nothing.
    pub fn is_diagonal(&self) -> bool {
        self.shape.entries.pairs.len() == self.shape.positions.len()
    }

    /// The rows that are read afresh in each update.
    pub fn moving_rows(&self) -> &[RowId] {
        &self.shape.moving
    }

    /// Whether the log density's dependence on every precision is known, as integrating out needs.
    pub fn is_integrable(&self, graph: &Graph) -> bool {
        let scalar = |&row: &RowId| graph.target(row).len() == 1 || graph.is_constant(row, 1);
        self.is_whole() && self.shape.moving.iter().all(scalar)
    }

    /// Roughly the nanoseconds of one draw.
    pub fn cost(&self) -> f64 {
        let grams: usize =
            self.shape.grams.iter().map(|gram| 10 + gram.quadratic.len() + gram.linear.len()).sum();
        50.0 + grams as f64
            + 200.0 * self.singles.len() as f64
            + self.batches.iter().map(Moving::cost).sum::<f64>()
            + self.shape.parts.iter().map(Part::cost).sum::<f64>()
    }

    pub(super) fn measure(&mut self, state: &State) {
        let Shape { positions, reference, .. } = &*self.shape;
        for ((distance, &position), reference) in
            self.distance.iter_mut().zip(positions).zip(reference)
        {
            *distance = state.values[position as usize] - reference;
        }
    }

    pub(super) fn place(&self, state: &mut State) {
        let Shape { positions, reference, .. } = &*self.shape;
        for ((distance, &position), reference) in self.distance.iter().zip(positions).zip(reference)
        {
            state.values[position as usize] = reference + distance;
        }
        self.nodes.refresh(state);
    }

    pub(super) fn weigh(&mut self, state: &State) {
        let Shape { grams, causes, .. } = &*self.shape;
        let (weights, values) = self.weights.split_at_mut(grams.len());
        weights.iter_mut().zip(grams).for_each(|(weight, gram)| *weight = gram.weight(state));
        state.read(causes.as_deref().unwrap_or_default(), values);
    }

    /// Factorises a block in one part into `factored[0]`, unless that was done lately.
    pub(super) fn factorise(&mut self, state: &mut State) -> Result<(), usize> {
        self.weigh(state);
        let is_fresh =
            |factored: &Factored| self.shape.causes.is_some() && factored.weights == self.weights;
        if !is_fresh(&self.factored[0]) {
            let ready = is_fresh(&self.factored[1]);
            self.factored.swap(0, 1);
            if !ready {
                self.factorise_afresh(state);
            }
        }
        self.factored[0].outcome
    }

    fn factorise_afresh(&mut self, state: &mut State) {
        let (outcome, (level, magnitude)) = if let Some(stack) = &self.shape.stack {
            let (part, factors) = (&self.shape.parts[0], &mut self.factored[0].factors);
            let squares = dot(&stack.constants, &self.weights);
            (
                stack.factorise(part, &self.weights, &mut self.work, factors),
                (-0.5 * squares, squares),
            )
        } else {
            let rest = self.assemble(state);
            let (part, factors) = (&self.shape.parts[0], &mut self.factored[0].factors);
            (part.factorise(&self.matrix, &self.linear, &self.distance, factors), rest)
        };
        let latest = &mut self.factored[0];
        latest.weights.copy_from_slice(&self.weights);
        (latest.outcome, latest.level, latest.magnitude) = (outcome, level, magnitude);
    }

    /// The log of the grams' normalising constants, at the state that was last factorised.
    fn log_normaliser(&mut self, state: &State) -> f64 {
        let grams = self.shape.grams.iter().zip(&self.weights);
        let scalars = grams.filter(|(gram, _)| matches!(gram.weight, Weight::Precision(_)));
        let mut total: f64 = scalars.map(|(gram, weight)| gram.count * weight.ln()).sum();
        for (positions, count) in &self.shape.matrices {
            let (matrix, side) = (&mut self.work[..positions.len()], positions.len().isqrt());
            state.read(positions, matrix);
            let is_valid = cholesky::asymmetry(matrix, side, SYMMETRY).is_none()
                && cholesky::factor(matrix, side);
            total +=
                if is_valid { count * cholesky::log_determinant(matrix, side) } else { f64::NAN };
        }
        0.5 * total
    }

    /// The log density of the block's factors with the block integrated out, up to a constant. It is
    /// NaN where rounding would spoil it.
    pub fn log_marginal(&mut self, state: &mut State) -> f64 {
        if !self.is_accurate(state) {
            return f64::NAN;
        }
        let normaliser = self.log_normaliser(state);
        let Factored { factors, level, .. } = &mut self.factored[0];
        normaliser + *level + self.shape.parts[0].log_integral(factors)
    }

    /// Whether the marginal density at this state is clear of rounding.
    pub(super) fn is_accurate(&mut self, state: &mut State) -> bool {
        self.factorise(state).is_ok() && self.factored[0].magnitude < 1e11
    }

    /// The unknowns around a ridge, if the matrix is singular at this state.
    pub fn ridge(&mut self, state: &mut State) -> Option<Vec<Position>> {
        self.assemble(state);
        let mut parts = self.shape.parts.iter().zip(&mut self.factored);
        let column = parts.find_map(|(part, factored)| {
            factored.weights.fill(f64::NAN);
            part.factorise(&self.matrix, &self.linear, &self.distance, &mut factored.factors).err()
        })? as u32;
        let joined = self.shape.entries.pairs.iter().filter(|&&(i, j)| i == column || j == column);
        Some(joined.map(|&(i, j)| self.shape.positions[(i + j - column) as usize]).collect())
    }

    /// A gram's sum of squares at the distances last measured or drawn.
    pub(super) fn sum_of_squares(&mut self, gram: usize, state: &mut State) -> f64 {
        let gram = &self.shape.grams[gram];
        gram.at(&self.distance, &self.shape.entries)
            .unwrap_or_else(|| gram.directly(&self.design, state, &mut self.residuals))
    }

    /// Loads a row's residuals at the present state.
    pub(super) fn residuals(&mut self, state: &mut State, row: RowId) -> &Residuals {
        self.residuals.load(&self.design, state, row);
        &self.residuals
    }

    /// The log of the block's conditional density at the present state, up to a constant that no
    /// unknown changes. The block must be in one part.
    pub(super) fn log_conditional(&mut self, state: &mut State) -> f64 {
        let marginal = self.log_marginal(state);
        self.measure(state);
        let (level, _) = self.assemble(state);
        self.log_normaliser(state) + level + self.exponent(&self.distance) - marginal
    }

    fn exponent(&self, distance: &[f64]) -> f64 {
        let entries = self.shape.entries.pairs.iter().zip(&self.matrix);
        let quadratic = entries.map(|(&(i, j), value)| if i == j { 0.5 } else { 1.0 } * value * distance[i as usize] * distance[j as usize]);
        dot(&self.linear, distance) - quadratic.sum::<f64>()
    }

    pub(super) fn audit(&mut self, state: &mut State, oracle: &mut Oracle) -> Result<(), String> {
        self.measure(state);
        self.assemble(state);
        let trial = Oracle::perturb(state, &self.shape.positions);
        let moved: Vec<f64> =
            trial.iter().zip(&self.shape.reference).map(|(x, reference)| x - reference).collect();
        oracle.check_change(
            state,
            &self.shape.positions,
            &trial,
            self.exponent(&moved) - self.exponent(&self.distance),
        )
    }
}
