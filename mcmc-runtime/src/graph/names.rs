//! Elements and rows in the user's words.

use std::fmt::Write;

use super::{Graph, Position, RowId};
use crate::error::{Error, ErrorKind, Result};
use crate::program::{Kind, Program, Statement, VariableId};
use crate::spelling::nearest;

/// An element's name, from its subscripts and the labels of each size.
pub(crate) fn element_name<'a>(
    program: &Program,
    variable: VariableId,
    index: &[usize],
    labels: impl Fn(VariableId) -> Option<&'a Vec<String>>,
) -> String {
    let variable = &program.variables[variable];
    let mut name = variable.name.to_owned();
    for (axis, &subscript) in index.iter().enumerate() {
        let size = variable.axes.get(axis).copied().flatten();
        let _ = match size.and_then(|size| labels(size)?.get(subscript)) {
            Some(label) => write!(name, "[{label}]"),
            None => write!(name, "[{}]", subscript + program.origin),
        };
    }
    name
}

impl Graph {
    /// The variable that holds a position. A folded constant belongs to none.
    pub fn variable_at(&self, position: Position) -> Option<VariableId> {
        self.layouts.iter().position(|layout| layout.positions().contains(&position))
    }

    /// An element's name, such as `theta[2]` or `effect[Leeds]`.
    pub fn name(&self, position: Position) -> String {
        match self.variable_at(position) {
            Some(variable) => self.element_name(variable, &self.layouts[variable].index(position)),
            None => "the left side".to_owned(),
        }
    }

    pub fn element_name(&self, variable: VariableId, index: &[usize]) -> String {
        element_name(self.program, variable, index, |size| self.labels.get(&size))
    }

    /// A short name for some elements: a whole variable by its name, and few others one by one.
    pub fn describe(&self, positions: &[Position]) -> String {
        let mut parts = Vec::new();
        for (variable, layout) in self.layouts.iter().enumerate() {
            let range = layout.positions();
            let own: Vec<Position> =
                positions.iter().copied().filter(|at| range.contains(at)).collect();
            let name = self.program.variables[variable].name;
            match own.len() {
                0 => {}
                count if count == layout.len() => parts.push(name.to_owned()),
                1..=3 => parts.extend(own.iter().map(|&position| self.name(position))),
                count => parts.push(format!("{count} of {name}")),
            }
        }
        parts.join(", ")
    }

    /// The elements that a name such as `theta` or `theta[2]` stands for.
    pub fn find(&self, name: &str) -> Result<Vec<Position>> {
        let stem = name.split('[').next().unwrap_or(name);
        let variable = self.find_variable(stem)?;
        let layout = &self.layouts[variable];
        let named = |&position: &Position| {
            let element = self.element_name(variable, &layout.index(position));
            element.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with('['))
        };
        if stem == name {
            return Ok(layout.positions().collect());
        }
        let found: Vec<Position> = layout.positions().filter(named).collect();
        if found.is_empty() {
            let first = self.element_name(variable, &vec![0; layout.shape.len()]);
            let shape = &layout.shape;
            return Err(Error::new(
                ErrorKind::Setting,
                format!(
                    "there is no `{name}`: `{stem}` has shape {shape:?}, and starts at `{first}`"
                ),
            ));
        }
        Ok(found)
    }

    pub fn find_variable(&self, name: &str) -> Result<VariableId> {
        let variables = self.program.variables.iter().enumerate();
        let visible = variables.filter(|(_, variable)| !matches!(variable.kind, Kind::Hidden));
        if let Some((id, _)) = visible.clone().find(|(_, variable)| variable.name == name) {
            return Ok(id);
        }
        let names: Vec<&str> = visible.map(|(_, variable)| variable.name).collect();
        let model = self.program.name;
        let mut message = format!("{model} has no variable `{name}`; it has {}", names.join(", "));
        if let Some(meant) = nearest(name, names.into_iter()) {
            let _ = write!(message, ". Did you mean `{meant}`?");
        }
        Err(Error::new(ErrorKind::Setting, message))
    }

    /// An error at a row, which says where it is in the source and in the plates.
    pub fn fault(&self, kind: ErrorKind, row: RowId, message: &str) -> Error {
        self.fault_at(kind, self.statement(row), self.plate_indices(row), message)
    }

    pub fn fault_at(
        &self,
        kind: ErrorKind,
        statement: &Statement,
        indices: &[i32],
        message: &str,
    ) -> Error {
        let (file, line) = (self.program.file, statement.line);
        let mut text = format!("{file}:{line}: {message}\n  in `{}`", statement.text);
        for (depth, (plate, index)) in statement.plates.iter().zip(indices).enumerate() {
            let _ =
                write!(text, "{} {} = {index}", if depth == 0 { " at" } else { "," }, plate.name);
        }
        Error::new(kind, text)
    }
}
