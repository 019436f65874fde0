//! Loads the data struct: infers the sizes, and checks lengths and values.

use super::{Binder, Stage};
use crate::error::{Error, ErrorKind, Result};
use crate::graph::{Layout, Role};
use crate::model::{Cell, Fields, Flat};
use crate::program::{Element, Field, Kind, Known, VariableId};

impl Binder {
    pub(super) fn load_fields(&mut self, data: &Fields) -> Result<()> {
        let variables = self.graph.program.variables.iter().enumerate();
        let fields: Vec<(VariableId, &'static Field)> = variables
            .filter_map(|(id, variable)| match &variable.kind {
                Kind::Field(field) => Some((id, field)),
                _ => None,
            })
            .collect();
        let sources = self.infer_sizes(&fields, data);
        let (scalars, arrays): (Vec<_>, Vec<_>) =
            fields.iter().partition(|(_, field)| field.lengths.is_empty());
        for &(id, field) in scalars.into_iter().chain(arrays) {
            let shape = self.check_lengths(id, field, data.flat(id), &sources)?;
            match field.element {
                Element::Neighbours => self.load_neighbours(id, data.flat(id))?,
                _ => self.load_cells(id, shape, &data.flat(id).cells)?,
            }
        }
        for &(id, field) in &fields {
            if let Element::Index { start, end, .. } = &field.element {
                self.index_ranges[id] =
                    Some((self.field_known(id, start)?, self.field_known(id, end)?));
            }
        }
        Ok(())
    }

    /// Gives each inferred size its value, and returns the field that fixed each.
    fn infer_sizes(
        &mut self,
        fields: &[(VariableId, &'static Field)],
        data: &Fields,
    ) -> Vec<Option<VariableId>> {
        let variables = self.graph.program.variables;
        let mut sources = vec![None; variables.len()];
        for size in (0..variables.len()).filter(|&id| matches!(variables[id].kind, Kind::Size)) {
            let found = fields.iter().find_map(|&(id, field)| {
                let axis = field.lengths.iter().position(|length| length.scalar() == Some(size))?;
                Some((id, *data.flat(id).lengths.get(axis)?.first()?))
            });
            sources[size] = found.map(|(id, _)| id);
            let position =
                self.push(found.map_or(0.0, |(_, length)| length as f64), Role::Constant);
            self.graph.layouts[size] = Layout { start: position as usize, shape: Vec::new() };
            self.stages[size] = Stage::LaidOut;
        }
        sources
    }

    fn check_lengths(
        &mut self,
        id: VariableId,
        field: &'static Field,
        flat: &Flat,
        sources: &[Option<VariableId>],
    ) -> Result<Vec<usize>> {
        let variables = self.graph.program.variables;
        let mut shape = Vec::new();
        for (axis, declared) in field.lengths.iter().enumerate() {
            let expected = self.field_known(id, declared)?;
            let lengths = flat.lengths.get(axis).map_or(&[][..], Vec::as_slice);
            if let Some(wrong) = lengths.iter().position(|&length| length as f64 != expected) {
                let index = Layout { start: 0, shape }.index(wrong as u32);
                let name = self.graph.element_name(id, &index);
                let reason = match declared
                    .scalar()
                    .map(|size| (variables[size].name, sources[size]))
                {
                    Some((size, Some(source))) => {
                        format!(
                            "its length is `{size}`, which `{}` makes {expected}",
                            variables[source].name
                        )
                    }
                    Some((size, None)) => format!("its length is `{size}`, which is {expected}"),
                    None => format!("its declared length is {expected}"),
                };
                return Err(self.field_fault(
                    id,
                    &format!("`{name}` has {}, but {reason}", elements(lengths[wrong])),
                ));
            }
            shape.push(expected as usize);
        }
        Ok(shape)
    }

    fn load_cells(&mut self, id: VariableId, shape: Vec<usize>, cells: &[Cell]) -> Result<()> {
        self.graph.layouts[id] = Layout { start: self.graph.values.len(), shape };
        if cells.len() != self.graph.layouts[id].len() {
            let name = self.graph.program.variables[id].name;
            return Err(
                self.field_fault(id, &format!("`{name}` was not given a value for each element"))
            );
        }
        for &cell in cells {
            let (position, fault) = match cell {
                Cell::Missing => (self.push(f64::NAN, Role::Undefined), None),
                Cell::Value(value) => {
                    let fault = "is NaN; declare the field with `Option` and give `None` if the value is missing";
                    (self.push(value, Role::Constant), value.is_nan().then(|| fault.to_owned()))
                }
                Cell::Between(lower, upper) => {
                    let position = self.push(f64::NAN, Role::Undefined);
                    self.graph.windows.insert(position, (lower, upper));
                    let empty = lower.partial_cmp(&upper).is_none_or(|order| order.is_ge());
                    (
                        position,
                        empty.then(|| format!("is censored to {lower}..{upper}, which is empty")),
                    )
                }
            };
            if let Some(fault) = fault {
                return Err(
                    self.field_fault(id, &format!("`{}` {fault}", self.graph.name(position)))
                );
            }
        }
        Ok(())
    }

    fn load_neighbours(&mut self, id: VariableId, flat: &Flat) -> Result<()> {
        let counts = flat.lengths.get(1).map_or(&[][..], Vec::as_slice);
        let origin = self.graph.program.origin as f64;
        let range = origin..origin + counts.len() as f64;
        let start = self.graph.values.len();
        let mut cells = flat.cells.iter();
        for (region, &count) in counts.iter().enumerate() {
            self.push(count as f64, Role::Constant);
            for (k, cell) in cells.by_ref().take(count).enumerate() {
                let value = if let Cell::Value(value) = *cell { value } else { f64::NAN };
                if !range.contains(&value) {
                    let name = self.graph.element_name(id, &[region, k]);
                    let message = format!(
                        "`{name}` is {value}, but the regions are {}..{}",
                        range.start, range.end
                    );
                    return Err(self.field_fault(id, &message));
                }
                self.push(value - origin, Role::Constant);
            }
        }
        self.graph.layouts[id] = Layout { start, shape: vec![self.graph.values.len() - start] };
        Ok(())
    }

    fn field_known(&mut self, id: VariableId, known: &'static Known) -> Result<f64> {
        let value = self.whole(known, &[], "a length");
        value.map(f64::from).map_err(|halt| halt.locate(|message| self.field_fault(id, message)))
    }

    pub(super) fn field_fault(&self, id: VariableId, message: &str) -> Error {
        let program = self.graph.program;
        Error::new(
            ErrorKind::Data,
            format!("{}:{}: {message}", program.file, program.variables[id].line),
        )
    }
}

/// `1 element`, or `2 elements`.
pub(crate) fn elements(count: usize) -> String {
    format!("{count} element{}", if count == 1 { "" } else { "s" })
}
