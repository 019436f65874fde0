//! Runs through each statement's plates, and lays out the variables that the rows define.

use super::{Binder, Halt, MOST_ELEMENTS, Purpose, Stage};
use crate::error::{Error, ErrorKind, Result};
use crate::graph::{Duty, Extent, Layout, NONE, Position, Role, RowId, Slots, Table};
use crate::program::{Access, Body, Code, Formula, Statement, Target, VariableId};

impl Binder {
    /// Finds a variable's shape, and the row that defines each of its elements.
    pub(super) fn lay_out(&mut self, variable: VariableId) -> Result<()> {
        let program = self.graph.program;
        match self.stages[variable] {
            Stage::LaidOut => return Ok(()),
            Stage::Waiting => self.stages[variable] = Stage::LayingOut,
            Stage::LayingOut => {
                let name = program.variables[variable].name;
                let message =
                    format!("the shape of `{name}` depends on itself; give its range in full");
                return Err(self.field_fault(variable, &message));
            }
        }
        let was_settling = std::mem::replace(&mut self.settling, false);
        let purpose = std::mem::replace(&mut self.purpose, Purpose::Shape);
        let defines =
            |&statement: &usize| program.statements[statement].variable() == Some(variable);
        let statements: Vec<usize> = (0..program.statements.len()).filter(defines).collect();
        for &statement in &statements {
            self.enumerate(statement)?;
        }
        if !program.is_field(variable) {
            self.allocate(variable, &statements)?;
        }
        self.stages[variable] = Stage::LaidOut;
        for &statement in &statements {
            self.each_row(statement, |binder, row, access, plates| {
                binder.define(row, access, plates)
            })?;
        }
        (self.settling, self.purpose) = (was_settling, purpose);
        Ok(())
    }

    /// Lists a statement's rows.
    pub(super) fn enumerate(&mut self, index: usize) -> Result<()> {
        if std::mem::replace(&mut self.enumerated[index], true) {
            return Ok(());
        }
        let statement = &self.graph.program.statements[index];
        let (mut table, mut plates) = (Table::default(), Vec::new());
        self.descend(index, &mut plates, &mut table).map_err(|halt| {
            halt.locate(|message| self.graph.fault_at(ErrorKind::Data, statement, &plates, message))
        })?;
        table.first = self.graph.statements.len() as RowId;
        table.target_width = statement.access().map_or(1, Access::width);
        match statement.target {
            Target::Observed(_) => table.targets.resize(table.count, 0),
            Target::Elements(_) => table.targets.reserve_exact(table.count * table.target_width),
        }
        for (index, formula) in statement.formulas().enumerate() {
            let is_array = is_array(statement, index, formula);
            table.formulas.push(Slots::new(formula, is_array, table.count));
        }
        let rows = self.graph.statements.len() + table.count;
        let duty = if statement.is_deterministic() { Duty::Node } else { Duty::Factor };
        self.graph.statements.resize(rows, index as u32);
        self.graph.duties.resize(rows, duty);
        self.graph.weights.resize(rows, 1.0);
        self.traced.resize(rows, false);
        self.graph.tables[index] = table;
        Ok(())
    }

    fn descend(
        &mut self,
        index: usize,
        plates: &mut Vec<i32>,
        table: &mut Table,
    ) -> Result<(), Halt> {
        let statement = &self.graph.program.statements[index];
        let Some(plate) = statement.plates.get(plates.len()) else {
            if let Some(guard) = &statement.guard
                && self.for_purpose(Purpose::Place(index), |binder| binder.known(guard, plates))?
                    == 0.0
            {
                return Ok(());
            }
            table.indices.extend_from_slice(plates);
            table.count += 1;
            return Ok(());
        };
        let start = self.whole(&plate.start, plates, "a plate's start")?;
        let end = self.whole(&plate.end, plates, "a plate's end")?;
        if (start..end).len() + table.count + self.graph.statements.len() > MOST_ELEMENTS {
            return Err(Halt::Fault(format!(
                "the plates have more than {MOST_ELEMENTS} rows; check their bounds"
            )));
        }
        for pass in start..end {
            plates.push(pass);
            self.descend(index, plates, table)?;
            plates.pop();
        }
        Ok(())
    }

    /// Visits each row of a statement whose left side is a variable.
    fn each_row(
        &mut self,
        statement: usize,
        mut visit: impl FnMut(&mut Self, RowId, &'static Access, &[i32]) -> Result<(), Halt>,
    ) -> Result<()> {
        let Some(access) = self.graph.program.statements[statement].access() else {
            return Ok(());
        };
        let mut plates = Vec::new();
        for row in self.graph.tables[statement].rows() {
            self.load_plates(row, &mut plates);
            visit(self, row, access, &plates).map_err(|halt| self.locate(halt, row))?;
        }
        Ok(())
    }

    /// Copies a row's plate indices, so that the graph may change while they are in use.
    pub(super) fn load_plates(&self, row: RowId, plates: &mut Vec<i32>) {
        plates.clear();
        plates.extend_from_slice(self.graph.plate_indices(row));
    }

    pub(super) fn locate(&self, halt: Halt, row: RowId) -> Error {
        halt.locate(|message| self.graph.fault(ErrorKind::Data, row, message))
    }

    /// Gives a node the smallest shape that holds every element defined.
    fn allocate(&mut self, variable: VariableId, statements: &[usize]) -> Result<()> {
        let mut shape = vec![0; self.graph.program.variables[variable].axes.len()];
        for &statement in statements {
            self.each_row(statement, |binder, _, access, plates| {
                for (length, subscript) in shape.iter_mut().zip(access.subscripts) {
                    *length = (*length).max(binder.bounds(subscript, plates)?.1.max(0) as usize);
                }
                Ok(())
            })?;
        }
        let start = self.graph.values.len();
        let count = shape.iter().fold(1_usize, |count, &length| count.saturating_mul(length));
        if count > MOST_ELEMENTS.saturating_sub(start) {
            let name = self.graph.program.variables[variable].name;
            let message = format!(
                "`{name}` would have shape {shape:?}, which is too large; check its indices"
            );
            return Err(self.field_fault(variable, &message));
        }
        for _ in 0..count {
            self.push(f64::NAN, Role::Undefined);
        }
        self.graph.layouts[variable] = Layout { start, shape };
        Ok(())
    }

    /// Records a row's left side.
    fn define(&mut self, row: RowId, access: &'static Access, plates: &[i32]) -> Result<(), Halt> {
        let statement = self.graph.statement_index(row);
        let mut targets = std::mem::take(&mut self.graph.tables[statement].targets);
        let start = targets.len();
        self.slots(access, plates, &mut targets)?;
        for position in Extent::new(&targets[start..]).positions() {
            self.claim(row, position)?;
        }
        self.graph.tables[statement].targets = targets;
        Ok(())
    }

    fn claim(&mut self, row: RowId, position: Position) -> Result<(), Halt> {
        let graph = &mut self.graph;
        let statement = graph.statement(row);
        let given = graph.is_known(position);
        if given && statement.is_deterministic() {
            // An `=` fills only what is missing.
            return Ok(());
        }
        let earlier = graph.definer(position);
        if earlier != NONE {
            let (name, line) = (graph.name(position), graph.statement(earlier).line);
            return Err(Halt::Fault(format!(
                "`{name}` is defined twice, here and on line {line}; each element needs exactly one definition"
            )));
        }
        if let Some(window) = graph.windows.get_mut(&position) {
            match statement.body {
                Body::Scalar { family, .. } if !family.is_discrete() => {}
                Body::Scalar { .. } | Body::Categorical { .. } => window.0 = window.0.floor() + 1.0,
                _ => {
                    let name = graph.name(position);
                    return Err(Halt::Fault(format!(
                        "`{name}` is censored, so it needs a `~` on one number"
                    )));
                }
            }
        }
        graph.definers[position as usize] = row;
        graph.roles[position as usize] = match (statement.is_deterministic(), given) {
            (true, _) => Role::Node,
            (false, true) => Role::Observed,
            (false, false) => Role::Unknown,
        };
        Ok(())
    }
}

/// Whether a formula passes its first site whole, where another might reduce it to a number.
fn is_array(statement: &Statement, index: usize, formula: &Formula) -> bool {
    formula.sites[0].rank() > 0
        && match (&statement.body, &formula.code) {
            (Body::Node(_) | Body::Scalar { .. }, _) => false,
            (Body::Categorical { .. }, _) => index == 0,
            (_, Code::Identity) => true,
            (Body::Joint(joint, _), _) => joint.takes_array(index),
            (Body::Operation(..), _) => formula.sites[0].chosen_axes() > 0,
        }
}
