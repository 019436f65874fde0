//! The density along a straight line through the state.

use super::gather::Part;
use super::{Form, Neighbourhood, Nodes, Summary};
use crate::chain::State;
use crate::graph::Graph;
use crate::math::kernels::Curve;

/// Factors as a function of the distance along a direction.
///
/// Those that are normal or generalised linear in the moving unknowns are gathered once, and the
/// rest are evaluated in full.
#[derive(Clone, Debug)]
pub(crate) struct Line {
    parts: Vec<Part>,
    pub nodes: Nodes,
    summary: [Summary; 1],
    buffer: Vec<f64>,
}

impl Line {
    /// `straight` says which groups see only unknowns that move along the line.
    pub fn new(
        graph: &Graph,
        around: &Neighbourhood,
        straight: impl Fn(&super::Group) -> bool,
    ) -> Self {
        let part = |group| {
            let form = if straight(group) { Form::linear(graph, group) } else { Form::General };
            let mut part = Part::new(graph, group, form, vec![0; group.rows.len()], None);
            (part.fixed_slopes, part.is_prior) = (false, false);
            part
        };
        let parts: Vec<Part> = around.groups.iter().map(part).collect();
        let longest = parts.iter().map(|part| part.a.len()).max().unwrap_or(0);
        Self {
            parts,
            nodes: Nodes::new(graph, &around.nodes),
            summary: [Summary::flat(0.0, 1.0)],
            buffer: vec![0.0; longest],
        }
    }

    /// Roughly the nanoseconds of gathering, and of so many evaluations.
    pub fn cost(&self, evaluations: f64) -> f64 {
        let each = self.parts.iter().map(|part| {
            let rows = part.batch.len() as f64;
            match part.form {
                Form::General => evaluations * (25.0 + 4.0 * rows),
                Form::Curve { .. } => 6.0 * rows + evaluations * (25.0 + 2.0 * rows),
                _ => 8.0 * rows,
            }
        });
        each.sum()
    }

    /// Takes in the present state and `state.direction`.
    pub fn gather(&mut self, state: &mut State) {
        self.summary = [Summary::flat(0.0, 1.0)];
        self.nodes.push_forward(state);
        for part in &mut self.parts {
            part.batch.prepare(state);
            part.gather(state, &mut self.summary);
        }
        self.nodes.clear(&mut state.direction);
    }

    /// The log density at a distance, where the state's unknowns must already have been put.
    pub fn log_density(&mut self, state: &mut State, distance: f64) -> f64 {
        self.nodes.refresh(state);
        let mut total = self.summary[0].log_density(distance);
        for part in &mut self.parts {
            total += match part.form {
                Form::General => part.batch.total(state),
                Form::Curve { curve, .. } => {
                    part.along(curve, &mut self.buffer, distance, Curve::total_along)
                }
                _ => 0.0,
            };
        }
        if total < f64::INFINITY { total } else { f64::NEG_INFINITY }
    }
}
