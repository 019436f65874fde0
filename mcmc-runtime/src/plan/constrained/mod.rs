//! The rules for vectors and matrices whose elements cannot move alone.

mod conjugacy;
mod tied;

use super::blocks::Method;
use super::{Entry, FastPath, Planner, derivation, evaluation_cost};
use crate::conditional::{Blanket, Conditional, Neighbourhood, Reduction, Total};
use crate::distributions::Geometry;
use crate::error::Result;
use crate::graph::{Graph, Position, RowId};
use crate::steps::{Block, Coordinates, Coordinatewise, FieldPairs, Plain, is_constrained};

/// The most free coordinates for which a tailored proposal beats NUTS.
const MOST_TAILORED: usize = 6;

impl Planner<'_> {
    pub(super) fn constrained(&mut self) {
        let open: Vec<Position> =
            self.sampled.iter().copied().filter(|&at| self.is_open(at)).collect();
        for rows in self.constrained_rows(&open) {
            if self.options.allows(FastPath::Conjugate) {
                let conjugate = self.conjugate_rows(&rows);
                if !conjugate.is_empty() {
                    let entry = self.conjugate_draw(&conjugate);
                    self.add(entry);
                }
            }
            for row in rows {
                if self.is_open(self.graph.target(row).start()) {
                    let entry = self.field_pairs(row).or_else(|| self.on_coordinates(row));
                    self.add_row(row, entry);
                }
            }
        }
    }

    /// Applies a forced updater to the constrained rows among some unknowns, or refuses it. A block
    /// updater is only checked, since it takes these rows together with the other unknowns.
    pub(super) fn force_constrained(&mut self, asked: &[Position], name: &str) -> Result<()> {
        let graph = self.graph;
        if let Some(&at) = asked.iter().find(|&&at| self.tied[at as usize] && name != "slice") {
            return Err(self.refusal(at, name, "a total ties it to other unknowns"));
        }
        let mut open: Vec<Position> =
            asked.iter().copied().filter(|&at| self.is_open(at)).collect();
        open.sort_unstable();
        for rows in self.constrained_rows(&open) {
            let first = |row: RowId| graph.target(row).start();
            let mut all = positions(graph, &rows).into_iter();
            if let Some(at) = all.find(|at| open.binary_search(at).is_err()) {
                let why = "it is part of a constrained vector or matrix, which must be named whole";
                return Err(self.refusal(at, name, why));
            }
            match name {
                "conjugate" => self.force_conjugate(&rows)?,
                "slice" => rows.into_iter().for_each(|row| {
                    let entry = self.sliced(row);
                    self.add_row(row, entry);
                }),
                _ if Method::named(name).is_some() => {}
                _ => {
                    let why =
                        "it is part of a constrained vector or matrix, so it cannot move alone";
                    return Err(self.refusal(first(rows[0]), name, why));
                }
            }
        }
        Ok(())
    }

    fn force_conjugate(&mut self, rows: &[RowId]) -> Result<()> {
        let conjugate = self.conjugate_rows(rows);
        if let Some((_, &row)) =
            rows.iter().enumerate().find(|&(k, row)| conjugate.get(k) != Some(row))
        {
            let why = "its prior and children do not form a conjugate family, in which each child \
                       reads it whole and bare";
            return Err(self.refusal(self.graph.target(row).start(), "conjugate", why));
        }
        let entry = self.conjugate_draw(rows);
        self.add(entry);
        Ok(())
    }

    /// The constrained rows that define some unknowns, by statement. An ordered vector is not among
    /// them, since each of its elements can move between its neighbours.
    fn constrained_rows(&self, positions: &[Position]) -> Vec<Vec<RowId>> {
        let graph = self.graph;
        let mut rows: Vec<RowId> = positions.iter().map(|&at| graph.definer(at)).collect();
        rows.retain(|&row| {
            is_constrained(graph, row) && *graph.prepared(row).geometry() != Geometry::Ordered
        });
        rows.sort_unstable();
        rows.dedup();
        let statements =
            rows.chunk_by(|&a, &b| graph.statement_index(a) == graph.statement_index(b));
        statements.map(<[RowId]>::to_vec).collect()
    }

    /// Claims a row. It has no step if its constraint leaves it just one value.
    fn add_row(&mut self, row: RowId, entry: Option<Entry>) {
        self.graph.target(row).positions().for_each(|at| self.claimed[at as usize] = true);
        let unknowns = self.graph.statement(row).target_text.to_owned();
        self.entries.extend(entry.map(|entry| Entry { unknowns, ..entry }));
    }

    /// Pair moves for an intrinsic field whose children each see one element, linearly.
    fn field_pairs(&mut self, row: RowId) -> Option<Entry> {
        let (graph, positions) = (self.graph, positions(self.graph, &[row]));
        let structure = graph.prepared(row).structure();
        let edges = structure.filter(|_| self.options.allows(FastPath::Summaries))?.entries();
        let mut around = self.survey.around(&positions);
        let factors = derivation::factors(graph, &around, 1);
        around.groups.retain(|group| !group.value.moves());
        positions.iter().try_fold(around.size(), |unseen, &position| {
            unseen.checked_sub(self.survey.reach(&[position]).len() - 1)
        })?;
        let children = Conditional::new(graph, &positions, &around, Reduction::Linear);
        if children.parts.iter().any(|part| part.chooser.is_some()) {
            return None;
        }
        let step = FieldPairs::new(graph, row, children)?;
        let cost = 12.0 * evaluation_cost(&around) + (60 * positions.len() + 3 * edges) as f64;
        let reason = format!("in pairs that keep the field's sum at zero: {factors}");
        Some(Entry::new(graph, &positions, "Newton MH", reason, step).costing(cost))
    }

    /// The plain path, which takes the row to unconstrained coordinates.
    fn on_coordinates(&mut self, row: RowId) -> Option<Entry> {
        let (positions, free) =
            (positions(self.graph, &[row]), self.graph.prepared(row).free_dimension());
        let around = self.survey.around(&positions);
        if free == 0
            || !self.options.allows(FastPath::SmoothBlocks)
            || self.breach_of_gradient(&around).is_some()
        {
            return self.sliced(row);
        }
        let method = if free <= MOST_TAILORED { Method::Tailored } else { Method::Nuts };
        let reason = self.coordinates_reason(row, &around);
        Some(self.block(&positions, &around, method, reason))
    }

    /// Slice sampling, which needs no gradient. A field moves in pairs, since each of its
    /// coordinates would touch every element.
    fn sliced(&mut self, row: RowId) -> Option<Entry> {
        let (graph, positions) = (self.graph, positions(self.graph, &[row]));
        let free = Some(graph.prepared(row).free_dimension()).filter(|&free| free > 0)?;
        if graph.prepared(row).structure().is_some() {
            return Some(self.exchange(positions, Total::of_geometry(graph, row)));
        }
        let around = self.survey.around(&positions);
        let coordinates = Coordinates::new(graph, &positions);
        let density =
            Plain { blanket: Blanket::new(graph, &around), sheaf: None, has_gradient: false };
        let build = move || {
            let updater = Box::new(Coordinatewise::new(free));
            Box::new(Block::new(coordinates.clone(), density.clone(), updater, false)) as _
        };
        let reason = self.coordinates_reason(row, &around);
        let entry = Entry::with_builder(graph, &positions, "slice", reason, build);
        Some(entry.costing(6.0 * free as f64 * evaluation_cost(&around)))
    }

    fn coordinates_reason(&self, row: RowId, around: &Neighbourhood) -> String {
        let set = match self.graph.prepared(row).geometry() {
            Geometry::Simplex => "a simplex",
            Geometry::Covariance => "a positive definite matrix",
            Geometry::Correlation => "a correlation matrix",
            _ => "a field that sums to zero",
        };
        format!("on the free coordinates of {set}: {}", derivation::factors(self.graph, around, 1))
    }
}

/// The elements on some rows' left sides.
fn positions(graph: &Graph, rows: &[RowId]) -> Vec<Position> {
    rows.iter().flat_map(|&row| graph.target(row).positions()).collect()
}
