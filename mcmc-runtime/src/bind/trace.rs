//! Fills in each row's slots.
//!
//! Equal numbers and equal vectors of data share one position, so two rows compute the same thing
//! exactly when their slots are equal. Folding and sufficient statistics rest on that.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use super::{Binder, Halt, Purpose};
use crate::error::Result;
use crate::graph::{Extent, Graph, Position, Role, RowId, number_key};
use crate::program::{Formula, Site, Source, Target};

impl Binder {
    pub(super) fn trace_all(&mut self) -> Result<()> {
        let (mut plates, mut slots) = (Vec::new(), Vec::new());
        for row in self.graph.rows() {
            self.trace(row, &mut plates, &mut slots).map_err(|halt| self.locate(halt, row))?;
        }
        Ok(())
    }

    /// Traces one row, using two spare buffers.
    pub(super) fn trace(
        &mut self,
        row: RowId,
        plates: &mut Vec<i32>,
        slots: &mut Vec<u32>,
    ) -> Result<(), Halt> {
        if self.traced[row as usize] {
            return Ok(());
        }
        let purpose = self.purpose_of(self.graph.statement_index(row));
        self.for_purpose(purpose, |binder| binder.fill_slots(row, plates, slots))
    }

    fn fill_slots(
        &mut self,
        row: RowId,
        plates: &mut Vec<i32>,
        slots: &mut Vec<u32>,
    ) -> Result<(), Halt> {
        let (statement, index) = (self.graph.statement(row), self.graph.statement_index(row));
        let local = self.graph.locate(row).1;
        self.load_plates(row, plates);
        if let Target::Observed(known) = &statement.target {
            let value = self.known(known, plates)?;
            let position = self.push(value, Role::Observed);
            self.graph.definers[position as usize] = row;
            self.graph.tables[index].targets[local] = position;
        }
        let filled = |position| self.graph.definer(position) == row;
        if statement.is_deterministic() && !self.graph.target(row).positions().any(filled) {
            return Ok(());
        }
        for (left, right) in statement.conforming {
            let mut length =
                |known| self.for_purpose(Purpose::Shape, |binder| binder.known(known, plates));
            let (left, right) = (length(left)?, length(right)?);
            if left != right {
                return Err(Halt::Fault(format!(
                    "arrays of lengths {left} and {right} must have the same length"
                )));
            }
        }
        for (k, formula) in statement.formulas().enumerate() {
            slots.clear();
            for site in formula.sites {
                self.trace_site(formula, site, plates, slots)?;
            }
            self.graph.tables[index].formulas[k].table[local * slots.len()..][..slots.len()]
                .copy_from_slice(slots);
        }
        self.check_reach_of(row)?;
        self.traced[row as usize] = true;
        Ok(())
    }

    fn trace_site(
        &mut self,
        formula: &Formula,
        site: &'static Site,
        plates: &[i32],
        out: &mut Vec<u32>,
    ) -> Result<(), Halt> {
        let start = out.len();
        if let Some(guard) = &site.guard
            && self.known(guard, plates)? == 0.0
        {
            out.resize(start + site.width(), 0);
            return Ok(());
        }
        match &site.source {
            Source::Known(known) => {
                let value = self.known(known, plates)?;
                if value.is_nan() {
                    let (text, given) = (formula.text, self.inputs(known, plates));
                    return Err(Halt::Fault(format!(
                        "the data make part of `{text}` NaN{given}. Look for a negative spread, \
                         or a value outside a function's domain"
                    )));
                }
                out.push(self.constant(value));
            }
            Source::Variable(access) => {
                self.slots(access, plates, out)?;
                if let Ok(vector) = <&mut [u32; 3]>::try_from(&mut out[start..]) {
                    *vector = self.vectors.first_equal(&self.graph, *vector);
                }
            }
        }
        Ok(())
    }

    fn constant(&mut self, value: f64) -> Position {
        let key = number_key(value);
        if let Some(&position) = self.constants.get(&key) {
            return position;
        }
        let position = self.push(value, Role::Constant);
        self.constants.insert(key, position);
        position
    }
}

/// The vectors of data seen so far.
#[derive(Default)]
pub(super) struct Vectors {
    by_slots: FxHashMap<[u32; 3], [u32; 3]>,
    by_content: FxHashMap<u64, [u32; 3]>,
}

impl Vectors {
    /// The slots of the first vector of data with the same values.
    fn first_equal(&mut self, graph: &Graph, slots: [u32; 3]) -> [u32; 3] {
        *self.by_slots.entry(slots).or_insert_with(|| {
            let extent = Extent::new(&slots);
            if !extent.positions().all(|position| graph.role(position) == Role::Constant) {
                return slots;
            }
            let bits = |position: Position| number_key(graph.values[position as usize]);
            let mut hasher = FxHasher::default();
            extent.positions().for_each(|position| bits(position).hash(&mut hasher));
            let first = *self.by_content.entry(hasher.finish()).or_insert(slots);
            if Extent::new(&first).positions().map(bits).eq(extent.positions().map(bits)) {
                first
            } else {
                slots
            }
        })
    }
}
