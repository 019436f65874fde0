//! Finds the factors that some unknowns touch, and how each factor depends on them.
//!
//! The compiler's facts speak of sites. Here they meet the data, which say which sites read which
//! elements, so two sites that alias one element are seen for what they are.

use rustc_hash::FxHashMap;

use super::dependence::{Censoring, Dependence, Group, Neighbourhood, Touch};
use crate::graph::{Duty, Graph, Position, Role, RowId, Slots};
use crate::program::{Body, Formula, Statement};

/// Scratch space for walking the graph, so that a walk costs only what it visits.
pub(crate) struct Survey<'a> {
    pub graph: &'a Graph,
    touches: Vec<Touch>,
    visited: Vec<bool>,
}

impl<'a> Survey<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let resting = |role: &Role| {
            if matches!(role, Role::Unknown | Role::Node) { Touch::Still } else { Touch::Fixed }
        };
        Self {
            graph,
            touches: graph.roles.iter().map(resting).collect(),
            visited: vec![false; graph.statements.len()],
        }
    }

    /// The nodes and factors that some unknowns touch, their own priors included, in no order.
    pub fn reach(&mut self, positions: &[Position]) -> Vec<RowId> {
        let graph = self.graph;
        let mut rows = Vec::new();
        let mut add = |rows: &mut Vec<RowId>, row: RowId| {
            if !std::mem::replace(&mut self.visited[row as usize], true) {
                rows.push(row);
            }
        };
        for &position in positions {
            if graph.duty(graph.definer(position)) == Duty::Factor {
                add(&mut rows, graph.definer(position));
            }
            graph.readers(position).iter().for_each(|&row| add(&mut rows, row));
        }
        let mut next = 0;
        while let Some(&row) = rows.get(next) {
            if graph.duty(row) == Duty::Node {
                let readers =
                    graph.target(row).positions().flat_map(|position| graph.readers(position));
                readers.for_each(|&reader| add(&mut rows, reader));
            }
            next += 1;
        }
        rows.iter().for_each(|&row| self.visited[row as usize] = false);
        rows
    }

    /// How everything that some unknowns touch depends on them.
    pub fn around(&mut self, positions: &[Position]) -> Neighbourhood {
        let rows = self.reach(positions);
        self.classify(positions, rows)
    }

    /// How the given nodes and factors depend on some unknowns.
    pub fn classify(&mut self, positions: &[Position], rows: Vec<RowId>) -> Neighbourhood {
        let graph = self.graph;
        let (mut nodes, mut factors): (Vec<RowId>, Vec<RowId>) =
            rows.into_iter().partition(|&row| graph.duty(row) == Duty::Node);
        nodes.sort_unstable_by_key(|&row| graph.ranks[row as usize]);
        factors.sort_unstable();
        positions.iter().for_each(|&position| self.touches[position as usize] = Touch::Direct);
        self.mark_nodes(&nodes);
        let groups = self.group(&factors);
        let marked = nodes
            .iter()
            .flat_map(|&row| graph.target(row).positions())
            .chain(positions.iter().copied());
        marked
            .filter(|&at| !graph.is_known(at))
            .for_each(|at| self.touches[at as usize] = Touch::Still);
        Neighbourhood { nodes, groups }
    }

    fn mark_nodes(&mut self, nodes: &[RowId]) {
        let graph = self.graph;
        let mut touches = Vec::new();
        for &row in nodes {
            let (table, local) = graph.locate(row);
            touches.clear();
            table.formulas.iter().for_each(|slots| self.site_touches(slots, local, &mut touches));
            let mut touch = Touch::Rough;
            if let Body::Node(formula) = &graph.statement(row).body {
                let dependence = Dependence { formula, touches };
                touch = dependence.as_node();
                touches = dependence.touches;
            }
            for position in
                graph.target(row).positions().filter(|&position| !graph.is_known(position))
            {
                self.touches[position as usize] = touch;
            }
        }
    }

    fn site_touches(&self, slots: &Slots, local: usize, out: &mut Vec<Touch>) {
        for (site, extent) in slots.sites(local) {
            out.push(if self.graph.may_vary(site) {
                self.strongest(extent.positions())
            } else {
                Touch::Fixed
            });
        }
    }

    fn strongest(&self, positions: impl Iterator<Item = Position>) -> Touch {
        positions.map(|position| self.touches[position as usize]).max().unwrap_or(Touch::Fixed)
    }

    fn group(&self, factors: &[RowId]) -> Vec<Group> {
        let graph = self.graph;
        let mut groups: Vec<Group> = Vec::new();
        let mut found = FxHashMap::default();
        let mut key = (0, Censoring::None, Vec::new());
        let mut last = (key.clone(), 0);
        for &row in factors {
            let (table, local) = graph.locate(row);
            (key.0, key.1) = (graph.statement_index(row), censoring(graph, row));
            key.2.clear();
            key.2.push(self.strongest(graph.target(row).positions()));
            table.formulas.iter().for_each(|slots| self.site_touches(slots, local, &mut key.2));
            if key != last.0 {
                last.0.clone_from(&key);
                last.1 = found.get(&key).copied().unwrap_or_else(|| {
                    found.insert(key.clone(), groups.len());
                    groups.push(new_group(graph.statement(row), key.1, &key.2));
                    groups.len() - 1
                });
            }
            groups[last.1].rows.push(row);
        }
        groups
    }
}

fn new_group(statement: &'static Statement, censoring: Censoring, touches: &[Touch]) -> Group {
    let mut sites = touches[1..].iter().copied();
    let dependence = |formula: &'static Formula| Dependence {
        formula,
        touches: sites.by_ref().take(formula.sites.len()).collect(),
    };
    let formulas = statement.formulas().map(dependence).collect();
    Group { statement, rows: Vec::new(), censoring, value: touches[0], formulas }
}

fn censoring(graph: &Graph, row: RowId) -> Censoring {
    match graph.window(row) {
        None => Censoring::None,
        Some(_) if graph.role(graph.target(row).start()) == Role::Unknown => Censoring::Imputed,
        Some((_, f64::INFINITY)) => Censoring::Above,
        Some(_) => Censoring::Interval,
    }
}
