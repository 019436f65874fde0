//! Evaluates one row at a time.
//!
//! This is the simplest reading of a model, and everything faster is tested against it. It also
//! serves whatever is not worth batching: starting values, simulation and joint distributions.

use super::law::{EVERYWHERE, Law, LawKind, intersect};
use super::{Extent, Graph, Position, Role, RowId, Slots};
use crate::distributions::JointScratch;
use crate::generator::Generator;
use crate::math::Array;
use crate::program::{Body, Code, NOWHERE};

/// The most arguments that a distribution or an operation may take.
pub(crate) const MOST_ARGUMENTS: usize = 16;

/// Buffers for one row's arguments.
#[derive(Clone, Debug, Default)]
pub(crate) struct Evaluator {
    arguments: Arguments,
    /// The row's left side.
    value: Vec<f64>,
    partials: Vec<f64>,
    scratch: JointScratch,
}

/// The values of a row's formulas, one after another.
#[derive(Clone, Debug, Default)]
pub(crate) struct Arguments {
    values: Vec<f64>,
    shapes: Vec<usize>,
    /// Where each formula's values and shape end.
    ends: Vec<(usize, usize)>,
}

impl Arguments {
    pub fn load(&mut self, graph: &Graph, row: RowId, values: &[f64]) {
        self.values.clear();
        self.shapes.clear();
        self.ends.clear();
        let (table, local) = graph.locate(row);
        for slots in &table.formulas {
            match slots.array(local, values) {
                Some(extent) if extent.start() == NOWHERE as Position => {
                    self.values.extend(std::iter::repeat_n(f64::NAN, extent.len()));
                    self.shapes.extend(extent.shape());
                }
                Some(extent) => {
                    self.values.extend(extent.positions().map(|at| values[at as usize]));
                    self.shapes.extend(extent.shape());
                }
                None => self.values.push(slots.scalar(local, values)),
            }
            self.ends.push((self.values.len(), self.shapes.len()));
        }
    }

    pub fn get(&self, formula: usize) -> Array<'_> {
        let start = formula.checked_sub(1).map_or((0, 0), |before| self.ends[before]);
        let end = self.ends[formula];
        Array { values: &self.values[start.0..end.0], shape: &self.shapes[start.1..end.1] }
    }

    /// Calls `with` on every argument as an array.
    pub fn arrays<T>(&self, with: impl FnOnce(&[Array<'_>]) -> T) -> T {
        let mut arrays = [Array { values: &[], shape: &[] }; MOST_ARGUMENTS];
        let count = self.ends.len().min(MOST_ARGUMENTS);
        for (formula, array) in arrays[..count].iter_mut().enumerate() {
            *array = self.get(formula);
        }
        with(&arrays[..count])
    }
}

impl Slots {
    /// A scalar argument's value in one row.
    pub fn scalar(&self, local: usize, values: &[f64]) -> f64 {
        let slots = self.of(local);
        let mut out = [values[slots[0] as usize]];
        if let Code::Argument(code) = &self.formula.code {
            (code.values)(values, slots, &mut out);
        }
        out[0]
    }

    /// Adds a scalar argument's gradient in one row, times a seed, to `gradient`.
    pub fn pull_back(&self, local: usize, values: &[f64], seed: f64, gradient: &mut [f64]) {
        match &self.formula.code {
            Code::Argument(code) => (code.pull_back)(values, self.of(local), &[seed], gradient),
            _ => gradient[self.of(local)[0] as usize] += seed,
        }
    }

    /// The elements that an array argument now stands for, or `None` for a scalar argument.
    pub fn array(&self, local: usize, values: &[f64]) -> Option<Extent<'_>> {
        if !self.is_array {
            return None;
        }
        let (site, extent) = self.sites(local).next()?;
        let Code::Argument(code) = &self.formula.code else { return Some(extent) };
        let mut start = [extent.start()];
        if site.chosen_axes() > 0 {
            (code.chosen)(values, self.of(local), 0, &mut start);
        }
        Some(extent.chosen(site.chosen_axes(), start[0]))
    }
}

impl Evaluator {
    pub fn arguments(&mut self, graph: &Graph, row: RowId, values: &[f64]) -> &Arguments {
        self.arguments.load(graph, row, values);
        &self.arguments
    }

    /// A row's arguments before sampling, with NaN for each that the data do not settle.
    pub fn known_arguments(&mut self, graph: &Graph, row: RowId) -> &Arguments {
        self.arguments.load(graph, row, &graph.values);
        // A comparison with an unknown gives a number, where arithmetic would give NaN.
        for (formula, slots) in graph.locate(row).0.formulas.iter().enumerate() {
            if !slots.is_array && !graph.is_constant(row, formula) {
                self.arguments.values[self.arguments.ends[formula].0 - 1] = f64::NAN;
            }
        }
        &self.arguments
    }

    /// The distribution of a row, if it is on one number.
    pub fn law(&mut self, graph: &Graph, row: RowId, values: &[f64]) -> Option<Law<'_>> {
        self.arguments.load(graph, row, values);
        self.loaded_law(graph, row)
    }

    /// A row's distribution, with its arguments as `known_arguments` gives them.
    pub fn known_law(&mut self, graph: &Graph, row: RowId) -> Option<Law<'_>> {
        // A joint row has no law, and its arguments may be as large as the data.
        graph.statement(row).is_univariate().then_some(())?;
        self.known_arguments(graph, row);
        self.loaded_law(graph, row)
    }

    /// Bounds that an element stays within, whatever the other unknowns are.
    pub fn fixed_support(&mut self, graph: &Graph, position: Position) -> (f64, f64) {
        if let Some(field) = graph.potts_field(position) {
            return field.support();
        }
        let row = graph.definer(position);
        let support = self.known_law(graph, row).map_or(EVERYWHERE, |law| law.known_support());
        graph.window(row).map_or(support, |window| intersect(support, window))
    }

    fn loaded_law(&self, graph: &Graph, row: RowId) -> Option<Law<'_>> {
        let statement = graph.statement(row);
        if !statement.is_univariate() {
            return None;
        }
        let mut loaded = &self.arguments.values[..];
        let mut last = |present: bool, otherwise: f64| match loaded.split_last() {
            Some((&value, rest)) if present => {
                loaded = rest;
                value
            }
            _ => otherwise,
        };
        let limits = statement.limits();
        let upper = last(limits.is_some_and(|limits| limits.upper.is_some()), f64::INFINITY);
        let lower = last(limits.is_some_and(|limits| limits.lower.is_some()), f64::NEG_INFINITY);
        let kind = match statement.body {
            Body::Scalar { family, .. } => LawKind::Family(family, loaded),
            _ => LawKind::Categorical { weights: loaded, origin: graph.program.origin as f64 },
        };
        let renormalise = limits.is_some_and(|limits| limits.renormalise);
        Some(Law { kind, limits: (lower, upper), renormalise })
    }

    fn load_joint(&mut self, graph: &Graph, row: RowId, values: &[f64]) {
        self.arguments.load(graph, row, values);
        self.load_value(graph, row, values);
    }

    fn load_value(&mut self, graph: &Graph, row: RowId, values: &[f64]) {
        self.value.clear();
        self.value.extend(graph.target(row).positions().map(|at| values[at as usize]));
    }

    /// A `~` row's log density, with every constant and without its weight.
    pub fn log_density(&mut self, graph: &Graph, row: RowId, values: &[f64]) -> f64 {
        let position = graph.target(row).start();
        let x = values[position as usize];
        if let Some(law) = self.law(graph, row, values) {
            return match graph.window(row) {
                Some(window) if graph.role(position) == Role::Observed => {
                    law.log_probability(window)
                }
                Some((lower, upper)) if x < lower || x > upper => f64::NEG_INFINITY,
                _ => law.log_density(x),
            };
        }
        self.load_value(graph, row, values);
        let Self { arguments, value, scratch, .. } = self;
        arguments.arrays(|arrays| graph.prepared(row).log_density(value, arrays, scratch))
    }

    /// The gradient of a joint row's log density in its value (bit 0) or in argument `bit - 1`.
    pub fn joint_gradient(
        &mut self,
        graph: &Graph,
        row: RowId,
        values: &[f64],
        bit: usize,
    ) -> Option<&[f64]> {
        self.load_joint(graph, row, values);
        let Self { arguments, value, scratch, partials } = self;
        partials.clear();
        partials
            .resize(if bit == 0 { value.len() } else { arguments.get(bit - 1).values.len() }, 0.0);
        let prepared = graph.prepared(row);
        let found =
            arguments.arrays(|arrays| prepared.gradient(value, arrays, scratch, bit, partials));
        found.then_some(partials)
    }

    /// Computes a deterministic row, or simulates a `~` row. It returns whether that worked.
    pub fn forward(
        &mut self,
        graph: &Graph,
        row: RowId,
        values: &mut [f64],
        rng: &mut Generator,
    ) -> bool {
        if graph.statement(row).is_deterministic() {
            self.compute(graph, row, values);
            return true;
        }
        if let Some(law) = self.law(graph, row, values) {
            let draw = law.sample(graph.window(row), rng);
            values[graph.target(row).start() as usize] = draw;
            return !draw.is_nan();
        }
        self.load_joint(graph, row, values);
        let Self { arguments, value, scratch, .. } = self;
        let drawn =
            arguments.arrays(|arrays| graph.prepared(row).sample(arrays, rng, scratch, value));
        self.store(graph, row, values);
        drawn
    }

    /// Gives the unknown part of a joint row a typical value.
    pub fn start_joint(
        &mut self,
        graph: &Graph,
        row: RowId,
        values: &mut [f64],
        rng: &mut Generator,
    ) {
        self.load_joint(graph, row, values);
        self.arguments.arrays(|arrays| graph.prepared(row).typical(arrays, rng, &mut self.value));
        self.store(graph, row, values);
    }

    /// Computes a deterministic row.
    pub fn compute(&mut self, graph: &Graph, row: RowId, values: &mut [f64]) {
        match &graph.statement(row).body {
            Body::Node(formula) => {
                let (table, local) = graph.locate(row);
                let (slots, target) = (table.formulas[0].of(local), graph.target(row).start());
                match &formula.code {
                    Code::Node(code) => (code.assign)(values, slots, &[target]),
                    _ => values[target as usize] = table.formulas[0].scalar(local, values),
                }
            }
            Body::Operation(operation, _) => {
                self.load_joint(graph, row, values);
                let Self { arguments, value, scratch, .. } = self;
                arguments.arrays(|arrays| operation.apply(arrays, scratch, value));
                self.store(graph, row, values);
            }
            _ => {}
        }
    }

    /// Writes back the left side, but never over data.
    fn store(&self, graph: &Graph, row: RowId, values: &mut [f64]) {
        for (position, &value) in graph.target(row).positions().zip(&self.value) {
            if !graph.is_known(position) {
                values[position as usize] = value;
            }
        }
    }

    /// Why a `~` row has no density at these values.
    pub fn explain(&mut self, graph: &Graph, row: RowId, values: &[f64]) -> String {
        let position = graph.target(row).start();
        let (name, x) = (graph.name(position), values[position as usize]);
        let mut parents = Vec::new();
        graph.parents(row, |parent| parents.push(parent));
        parents.dedup();
        let shown = parents
            .iter()
            .take(6)
            .map(|&at| format!("{} = {}", graph.name(at), values[at as usize]));
        let shown = shown.collect::<Vec<_>>().join(", ");
        let given = if shown.is_empty() { shown } else { format!(", given {shown}") };
        let Some(law) = self.law(graph, row, values) else {
            self.load_joint(graph, row, values);
            let start = &self.value[..self.value.len().min(10)];
            return format!("the values {start:?} from `{name}` on have density zero{given}");
        };
        let (lower, upper) = law.support();
        match (law.argument_fault(), graph.window(row)) {
            (Some(fault), _) => format!("the distribution of `{name}` is invalid: {fault}{given}"),
            (_, Some((from, to))) => format!("`{name}` cannot lie between {from} and {to}{given}"),
            _ if x < lower || x > upper => {
                format!(
                    "`{name}` is {x}, but its distribution allows only {lower} to {upper}{given}"
                )
            }
            _ => format!("`{name}` is {x}, which has probability zero{given}"),
        }
    }
}
