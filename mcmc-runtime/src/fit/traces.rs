//! Turns a run's rows of draws into named traces.

use std::sync::Arc;

use super::Run;
use crate::draws::{Draws, LOG_POSTERIOR, Trace};
use crate::graph::{Evaluator, Graph, Position, Role};
use crate::program::VariableId;

/// The shown elements, and then the log posterior.
pub(crate) fn table(run: &Arc<Run>) -> Draws {
    let mut evaluator = Evaluator::default();
    let mut traces = Vec::new();
    let mut variables: Vec<VariableId> = (0..run.graph.layouts.len()).collect();
    variables.sort_by_key(|&variable| first_line(run, variable));
    for variable in variables {
        let positions = run.graph.layouts[variable].positions();
        let shown = &run.storage.shown;
        let own = &shown[shown.partition_point(|&at| at < positions.start)
            ..shown.partition_point(|&at| at < positions.end)];
        traces.extend(own.iter().map(|&position| trace(run, variable, position, &mut evaluator)));
    }
    traces.push(Trace::from_flat(LOG_POSTERIOR.to_owned(), run.chains.len(), run.log_posterior()));
    let crate::sampler::Settings { warmup, thin, .. } = run.settings;
    Draws::from_traces(traces).numbered(warmup.saturating_add(thin), thin)
}

/// A variable's place among the statements, so that the table reads in the model's order.
fn first_line(run: &Run, variable: VariableId) -> Option<usize> {
    run.graph.program.statements.iter().position(|statement| statement.variable() == Some(variable))
}

fn trace(
    run: &Arc<Run>,
    variable: VariableId,
    position: Position,
    evaluator: &mut Evaluator,
) -> Trace {
    let graph = &run.graph;
    let index = graph.layouts[variable].index(position);
    let (name, chains) = (graph.element_name(variable, &index), run.chains.len());
    let shown = run.storage.shown.binary_search(&position).is_ok();
    let source = Arc::clone(run);
    let compute: Box<dyn Fn() -> Vec<f64> + Send + Sync> =
        match (run.column_of(position), graph.role(position)) {
            (Some(column), _) => Box::new(move || source.column(column)),
            (None, Role::Constant | Role::Observed) => Box::new(move || {
                source.rows().map(|_| source.graph.values[position as usize]).collect()
            }),
            (None, Role::Node)
                if !run.storage.holds_log_posterior && is_computable(run, position) =>
            {
                Box::new(move || {
                    let rows = source.recipe(position).unwrap_or_default();
                    source.replay(&rows, |state| state.values[position as usize])
                })
            }
            _ => return Trace::absent(name),
        };
    let trace = if shown {
        Trace::from_flat(name, chains, compute())
    } else {
        Trace::deferred(name, chains, compute)
    };
    described(trace, graph, (variable, position), evaluator)
}

/// Gives an element's trace what the model knows of it: its support, its kind and its place.
pub(super) fn described(
    mut trace: Trace,
    graph: &Graph,
    (variable, position): (VariableId, Position),
    evaluator: &mut Evaluator,
) -> Trace {
    let index = graph.layouts[variable].index(position);
    if graph.role(position) == Role::Unknown {
        let (lower, upper) = evaluator.fixed_support(graph, position);
        trace = trace.bounded(lower, upper);
    }
    if !graph.is_sampled(position) {
        trace = trace.derived();
    }
    let variable = &graph.program.variables[variable];
    if variable.integer { trace.discrete() } else { trace }.element_of(variable.name, &index)
}

/// A node that a factor reads depends on sampled unknowns alone, and they are all held.
fn is_computable(run: &Run, node: Position) -> bool {
    run.graph.duty(run.graph.definer(node)) == crate::graph::Duty::Node
        || run.recipe(node).is_some()
}

/// A variable's shape, and a trace for each of its elements.
pub(super) fn of_variable(run: &Arc<Run>, table: &Draws, variable: VariableId) -> Shaped {
    let layout = &run.graph.layouts[variable];
    let mut evaluator = Evaluator::default();
    let each = layout.positions().map(|position| {
        let shown = table.get(&run.graph.element_name(variable, &layout.index(position)));
        shown.cloned().unwrap_or_else(|| trace(run, variable, position, &mut evaluator))
    });
    (layout.shape.clone(), each.collect())
}

/// A shape, and that many traces by row.
type Shaped<T = Trace> = (Vec<usize>, Vec<T>);

/// The source of typed draws, or of typed outcomes.
pub struct Traces<'a, Leaf = Trace>(pub(crate) &'a dyn Fn(VariableId) -> Shaped<Leaf>);

impl<Leaf> Traces<'_, Leaf> {
    /// A variable's traces, nested as deeply as it has axes.
    pub fn get<T: NestedTraces<Leaf = Leaf>>(&self, variable: VariableId) -> T {
        let (shape, traces) = self.0(variable);
        T::nest(&shape, &mut traces.into_iter())
    }
}

/// A trace, or vectors of them.
pub trait NestedTraces {
    /// What the innermost vectors hold.
    type Leaf;

    /// Takes as many traces as the shape holds.
    fn nest(shape: &[usize], traces: &mut dyn Iterator<Item = Self::Leaf>) -> Self;
}

impl NestedTraces for Trace {
    type Leaf = Self;

    fn nest(_: &[usize], traces: &mut dyn Iterator<Item = Trace>) -> Self {
        traces.next().unwrap_or_else(|| Self::absent(String::new()))
    }
}

impl<T: NestedTraces> NestedTraces for Vec<T> {
    type Leaf = T::Leaf;

    fn nest(shape: &[usize], traces: &mut dyn Iterator<Item = T::Leaf>) -> Self {
        (0..shape[0]).map(|_| T::nest(&shape[1..], traces)).collect()
    }
}
