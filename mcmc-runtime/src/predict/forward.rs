//! Simulates the forward rows for every draw of a fit.
//!
//! A request is often one row, so a call for each draw would cost more than its arithmetic. The
//! graph's values are therefore copied into *lanes*, one for each of several draws, and a formula's
//! slots are repeated for every lane. One call of its compiled loop then serves them all.

use super::sheet::{Loader, Sheet};
use crate::distributions::{Family, Joint, Link};
use crate::error::{ErrorKind, Result};
use crate::generator::Generator;
use crate::graph::{Duty, Evaluator, Graph, MOST_ARGUMENTS, Position, RowId, Slots};
use crate::math::kernels;
use crate::program::{Body, Code, Formula, NOWHERE, NodeCode};

/// The lanes together hold about this many values, so that they stay in the nearest cache.
const LANE_VALUES: usize = 3072;
const MOST_LANES: usize = 128;

/// Rows of one statement that are evaluated together.
enum Stage {
    Nodes { code: &'static NodeCode, table: Vec<u32>, targets: Vec<Position> },
    Scalars(Scalars),
    Row(RowId),
}

/// Rows of a family with no limits, none of which reads another.
struct Scalars {
    family: Family,
    rows: Vec<RowId>,
    /// By argument: its formula, its slots in every lane, and its values.
    arguments: Vec<(&'static Formula, Vec<u32>, Vec<f64>)>,
}

/// The draws in hand.
struct Lanes<'a> {
    graph: &'a Graph,
    values: Vec<f64>,
    first_draw: usize,
    count: usize,
    evaluator: Evaluator,
}

/// Fills in the sheet's forward elements, and the means of its outcomes.
pub(super) fn simulate(sheet: &mut Sheet, rng: &mut Generator) -> Result<()> {
    let graph = std::sync::Arc::clone(&sheet.graph);
    let is_drawn =
        |&row: &RowId| graph.duty(row) == Duty::Forward && !graph.statement(row).is_deterministic();
    let drawn: Vec<Position> =
        graph.rows().filter(is_drawn).flat_map(|row| graph.target(row).positions()).collect();
    let rows = graph.ancestry(&drawn, |row| sheet.is_computed(row) || is_drawn(&row));
    let (size, loader) = (graph.values.len(), Loader::new(sheet, &rows));
    let width = (LANE_VALUES / size).clamp(1, MOST_LANES);
    let mut stages = stages(&graph, &rows, width);
    let values = graph.values.repeat(width);
    let mut lanes =
        Lanes { graph: &graph, values, first_draw: 0, count: 0, evaluator: Evaluator::default() };
    for first_draw in (0..sheet.count).step_by(width) {
        (lanes.first_draw, lanes.count) = (first_draw, width.min(sheet.count - first_draw));
        for (values, draw) in lanes.values.chunks_exact_mut(size).zip(first_draw..sheet.count) {
            loader.load(sheet, draw, values);
        }
        for stage in &mut stages {
            match stage {
                Stage::Nodes { code, table, targets } => {
                    (code.assign)(&mut lanes.values, table, targets)
                }
                Stage::Scalars(scalars) => scalars.draw(&mut lanes, sheet, rng)?,
                Stage::Row(row) => {
                    (0..lanes.count).try_for_each(|lane| lanes.draw(*row, lane, sheet, rng))?
                }
            }
        }
    }
    Ok(())
}

fn stages(graph: &Graph, rows: &[RowId], width: usize) -> Vec<Stage> {
    let mut stages = Vec::new();
    for rows in rows.chunk_by(|&a, &b| graph.statement_index(a) == graph.statement_index(b)) {
        let formulas = &graph.locate(rows[0]).0.formulas;
        match &graph.statement(rows[0]).body {
            Body::Node(Formula { code: Code::Node(code), .. }) => {
                let shifts = (0..width).map(|lane| (lane * graph.values.len()) as Position);
                let targets = shifts.flat_map(|shift| {
                    rows.iter().map(move |&row| graph.target(row).start() + shift)
                });
                let table = repeated(graph, &formulas[0], rows, width);
                stages.push(Stage::Nodes { code, table, targets: targets.collect() });
            }
            &Body::Scalar { family, limits: None, .. } => {
                stages.extend(independent_runs(graph, rows).into_iter().map(|rows| {
                    let argument = |slots: &Slots| {
                        (
                            slots.formula,
                            repeated(graph, slots, &rows, width),
                            vec![0.0; rows.len() * width],
                        )
                    };
                    Stage::Scalars(Scalars {
                        family,
                        arguments: formulas.iter().map(argument).collect(),
                        rows,
                    })
                }));
            }
            _ => stages.extend(rows.iter().copied().map(Stage::Row)),
        }
    }
    stages
}

/// Cuts ordered rows wherever one reads an earlier one since the last cut.
fn independent_runs(graph: &Graph, rows: &[RowId]) -> Vec<Vec<RowId>> {
    let mut runs: Vec<Vec<RowId>> = Vec::new();
    for &row in rows {
        let rank = |row: RowId| graph.ranks[row as usize];
        let mut latest = None;
        graph.parents(row, |parent| latest = latest.max(Some(rank(graph.definer(parent)))));
        match runs.last_mut() {
            Some(run) if latest < Some(rank(run[0])) => run.push(row),
            _ => runs.push(vec![row]),
        }
    }
    runs
}

/// A formula's slots for some rows, lane after lane.
fn repeated(graph: &Graph, slots: &Slots, rows: &[RowId], width: usize) -> Vec<u32> {
    let mut table = Vec::with_capacity(width * rows.len() * slots.width);
    for shift in (0..width).map(|lane| (lane * graph.values.len()) as Position) {
        for &row in rows {
            let mut slot = table.len();
            table.extend_from_slice(slots.of(graph.locate(row).1));
            for site in slots.formula.sites {
                table[slot] += if table[slot] as usize == NOWHERE { 0 } else { shift };
                slot += site.width();
            }
        }
    }
    table
}

impl Scalars {
    fn draw(
        &mut self,
        lanes: &mut Lanes<'_>,
        sheet: &mut Sheet,
        rng: &mut Generator,
    ) -> Result<()> {
        let family = self.load(&lanes.values);
        let (size, mut buffer) = (lanes.graph.values.len(), [0.0; MOST_ARGUMENTS]);
        let arguments = &mut buffer[..self.arguments.len()];
        for (k, &row) in self.rows.iter().enumerate() {
            let target = lanes.graph.target(row).start();
            let (draws, mut means) = sheet.columns_mut(target);
            for lane in 0..lanes.count {
                for (argument, (.., column)) in arguments.iter_mut().zip(&self.arguments) {
                    *argument = column[lane * self.rows.len() + k];
                }
                let value = family.sample(arguments, rng);
                if value.is_nan() {
                    return Err(lanes.fault(row, lane));
                }
                lanes.values[lane * size + target as usize] = value;
                draws[lanes.first_draw + lane] = value;
                if let Some(means) = &mut means {
                    means[lanes.first_draw + lane] = family.mean(arguments).unwrap_or(value);
                }
            }
        }
        Ok(())
    }

    /// Evaluates the arguments, and returns the family that takes them as they then are.
    fn load(&mut self, values: &[f64]) -> Family {
        for (formula, table, column) in &mut self.arguments {
            if let Code::Argument(code) = &formula.code {
                (code.values)(values, table, column);
            } else {
                column.iter_mut().zip(&*table).for_each(|(out, &at)| *out = values[at as usize]);
            }
        }
        match self.family {
            Family::Binomial(Link::Logit) => {
                kernels::logistic(&mut self.arguments[0].2);
                Family::Binomial(Link::Identity)
            }
            family => family,
        }
    }
}

impl Lanes<'_> {
    fn draw(
        &mut self,
        row: RowId,
        lane: usize,
        sheet: &mut Sheet,
        rng: &mut Generator,
    ) -> Result<()> {
        let (graph, size) = (self.graph, self.graph.values.len());
        let values = &mut self.values[lane * size..][..size];
        if !self.evaluator.forward(graph, row, values, rng) {
            return Err(self.fault(row, lane));
        }
        if graph.statement(row).is_deterministic() {
            return Ok(());
        }
        for (k, position) in graph.target(row).positions().enumerate() {
            let (value, (draws, means)) = (values[position as usize], sheet.columns_mut(position));
            draws[self.first_draw + lane] = value;
            if let Some(means) = means {
                let mean = mean_of_element(graph, row, k, values);
                means[self.first_draw + lane] = mean.unwrap_or(value);
            }
        }
        Ok(())
    }

    #[cold]
    fn fault(&mut self, row: RowId, lane: usize) -> crate::Error {
        let size = self.graph.values.len();
        let cause = self.evaluator.explain(self.graph, row, &self.values[lane * size..][..size]);
        self.graph.fault(ErrorKind::Data, row, &format!("this cannot be predicted: {cause}"))
    }
}

/// The mean of element `k` of a row that takes an array, if it has a closed form.
fn mean_of_element(graph: &Graph, row: RowId, k: usize, values: &[f64]) -> Option<f64> {
    let body = &graph.statement(row).body;
    if !matches!(
        body,
        Body::Categorical { limits: None, .. }
            | Body::Joint(Joint::Normal | Joint::Multinomial | Joint::Dirichlet, _)
    ) {
        return None;
    }
    // The first argument alone is read for each element, since a precision matrix would cost dear.
    let (table, local) = graph.locate(row);
    let first = table.formulas[0].array(local, values)?;
    let weight = |k: usize| values[first.position(k as u32) as usize];
    let total = || (0..first.len()).map(weight).sum::<f64>();
    Some(match body {
        Body::Joint(Joint::Normal, _) => weight(k),
        Body::Joint(Joint::Dirichlet, _) => weight(k) / total(),
        Body::Joint(..) => table.formulas[1].scalar(local, values) * weight(k) / total(),
        _ => {
            (0..first.len()).map(|k| (k + graph.program.origin) as f64 * weight(k)).sum::<f64>()
                / total()
        }
    })
}
