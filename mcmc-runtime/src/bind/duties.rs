//! Decides what each row contributes, and lists each element's readers.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHasher};

use super::Options;
use crate::graph::{Duty, Evaluator, Graph, NONE, Position, Role, RowId, number_key};
use crate::program::{Body, Target};

/// Turns every observed variable into an unknown.
pub(super) fn forget_observations(graph: &mut Graph) {
    graph.windows.clear();
    for row in graph.rows() {
        let statement = graph.statement(row);
        if matches!(statement.target, Target::Observed(_)) {
            if !statement.is_term() {
                graph.duties[row as usize] = Duty::Settled;
            }
        } else if !statement.is_deterministic() {
            for position in graph.target(row).positions().collect::<Vec<_>>() {
                graph.roles[position as usize] = Role::Unknown;
                graph.values[position as usize] = f64::NAN;
            }
        }
    }
}

/// Computes every node that depends on data alone.
pub(super) fn settle_constants(graph: &mut Graph) {
    let mut evaluator = Evaluator::default();
    for rank in 0..graph.order.len() {
        let row = graph.order[rank];
        if graph.duty(row) == Duty::Node {
            let mut constant = true;
            graph.parents(row, |_| constant = false);
            if constant {
                settle_row(graph, row, &mut evaluator);
            }
        }
    }
    graph.note_what_varies();
}

/// Computes a deterministic row for good.
pub(super) fn settle_row(graph: &mut Graph, row: RowId, evaluator: &mut Evaluator) {
    let open: Vec<_> =
        graph.target(row).positions().filter(|&position| !graph.is_known(position)).collect();
    if !open.is_empty() {
        let mut values = std::mem::take(&mut graph.values);
        evaluator.compute(graph, row, &mut values);
        graph.values = values;
        open.into_iter().for_each(|position| graph.roles[position as usize] = Role::Constant);
    }
    graph.duties[row as usize] = Duty::Settled;
}

/// Marks the rows with no observed descendant, folds repeated observations, and lists readers.
pub(super) fn assign(graph: &mut Graph, options: &Options) {
    mark_forward(graph, options.keep_every_factor);
    if !graph.windows.is_empty() {
        integrate_censored(graph);
    }
    options.roles.temper(graph);
    if options.fold {
        (0..graph.tables.len()).for_each(|statement| fold_rows(graph, statement));
    }
    list_readers(graph);
}

fn mark_forward(graph: &mut Graph, keep_every_factor: bool) {
    let mut needed = vec![false; graph.statements.len()];
    for rank in (0..graph.order.len()).rev() {
        let row = graph.order[rank];
        match graph.duty(row) {
            Duty::Settled => {}
            duty if needed[row as usize]
                || (duty == Duty::Factor && (keep_every_factor || is_anchor(graph, row))) =>
            {
                graph.parents(row, |parent| needed[graph.definer(parent) as usize] = true);
            }
            _ => graph.duties[row as usize] = Duty::Forward,
        }
    }
}

/// Integrates out each censored value that nothing reads.
fn integrate_censored(graph: &mut Graph) {
    let mut read = vec![false; graph.values.len()];
    graph.rows().for_each(|row| graph.parents(row, |parent| read[parent as usize] = true));
    for &position in graph.windows.keys() {
        if graph.role(position) == Role::Unknown
            && !read[position as usize]
            && has_cdf(graph, position)
        {
            graph.roles[position as usize] = Role::Observed;
        }
    }
}

fn has_cdf(graph: &Graph, position: Position) -> bool {
    match graph.statement(graph.definer(position)).body {
        Body::Scalar { family, .. } => family.has_cdf(),
        _ => true,
    }
}

/// Whether a `~` row is part of the posterior even when nothing reads it: it holds data, or it does
/// not integrate to one, or it cannot be simulated.
pub(crate) fn is_anchor(graph: &Graph, row: RowId) -> bool {
    let statement = graph.statement(row);
    let simulable = match statement.body {
        Body::Scalar { family, .. } => family.is_proper() && family.can_sample(),
        Body::Joint(joint, _) => joint.is_proper(),
        _ => true,
    };
    !simulable
        || statement.limits().is_some_and(|limits| !limits.renormalise)
        || graph.window(row).is_some()
        || graph.target(row).positions().any(|position| graph.is_known(position))
}

/// Gives the first of several identical observations the weight of them all.
fn fold_rows(graph: &mut Graph, statement: usize) {
    let table = &graph.tables[statement];
    if table.count < 2 || !graph.program.statements[statement].is_univariate() {
        return;
    }
    let foldable = |&row: &RowId| {
        graph.duty(row) == Duty::Factor
            && graph.is_known(graph.target(row).start())
            && graph.window(row).is_none()
    };
    let rows: Vec<RowId> = table.rows().filter(foldable).collect();
    let values = &graph.values;
    let value = |row: RowId| values[table.targets[(row - table.first) as usize] as usize];
    let slots =
        |row: RowId| table.formulas.iter().map(move |it| it.of((row - table.first) as usize));
    // Only digests are kept, so a row whose digest belongs to an unlike one is left unfolded.
    let mut firsts = FxHashMap::with_capacity_and_hasher(rows.len(), FxBuildHasher);
    for row in rows {
        let mut hasher = FxHasher::default();
        number_key(value(row)).hash(&mut hasher);
        slots(row).for_each(|own| own.hash(&mut hasher));
        let first = *firsts.entry(hasher.finish()).or_insert(row);
        if first != row
            && value(first).to_bits() == value(row).to_bits()
            && slots(first).eq(slots(row))
        {
            graph.weights[first as usize] += graph.weights[row as usize];
            graph.duties[row as usize] = Duty::Folded;
        }
    }
}

fn list_readers(graph: &mut Graph) {
    let mut starts = vec![0_u32; graph.values.len() + 1];
    each_edge(graph, |position, _| starts[position + 1] += 1);
    for position in 0..graph.values.len() {
        starts[position + 1] += starts[position];
    }
    let mut rows = vec![0; starts[graph.values.len()] as usize];
    let mut next = starts.clone();
    each_edge(graph, |position, row| {
        rows[next[position] as usize] = row;
        next[position] += 1;
    });
    (graph.reader_starts, graph.reader_rows) = (starts, rows);
}

/// Visits each position that a factor or a stored node reads, with that row, once.
fn each_edge(graph: &Graph, mut visit: impl FnMut(usize, RowId)) {
    let mut last = vec![NONE; graph.values.len()];
    for row in graph.rows().filter(|&row| matches!(graph.duty(row), Duty::Factor | Duty::Node)) {
        graph.parents(row, |parent| {
            if std::mem::replace(&mut last[parent as usize], row) != row {
                visit(parent as usize, row);
            }
        });
    }
}
