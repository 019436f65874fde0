//! The draws of everything in one prediction.

use std::sync::Arc;

use super::Scope;
use crate::bind::Rebound;
use crate::error::{Error, ErrorKind, Result};
use crate::graph::{Duty, Evaluator, Graph, NONE, Position, Role, RowId};
use crate::memory::Bytes;

/// A column of draws for each new unknown and outcome. Fitted elements stay in the fit, and nodes
/// are computed when they are read.
#[derive(Debug)]
pub(super) struct Sheet {
    pub scope: Scope,
    pub graph: Arc<Graph>,
    /// The number of draws.
    pub count: usize,
    /// The fit's draw behind each of these, if they were resampled.
    pub sources: Option<Vec<usize>>,
    /// By position, its column in the fit.
    fitted: Vec<u32>,
    /// By position, its column here. An outcome's means are in the next.
    columns: Vec<u32>,
    /// By position, whether it has means.
    has_means: Vec<bool>,
    cells: Vec<f64>,
}

impl Sheet {
    pub fn new(scope: Scope, Rebound { graph, fitted }: Rebound, limit: Bytes) -> Result<Self> {
        let (count, mut width) = (scope.saved.count(), 0);
        let (mut columns, mut has_means) = (vec![NONE; fitted.len()], vec![false; fitted.len()]);
        for row in graph.rows().filter(|&row| graph.duty(row) != Duty::Settled) {
            let is_field =
                graph.statement(row).variable().is_some_and(|own| graph.program.is_field(own));
            for position in
                graph.target(row).positions().filter(|&at| graph.role(at) == Role::Unknown)
            {
                let means = is_field && graph.duty(row) == Duty::Forward;
                (columns[position as usize], has_means[position as usize]) = (width, means);
                width += 1 + u32::from(means);
            }
        }
        let size = Bytes::of_values([width as usize, count]);
        let mut cells = Vec::new();
        let length = (width as usize).saturating_mul(count);
        if size > limit || cells.try_reserve_exact(length).is_err() {
            let message = format!(
                "{count} draws of {width} predicted values need {size}, and the limit is {limit}. \
                 Predict fewer rows at a time, use `fit.thinned(..)`, or change `.memory_limit(..)`"
            );
            return Err(Error::new(ErrorKind::Setting, message));
        }
        cells.resize(length, f64::NAN);
        Ok(Self {
            scope,
            graph: Arc::new(graph),
            count,
            sources: None,
            fitted,
            columns,
            has_means,
            cells,
        })
    }

    /// The number of chains that the draws fall into. Resampling mixes them into one.
    pub fn chains(&self) -> usize {
        if self.sources.is_some() { 1 } else { self.scope.saved.chains.len() }
    }

    /// Whether a row is a node that this prediction computes.
    pub fn is_computed(&self, row: RowId) -> bool {
        self.graph.duty(row) != Duty::Settled && self.graph.statement(row).is_deterministic()
    }

    /// Whether an element has a value in this prediction.
    pub fn holds(&self, position: Position) -> bool {
        let (at, row) = (position as usize, self.graph.definer(position));
        !self.graph.values[at].is_nan()
            || self.fitted[at] != NONE
            || self.columns[at] != NONE
            || (row != NONE && self.is_computed(row))
    }

    /// Whether an element is an outcome that no given observation depends on.
    pub fn has_means(&self, position: Position) -> bool {
        self.has_means[position as usize]
    }

    /// The draws of a new element, and its means if it has them.
    pub fn columns_mut(&mut self, position: Position) -> (&mut [f64], Option<&mut [f64]>) {
        let start = self.columns[position as usize] as usize * self.count;
        let (draws, rest) = self.cells[start..].split_at_mut(self.count);
        (draws, self.has_means[position as usize].then(|| &mut rest[..self.count]))
    }

    fn column(&self, column: u32) -> &[f64] {
        &self.cells[column as usize * self.count..][..self.count]
    }

    /// An element's mean at each draw, or else the draw itself, which is unbiased for it.
    pub fn means(&self, position: Position) -> Vec<f64> {
        match self.has_means(position) {
            true => self.column(self.columns[position as usize] + 1).to_vec(),
            false => self.draws(position),
        }
    }

    /// The draws of an element that the sheet [holds](Self::holds).
    pub fn draws(&self, position: Position) -> Vec<f64> {
        let at = position as usize;
        match (self.columns[at], self.fitted[at]) {
            (NONE, NONE) if self.graph.is_known(position) => {
                vec![self.graph.values[at]; self.count]
            }
            (NONE, NONE) => self.replay(self.graph.definer(position), |evaluator, values| {
                evaluator.compute(&self.graph, self.graph.definer(position), values);
                values[at]
            }),
            (NONE, column) => {
                (0..self.count).map(|draw| self.fitted_row(draw)[column as usize]).collect()
            }
            (column, _) => self.column(column).to_vec(),
        }
    }

    /// A function of each draw, with everything that a row reads in place.
    pub fn replay(
        &self,
        row: RowId,
        mut function: impl FnMut(&mut Evaluator, &mut [f64]) -> f64,
    ) -> Vec<f64> {
        let mut parents = Vec::new();
        self.graph.parents(row, |parent| parents.push(parent));
        let nodes = self.graph.ancestry(&parents, |row| self.is_computed(row));
        let loader = Loader::new(self, &[&nodes[..], &[row]].concat());
        let (mut evaluator, mut values) = (Evaluator::default(), self.graph.values.clone());
        let each = (0..self.count).map(|draw| {
            loader.load(self, draw, &mut values);
            nodes.iter().for_each(|&node| evaluator.compute(&self.graph, node, &mut values));
            function(&mut evaluator, &mut values)
        });
        each.collect()
    }

    fn fitted_row(&self, draw: usize) -> &[f64] {
        self.scope.saved.row(self.sources.as_ref().map_or(draw, |sources| sources[draw]))
    }
}

/// Copies into a graph's values what some rows read and do not themselves define.
pub(super) struct Loader {
    /// Runs of fitted elements, each as its first position, first column and length.
    spans: Vec<(usize, usize, usize)>,
    /// New elements, each with its column.
    drawn: Vec<(usize, u32)>,
}

impl Loader {
    /// The rows must come parents first.
    pub fn new(sheet: &Sheet, rows: &[RowId]) -> Self {
        let graph = &sheet.graph;
        let mut read = Vec::new();
        rows.iter().for_each(|&row| graph.parents(row, |parent| read.push(parent)));
        read.sort_unstable();
        read.dedup();
        let rank = |row: &RowId| graph.ranks[*row as usize];
        let is_own = |at| rows.binary_search_by_key(&rank(&graph.definer(at)), rank).is_ok();
        let mut loader = Self { spans: Vec::new(), drawn: Vec::new() };
        for at in read.into_iter().filter(|&at| !is_own(at)).map(|at| at as usize) {
            match (sheet.columns[at], sheet.fitted[at] as usize, loader.spans.last_mut()) {
                (NONE, column, Some(span))
                    if (span.0 + span.2, span.1 + span.2) == (at, column) =>
                {
                    span.2 += 1
                }
                (NONE, column, _) => loader.spans.push((at, column, 1)),
                (column, ..) => loader.drawn.push((at, column)),
            }
        }
        loader
    }

    #[inline]
    pub fn load(&self, sheet: &Sheet, draw: usize, values: &mut [f64]) {
        let row = sheet.fitted_row(draw);
        for &(at, column, length) in &self.spans {
            values[at..at + length].copy_from_slice(&row[column..column + length]);
        }
        self.drawn.iter().for_each(|&(at, column)| values[at] = sheet.column(column)[draw]);
    }
}
