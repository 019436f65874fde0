//! Replaces a read of a deterministic node by its definition, so that proofs see through it.
//!
//! This happens only where the symbols prove that the element is defined, and by which statement.
//! So inlining never hides a read that is out of range.

use crate::ir::{
    Access, BodyKind, Context, Id, Model, Node, Operator, Role, Subscript, components,
};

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
    let mut done = std::collections::HashMap::new();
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
    if model.graph.variables[access.variable].level == crate::ir::Level::Data {
        return None;
    }
    let candidates = model.variables[access.variable].definitions.clone();
    candidates.into_iter().filter(|&index| ready[index]).find_map(|index| {
        let pairs = model.covers(index, &access, context)?;
        let body = model.statements[index].body.arguments[0];
        let moved: Vec<Id> =
            pairs.iter().filter(|pair| !model.graph.is_data(pair.1)).map(|pair| pair.0).collect();
        (!needs_settled(model, body, &moved)).then(|| model.graph.substitute(body, &pairs))
    })
}

/// Whether any of these indices sits where an unknown cannot take its place: in a slice's end, or
/// in a condition or subscript that keeps other reads in range.
fn needs_settled(model: &Model, body: Id, indices: &[Id]) -> bool {
    if indices.is_empty() {
        return false;
    }
    let graph = &model.graph;
    let settled = graph.reachable(&[body]).into_iter().flat_map(|id| match &graph[id] {
        Node::Apply(Operator::If, parts) => vec![parts[0]],
        Node::Read(access) => {
            let is_plain = |subscript: &&Subscript| matches!(subscript, Subscript::At(position) if indices.contains(position));
            access.subscripts.iter().filter(|subscript| !is_plain(subscript)).flat_map(|other| other.expressions()).collect()
        }
        _ => Vec::new(),
    });
    graph.reachable(&settled.collect::<Vec<_>>()).iter().any(|id| indices.contains(id))
}
