//! Categorical factors, evaluated a column at a time.

use super::column::slot_table;
use super::{Column, Group};
use crate::chain::State;
use crate::graph::{Graph, Position};
use crate::math::kernels;
use crate::program::{ArgumentCode, Code, NOWHERE};

/// Rows of one `~ Categorical` statement without limits.
#[derive(Clone, Debug)]
pub(crate) struct CategoricalBatch {
    pub value: Column,
    origin: f64,
    /// The code and slots that choose the weights, if an unknown does.
    chooser: Option<(&'static ArgumentCode, Vec<u32>)>,
    /// Where each row's weights start.
    pub starts: Vec<Position>,
    /// The length and stride of each row's weights.
    pub spans: Vec<(u32, u32)>,
    /// Whether the total of the weights changes with the unknowns being updated.
    normalise: bool,
}

impl CategoricalBatch {
    pub fn new(graph: &Graph, group: &Group) -> Self {
        let formula = group.formulas[0].formula;
        let table = graph.locate(group.rows[0]).0;
        let slots =
            group.rows.iter().map(|&row| table.formulas[0].of((row - table.first) as usize));
        let width = formula.sites[0].width();
        let chooser = match &formula.code {
            Code::Argument(code) if formula.sites[0].chosen_axes() > 0 => {
                let (slots, count) = slot_table(graph, &group.rows, 0);
                Some((code, slots.repeat(group.rows.len() / count)))
            }
            _ => None,
        };
        Self {
            value: Column::value(graph, &group.rows, group.value),
            origin: graph.program.origin as f64,
            chooser,
            starts: slots.clone().map(|slots| slots[0]).collect(),
            spans: slots.map(|slots| (slots[width - 2], slots[width - 1])).collect(),
            normalise: !group.is_prior(),
        }
    }

    pub fn keep_constants(&mut self) {
        self.normalise = true;
    }

    pub fn prepare(&mut self, values: &[f64]) {
        self.value.prepare(values);
        self.choose(values);
    }

    fn choose(&mut self, values: &[f64]) {
        if let Some((code, table)) = &self.chooser {
            (code.chosen)(values, table, 0, &mut self.starts);
        }
    }

    /// The least and greatest value of row `r`.
    pub fn support(&self, r: usize) -> (f64, f64) {
        (self.origin, self.origin + f64::from(self.spans[r].0) - 1.0)
    }

    /// The position of the weight of row `r`'s value.
    #[inline]
    pub fn picked(&self, r: usize) -> usize {
        let (k, (length, stride)) = (self.value.values[r] - self.origin, self.spans[r]);
        let valid = k >= 0.0 && k < f64::from(length) && self.starts[r] as usize != NOWHERE;
        if valid { (self.starts[r] + k as u32 * stride) as usize } else { NOWHERE }
    }

    fn positions(&self, r: usize) -> impl Iterator<Item = usize> {
        let (start, (length, stride)) = (self.starts[r], self.spans[r]);
        (0..if start as usize == NOWHERE { 0 } else { length })
            .map(move |k| (start + k * stride) as usize)
    }

    /// The total of row `r`'s weights, or NaN if one is negative.
    fn total(&self, r: usize, values: &[f64]) -> f64 {
        self.positions(r).map(|at| if values[at] >= 0.0 { values[at] } else { f64::NAN }).sum()
    }

    pub fn log_densities(&mut self, values: &[f64], out: &mut [f64]) {
        self.value.follow(values);
        if self.normalise {
            self.choose(values);
        }
        let mut scale = 1.0;
        for (r, out) in out.iter_mut().enumerate() {
            if self.normalise
                && (r == 0
                    || (self.starts[r], self.spans[r]) != (self.starts[r - 1], self.spans[r - 1]))
            {
                scale = self.total(r, values).recip();
            }
            // `max` turns NaN into a probability of zero.
            *out = (values[self.picked(r)] * scale).max(0.0);
        }
        kernels::ln(out);
    }

    /// Adds the gradient in the weights to `state.gradient`.
    pub fn add_gradient(&self, state: &mut State, weights: &[f64]) {
        for r in 0..self.starts.len() {
            let weight = weights.get(r).copied().unwrap_or(1.0);
            let share = weight / self.total(r, &state.values);
            self.positions(r).for_each(|at| state.gradient[at] -= share);
            state.gradient[self.picked(r)] += weight / state.values[self.picked(r)];
        }
    }
}
