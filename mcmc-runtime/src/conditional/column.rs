//! One scalar formula over a list of rows.

use super::dependence::{Dependence, Touch};
use crate::graph::{Graph, Position, RowId};
use crate::program::{ArgumentCode, Code};

/// One scalar formula over a list of rows, with its latest values.
///
/// When every row has the same slots the column keeps just one, and stands for them all.
#[derive(Clone, Debug)]
pub(crate) struct Column {
    /// `None` for a plain read.
    code: Option<&'static ArgumentCode>,
    table: Vec<u32>,
    pub values: Vec<f64>,
    /// Whether it has one value throughout the run.
    pub fixed: bool,
    /// Whether it depends on the unknowns being updated.
    pub moves: bool,
}

impl Column {
    /// Formula `k` of some rows of one statement.
    pub fn argument(graph: &Graph, rows: &[RowId], k: usize, dependence: &Dependence) -> Self {
        let code = match &dependence.formula.code {
            Code::Argument(code) => Some(code),
            _ => None,
        };
        let (table, count) = slot_table(graph, rows, k);
        Self::new(graph, code, table, count, dependence.is_fixed(), dependence.moves())
    }

    /// Formula `k` of some rows of one statement, which its user evaluates when it needs to.
    pub fn of_rows(graph: &Graph, rows: &[RowId], k: usize) -> Self {
        let formula = graph.locate(rows[0]).0.formulas[k].formula;
        Self::argument(graph, rows, k, &Dependence { formula, touches: vec![Touch::Still] })
    }

    /// The left sides of some rows.
    pub fn value(graph: &Graph, rows: &[RowId], touch: Touch) -> Self {
        let table = rows.iter().map(|&row| graph.target(row).start()).collect();
        Self::new(graph, None, table, rows.len(), touch == Touch::Fixed, touch.moves())
    }

    fn new(
        graph: &Graph,
        code: Option<&'static ArgumentCode>,
        table: Vec<u32>,
        count: usize,
        fixed: bool,
        moves: bool,
    ) -> Self {
        let mut column = Self { code, table, values: vec![0.0; count], fixed, moves };
        if fixed {
            column.evaluate(&graph.values);
        }
        column
    }

    /// The value in row `r`.
    #[inline]
    pub fn at(&self, r: usize) -> f64 {
        self.values[r.min(self.values.len() - 1)]
    }

    /// Lets the first row stand for all, which the caller knows will always be equal.
    pub fn make_uniform(&mut self) {
        self.table.truncate(self.table.len() / self.values.len());
        self.values.truncate(1);
    }

    pub fn is_uniform(&self) -> bool {
        self.values.len() == 1
    }

    #[inline]
    pub fn evaluate(&mut self, values: &[f64]) {
        match self.code {
            Some(code) => (code.values)(values, &self.table, &mut self.values),
            None => gather(values, &self.table, &mut self.values),
        }
    }

    /// Brings the column up to date if other unknowns decide it.
    #[inline]
    pub fn prepare(&mut self, values: &[f64]) {
        if !self.fixed && !self.moves {
            self.evaluate(values);
        }
    }

    /// Brings the column up to date if the unknowns being updated decide it.
    #[inline]
    pub fn follow(&mut self, values: &[f64]) {
        if self.moves {
            self.evaluate(values);
        }
    }

    /// Each row's derivative along a direction.
    pub fn slopes(&self, values: &[f64], direction: &[f64], out: &mut [f64]) {
        match self.code {
            Some(code) => (code.slopes)(values, &self.table, direction, out),
            None => gather(direction, &self.table, out),
        }
        if let (true, [first, rest @ ..]) = (self.is_uniform(), out) {
            rest.fill(*first);
        }
    }

    /// Adds each row's gradient, times its seed, to `gradient`.
    pub fn pull_back(&self, values: &[f64], seeds: &[f64], gradient: &mut [f64]) {
        let total = [if self.is_uniform() { seeds.iter().sum() } else { 0.0 }];
        let seeds = if self.is_uniform() { &total } else { seeds };
        match self.code {
            Some(code) => (code.pull_back)(values, &self.table, seeds, gradient),
            None => {
                self.table.iter().zip(seeds).for_each(|(&at, seed)| gradient[at as usize] += seed)
            }
        }
    }

    /// The element that a site with an unknown subscript now reads in each row.
    pub fn chosen(&self, values: &[f64], site: usize, out: &mut [Position]) {
        if let Some(code) = self.code {
            (code.chosen)(values, &self.table, site, out);
        }
        if let (true, [first, rest @ ..]) = (self.is_uniform(), out) {
            rest.fill(*first);
        }
    }
}

/// The slots of formula `k` in some rows, and how many rows they are for: one if all are alike.
pub(super) fn slot_table(graph: &Graph, rows: &[RowId], k: usize) -> (Vec<u32>, usize) {
    let table = graph.locate(rows[0]).0;
    let slots = |&row: &RowId| table.formulas[k].of((row - table.first) as usize);
    let rows = if rows.iter().all(|row| slots(row) == slots(&rows[0])) { &rows[..1] } else { rows };
    (rows.iter().flat_map(slots).copied().collect(), rows.len())
}

#[inline]
fn gather(values: &[f64], positions: &[u32], out: &mut [f64]) {
    for (out, &position) in out.iter_mut().zip(positions) {
        *out = values[position as usize];
    }
}
