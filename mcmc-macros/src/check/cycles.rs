//! Finds the cycles that the symbols prove.
//!
//! One statement has an edge to another when *every* row of the first reads an element that the
//! second defines. Rows are finite, so following such edges round a loop must return to some
//! element. A recursion such as `x[t]` on `x[t - 1]` has no edge: its first row reads outside.

use crate::diagnostics::{Diagnostic, Diagnostics};
use crate::ir::{Access, Model, Node, Operator, components};
use std::collections::{HashMap, VecDeque};

pub fn check(model: &mut Model, diagnostics: &mut Diagnostics) {
    let edges: Vec<Vec<usize>> =
        (0..model.statements.len()).map(|index| certain_parents(model, index)).collect();
    let is_written = |&index: &usize| {
        model.statements[index].variable().is_some_and(|own| !model.variables[own].is_hidden())
    };
    for component in components(&edges) {
        let Some(first) = component.into_iter().filter(is_written).min() else { continue };
        if let Some(path) = shortest_loop(&edges, first) {
            let names: Vec<&str> = path
                .into_iter()
                .filter(is_written)
                .map(|index| model.statements[index].target_text.as_str())
                .collect();
            diagnostics.push(Diagnostic::cycle(model.statements[first].at, &names));
        }
    }
}

fn certain_parents(model: &mut Model, index: usize) -> Vec<usize> {
    let (graph, statement) = (&model.graph, &model.statements[index]);
    let always_read = graph.search(&statement.body.formulas(), |id| match &graph[id] {
        Node::Apply(Operator::If, parts) if graph.is_data(parts[0]) => vec![parts[0]],
        node => node.children(),
    });
    let reads: Vec<Access> =
        always_read.into_iter().filter_map(|id| graph.access(id).cloned()).collect();
    let (context, mut parents) = (statement.context.clone(), Vec::new());
    for read in reads {
        let variable = &model.variables[read.variable];
        // A value that is given takes the place of the `=` that would fill it.
        if variable.field().is_none() || !variable.computed {
            let definitions = variable.definitions.clone().into_iter();
            parents.extend(
                definitions.filter(|&other| model.covers(other, &read, &context).is_some()),
            );
        }
    }
    parents
}

/// The statements on a shortest way from `start` back to itself, with `start` at both ends.
fn shortest_loop(edges: &[Vec<usize>], start: usize) -> Option<Vec<usize>> {
    let (mut came_from, mut queue) = (HashMap::new(), VecDeque::from([start]));
    while !came_from.contains_key(&start) {
        let from = queue.pop_front()?;
        for &to in &edges[from] {
            came_from.entry(to).or_insert_with(|| {
                queue.push_back(to);
                from
            });
        }
    }
    let mut path = vec![start, came_from[&start]];
    while path[path.len() - 1] != start {
        path.push(came_from[&path[path.len() - 1]]);
    }
    path.reverse();
    Some(path)
}
