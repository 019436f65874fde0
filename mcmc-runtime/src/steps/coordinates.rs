//! Unconstrained coordinates for a block of real unknowns.

use super::followers::Follower;
use crate::chain::State;
use crate::distributions::{Geometry, JointScratch};
use crate::graph::{Evaluator, Graph, Position, RowId};
use crate::math::functions::{ilogit, log1p_exp};
use crate::program::Body;
use crate::updaters::Points;

/// The log odds beyond which squeezed coordinates grow only as their logarithm.
const SQUEEZE: f64 = 1.5;

/// A map from the whole of a real vector space onto a block's support, with its Jacobian.
///
/// Bounds that other unknowns decide are not part of it, unless it [follows](Self::following)
/// them: beyond them the density is zero.
#[derive(Clone, Debug)]
pub(crate) struct Coordinates {
    /// The scalars first, and then the elements of each constrained row.
    pub positions: Vec<Position>,
    /// By scalar.
    bounds: Vec<(f64, f64)>,
    /// The scalars whose coordinates follow their parents, parents first.
    followers: Vec<Follower>,
    rows: Vec<RowId>,
    pub dimension: usize,
    /// Whether the tails of log odds are drawn in.
    squeezed: bool,
    values: Vec<f64>,
    gradient: Vec<f64>,
    scratch: JointScratch,
}

impl Coordinates {
    /// A constrained vector or matrix must be in the block whole, or else its elements are taken
    /// as scalars, which suits only an ordered vector.
    pub fn new(graph: &Graph, block: &[Position]) -> Self {
        let mut sorted = block.to_vec();
        sorted.sort_unstable();
        let whole = |&row: &RowId| {
            is_constrained(graph, row)
                && graph.target(row).positions().all(|at| sorted.binary_search(&at).is_ok())
        };
        let mut rows: Vec<RowId> = block.iter().map(|&position| graph.definer(position)).collect();
        rows.sort_unstable();
        rows.dedup();
        rows.retain(whole);
        let mut positions = block.to_vec();
        positions.retain(|&position| rows.binary_search(&graph.definer(position)).is_err());
        let mut evaluator = Evaluator::default();
        let bounds: Vec<(f64, f64)> =
            positions.iter().map(|&position| evaluator.fixed_support(graph, position)).collect();
        positions.extend(rows.iter().flat_map(|&row| graph.target(row).positions()));
        let dimension = bounds.len()
            + rows.iter().map(|&row| graph.prepared(row).free_dimension()).sum::<usize>();
        let buffer = vec![0.0; positions.len()];
        Self {
            positions,
            bounds,
            followers: Vec::new(),
            rows,
            dimension,
            squeezed: false,
            values: buffer.clone(),
            gradient: buffer,
            scratch: JointScratch::default(),
        }
    }

    /// Measures each uniform against its bounds where the block decides those, and each normal that
    /// `standardise` accepts against its mean and sd.
    pub fn following(mut self, graph: &Graph, standardise: impl Fn(Position) -> bool) -> Self {
        let mut sorted = self.positions.clone();
        sorted.sort_unstable();
        let scalars = self.positions[..self.bounds.len()].iter().enumerate();
        self.followers = scalars
            .filter_map(|(index, &at)| Follower::new(graph, index, at, &sorted, standardise(at)))
            .collect();
        self.followers.sort_by_key(|follower| graph.ranks[follower.row as usize]);
        self.followers
            .iter()
            .for_each(|follower| self.bounds[follower.index] = (f64::NEG_INFINITY, f64::INFINITY));
        self
    }

    /// Takes the log odds of a scalar with two bounds to be `SQUEEZE * sinh(z / SQUEEZE)`. A density
    /// that is positive at a bound has an exponential tail in the log odds, where an independence
    /// proposal sticks.
    pub fn squeezed(self) -> Self {
        Self { squeezed: true, ..self }
    }

    fn squeezes(&self, k: usize) -> bool {
        self.squeezed && (self.bounds[k].1 - self.bounds[k].0).is_finite()
    }

    /// A scalar's value at its coordinate, and its term of the log Jacobian.
    #[inline]
    fn scalar(&self, k: usize, z: f64) -> (f64, f64) {
        let (z, slope) = if self.squeezes(k) { stretch(z) } else { (z, 1.0) };
        let (value, term) = constrain(z, self.bounds[k]);
        (value, if slope == 1.0 { term } else { term + slope.ln() })
    }

    /// Whether each value is a function of its own coordinate alone.
    pub fn is_separable(&self) -> bool {
        self.followers.is_empty() && self.rows.is_empty()
    }

    /// The values and log Jacobians at many points, if the map [is separable](Self::is_separable).
    pub fn map(&self, free: &[Points], values: &mut [Points], log_jacobians: &mut Points) {
        log_jacobians.fill(0.0);
        values.copy_from_slice(free);
        let whole_line = (f64::NEG_INFINITY, f64::INFINITY);
        for (k, own) in values.iter_mut().enumerate().filter(|&(k, _)| self.bounds[k] != whole_line)
        {
            for (x, log_jacobian) in own.iter_mut().zip(&mut *log_jacobians) {
                let term;
                (*x, term) = self.scalar(k, *x);
                *log_jacobian += term;
            }
        }
    }

    /// Writes the point at these coordinates into the state, and returns the log Jacobian.
    #[inline]
    pub fn place(&mut self, free: &[f64], state: &mut State) -> f64 {
        let mut log_jacobian = 0.0;
        for (k, &z) in free[..self.bounds.len()].iter().enumerate() {
            let (value, term) = self.scalar(k, z);
            self.values[k] = value;
            log_jacobian += term;
        }
        let (mut free, mut values) =
            (&free[self.bounds.len()..], &mut self.values[self.bounds.len()..]);
        for &row in &self.rows {
            let own;
            let prepared = state.graph.prepared(row);
            (own, values) = values.split_at_mut(state.graph.target(row).len());
            log_jacobian += prepared.constrain(&free[..prepared.free_dimension()], own);
            free = &free[prepared.free_dimension()..];
        }
        state.write(&self.positions, &self.values);
        log_jacobian
            + self
                .followers
                .iter()
                .map(|follower| follower.place(self.values[follower.index], state))
                .sum::<f64>()
    }

    /// The coordinates of the state's values, or false if they lie on the edge of the support.
    pub fn locate(&mut self, state: &State, free: &mut [f64]) -> bool {
        state.read(&self.positions, &mut self.values);
        for (k, (out, &bounds)) in free.iter_mut().zip(&self.bounds).enumerate() {
            let z = unconstrain(self.values[k], bounds);
            *out = if self.squeezes(k) { SQUEEZE * (z / SQUEEZE).asinh() } else { z };
        }
        let (mut at, mut from, mut inside) = (self.bounds.len(), self.bounds.len(), true);
        for &row in &self.rows {
            let (prepared, count) = (state.graph.prepared(row), state.graph.target(row).len());
            let own = &mut free[at..][..prepared.free_dimension()];
            inside &= prepared.unconstrain(&self.values[from..][..count], &mut self.scratch, own);
            (at, from) = (at + own.len(), from + count);
        }
        self.followers.iter().for_each(|follower| free[follower.index] = follower.locate(state));
        inside && free.iter().all(|z| z.is_finite())
    }

    /// Turns `state.gradient`, at the point last placed, into the gradient in these coordinates.
    pub fn pull_back(&mut self, free: &[f64], state: &mut State, out: &mut [f64]) {
        self.followers.iter().rev().for_each(|follower| follower.pull_back(state));
        self.gradient
            .iter_mut()
            .zip(&self.positions)
            .for_each(|(slope, &at)| *slope = state.gradient[at as usize]);
        for (k, &(lower, upper)) in self.bounds.iter().enumerate() {
            let (x, slope) = (self.values[k], self.gradient[k]);
            out[k] = match (lower.is_finite(), upper.is_finite()) {
                (false, false) => slope,
                (true, false) => slope * (x - lower) + 1.0,
                (false, true) => slope * (x - upper) + 1.0,
                (true, true) => {
                    (slope * (x - lower) * (upper - x) + (upper - x) - (x - lower))
                        / (upper - lower)
                }
            };
            if self.squeezes(k) {
                let (z, slope) = stretch(free[k]);
                out[k] = out[k] * slope + z / (SQUEEZE * SQUEEZE * slope);
            }
        }
        let (mut at, mut from) = (self.bounds.len(), self.bounds.len());
        for &row in &self.rows {
            let (prepared, count) = (state.graph.prepared(row), state.graph.target(row).len());
            let (own, values) = (at..at + prepared.free_dimension(), from..from + count);
            (at, from) = (own.end, values.end);
            prepared.pull_back(
                &free[own.clone()],
                &self.values[values.clone()],
                &self.gradient[values],
                &mut self.scratch,
                &mut out[own],
            );
        }
    }
}

/// Whether a row's left side is a vector or matrix whose elements cannot take just any values.
pub(crate) fn is_constrained(graph: &Graph, row: RowId) -> bool {
    matches!(graph.statement(row).body, Body::Joint(..))
        && *graph.prepared(row).geometry() != Geometry::Real
}

/// The log odds at a squeezed coordinate, and its derivative.
#[inline]
fn stretch(z: f64) -> (f64, f64) {
    let rise = (z / SQUEEZE).exp();
    (0.5 * SQUEEZE * (rise - rise.recip()), 0.5 * (rise + rise.recip()))
}

/// The value at a coordinate, and the log of its derivative.
#[inline]
fn constrain(z: f64, (lower, upper): (f64, f64)) -> (f64, f64) {
    let (x, log_slope) = match (lower.is_finite(), upper.is_finite()) {
        (false, false) => return (z, 0.0),
        (true, false) => (lower + z.exp(), z),
        (false, true) => (upper - z.exp(), z),
        (true, true) => {
            let width = upper - lower;
            (lower + width * ilogit(z), width.ln() + z - 2.0 * log1p_exp(z))
        }
    };
    // Rounding must not put a value on its bound, from which there would be no way back.
    (x, if x > lower && x < upper { log_slope } else { f64::NEG_INFINITY })
}

fn unconstrain(x: f64, (lower, upper): (f64, f64)) -> f64 {
    match (lower.is_finite(), upper.is_finite()) {
        (false, false) => x,
        (true, false) => (x - lower).ln(),
        (false, true) => (upper - x).ln(),
        (true, true) => ((x - lower) / (upper - x)).ln(),
    }
}
