//! Finds the factors that some unknowns touch, and how each factor depends on them.
//!
//! The compiler's facts speak of sites. Here they meet the data, which say which sites read which
//! elements, so two sites that alias one element are seen for what they are.

use rustc_hash::FxHashMap;

use super::dependence::{Censoring, Dependence, Group, Neighbourhood, Touch};
use crate::graph::{Duty, Extent, Graph, Position, Role, RowId, Table};
use crate::program::{Body, Formula, Site};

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
                for position in graph.target(row).positions() {
                    graph.readers(position).iter().for_each(|&reader| add(&mut rows, reader));
                }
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

    /// How some distinct nodes and factors depend on some unknowns.
    pub fn classify(&mut self, positions: &[Position], rows: Vec<RowId>) -> Neighbourhood {
        let graph = self.graph;
        let (mut nodes, mut factors): (Vec<RowId>, Vec<RowId>) =
            rows.into_iter().partition(|&row| graph.duty(row) == Duty::Node);
        nodes.sort_unstable_by_key(|&row| graph.ranks[row as usize]);
        self.sort(&mut factors);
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

    /// Sorts distinct rows, in linear time if they are a fair share of all.
    fn sort(&mut self, rows: &mut Vec<RowId>) {
        if rows.is_sorted() || 16 * rows.len() < self.visited.len() {
            return rows.sort_unstable();
        }
        rows.drain(..).for_each(|row| self.visited[row as usize] = true);
        let marked = self.visited.iter_mut().zip(0..);
        rows.extend(marked.filter_map(|(mark, row)| std::mem::take(mark).then_some(row)));
    }

    fn mark_nodes(&mut self, nodes: &[RowId]) {
        let graph = self.graph;
        let mut touches = Vec::new();
        // Neighbouring rows are nearly always alike.
        let mut last = (usize::MAX, Vec::new(), Touch::Rough);
        for &row in nodes {
            let ((table, local), statement) = (graph.locate(row), graph.statement_index(row));
            touches.clear();
            self.site_touches(table, local, &mut touches);
            if (statement, &touches) != (last.0, &last.1) {
                let touch = match graph.statement(row).body {
                    Body::Node(_) => dependences(graph, row, &touches)[0].as_node(),
                    _ => Touch::Rough,
                };
                last = (statement, touches.clone(), touch);
            }
            for position in table.target(local).positions().filter(|&at| !graph.is_known(at)) {
                self.touches[position as usize] = last.2;
            }
        }
    }

    /// Appends the touch of each site that may vary.
    #[inline]
    fn site_touches(&self, table: &Table, local: usize, out: &mut Vec<Touch>) {
        for slots in &table.formulas {
            out.extend(slots.varying(local).map(|extent| self.strongest(extent)));
        }
    }

    #[inline]
    fn strongest(&self, extent: Extent<'_>) -> Touch {
        let touch = |position: Position| self.touches[position as usize];
        match extent.scalar() {
            Some(position) => touch(position),
            None => extent.positions().map(touch).max().unwrap_or(Touch::Fixed),
        }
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
            key.2.push(self.strongest(table.target(local)));
            self.site_touches(table, local, &mut key.2);
            if key != last.0 {
                last.0.clone_from(&key);
                last.1 = found.get(&key).copied().unwrap_or_else(|| {
                    found.insert(key.clone(), groups.len());
                    groups.push(Group {
                        statement: graph.statement(row),
                        rows: Vec::new(),
                        censoring: key.1,
                        value: key.2[0],
                        formulas: dependences(graph, row, &key.2[1..]),
                    });
                    groups.len() - 1
                });
            }
            groups[last.1].rows.push(row);
        }
        groups
    }
}

/// How each of a row's formulas depends on the unknowns, from the touches of the sites that may vary.
fn dependences(graph: &Graph, row: RowId, touches: &[Touch]) -> Vec<Dependence> {
    let mut touches = touches.iter().copied();
    let mut touch = |site: &Site| {
        graph.may_vary(site).then(|| touches.next()).flatten().unwrap_or(Touch::Fixed)
    };
    let dependence = |formula: &'static Formula| Dependence {
        formula,
        touches: formula.sites.iter().map(&mut touch).collect(),
    };
    graph.statement(row).formulas().map(dependence).collect()
}

#[inline]
fn censoring(graph: &Graph, row: RowId) -> Censoring {
    match graph.window(row) {
        None => Censoring::None,
        Some(_) if graph.role(graph.target(row).start()) == Role::Unknown => Censoring::Imputed,
        Some((_, f64::INFINITY)) => Censoring::Above,
        Some(_) => Censoring::Interval,
    }
}
