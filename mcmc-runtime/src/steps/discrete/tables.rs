//! Pools the factors that join the same unknowns into one table, and shares equal tables.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Scopes;
use super::scopes::Scope;
use super::sheets::Places;
use crate::graph::Graph;
use crate::math::kernels;

/// A positive probability is never rounded below the exponential of this, so that it stays apart
/// from an impossibility.
const FLOOR: f64 = -690.0;

/// A table or a message over some unknowns.
#[derive(Clone, Debug)]
pub(super) struct Input {
    /// Its first cell.
    pub start: usize,
    /// In the order of elimination. The first changes fastest.
    pub members: Vec<u32>,
}

/// A layer's distinct tables, one after another.
#[derive(Clone, Debug, Default)]
pub(super) struct Tables {
    /// The sum of the factors that never change.
    settled: Vec<f64>,
    /// For the other factors, pairs of a cell here and a cell of the sheets.
    additions: Vec<(u32, u32)>,
    /// Each table's cells, and the number of sets of unknowns that it serves.
    spans: Vec<(Range<usize>, f64)>,
}

impl Tables {
    /// Also returns, for each unknown, the tables in which it is the first to be eliminated.
    pub fn new(
        graph: &Graph,
        scopes: &Scopes,
        places: &Places,
        sheets: &[f64],
    ) -> (Self, Vec<Vec<Input>>) {
        let sorted = |(_, scope): (_, &Scope)| {
            let mut members = scope.members.clone();
            members.sort_unstable();
            members
        };
        let mut factors: Vec<_> = scopes.factors(graph).map(|it| (sorted(it), it.1)).collect();
        factors.sort_by(|a, b| (&a.0, a.1.signature).cmp(&(&b.0, b.1.signature)));
        let (mut tables, mut inputs) = (Self::default(), vec![Vec::new(); scopes.unknowns.len()]);
        let mut found: FxHashMap<Vec<usize>, usize> = FxHashMap::default();
        for pool in factors.chunk_by(|a, b| a.0 == b.0) {
            let members = &pool[0].0;
            let mut key = Vec::new();
            for (_, scope) in pool {
                key.push(scope.signature as usize);
                key.extend(scope.members.iter().map(|own| members.partition_point(|it| it < own)));
            }
            let k = *found.entry(key).or_insert_with(|| {
                tables.push(scopes.size(members));
                pool.iter().for_each(|it| tables.add(scopes, members, it.1, places, sheets));
                tables.spans.len() - 1
            });
            tables.spans[k].1 += 1.0;
            let input = Input { start: tables.spans[k].0.start, members: members.clone() };
            inputs[members[0] as usize].push(input);
        }
        (tables, inputs)
    }

    fn push(&mut self, size: usize) {
        self.spans.push((self.len()..self.len() + size, 0.0));
        self.settled.resize(self.len() + size, 0.0);
    }

    /// Adds a factor to the last table.
    fn add(
        &mut self,
        scopes: &Scopes,
        members: &[u32],
        factor: &Scope,
        places: &Places,
        sheets: &[f64],
    ) {
        let (start, stride) = places[&factor.signature];
        for (entry, cell) in (self.len() - scopes.size(members)..self.len()).enumerate() {
            let source = start + stride * project(scopes, members, entry, &factor.members);
            match factor.varies {
                true => self.additions.push((cell as u32, source as u32)),
                false => self.settled[cell] += sheets[source],
            }
        }
    }

    /// The number of cells.
    pub fn len(&self) -> usize {
        self.settled.len()
    }

    /// Roughly the nanoseconds that filling takes.
    pub fn cost(&self) -> f64 {
        (self.additions.len() + 3 * self.len() + 3 * self.spans.len()) as f64
    }

    /// Writes each table, scaled so that its greatest cell is one, with and without logs. Returns
    /// the log of the product of the scales.
    pub fn fill(&self, sheets: &[f64], logs: &mut [f64], cells: &mut [f64]) -> f64 {
        let (logs, cells) = (&mut logs[..self.len()], &mut cells[..self.len()]);
        logs.copy_from_slice(&self.settled);
        self.additions.iter().for_each(|&(to, from)| logs[to as usize] += sheets[from as usize]);
        let mut log_scale = 0.0;
        for (span, copies) in &self.spans {
            log_scale += copies
                * match &mut logs[span.clone()] {
                    pair @ [_, _] => lower_to_zero(pair),
                    table => lower_to_zero(table),
                };
        }
        for (cell, &log) in cells.iter_mut().zip(&*logs) {
            *cell = if log < FLOOR && log > f64::NEG_INFINITY { FLOOR } else { log };
        }
        kernels::exp(cells);
        log_scale
    }
}

/// Subtracts the greatest value from all, and returns it. If all are minus infinity they stay so.
#[inline(always)]
pub(super) fn lower_to_zero(logs: &mut [f64]) -> f64 {
    let greatest = logs.iter().fold(f64::NEG_INFINITY, |a, &b| if b > a { b } else { a });
    let shift = if greatest > f64::NEG_INFINITY { greatest } else { 0.0 };
    logs.iter_mut().for_each(|log| *log -= shift);
    greatest
}

/// The entry of a table over `part` that agrees with an entry of one over `whole`.
pub(super) fn project(scopes: &Scopes, whole: &[u32], entry: usize, part: &[u32]) -> usize {
    part.iter().rev().fold(0, |index, &member| {
        let before = &whole[..whole.partition_point(|&other| other < member)];
        index * scopes.count(member) + entry / scopes.size(before) % scopes.count(member)
    })
}
