//! Splits an expression into the reads that the runtime binds, and the code between them.

use super::facts::{self, Facts};
use crate::ir::{Body, BodyKind, Family, Graph, Id, Link, Node, Operator, Subscript};
use std::collections::HashMap;

pub struct Formula {
    pub root: Id,
    /// In the order written, so that an array argument is site zero.
    pub sites: Vec<Site>,
    /// The site that each leaf of the code is.
    pub site_of: HashMap<Id, usize>,
}

pub struct Site {
    pub node: Id,
    /// Whether it is a number that the data settle, rather than a read of a variable.
    pub is_known: bool,
    pub guard: Option<Id>,
    pub facts: Facts,
}

pub fn formulas(graph: &mut Graph, body: &Body) -> Vec<Formula> {
    let linked = match body.kind {
        BodyKind::Scalar(Family::BuiltIn { name, link, .. }) => {
            crate::tables::distributions::linked_argument(name).map(|position| (position, link))
        }
        _ => None,
    };
    let link_of =
        |position| linked.filter(|own| own.0 == position).map_or(Link::Identity, |own| own.1);
    let roots = body.formulas().into_iter().enumerate();
    roots.map(|(position, root)| formula(graph, root, link_of(position))).collect()
}

fn formula(graph: &mut Graph, root: Id, link: Link) -> Formula {
    let guards = guards(graph, root);
    let mut formula = Formula { root, sites: Vec::new(), site_of: HashMap::new() };
    let (mut pending, mut seen) = (vec![root], std::collections::HashSet::new());
    while let Some(node) = pending.pop() {
        if !seen.insert(node) {
            continue;
        }
        let is_known = is_known(graph, node);
        let stays_in_code = graph.literal(node).is_some() && node != root;
        if (is_known && !stays_in_code) || graph.access(node).is_some() {
            formula.site_of.insert(node, formula.sites.len());
            formula.sites.push(Site {
                node,
                is_known,
                guard: guards[&node],
                facts: Facts::CONSTANT,
            });
        }
        pending.extend(inputs(graph, node).into_iter().rev());
    }
    facts::prove(graph, &mut formula, link);
    formula
}

fn is_known(graph: &Graph, id: Id) -> bool {
    graph.is_data(id) && graph.access(id).is_none_or(|access| access.rank() == 0)
}

/// The nodes that the code computes this one from: its operands, or its chosen subscripts.
pub fn inputs(graph: &Graph, id: Id) -> Vec<Id> {
    match &graph[id] {
        _ if graph.is_data(id) => Vec::new(),
        Node::Read(access) => {
            let chosen = |subscript: &Subscript| match *subscript {
                Subscript::At(position) if !graph.is_data(position) => Some(position),
                _ => None,
            };
            access.subscripts.iter().filter_map(chosen).collect()
        }
        node => node.children(),
    }
}

/// For each node of the code, the condition on the data under which it is needed, if there is one.
pub fn guards(graph: &mut Graph, root: Id) -> HashMap<Id, Option<Id>> {
    let mut guards = HashMap::from([(root, None)]);
    for id in graph.search(&[root], |id| inputs(graph, id)).into_iter().rev() {
        let condition = graph
            .operands(id, Operator::If)
            .map(|parts| parts[0])
            .filter(|&own| graph.is_data(own));
        for (position, input) in inputs(graph, id).into_iter().enumerate() {
            let branch = match (condition, position) {
                (Some(condition), 1) => Some(condition),
                (Some(condition), 2) => Some(graph.not(condition)),
                _ => None,
            };
            let here = match (guards[&id], branch) {
                (Some(outer), Some(inner)) => Some(graph.and(outer, inner)),
                (outer, inner) => outer.or(inner),
            };
            let merged = guards.get(&input).map_or(here, |&earlier| either(graph, earlier, here));
            guards.insert(input, merged);
        }
    }
    guards
}

fn either(graph: &mut Graph, first: Option<Id>, second: Option<Id>) -> Option<Id> {
    let (first, second) = (first?, second?);
    if first == second {
        Some(first)
    } else if first == graph.not(second) || second == graph.not(first) {
        None
    } else {
        Some(graph.or(first, second))
    }
}

impl Formula {
    /// The nodes of the code, inputs first.
    pub fn nodes(&self, graph: &Graph) -> Vec<Id> {
        graph.search(&[self.root], |id| inputs(graph, id))
    }

    /// Whether it is one read that the runtime can make by itself.
    pub fn is_bare(&self) -> bool {
        self.sites.len() == 1 && self.sites[0].node == self.root
    }
}
