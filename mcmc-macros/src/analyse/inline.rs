//! Replaces a read of a deterministic node by its definition, so that proofs see through it.
//!
//! This happens only where the symbols prove that the element is defined, and by which statement.
//! So inlining never hides a read that is out of range.

use crate::ir::{
    Access, BodyKind, Context, Graph, Id, Level, Model, Node, Operator, Role, Subscript, components,
};
use std::collections::HashMap;

/// A definition with more nodes than this is read from where it is stored.
const LARGEST_DEFINITION: usize = 400;
/// The most that inlining may add to one formula.
const BUDGET: usize = 4000;

pub fn inline(model: &mut Model) {
    let edges: Vec<Vec<usize>> =
        (0..model.statements.len()).map(|index| nodes_read(model, index)).collect();
    // A statement is ready once it has been rewritten itself, unless it is part of a recursion.
    let mut ready = vec![false; edges.len()];
    for component in components(&edges) {
        for &index in &component {
            let (body, context) =
                (model.statements[index].body.clone(), model.statements[index].context.clone());
            model.statements[index].body = body.map(|root| expand(model, root, &context, &ready));
        }
        if let [only] = component[..] {
            ready[only] = !edges[only].contains(&only) && is_inlinable(model, only);
        }
    }
}

/// The deterministic statements whose elements a statement may read.
fn nodes_read(model: &Model, index: usize) -> Vec<usize> {
    let formulas = model.statements[index].body.formulas();
    let sources = model.reads(&formulas).flat_map(|read| {
        model.variables[read.variable].definitions.iter().copied().filter(move |&other| {
            let source = &model.statements[other];
            source.body.is_deterministic()
                && source.access().is_some_and(|own| !model.are_apart(own, read))
        })
    });
    sources.collect()
}

fn is_inlinable(model: &Model, index: usize) -> bool {
    let statement = &model.statements[index];
    let is_node = |own: usize| matches!(model.variables[own].role, Role::Node | Role::Hidden);
    statement.body.kind == BodyKind::Node
        && statement.variable().is_some_and(is_node)
        && model.graph.size(statement.body.arguments[0]) <= LARGEST_DEFINITION
}

fn expand(model: &mut Model, root: Id, context: &Context, ready: &[bool]) -> Id {
    let mut done = HashMap::new();
    for id in model.graph.reachable(&[root]) {
        let rebuilt = model.graph.rebuild(id, |child| done[&child]);
        done.insert(id, definition(model, rebuilt, context, ready).unwrap_or(rebuilt));
    }
    let expanded = done[&root];
    let is_affordable = model.graph.size(expanded) <= model.graph.size(root) + BUDGET;
    if is_affordable && summaries_take_reads(model, expanded) { expanded } else { root }
}

/// The runtime summarises data only from reads, so `interp` of data needs its point stored.
fn summaries_take_reads(model: &Model, root: Id) -> bool {
    let graph = &model.graph;
    graph.reachable(&[root]).into_iter().all(|id| match &graph[id] {
        Node::Apply(Operator::Reduce(_), operands) if graph.is_data(id) => {
            graph.access(operands[0]).is_some()
        }
        _ => true,
    })
}

fn definition(model: &mut Model, read: Id, context: &Context, ready: &[bool]) -> Option<Id> {
    let access: Access = model.graph.access(read).filter(|access| access.rank() == 0)?.clone();
    if model.graph.variables[access.variable].level == Level::Data {
        return None;
    }
    let candidates = model.variables[access.variable].definitions.clone();
    candidates.into_iter().filter(|&index| ready[index]).find_map(|index| {
        let pairs = model.covers(index, &access, context)?;
        let body = model.statements[index].body.arguments[0];
        can_substitute(&model.graph, body, &pairs).then(|| model.graph.substitute(body, &pairs))
    })
}

fn can_substitute(graph: &Graph, body: Id, pairs: &[(Id, Id)]) -> bool {
    let nodes = graph.reachable(&[body]);
    let settled: Vec<Id> = nodes.iter().flat_map(|&id| settled_parts(graph, id)).collect();
    let settled = graph.reachable(&settled);
    pairs.iter().all(|(index, value)| {
        // An index field is checked against its range only where it is read.
        let loses_read = !nodes.contains(index)
            && graph.reachable(&[*value]).into_iter().any(|id| graph.access(id).is_some());
        !loses_read && (graph.is_data(*value) || !settled.contains(index))
    })
}

/// The parts of a node in which an unknown cannot take the place of an index: a slice's ends, and
/// any condition or arithmetic that keeps reads in range.
fn settled_parts(graph: &Graph, id: Id) -> Vec<Id> {
    let is_index = |position| {
        graph.offset(position).0.is_some_and(|base| matches!(graph[base], Node::Plate(_)))
    };
    match &graph[id] {
        Node::Apply(Operator::If, parts) => vec![parts[0]],
        Node::Read(access) => {
            let parts = |&subscript: &Subscript| match subscript {
                Subscript::At(position) if is_index(position) => Vec::new(),
                other => other.expressions(),
            };
            access.subscripts.iter().flat_map(parts).collect()
        }
        _ => Vec::new(),
    }
}
