//! Finds the mistakes that only the data can show.

use crate::distributions::Family;
use crate::error::{ErrorKind, Result};
use crate::graph::{Duty, Evaluator, Graph, MOST_ARGUMENTS, Position, Role, RowId};
use crate::program::{Body, Kind, Site};

/// Checks that every element read has a value or a definition.
pub(super) fn reads(graph: &Graph) -> Result<()> {
    let has_holes: Vec<bool> = graph
        .layouts
        .iter()
        .map(|layout| layout.positions().any(|at| graph.role(at) == Role::Undefined))
        .collect();
    for table in &graph.tables {
        for slots in &table.formulas {
            let risky =
                |site: &Site| site.access().is_some_and(|access| has_holes[access.variable]);
            for local in (0..table.count).filter(|_| slots.formula.sites.iter().any(risky)) {
                // An unknown subscript may never choose the hole; if it does, the density is zero.
                let sites =
                    slots.sites(local).filter(|(site, _)| risky(site) && site.chosen_axes() == 0);
                let mut positions = sites.flat_map(|(_, extent)| extent.positions());
                if let Some(hole) =
                    positions.find(|&position| graph.role(position) == Role::Undefined)
                {
                    return Err(graph.fault(
                        ErrorKind::Data,
                        table.first + local as RowId,
                        &undefined(graph, hole),
                    ));
                }
            }
        }
    }
    Ok(())
}

/// Checks the shapes that every operation is given.
pub(super) fn operations(graph: &Graph) -> Result<()> {
    let mut evaluator = Evaluator::default();
    for row in graph.rows().filter(|&row| graph.duty(row) == Duty::Node) {
        operation(graph, row, &mut evaluator)
            .map_err(|fault| graph.fault(ErrorKind::Data, row, &fault))?;
    }
    Ok(())
}

/// The message for reading an element that has no value.
pub(super) fn undefined(graph: &Graph, position: Position) -> String {
    let name = graph.name(position);
    match graph.variable_at(position).map(|variable| &graph.program.variables[variable].kind) {
        Some(Kind::Field(_)) => {
            format!(
                "`{name}` is missing, but is read here; give it a value, or a distribution with `~`"
            )
        }
        _ => {
            format!("`{name}` is read here, but no statement defines it; check the plates' ranges")
        }
    }
}

/// Checks the shapes that an operation is given.
pub(super) fn operation(
    graph: &Graph,
    row: RowId,
    evaluator: &mut Evaluator,
) -> Result<(), String> {
    let Body::Operation(operation, _) = graph.statement(row).body else { return Ok(()) };
    let shape: Vec<usize> = graph.target(row).shape().collect();
    evaluator.arguments(graph, row, &graph.values).arrays(|arrays| operation.check(arrays, &shape))
}

/// Checks and prepares every joint distribution.
pub(super) fn arrays(graph: &mut Graph) -> Result<()> {
    let mut evaluator = Evaluator::default();
    for (index, statement) in graph.program.statements.iter().enumerate() {
        if statement.formulas().count() > MOST_ARGUMENTS {
            let message = format!("there may be at most {MOST_ARGUMENTS} arguments");
            return Err(graph.fault_at(ErrorKind::Data, statement, &[], &message));
        }
        let Body::Joint(joint, _) = statement.body else { continue };
        let prepared = graph.tables[index].rows().map(|row| {
            if graph.duty(row) == Duty::Settled {
                return Ok(joint.unprepared());
            }
            let shape: Vec<usize> = graph.target(row).shape().collect();
            let arguments = evaluator.known_arguments(graph, row);
            arguments
                .arrays(|arrays| joint.prepare(&shape, arrays))
                .map_err(|fault| graph.fault(ErrorKind::Data, row, &fault))
        });
        graph.tables[index].prepared = prepared.collect::<Result<_>>()?;
    }
    Ok(())
}

/// Checks each observation against its distribution, as far as the data settle that.
pub(super) fn factors(graph: &Graph) -> Result<()> {
    let mut evaluator = Evaluator::default();
    for row in graph.rows().filter(|&row| matches!(graph.duty(row), Duty::Factor | Duty::Forward)) {
        if let Some(fault) = factor_fault(graph, row, &mut evaluator) {
            return Err(graph.fault(ErrorKind::Data, row, &fault));
        }
    }
    Ok(())
}

fn factor_fault(graph: &Graph, row: RowId, evaluator: &mut Evaluator) -> Option<String> {
    let statement = graph.statement(row);
    if statement.is_deterministic() {
        return None;
    }
    let target = graph.target(row);
    let observed = target.positions().all(|position| graph.is_known(position));
    let mut settled = true;
    graph.parents(row, |_| settled = false);
    if settled && observed {
        let possible = evaluator.log_density(graph, row, &graph.values) > f64::NEG_INFINITY;
        return (!possible).then(|| evaluator.explain(graph, row, &graph.values));
    }
    let law = evaluator.known_law(graph, row)?;
    let name = || graph.name(target.start());
    let (lower, upper) = law.known_support();
    let mut invalid = if settled { law.argument_fault() } else { None };
    if let Some((family, arguments)) = law.family() {
        if matches!(family, Family::Flat)
            && graph.readers(target.start()).is_empty()
            && statement.limits().is_none()
        {
            return Some(format!(
                "`{}` has a flat prior and no data, so its posterior is improper",
                name()
            ));
        }
        let bounded = family
            .support_arguments()
            .iter()
            .all(|&k| arguments.get(k).is_none_or(|argument| !argument.is_nan()));
        if bounded && !settled && !matches!(family, Family::Custom(_)) {
            invalid = fault_in_known_arguments(family, arguments);
        }
    }
    if let Some(fault) = invalid {
        return Some(format!("the distribution of `{}` is invalid: {fault}", name()));
    }
    let x = graph.values[target.start() as usize];
    match graph.window(row) {
        _ if lower > upper => {
            Some(format!("the limits of `{}` leave it no possible value", name()))
        }
        Some((from, to)) if from > upper || to < lower => Some(format!(
            "`{}` is censored to {from}..{to}, but its distribution allows only {lower} to {upper}",
            name()
        )),
        None if observed && !(x.is_finite() && (lower..=upper).contains(&x)) => Some(format!(
            "`{}` is {x}, but its distribution allows only finite values from {lower} to {upper}",
            name()
        )),
        None if observed && law.is_discrete() && x.fract() != 0.0 => {
            Some(format!("`{}` is {x}, but its distribution allows only whole numbers", name()))
        }
        _ => None,
    }
}

/// A fault that remains whatever harmless values stand in for the arguments that are not known.
fn fault_in_known_arguments(family: Family, arguments: &[f64]) -> Option<String> {
    let with = |stand_in: f64| {
        let mut filled = [0.0; MOST_ARGUMENTS];
        for (filled, &argument) in filled.iter_mut().zip(arguments) {
            *filled = if argument.is_nan() { stand_in } else { argument };
        }
        family.argument_fault(&filled[..arguments.len()])
    };
    with(1.0).filter(|_| with(0.5).is_some())
}
