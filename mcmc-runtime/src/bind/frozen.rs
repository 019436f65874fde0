//! Keeps a prediction's formulas as they were fitted.
//!
//! A summary such as `mean(x)`, and a size that is used as a number, keep their fitted values.
//! Anything else that takes in the whole of a new dimension would quietly mean something new, so
//! it is refused.

use super::{Binder, Halt};
use crate::graph::{Position, RowId, Summarised};
use crate::math::Operation;
use crate::predict::Scope;
use crate::program::{Access, Body, Known, NOWHERE, Subscript};

/// What the expression under evaluation is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    /// A length or a plate's bound, which follows the new data.
    Shape,
    /// A subscript or a condition in this statement: sizes are new, and summaries are frozen.
    Place(usize),
    /// A number in this statement: both are frozen.
    Number(usize),
}

impl Binder {
    /// Evaluates something for another purpose than the one at hand.
    #[inline]
    pub(super) fn for_purpose<T>(
        &mut self,
        purpose: Purpose,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let before = std::mem::replace(&mut self.purpose, purpose);
        let result = work(self);
        self.purpose = before;
        result
    }

    /// The purpose of a statement's formulas.
    pub(super) fn purpose_of(&self, statement: usize) -> Purpose {
        let variable = self.graph.program.statements[statement].variable();
        match (&self.scope, variable) {
            (Some(scope), Some(node)) if scope.axes().shaping.contains(&node) => Purpose::Shape,
            _ => Purpose::Number(statement),
        }
    }

    /// The purpose of a subscript within the expression at hand.
    pub(super) fn purpose_of_subscript(&self) -> Purpose {
        match self.purpose {
            Purpose::Number(statement) => Purpose::Place(statement),
            other => other,
        }
    }

    /// The fitted value of a size or a length that has changed, where it is used as a number.
    #[inline]
    pub(super) fn frozen_size(&self, known: &Known) -> Option<f64> {
        let scope = self.scope.as_ref().filter(|_| matches!(self.purpose, Purpose::Number(_)))?;
        if let Known::Length(variable, axis) = *known {
            scope.change_along(variable, axis)?;
            return scope.fitted_length(variable, axis).map(|length| length as f64);
        }
        known
            .scalar()
            .filter(|&size| scope.change(size).is_some())
            .and_then(|size| scope.fitted_size(size))
    }

    /// The fitted value of a summary, or `None` if it is to be worked out from the data at hand.
    pub(super) fn frozen_summary(&self, summary: &Summarised) -> Result<Option<f64>, Halt> {
        let Some(scope) = self.scope.as_ref().filter(|_| self.purpose != Purpose::Shape) else {
            return Ok(None);
        };
        if !summary.starts().any(|(access, start)| self.pins_new(scope, access, start))
            && let Some(key) = summary.key(&self.graph)
            && let Some(&value) = scope.saved.outline.frozen.summaries.get(&key)
        {
            return Ok(Some(value));
        }
        summary.starts().try_for_each(|(access, start)| self.check_reach(access, start))?;
        Ok(None)
    }

    /// Refuses a traced row that reduces over a new dimension.
    pub(super) fn check_reach_of(&self, row: RowId) -> Result<(), Halt> {
        if self.scope.is_none() {
            return Ok(());
        }
        let compares = matches!(
            self.graph.statement(row).body,
            Body::Operation(Operation::Sort | Operation::Rank(_) | Operation::Order(_), _)
        );
        let (table, local) = self.graph.locate(row);
        for slots in &table.formulas {
            // A new vector may be drawn or computed from new vectors.
            if !slots.is_array || compares || !self.is_new_row(row) {
                for (site, extent) in slots.sites(local) {
                    site.access()
                        .map_or(Ok(()), |access| self.check_reach(access, extent.start()))?;
                }
            }
        }
        Ok(())
    }

    fn check_reach(&self, access: &'static Access, start: Position) -> Result<(), Halt> {
        let (Some(scope), Purpose::Place(statement) | Purpose::Number(statement)) =
            (&self.scope, self.purpose)
        else {
            return Ok(());
        };
        let is_read = start as usize != NOWHERE;
        let moves = |subscript: &'static Subscript| {
            let plates = &scope.axes().of_plates[statement];
            subscript.plates().any(|depth| scope.change_among(&plates[depth]).is_some())
        };
        let slices = access.subscripts.iter().enumerate().filter(|(_, own)| own.is_slice());
        let changed = slices
            .filter_map(|(axis, own)| Some((scope.change_along(access.variable, axis)?.0, own)));
        let whole = changed.into_iter().find(|(_, own)| !moves(own));
        match whole {
            Some((size, _))
                if is_read && !self.may_reduce && !self.pins_new(scope, access, start) =>
            {
                let [name, size] =
                    [access.variable, size].map(|id| self.graph.program.variables[id].name);
                Err(Halt::Fault(format!(
                    "this reads `{name}` all along `{size}`, which is new, so it would not mean \
                     what it meant in the fit. Compute it outside the model, and pass it as a field"
                )))
            }
            _ => Ok(()),
        }
    }

    /// Whether an access is confined to a new member, as `x[i]` is for a new row.
    fn pins_new(&self, scope: &Scope, access: &Access, start: Position) -> bool {
        let layout = &self.graph.layouts[access.variable];
        let index =
            if layout.positions().contains(&start) { layout.index(start) } else { Vec::new() };
        access.subscripts.iter().zip(index).enumerate().any(|(axis, (subscript, at))| {
            matches!(subscript, Subscript::At(_)) && scope.is_new_along(access.variable, axis, at)
        })
    }
}
