//! The rows of a design matrix: each formula's slopes in a block of unknowns.

use std::sync::Arc;

use crate::chain::State;
use crate::graph::{Graph, NONE, Position, RowId, Slots};
use crate::program::Code;

/// A column of the block, and a slope in it.
pub(crate) type Slope = (u32, f64);

/// Reads slopes off the generated derivatives.
///
/// A row lists every unknown that it might read, even where the slope is now zero, so its pattern
/// never changes.
#[derive(Clone, Debug)]
pub(crate) struct Design {
    /// By position: a column, or the number of columns plus an index into `nodes`, or `NONE`.
    columns: Arc<[u32]>,
    width: usize,
    /// The stored nodes that depend on the block, parents first, with their slopes.
    nodes: Vec<(RowId, Vec<Slope>)>,
    /// Whether each of those reads nothing but the block and data.
    closed: Vec<bool>,
}

impl Design {
    /// The nodes must be scalars that are affine in the block, parents first.
    pub fn new(graph: &Graph, block: &[Position], nodes: &[RowId]) -> Self {
        let mut columns = vec![NONE; graph.values.len()];
        let targets = nodes.iter().map(|&row| graph.target(row).start());
        block
            .iter()
            .copied()
            .chain(targets)
            .zip(0..)
            .for_each(|(position, column)| columns[position as usize] = column);
        let nodes = nodes.iter().map(|&row| (row, Vec::new())).collect();
        let mut design =
            Self { columns: columns.into(), width: block.len(), nodes, closed: Vec::new() };
        for node in 0..design.nodes.len() {
            let mut closed = true;
            graph.parents(design.nodes[node].0, |parent| closed &= design.is_closed(graph, parent));
            design.closed.push(closed);
        }
        design
    }

    /// Whether an element is decided by the block and the data alone.
    pub fn is_closed(&self, graph: &Graph, position: Position) -> bool {
        match self.columns[position as usize] {
            NONE => graph.is_known(position),
            column => {
                (column as usize).checked_sub(self.width).is_none_or(|node| self.closed[node])
            }
        }
    }

    /// Brings the nodes' slopes up to date. It gives up, and returns false, past `most` of them.
    pub fn follow_nodes(&mut self, state: &mut State, most: usize) -> bool {
        let mut count = 0;
        for node in 0..self.nodes.len() {
            let (row, mut slopes) = (self.nodes[node].0, std::mem::take(&mut self.nodes[node].1));
            slopes.clear();
            self.add_formula(state, row, 0, &mut slopes);
            merge(&mut slopes, 0);
            count += slopes.len();
            self.nodes[node].1 = slopes;
            if count > most {
                return false;
            }
        }
        true
    }

    /// Appends an element's slopes, times a factor.
    #[inline]
    pub fn add_element(&self, position: Position, times: f64, out: &mut Vec<Slope>) {
        match self.columns[position as usize] {
            NONE => {}
            column if (column as usize) < self.width => out.push((column, times)),
            node => out.extend(
                self.nodes[node as usize - self.width]
                    .1
                    .iter()
                    .map(|&(column, slope)| (column, times * slope)),
            ),
        }
    }

    /// Appends the slopes of a row's formula `k`. A column may appear more than once.
    pub fn add_formula(&self, state: &mut State, row: RowId, k: usize, out: &mut Vec<Slope>) {
        let State { graph, values, gradient, .. } = state;
        let (table, local) = graph.locate(row);
        let slots: &Slots = &table.formulas[k];
        if matches!(slots.formula.code, Code::Identity) {
            return self.add_element(slots.of(local)[0], 1.0, out);
        }
        graph.formula_parents(slots, local, &mut |parent| gradient[parent as usize] = 0.0);
        match &slots.formula.code {
            Code::Argument(code) => (code.pull_back)(values, slots.of(local), &[1.0], gradient),
            Code::Node(code) => {
                let target = graph.target(row).start();
                gradient[target as usize] = 1.0;
                (code.pull_back)(values, slots.of(local), &[target], gradient);
            }
            Code::Identity => {}
        }
        graph.formula_parents(slots, local, &mut |parent| {
            self.add_element(parent, std::mem::take(&mut gradient[parent as usize]), out)
        });
    }
}

/// Sorts the slopes from `start` on by column, and adds up those of one column.
pub(crate) fn merge(slopes: &mut Vec<Slope>, start: usize) {
    slopes[start..].sort_unstable_by_key(|&(column, _)| column);
    let mut kept = start;
    for k in start..slopes.len() {
        if kept > start && slopes[kept - 1].0 == slopes[k].0 {
            slopes[kept - 1].1 += slopes[k].1;
        } else {
            slopes[kept] = slopes[k];
            kept += 1;
        }
    }
    slopes.truncate(kept);
}
