//! Finds the observations that a plate `1..N` leaves out by mistake.
//!
//! In R and BUGS `1:N` is every row, but `1..N` lacks one: the first, or under `#[one_based]` the
//! last. A plate that stops short in any other way, or that looks back or ahead, is taken as meant.

use crate::graph::{Graph, NONE, Position, Role};
use crate::program::{Access, Known, Plate, Program, Statement, Subscript, VariableId};

/// The names of the elements of responses that such a plate leaves neither observed nor read.
pub(super) fn find(graph: &Graph) -> Vec<String> {
    let program = graph.program;
    let mut names = Vec::new();
    for (variable, _) in program.fields() {
        let (layout, axes) = (&graph.layouts[variable], short_axes(program, variable));
        if axes.is_empty() {
            continue;
        }
        let missed = |axis: usize| if program.origin == 0 { 0 } else { layout.shape[axis] - 1 };
        let is_idle =
            |&at: &Position| graph.role(at) == Role::Constant && graph.definer(at) == NONE;
        let idle = layout.positions().filter(is_idle).map(|at| layout.index(at));
        let skipped = idle.filter(|index| axes.iter().any(|&axis| index[axis] == missed(axis)));
        names.extend(skipped.map(|index| graph.element_name(variable, &index)));
    }
    names
}

/// The axes of a response along which every statement that observes or reads it runs `1..N`.
fn short_axes(program: &'static Program, variable: VariableId) -> Vec<usize> {
    let is_plain = |own: &'static Statement| !own.is_deterministic() && is_rectangular(own);
    let mut definitions = program.definitions(variable).peekable();
    if definitions.peek().is_none() || !definitions.all(is_plain) {
        return Vec::new();
    }
    let is_short = |axis: usize, size: VariableId, statement: &'static Statement| {
        let depth = statement.plates.iter().position(|plate| starts_at_one(plate, size));
        let shift = |subscript| shift(subscript, depth?, program.origin);
        // A hidden node counts from its plate's start, which is no lag.
        let written = |access: &&Access| !program.is_hidden(access.variable);
        accesses(statement).into_iter().filter(written).all(|access| {
            access.subscripts.iter().all(|own| shift(own).is_none_or(|by| by == 0.0))
                && (access.variable != variable || shift(&access.subscripts[axis]).is_some())
        })
    };
    let sizes = program.variables[variable].axes.iter().enumerate();
    let sizes = sizes.filter_map(|(axis, &size)| Some((axis, size?)));
    let short = sizes
        .filter(|&(axis, size)| program.statements.iter().all(|own| is_short(axis, size, own)));
    short.map(|(axis, _)| axis).collect()
}

fn starts_at_one(plate: &Plate, size: VariableId) -> bool {
    matches!(plate.start, Known::Number(1.0)) && plate.end.scalar() == Some(size)
}

fn bounds(statement: &'static Statement) -> impl Iterator<Item = &'static Known> {
    statement.plates.iter().flat_map(|plate| [&plate.start, &plate.end])
}

/// Whether the sizes alone decide a statement's rows.
fn is_rectangular(statement: &'static Statement) -> bool {
    let is_fixed = |bound: &Known| bound.arithmetic(&[], &|_| Some(1.0)).is_some();
    statement.guard.is_none() && bounds(statement).all(is_fixed)
}

/// Everything that a statement defines or reads, its plates' bounds included.
fn accesses(statement: &'static Statement) -> Vec<&'static Access> {
    let mut accesses = statement.reads();
    accesses.extend(bounds(statement).flat_map(Known::parts).flat_map(Known::accesses));
    accesses.extend(statement.access());
    accesses
}

/// How far a subscript lies from the index of the plate at `depth`, if it depends on that index
/// other than through the data. It is NaN where there is no one distance, as for a range.
fn shift(subscript: &'static Subscript, depth: usize, origin: usize) -> Option<f64> {
    subscript.ends().flat_map(Known::terms).find(|term| term.plate() == Some(depth))?;
    let Subscript::At(at) = subscript else { return Some(f64::NAN) };
    let first = at.arithmetic(&vec![1; depth + 1], &|_| None);
    Some(first.map_or(f64::NAN, |first| first + origin as f64 - 1.0))
}
