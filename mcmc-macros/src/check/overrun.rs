//! Refuses a plate such as `1..=N` whose index runs off the end of a field that counts from zero.

use super::Checker;
use super::outline::Opener;
use super::scope::Local;
use crate::diagnostics::Diagnostic;
use crate::ir::{Id, PlateId, VariableId};
use crate::parse::{Expr, plain};

impl Checker<'_> {
    /// Looks at a subscript that no condition guards, and speaks once for each plate.
    pub(super) fn refuse_overrun(
        &mut self,
        variable: VariableId,
        axis: usize,
        position: Id,
        expr: &Expr,
    ) {
        if let Some(name) = expr.name()
            && let Some((scope, _)) = self.outline.binding(self.position.scope, &plain(name))
            && let Some((_, Opener::Plate(index, range))) = self.outline.scopes[scope].within
            && index == name
            && let Some((plate, _)) = self.model.plate_offset(position)
            && let Some(size) = self.overrun_size(variable, axis, plate)
            && let Some(start) = self.model.graph.literal(self.model.plates[plate].start)
            && self.is_read_in_every_pass(plate)
            && self.overrunning.insert(scope)
        {
            let [field, size] = [variable, size].map(|own| &self.model.variables[own].name);
            self.diagnostics.push(Diagnostic::plate_overruns(range.at, index, start, field, size));
        }
    }

    /// The size of a field's axis, if the plate's last index is that size and so one too many.
    fn overrun_size(
        &self,
        variable: VariableId,
        axis: usize,
        plate: PlateId,
    ) -> Option<VariableId> {
        let model = &self.model;
        let length = *model.variables[variable].field()?.lengths.get(axis)?;
        let reaches_length = model.graph.offset(model.plates[plate].end) == (Some(length), 1.0);
        model.size_named(length).filter(|_| reaches_length && model.origin == 0.0)
    }

    /// A `let` may be used only under a condition, and an inner plate may be empty in the last pass.
    fn is_read_in_every_pass(&self, plate: PlateId) -> bool {
        let plates = self.position.context.plates.iter().map(|&own| &self.model.plates[own]);
        let bounds: Vec<Id> = plates.flat_map(|own| [own.start, own.end]).collect();
        !self.model.plates_behind(&bounds).contains(&plate)
            && !self.lets.values().any(|local| matches!(local, Local::Evaluating))
    }
}
