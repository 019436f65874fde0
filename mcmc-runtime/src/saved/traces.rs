//! Turns saved draws into named traces.

use super::{Outline, Saved};
use crate::diagnostics::Warning;
use crate::draws::{Draws, LOG_POSTERIOR, Trace};
use crate::graph::{Layout, Position, element_name};
use crate::program::VariableId;

impl Outline {
    /// The subscripts, from zero, of an element.
    pub fn index(&self, variable: VariableId, offset: usize) -> Vec<usize> {
        Layout { start: 0, shape: self.shapes[variable].clone() }.index(offset as Position)
    }

    pub fn name(&self, variable: VariableId, index: &[usize]) -> String {
        element_name(self.program, variable, index, |size| self.labels.get(&size))
    }
}

impl Saved {
    /// The shown elements, and then the log posterior.
    pub fn table(&self) -> Draws {
        let Self { outline, settings, .. } = self;
        let shown = outline.columns.iter().enumerate().filter(|(_, column)| column.shown);
        let traces = shown.map(|(place, column)| {
            let index = outline.index(column.variable, column.offset);
            let name = outline.name(column.variable, &index);
            let variable = &outline.program.variables[column.variable];
            let trace = Trace::from_flat(name, self.chains.len(), self.column(place))
                .bounded(column.bounds.0, column.bounds.1)
                .element_of(variable.name, &index);
            let trace = if column.derived { trace.derived() } else { trace };
            if variable.integer { trace.discrete() } else { trace }
        });
        let last = self.column(outline.columns.len());
        let last = Trace::from_flat(LOG_POSTERIOR.to_owned(), self.chains.len(), last);
        Draws::from_traces(traces.chain([last]).collect())
            .numbered(settings.warmup.saturating_add(settings.thin), settings.thin)
    }

    /// A variable's shape, and a trace for each of its elements.
    pub fn traces(&self, table: &Draws, variable: VariableId) -> (Vec<usize>, Vec<Trace>) {
        let (outline, shape) = (&self.outline, &self.outline.shapes[variable]);
        let traces = (0..shape.iter().product()).map(|offset| {
            let index = outline.index(variable, offset);
            let (name, stem) =
                (outline.name(variable, &index), outline.program.variables[variable].name);
            table
                .get(&name)
                .cloned()
                .unwrap_or_else(|| Trace::absent(name).element_of(stem, &index))
        });
        (shape.clone(), traces.collect())
    }

    pub fn divergences(&self) -> usize {
        self.work().map(|(_, tally)| tally.divergences as usize).fold(0, usize::saturating_add)
    }

    pub fn divergence_warning(&self) -> Option<Warning> {
        let diverged = self.work().filter(|(_, tally)| tally.divergences > 0);
        let names: Vec<String> = diverged.map(|(line, _)| line.unknowns.clone()).collect();
        (!names.is_empty()).then(|| Warning::divergences(self.divergences(), self.count(), names))
    }
}
