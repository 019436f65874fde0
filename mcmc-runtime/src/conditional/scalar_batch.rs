//! Factors of one scalar family, evaluated a column at a time.

use super::{Censoring, Column, Group};
use crate::chain::State;
use crate::distributions::{Family, Varying};
use crate::graph::{Graph, MOST_ARGUMENTS};
use crate::math::kernels;

/// Rows of one `~` statement on a scalar family.
#[derive(Clone, Debug)]
pub(crate) struct ScalarBatch {
    pub family: Family,
    pub value: Column,
    pub arguments: Vec<Column>,
    lower: Option<Column>,
    upper: Option<Column>,
    /// Whether a truncation's constant changes with the unknowns being updated.
    renormalise: bool,
    censoring: Censoring,
    /// Each row's interval, if the rows are censored.
    windows: Vec<(f64, f64)>,
    pub(super) varying: Varying,
}

impl ScalarBatch {
    pub fn new(graph: &Graph, group: &Group, family: Family) -> Self {
        let column = |k: usize| Column::argument(graph, &group.rows, k, &group.formulas[k]);
        let limits = group.statement.limits();
        let bits =
            group.moving().filter(|&k| k < group.arity()).fold(0_u32, |bits, k| bits | 2 << k);
        Self {
            family,
            value: Column::value(graph, &group.rows, group.value),
            arguments: (0..group.arity()).map(column).collect(),
            lower: limits.and_then(|limits| limits.lower.as_ref()).map(|_| column(group.arity())),
            upper: limits
                .and_then(|limits| limits.upper.as_ref())
                .map(|_| column(group.formulas.len() - 1)),
            renormalise: group.is_truncated() && !group.is_prior(),
            censoring: group.censoring,
            windows: group.rows.iter().filter_map(|&row| graph.window(row)).collect(),
            varying: u8::try_from(bits | u32::from(group.value.moves()))
                .map_or(Varying::ALL, Varying),
        }
    }

    /// Keeps every constant, so that values can be compared across any change of state.
    pub fn keep_constants(&mut self, group: &Group) {
        self.varying = Varying::ALL;
        self.renormalise = group.is_truncated();
    }

    #[inline]
    fn each_column(&mut self, mut visit: impl FnMut(&mut Column)) {
        visit(&mut self.value);
        self.arguments.iter_mut().for_each(&mut visit);
        self.lower.iter_mut().for_each(&mut visit);
        self.upper.iter_mut().for_each(&mut visit);
    }

    pub fn prepare(&mut self, values: &[f64]) {
        self.each_column(|column| column.prepare(values));
    }

    pub fn follow(&mut self, values: &[f64]) {
        self.each_column(|column| column.follow(values));
    }

    pub fn is_limited(&self) -> bool {
        self.lower.is_some() || self.upper.is_some() || !self.windows.is_empty()
    }

    fn is_integrated(&self) -> bool {
        matches!(self.censoring, Censoring::Above | Censoring::Interval)
    }

    fn limits(&self, r: usize) -> (f64, f64) {
        let end = |column: &Option<Column>, otherwise| {
            column.as_ref().map_or(otherwise, |column| column.at(r))
        };
        (end(&self.lower, f64::NEG_INFINITY), end(&self.upper, f64::INFINITY))
    }

    /// Where row `r`'s limits and censoring confine its value.
    pub fn confines(&self, r: usize) -> (f64, f64) {
        let (lower, upper) = self.limits(r);
        self.windows
            .get(r)
            .map_or((lower, upper), |window| (window.0.max(lower), window.1.min(upper)))
    }

    /// Calls `with` on row `r`'s arguments.
    #[inline]
    pub fn with_row<T>(&self, r: usize, with: impl FnOnce(&mut [f64]) -> T) -> T {
        let mut row = [0.0; MOST_ARGUMENTS];
        row.iter_mut().zip(&self.arguments).for_each(|(argument, column)| *argument = column.at(r));
        with(&mut row[..self.arguments.len()])
    }

    #[inline]
    fn with_columns(&self, with: impl FnOnce(&[&[f64]])) {
        match &self.arguments[..] {
            [a] => with(&[&a.values]),
            [a, b] => with(&[&a.values, &b.values]),
            arguments => {
                let mut columns: [&[f64]; MOST_ARGUMENTS] = [&[]; MOST_ARGUMENTS];
                columns.iter_mut().zip(arguments).for_each(|(slot, column)| *slot = &column.values);
                with(&columns[..arguments.len()]);
            }
        }
    }

    /// Each row's log density, less terms that the unknowns being updated do not change.
    pub fn log_densities(&mut self, values: &[f64], out: &mut [f64]) {
        self.follow(values);
        if self.is_integrated() {
            out.fill(0.0);
        } else {
            self.with_columns(|columns| {
                self.family.log_densities(&self.value.values, columns, self.varying, out)
            });
        }
        if self.is_limited() {
            self.apply_limits(out);
        }
    }

    fn apply_limits(&self, out: &mut [f64]) {
        let columns = self.arguments.iter().chain(&self.lower).chain(&self.upper);
        let shared = !self.is_integrated() && columns.into_iter().all(Column::is_uniform);
        let mut adjustment = 0.0;
        for (r, out) in out.iter_mut().enumerate() {
            if r == 0 || !shared {
                adjustment = self.with_row(r, |arguments| self.adjustment(r, arguments));
            }
            let (lower, upper) = self.confines(r);
            let inside = self.is_integrated() || (lower..=upper).contains(&self.value.values[r]);
            *out = if inside && adjustment.is_finite() {
                *out + adjustment
            } else {
                f64::NEG_INFINITY
            };
        }
    }

    /// What censoring and truncation add to row `r`'s log density.
    fn adjustment(&self, r: usize, arguments: &[f64]) -> f64 {
        let mass = |(lower, upper)| self.family.log_between(lower, upper, arguments);
        let censored = if self.is_integrated() { mass(self.confines(r)) } else { 0.0 };
        censored - if self.renormalise { mass(self.limits(r)) } else { 0.0 }
    }

    /// Adds the gradient to `state.gradient`. The columns must be up to date.
    pub fn add_gradient(&self, state: &mut State, weights: &[f64], seeds: &mut [f64]) {
        let columns = std::iter::once(&self.value).chain(&self.arguments);
        for (bit, column) in columns.enumerate().filter(|(_, column)| column.moves) {
            if self.is_integrated() {
                seeds.fill(0.0);
            } else {
                self.with_columns(|columns| {
                    self.family.derivatives(bit, &self.value.values, columns, seeds)
                });
            }
            if bit > 0 && (self.renormalise || self.is_integrated()) {
                seeds
                    .iter_mut()
                    .enumerate()
                    .for_each(|(r, seed)| *seed += self.adjustment_slope(r, bit - 1));
            }
            seeds.iter_mut().zip(weights).for_each(|(seed, weight)| *seed *= weight);
            column.pull_back(&state.values, seeds, &mut state.gradient);
        }
    }

    /// A central difference, since few distribution functions have a derivative in closed form.
    fn adjustment_slope(&self, r: usize, k: usize) -> f64 {
        self.with_row(r, |arguments| {
            let centre = arguments[k];
            let mut slope = |step: f64| {
                let mut at = |value| {
                    arguments[k] = value;
                    self.adjustment(r, arguments)
                };
                (at(centre + step) - at(centre - step)) / (2.0 * step)
            };
            let relative = 1e-6 * centre.abs();
            // A positive argument near zero has room only for a relative step.
            Some(slope(relative.max(1e-9)))
                .filter(|slope| slope.is_finite())
                .unwrap_or_else(|| slope(relative))
        })
    }

    /// Each row's `a` and `b`, where its log density is `a ln(t) - b t` in a rate or precision `t`,
    /// or `a ln(p) + b ln(1 - p)` in a probability `p`. [`Form`](super::Form) lists the families.
    pub fn exponents(&self, weights: &[f64], a: &mut [f64], b: &mut [f64]) {
        let y = &self.value.values;
        let (first, second) = (&self.arguments[0], &self.arguments[self.arguments.len() - 1]);
        match self.family {
            Family::Weibull(_) | Family::Gamma(_) if self.is_integrated() => {
                fill(a, b, |r| (0.0, self.windows[r].0.max(0.0)));
            }
            Family::Normal => fill(a, b, |r| (0.5, 0.5 * (y[r] - first.at(r)).powi(2))),
            Family::LogNormal => fill(a, b, |r| (0.5, 0.5 * (y[r].ln() - first.at(r)).powi(2))),
            Family::Laplace => fill(a, b, |r| (1.0, (y[r] - first.at(r)).abs())),
            Family::Poisson(_) => fill(a, b, |r| (y[r], 1.0)),
            Family::Gamma(_) => fill(a, b, |r| (first.at(r), y[r])),
            Family::InverseGamma => fill(a, b, |r| (first.at(r), y[r].recip())),
            Family::Weibull(_) => fill(a, b, |r| (1.0, y[r])),
            Family::Pareto => fill(a, b, |r| (1.0, (y[r] / second.at(r)).ln())),
            Family::Binomial(_) => fill(a, b, |r| (y[r], second.at(r) - y[r])),
            Family::NegativeBinomial(_) => fill(a, b, |r| (second.at(r), y[r])),
            _ => fill(a, b, |_| (f64::NAN, f64::NAN)),
        }
        if matches!(self.family, Family::Weibull(_)) {
            kernels::ln(b);
            b.iter_mut().enumerate().for_each(|(r, b)| *b *= first.at(r));
            kernels::exp(b);
        }
        for ((a, b), weight) in a.iter_mut().zip(b).zip(weights) {
            *a *= weight;
            *b *= weight;
        }
    }

    /// Whether [`exponents`](Self::exponents) for argument `k` stay the same throughout the run.
    pub fn has_fixed_exponents(&self, k: usize) -> bool {
        self.value.fixed
            && self.arguments.iter().enumerate().all(|(other, column)| other == k || column.fixed)
    }
}

#[inline]
fn fill(a: &mut [f64], b: &mut [f64], pair: impl Fn(usize) -> (f64, f64)) {
    a.iter_mut().zip(b).enumerate().for_each(|(r, (a, b))| (*a, *b) = pair(r));
}
