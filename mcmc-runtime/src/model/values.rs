//! Moves whole structs into and out of a chain's values.

use std::sync::Arc;

use super::{Cell, Fields, Flat, Record};
use crate::bind::{self, bind};
use crate::chain::State;
use crate::error::{Error, ErrorKind, Result};
use crate::generator::Generator;
use crate::graph::{Duty, Graph, Role};
use crate::program::{Kind, Program, Target, VariableId};

pub(crate) fn fields_of(record: &impl Record) -> Fields {
    let mut fields = Fields::default();
    record.write(&mut fields);
    fields
}

/// A struct of the values that a state holds.
pub(crate) fn read_record<R: Record>(graph: &Graph, values: &[f64]) -> R {
    R::read(&random_variables(graph, values))
}

/// Every variable on the left of a `~`.
fn random_variables(graph: &Graph, values: &[f64]) -> Fields {
    let mut fields = Fields::default();
    let random = graph.program.statements.iter().filter(|statement| !statement.is_deterministic());
    for variable in random.filter_map(|statement| statement.variable()) {
        let layout = &graph.layouts[variable];
        let cells = values[layout.start..][..layout.len()].iter().map(|&value| Cell::Value(value));
        fields.insert(variable, Flat::rectangular(&layout.shape, cells.collect()));
    }
    fields
}

/// Copies a struct of unknowns into a state's values.
pub(crate) fn write_unknowns(graph: &Graph, unknowns: &Fields, values: &mut [f64]) -> Result<()> {
    for (variable, layout) in graph.layouts.iter().enumerate() {
        let flat = unknowns.flat(variable);
        if flat.cells.is_empty() && flat.lengths.is_empty() {
            continue;
        }
        let fits = flat
            .lengths
            .iter()
            .zip(&layout.shape)
            .all(|(lengths, &length)| lengths.iter().all(|&found| found == length));
        if !fits || flat.cells.len() != layout.len() {
            let (name, shape) = (graph.program.variables[variable].name, &layout.shape);
            return Err(Error::new(
                ErrorKind::Setting,
                format!("the unknown `{name}` must have shape {shape:?}"),
            ));
        }
        for (position, cell) in layout.positions().zip(&flat.cells) {
            if let (Role::Unknown, Cell::Value(value)) = (graph.role(position), cell) {
                values[position as usize] = *value;
            }
        }
    }
    Ok(())
}

/// New data and the unknowns behind them, drawn from the prior.
pub(super) fn simulate(
    program: &'static Program,
    mut data: Fields,
    seed: u64,
) -> Result<(Fields, Fields)> {
    let options = bind::Options { forget_observations: true, ..bind::Options::default() };
    let graph = Arc::new(bind(program, &data, &options)?);
    let mut state = State::new(&graph, Generator::new(seed));
    for &row in &graph.order {
        let why = match (&graph.statement(row).target, graph.duty(row)) {
            (Target::Observed(_), _) => "its left side is not a variable",
            (_, Duty::Settled) => continue,
            _ if bind::is_anchor(&graph, row) && !graph.statement(row).is_deterministic() => {
                "its distribution is improper, or bounded without a constant, or has no variate"
            }
            _ => {
                state.simulate(row)?;
                continue;
            }
        };
        return Err(graph.fault(
            ErrorKind::Setting,
            row,
            &format!("this cannot be simulated, because {why}"),
        ));
    }
    let is_field =
        |&variable: &VariableId| matches!(program.variables[variable].kind, Kind::Field(_));
    for variable in (0..program.variables.len()).filter(is_field) {
        let mut flat = data.flat(variable).clone();
        for (cell, position) in flat.cells.iter_mut().zip(graph.layouts[variable].positions()) {
            if graph.role(position) == Role::Unknown && *cell != Cell::Missing {
                *cell = Cell::Value(state.values[position as usize]);
            }
        }
        data.insert(variable, flat);
    }
    Ok((data, random_variables(&graph, &state.values)))
}
