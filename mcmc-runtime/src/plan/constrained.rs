//! The rule for vectors and matrices whose elements cannot move alone.

use super::Planner;
use super::blocks::Method;
use crate::distributions::Geometry;
use crate::error::{ErrorKind, Result};
use crate::graph::{Position, RowId};
use crate::steps::is_constrained;

impl Planner<'_> {
    pub(super) fn constrained(&mut self) -> Result<()> {
        let graph = self.graph;
        let mut rows: Vec<RowId> = self
            .sampled
            .iter()
            .filter(|&&at| self.is_open(at))
            .map(|&at| graph.definer(at))
            .collect();
        rows.dedup();
        rows.retain(|&row| {
            is_constrained(graph, row) && *graph.prepared(row).geometry() != Geometry::Ordered
        });
        for row in rows {
            let positions: Vec<Position> = graph.target(row).positions().collect();
            if graph.is_discrete(positions[0]) || positions.iter().any(|&at| graph.is_known(at)) {
                return Err(graph.fault(
                    ErrorKind::Setting,
                    row,
                    "no updater can draw these constrained values",
                ));
            }
            let around = self.survey.around(&positions);
            let method = if self.breach_of_gradient(&around).is_none() {
                Method::Nuts
            } else {
                Method::AdaptiveMetropolis
            };
            let entry =
                self.block(&positions, &around, method, "constrained, so moved whole".to_owned());
            self.add(entry);
        }
        Ok(())
    }
}
