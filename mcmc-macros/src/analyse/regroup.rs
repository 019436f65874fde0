//! Gathers the data in a product or sum into one operand, which is then computed once for each row.

use crate::ir::{Graph, Id, Node, Operator, Wholeness};
use std::collections::HashMap;

/// An operand of a product or sum, which may be divided by or subtracted instead.
#[derive(Clone, Copy)]
pub struct Term {
    pub id: Id,
    pub inverted: bool,
}

const PRODUCT: [Operator; 2] = [Operator::Multiply, Operator::Divide];
const SUM: [Operator; 2] = [Operator::Add, Operator::Subtract];

pub fn regroup(graph: &mut Graph, root: Id) -> Id {
    regrouped(graph, root, &mut HashMap::new())
}

/// Leaves alone whatever feeds a step or a subscript, where a change of rounding would show.
fn regrouped(graph: &mut Graph, id: Id, done: &mut HashMap<Id, Id>) -> Id {
    let Node::Apply(operator, mut operands) = graph[id].clone() else { return id };
    if graph.is_data(id) {
        return id;
    } else if let Some(&known) = done.get(&id) {
        return known;
    }
    let chain = [PRODUCT, SUM].into_iter().find(|chain| chain.contains(&operator));
    let result = chain.and_then(|chain| gathered(graph, id, chain, done)).unwrap_or_else(|| {
        for (position, operand) in operands.iter_mut().enumerate() {
            if operator.is_smooth_in(position) {
                *operand = regrouped(graph, *operand, done);
            }
        }
        graph.apply(operator, operands)
    });
    done.insert(id, result);
    result
}

fn gathered(
    graph: &mut Graph,
    id: Id,
    chain: [Operator; 2],
    done: &mut HashMap<Id, Id>,
) -> Option<Id> {
    let (data, mut rest): (Vec<Term>, Vec<Term>) =
        flattened(graph, id, chain).into_iter().partition(|term| graph.is_data(term.id));
    let is_whole = |term: &Term| graph.traits(term.id).wholeness != Wholeness::Real;
    let may_divide_exactly =
        chain == PRODUCT && data.iter().any(|term| term.inverted) && rest.iter().all(is_whole);
    if data.len() < 2 || may_divide_exactly || rest.len() > crate::parse::DEPTH_LIMIT {
        return None;
    }
    for term in &mut rest {
        term.id = regrouped(graph, term.id, done);
    }
    rest.push(Term { id: joined(graph, &data, chain), inverted: false });
    Some(joined(graph, &rest, chain))
}

pub fn factors(graph: &Graph, id: Id) -> Vec<Term> {
    flattened(graph, id, PRODUCT)
}

pub fn product(graph: &mut Graph, factors: &[Term]) -> Id {
    joined(graph, factors, PRODUCT)
}

pub fn sum(graph: &mut Graph, terms: &[Term]) -> Id {
    joined(graph, terms, SUM)
}

fn flattened(graph: &Graph, id: Id, [forward, inverse]: [Operator; 2]) -> Vec<Term> {
    let (mut terms, mut pending) = (Vec::new(), vec![Term { id, inverted: false }]);
    while let Some(term) = pending.pop() {
        match &graph[term.id] {
            Node::Apply(operator, operands)
                if [forward, inverse].contains(operator) && !graph.is_data(term.id) =>
            {
                pending.push(Term {
                    id: operands[1],
                    inverted: term.inverted != (*operator == inverse),
                });
                pending.push(Term { id: operands[0], ..term });
            }
            _ => terms.push(term),
        }
    }
    terms
}

/// Applies the plain operands first, and then the inverted ones.
fn joined(graph: &mut Graph, terms: &[Term], chain: [Operator; 2]) -> Id {
    let mut total = graph.number(f64::from(chain == PRODUCT));
    for (operator, inverted) in chain.into_iter().zip([false, true]) {
        for term in terms.iter().filter(|term| term.inverted == inverted) {
            total = graph.apply(operator, vec![total, term.id]);
        }
    }
    total
}
