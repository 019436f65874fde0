//! Takes what is worth keeping from a run.

use super::{ChainNotes, Column, Frozen, Outline, Saved};
use crate::draws::{Draws, Trace};
use crate::fit::Run;
use crate::graph::{Position, Role};
use crate::plan::{Plan, PlanEntry};
use crate::program::{Kind, VariableId};
use crate::sampler::Output;
use crate::updaters::Tally;

impl Saved {
    /// `table` is the run's own, which ends with the log posterior.
    pub fn capture(run: &Run, table: &Draws) -> Self {
        let graph = &run.graph;
        let (mut columns, mut values): (Vec<Column>, Vec<&[f64]>) = (Vec::new(), Vec::new());
        let (log_posterior, traces) = table.traces().split_last().unzip();
        for trace in traces.into_iter().flatten().filter(|trace| trace.is_monitored()) {
            if let Some(column) = column_of(run, trace) {
                columns.push(column);
                values.push(trace.values());
            }
        }
        let (frozen, lags) = Frozen::of(graph);
        let lags = lagged_nodes(run, lags);
        columns.extend(lags.iter().map(|&(column, _)| column));
        values.extend(lags.iter().map(|(_, draws)| &draws[..]));
        values.extend(log_posterior.map(Trace::values));
        let every_step = vec![true; run.schedule.entries.len()];
        let plan = Plan::new(graph, &run.schedule, Some(&every_step), 1).entries;
        let chains = run.chains.iter().map(|chain| notes(chain, &plan)).collect();
        let shapes =
            graph.program.variables.iter().zip(&graph.layouts).map(|(variable, layout)| {
                if matches!(variable.kind, Kind::Hidden) {
                    Vec::new()
                } else {
                    layout.shape.clone()
                }
            });
        let outline = Outline {
            program: graph.program,
            release: env!("CARGO_PKG_VERSION").to_owned(),
            data_digest: run.data_digest,
            shapes: shapes.collect(),
            labels: graph.labels.clone().into_iter().collect(),
            columns,
            frozen,
            plan,
            guide: Default::default(),
        };
        let draws = interleaved(&values);
        Self {
            outline,
            settings: run.settings,
            stop: run.stop,
            ridge: run.ridge(),
            chains,
            draws,
            data: None,
        }
    }
}

fn column_of(run: &Run, trace: &Trace) -> Option<Column> {
    let variable = run.graph.find_variable(trace.variable()).ok()?;
    let axes = trace.index().iter().zip(&run.graph.layouts[variable].shape);
    let offset = axes.fold(0, |offset, (subscript, length)| offset * length + subscript);
    Some(Column {
        variable,
        offset,
        shown: true,
        bounds: trace.bounds(),
        derived: trace.is_derived(),
    })
}

/// The draws of the last lags that are nodes too many to be stored, such as a GARCH variance.
fn lagged_nodes(run: &Run, lags: Vec<(VariableId, usize)>) -> Vec<(Column, Vec<f64>)> {
    let graph = &run.graph;
    let position = |&(variable, offset): &(VariableId, usize)| {
        (graph.layouts[variable].start + offset) as Position
    };
    let is_wanted =
        |at| graph.role(at) == Role::Node && run.storage.shown.binary_search(&at).is_err();
    let lags: Vec<_> = lags
        .into_iter()
        .filter(|lag| is_wanted(position(lag)) && run.recipe(position(lag)).is_some())
        .collect();
    if lags.is_empty() {
        return Vec::new();
    }
    let positions: Vec<Position> = lags.iter().map(position).collect();
    let rows = graph.ancestry(&positions, |row| graph.statement(row).is_deterministic());
    let mut draws = vec![Vec::new(); lags.len()];
    run.replay(&rows, |state| {
        draws.iter_mut().zip(&positions).for_each(|(own, &at)| own.push(state.values[at as usize]));
    });
    let bounds = (f64::NEG_INFINITY, f64::INFINITY);
    let column =
        |(variable, offset)| Column { variable, offset, shown: false, derived: true, bounds };
    lags.into_iter().map(column).zip(draws).collect()
}

fn notes(chain: &Output, plan: &[PlanEntry]) -> ChainNotes {
    let work = |line: &PlanEntry| {
        let mut total = Tally::default();
        line.steps.iter().for_each(|&step| total += chain.tallies[step]);
        let kept = line.steps.is_empty() || line.steps.iter().any(|&step| chain.active[step]);
        kept.then_some(total)
    };
    ChainNotes { index: chain.index, passes: chain.passes, work: plan.iter().map(work).collect() }
}

/// Columns of one length, row after row.
fn interleaved(columns: &[&[f64]]) -> Vec<f64> {
    let count = columns.first().map_or(0, |column| column.len());
    let mut rows = Vec::with_capacity(count * columns.len());
    (0..count).for_each(|row| rows.extend(columns.iter().map(|column| column[row])));
    rows
}
