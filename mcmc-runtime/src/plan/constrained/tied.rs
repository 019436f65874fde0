//! The rule for unknowns that a total ties together.

use rustc_hash::FxHashMap;

use crate::conditional::Total;
use crate::distributions::Geometry;
use crate::error::{ErrorKind, Result};
use crate::graph::{Duty, Graph, Position, RowId};
use crate::plan::{Entry, Planner};
use crate::steps::{Exchange, is_constrained};

impl Planner<'_> {
    /// Claims every term of a total. It must come before all other rules, which would move them alone.
    pub(in crate::plan) fn tied(&mut self) -> Result<()> {
        let (graph, totals) = (self.graph, Total::all(&self.probe)?);
        self.check_overlaps(&totals)?;
        let mut positions: Vec<Position> = totals.iter().flat_map(Total::positions).collect();
        let mut rows: Vec<_> = totals.iter().map(|total| total.row).collect();
        rows.dedup();
        rows.extend(partly_known(graph));
        // The rest of a partly observed matrix or field moves by the same step.
        positions.extend(rows.iter().flat_map(|&row| graph.target(row).positions()));
        positions.retain(|&position| graph.is_sampled(position));
        if !positions.is_empty() {
            let entry = self.exchange(positions, totals);
            entry.positions.iter().for_each(|&position| self.tied[position as usize] = true);
            self.add(entry);
        }
        Ok(())
    }

    /// A step that moves some unknowns along lines that keep their totals.
    pub(super) fn exchange(&mut self, mut positions: Vec<Position>, totals: Vec<Total>) -> Entry {
        let graph = self.graph;
        positions.sort_unstable();
        positions.dedup();
        let mut statements: Vec<String> =
            totals.iter().map(|total| format!("`{}`", graph.statement(total.row).text)).collect();
        statements.dedup();
        let reason = match statements.is_empty() {
            true => "no total ties these elements, so each moves alone".to_owned(),
            false => format!(
                "moved in pairs or cycles that keep the total of {}",
                statements.join(" and ")
            ),
        };
        let step = Exchange::new(&mut self.survey, &positions, totals);
        let cost = 400.0 * step.size() as f64;
        Entry::new(graph, &positions, "slice in pairs", reason, step).costing(cost)
    }

    /// A random walk through totals that share weighted real terms might never close.
    fn check_overlaps(&self, totals: &[Total]) -> Result<()> {
        let mut counts: FxHashMap<Position, usize> = FxHashMap::default();
        totals.iter().flat_map(Total::positions).for_each(|at| *counts.entry(at).or_default() += 1);
        let is_hard = |total: &&Total| {
            total.positions().any(|at| counts[&at] > 1)
                && total.positions().any(|at| !self.graph.is_discrete(at))
                && total.terms.iter().any(|&(_, by)| by.abs() != total.terms[0].1.abs())
        };
        let message = "this total weighs its real terms unequally and shares some with another total, \
                       which no updater can keep; solve it for one term and define that with `=`, or \
                       observe it with a small error";
        match totals.iter().find(is_hard) {
            Some(total) => Err(self.graph.fault(ErrorKind::Setting, total.row, message)),
            None => Ok(()),
        }
    }
}

/// The matrices and fields that hold data, and so cannot be drawn whole. Their unknowns need not be
/// in any total: a covariance may lack only its variances.
fn partly_known(graph: &Graph) -> impl Iterator<Item = RowId> + '_ {
    graph.rows().filter(|&row| {
        graph.duty(row) == Duty::Factor
            && is_constrained(graph, row)
            && matches!(
                graph.prepared(row).geometry(),
                Geometry::Covariance | Geometry::SumToZero(_)
            )
            && graph.target(row).positions().any(|at| graph.is_known(at))
    })
}
