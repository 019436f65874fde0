//! Draws each observation afresh given its parents, which keep their observed values.

use crate::chain::State;
use crate::criteria::{is_term, observed_rows};
use crate::distributions::{Family, JointScratch};
use crate::error::{Error, ErrorKind, Result};
use crate::fit::Run;
use crate::graph::{Graph, Position, Role, RowId};
use crate::program::Body;

/// One observed number.
#[derive(Clone, Copy, Debug)]
pub(super) struct Element {
    pub row: RowId,
    pub position: Position,
}

/// The observed numbers that can be simulated, in the order of the data.
pub(super) fn elements(graph: &Graph) -> Result<Vec<Element>> {
    let simulable = |&row: &RowId| match graph.statement(row).body {
        Body::Scalar { family: Family::Sum, .. } => false,
        Body::Scalar { family, .. } => family.is_proper() && family.can_sample(),
        Body::Joint(joint, _) => joint.is_proper(),
        _ => !is_term(graph, row),
    };
    let mut elements = Vec::new();
    for row in observed_rows(graph).into_iter().filter(simulable) {
        let seen = |&at: &Position| graph.role(at) == Role::Observed || graph.window(row).is_some();
        let positions = graph.target(row).positions().filter(seen);
        elements.extend(positions.map(|position| Element { row, position }));
    }
    if elements.is_empty() {
        let message = "there are no observations in this run that can be simulated";
        return Err(Error::new(ErrorKind::Setting, message));
    }
    Ok(elements)
}

/// Calls `visit` at every `stride`-th draw, with the elements' observed and replicated values. A
/// censored value is completed by a draw from within its interval.
pub(super) fn replicate(
    run: &Run,
    elements: &[Element],
    stride: usize,
    mut visit: impl FnMut(&[f64], &[f64]),
) -> Result<()> {
    let graph = &run.graph;
    let nodes = crate::conditional::Nodes::new(graph, &run.stored_nodes());
    let mut state = State::new(graph, run.later_generator(1));
    let (mut observed, mut replicated) = (Vec::new(), Vec::new());
    let (mut scratch, mut vector) = (JointScratch::default(), Vec::new());
    for draw in run.rows().step_by(stride) {
        state.write(&run.storage.held, draw);
        nodes.refresh(&mut state);
        observed.clear();
        replicated.clear();
        let State { values, evaluator, rng, .. } = &mut state;
        for own in elements.chunk_by(|a, b| a.row == b.row) {
            let (row, start) = (own[0].row, replicated.len());
            observed.extend(own.iter().map(|element| values[element.position as usize]));
            if let Some(law) = evaluator.law(graph, row, values) {
                replicated.push(law.sample(None, rng));
                if observed[start].is_nan() {
                    observed[start] = law.sample(graph.window(row), rng);
                }
            } else {
                vector.resize(graph.target(row).len(), 0.0);
                let drawn = evaluator.arguments(graph, row, values).arrays(|arrays| {
                    graph.prepared(row).sample(arrays, rng, &mut scratch, &mut vector)
                });
                let pairs = graph.target(row).positions().zip(&vector);
                let seen = pairs.filter(|&(at, _)| graph.role(at) == Role::Observed);
                replicated.extend(seen.map(|(_, &x)| if drawn { x } else { f64::NAN }));
            }
            if replicated[start].is_nan() {
                return Err(graph.fault(ErrorKind::Sampling, row, "this could not be simulated"));
            }
        }
        visit(&observed, &replicated);
    }
    Ok(())
}
