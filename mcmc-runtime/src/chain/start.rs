//! Starting values: overdispersed, inside the support, and never drawn from a vague prior.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::State;
use super::balance::balance;
use super::repair::Repair;
use crate::conditional::Total;
use crate::error::{Error, ErrorKind, Result};
use crate::generator::Generator;
use crate::graph::{Duty, Graph, Law, Position, Role, RowId};
use crate::program::{Body, Source};

/// Starting values that the user chose.
pub(crate) type Given = FxHashMap<Position, f64>;

/// How far each attempt strays from the priors' centres. Narrow attempts get past overflow.
const SPREADS: [f64; 5] = [1.0, 0.3, 1e-3, 1e-8, 1.0];

/// A linear predictor this large leaves a probability at almost 0 or 1.
const SATURATED: f64 = 10.0;

/// Gives every sampled unknown a value at which the model has a positive density.
pub(crate) fn start(state: &mut State, given: &Given) -> Result<()> {
    let (mut culprit, totals) = (None, Total::all(state)?);
    for spread in SPREADS {
        scatter(state, given, spread);
        calm_links(state, given, spread);
        balance(state, &totals, given);
        let Some(row) = Repair::new(state, given).run() else { return Ok(()) };
        culprit.get_or_insert_with(|| impossible(state, given, row));
    }
    culprit.map_or(Ok(()), Err)
}

/// The error for a row that no search could make possible.
fn impossible(state: &mut State, given: &Given, row: RowId) -> Error {
    let State { graph, values, evaluator, .. } = state;
    let mut cause = evaluator.explain(graph, row, values);
    if let Some(at) = infinite_input(graph, row) {
        cause += &format!(", and `{}` is {}", graph.name(at), graph.values[at as usize]);
    }
    let advice = match given.is_empty() {
        true => {
            "Check that the data are possible under the model, or give starting values with `.start(..)`"
        }
        false => "Check the starting values that were given",
    };
    let message = format!("no starting values make this possible: {cause}. {advice}");
    graph.fault(ErrorKind::Start, row, &message)
}

/// An infinite value among the data that a row's statement reads. Binding lets it pass, because it
/// is legal as a bound.
fn infinite_input(graph: &Graph, row: RowId) -> Option<Position> {
    let sites = graph.statement(row).formulas().flat_map(|formula| formula.sites);
    let reads = sites.flat_map(|site| match &site.source {
        Source::Known(known) => known.reads(),
        Source::Variable(access) => vec![access],
    });
    let mut positions = reads.flat_map(|access| graph.layouts[access.variable].positions());
    positions.find(|&at| graph.values[at as usize].is_infinite())
}

/// Replaces some of a started state's values, and moves the others only if it must.
pub(crate) fn restart(state: &mut State, given: &Given) -> Result<()> {
    given.iter().for_each(|(&position, &value)| state.values[position as usize] = value);
    state.refresh_nodes();
    let totals = Total::all(state)?;
    balance(state, &totals, given);
    if Repair::new(state, given).run().is_none() { Ok(()) } else { start(state, given) }
}

/// Gives each unknown a typical value for its parents, heedless of its children.
fn scatter(state: &mut State, given: &Given, spread: f64) {
    let graph = state.graph.clone();
    for &row in &graph.order {
        match graph.duty(row) {
            Duty::Node => state.evaluator.compute(&graph, row, &mut state.values),
            Duty::Factor
                if graph.target(row).positions().any(|at| graph.role(at) == Role::Unknown) =>
            {
                guess(state, row, spread);
                for position in graph.target(row).positions() {
                    if let Some(&value) = given.get(&position) {
                        state.values[position as usize] = value;
                    }
                }
            }
            _ => {}
        }
    }
}

/// Jitters the coefficients of large covariates less. Where a link is saturated the likelihood may
/// be a plateau, on which a chain would tune itself for the wrong shape.
fn calm_links(state: &mut State, given: &Given, spread: f64) {
    let graph = state.graph.clone();
    let mut steepest = BTreeMap::<Position, f64>::new();
    for (statement, table) in graph.program.statements.iter().zip(&graph.tables) {
        let Body::Scalar { family, .. } = statement.body else { continue };
        let Some(argument) = family.linked_argument() else { continue };
        let slots = &table.formulas[argument];
        for (local, row) in table.rows().enumerate() {
            let State { values, gradient, .. } = state;
            if graph.duty(row) != Duty::Factor || slots.scalar(local, values).abs() < SATURATED {
                continue;
            }
            graph.formula_parents(slots, local, &mut |at| gradient[at as usize] = 0.0);
            slots.pull_back(local, values, 1.0, gradient);
            graph.formula_parents(slots, local, &mut |at| {
                let slope = gradient[at as usize].abs();
                if slope > SATURATED && graph.role(at) == Role::Unknown {
                    let most = steepest.entry(at).or_default();
                    *most = most.max(slope);
                }
            });
        }
    }
    steepest
        .retain(|&at, _| !given.contains_key(&at) && graph.target(graph.definer(at)).len() == 1);
    for (&at, slope) in &steepest {
        guess(state, graph.definer(at), spread / slope);
    }
    if !steepest.is_empty() {
        state.refresh_nodes();
    }
}

/// Gives the unknowns on one row's left side typical values.
pub(super) fn guess(state: &mut State, row: RowId, spread: f64) {
    let State { graph, values, evaluator, rng, .. } = state;
    match evaluator.law(graph, row, values) {
        Some(law) => {
            values[graph.target(row).start() as usize] =
                typical(&law, graph.window(row), spread, rng)
        }
        None => evaluator.start_joint(graph, row, values, rng),
    }
}

fn typical(law: &Law<'_>, window: Option<(f64, f64)>, spread: f64, rng: &mut Generator) -> f64 {
    let (lower, upper) = law.support_within(window);
    let (centre, scale) = law
        .family()
        .map_or((lower, 1.0), |(family, arguments)| family.centre_and_spread(arguments));
    let (centre, scale) =
        if centre.is_finite() && scale > 0.0 { (centre, scale) } else { (0.0, 1.0) };
    if law.is_discrete() {
        let draw = law.sample(window, rng);
        return if draw.abs() < 1e9 { draw } else { centre.round().max(lower).min(upper) };
    }
    let jitter = spread * (3.0 * rng.uniform() - 1.5);
    let reach = scale.min(1.0 + centre.abs());
    // The distance from a bound, moved by a factor so that it stays inside.
    let inside = |gap: f64| {
        if gap > 0.0 {
            gap * (jitter * (reach / gap).min(1.0)).exp()
        } else {
            reach * 0.5 * jitter.exp()
        }
    };
    match (lower.is_finite(), upper.is_finite()) {
        (false, false) => centre + reach * jitter,
        (true, false) => lower + inside(centre - lower),
        (false, true) => upper - inside(upper - centre),
        (true, true) => {
            let share = (centre - lower) / (upper - lower);
            let odds =
                if share > 0.0 && share < 1.0 { share / (1.0 - share) } else { 1.0 } * jitter.exp();
            lower + (upper - lower) * odds / (1.0 + odds)
        }
    }
}
