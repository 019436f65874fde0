//! Chooses the little that prediction needs from the training data.

use std::collections::BTreeSet;

use super::Frozen;
use crate::graph::{Graph, Position, Role, Summarised};
use crate::predict::{Axes, Set};
use crate::program::{Statement, Subscript, VariableId};

impl Frozen {
    /// What is frozen, and the last lags that are no data but unknowns or functions of them.
    pub(super) fn of(graph: &Graph) -> (Self, Vec<(VariableId, usize)>) {
        let axes = Axes::new(graph.program);
        let responses: Vec<&[Set]> = axes.of_responses(graph.program).collect();
        let observed: Set = responses.iter().copied().flatten().flatten().copied().collect();
        let rows: Set = responses.iter().filter_map(|own| own.first()).flatten().copied().collect();
        let (mut frozen, mut varying) = (Self::default(), Vec::new());
        let sizes = axes.sizes.iter().map(|&size| (size, 0));
        for (variable, offset) in sizes.chain(held(graph)).chain(last_lags(graph, &axes, &observed))
        {
            let position = graph.layouts[variable].start + offset;
            if graph.values[position].is_nan() {
                varying.push((variable, offset));
            } else {
                frozen.elements.insert((variable, offset), graph.values[position]);
            }
        }
        for summary in
            graph.summaries.iter().filter(|own| is_of_the_set(own, &axes, &observed, &rows))
        {
            frozen.summaries.extend(summary.key(graph).map(|key| (key, summary.value)));
        }
        (frozen, varying)
    }
}

/// The unknowns that the run held fixed.
fn held(graph: &Graph) -> impl Iterator<Item = (VariableId, usize)> {
    let random = graph.rows().filter(|&row| !graph.statement(row).is_deterministic());
    random.filter_map(|row| Some((graph.statement(row).variable()?, row))).flat_map(
        move |(variable, row)| {
            let fixed =
                graph.target(row).positions().filter(move |&at| graph.role(at) == Role::Constant);
            fixed.map(move |at| (variable, at as usize - graph.layouts[variable].start))
        },
    )
}

/// Whether a summary describes the training set, as `mean(x)` does. A function of one row, such as
/// `sum(x[i])`, and a look-up in tables, such as `interp(..)`, are worked out afresh.
fn is_of_the_set(summary: &Summarised, axes: &Axes, observed: &Set, rows: &Set) -> bool {
    let takes = |slice: bool, sizes: &Set| {
        summary.accesses.iter().any(|access| {
            let mut each = access.subscripts.iter().zip(&axes.of_variables[access.variable]);
            each.any(|(subscript, own)| subscript.is_slice() == slice && !own.is_disjoint(sizes))
        })
    };
    !takes(false, rows) && (summary.accesses.len() == 1 || takes(true, observed))
}

/// The elements that some statement would read if a plate over a response went on past its end.
fn last_lags(graph: &Graph, axes: &Axes, observed: &Set) -> BTreeSet<(VariableId, usize)> {
    let mut lags = BTreeSet::new();
    for (index, statement) in graph.program.statements.iter().enumerate() {
        let reads = statement.reads();
        for (depth, sizes) in axes.of_plates[index].iter().enumerate() {
            let series: Set = sizes.intersection(observed).copied().collect();
            let rows = last_rows(graph, index, statement, depth);
            for access in reads.iter().filter(|access| !graph.program.is_hidden(access.variable)) {
                let layout = &graph.layouts[access.variable];
                let along = axes.of_variables[access.variable].iter().enumerate();
                for (axis, _) in along.filter(|(_, own)| !own.is_disjoint(&series)) {
                    let subscript = &access.subscripts[axis];
                    let firsts =
                        rows.iter().filter_map(|row| next_read(graph, subscript, row, depth));
                    let Some(first) = firsts.min().filter(|&first| first < layout.shape[axis])
                    else {
                        continue;
                    };
                    let stride: usize = layout.shape[axis + 1..].iter().product();
                    let late = |offset: &usize| offset / stride % layout.shape[axis] >= first;
                    lags.extend(
                        (0..layout.len()).filter(late).map(|offset| (access.variable, offset)),
                    );
                }
            }
        }
    }
    lags.retain(|&(variable, offset)| {
        graph.role((graph.layouts[variable].start + offset) as Position) != Role::Undefined
    });
    lags
}

/// The plate indices of each row in the last pass through one plate.
fn last_rows<'a>(
    graph: &'a Graph,
    index: usize,
    statement: &Statement,
    depth: usize,
) -> Vec<&'a [i32]> {
    let rows = graph.tables[index].indices.chunks_exact(statement.plates.len());
    let last = rows.clone().map(|row| row[depth]).max();
    rows.filter(|row| Some(row[depth]) == last).collect()
}

/// The first position that a subscript would take in the pass after `row`, if it moves forward.
/// One that always starts at the beginning reads a whole history, which is no lag.
fn next_read(
    graph: &Graph,
    subscript: &'static Subscript,
    row: &[i32],
    depth: usize,
) -> Option<usize> {
    let start = subscript.ends().next()?;
    let scalar = |variable: VariableId| Some(graph.values[graph.layouts[variable].start]);
    let now = start.arithmetic(row, &scalar)?;
    let mut later = row.to_vec();
    later[depth] += 1;
    start.arithmetic(&later, &scalar).filter(|&next| next > now).map(|next| next as usize)
}
