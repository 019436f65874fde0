//! Scalar normal rows whose residuals depend on unknowns outside the block, read a column at a time.
//!
//! The block's unknowns are coloured so that no row meets two of one colour. One pass of the
//! generated derivatives along a whole colour then gives every row's slope in it.

use super::gram::Entries;
use super::residuals::Residuals;
use crate::chain::State;
use crate::conditional::{Column, Design, Nodes, Touch, accumulate};
use crate::distributions::Family;
use crate::graph::{NONE, Position, RowId};
use crate::math::kernels;
use crate::program::Body;

/// A row costs the square of the number of colours, even where most of its slopes are zero.
const MOST_COLOURS: usize = 10;

/// Rows of one statement.
#[derive(Clone, Debug)]
pub(super) struct Moving {
    value: Column,
    mean: Column,
    precision: Column,
    is_logged: bool,
    weights: Vec<f64>,
    colours: Vec<Colour>,
    /// For each pair of colours, each row's entry of the matrix, or `NONE`.
    entries: Vec<u32>,
    buffers: [Vec<f64>; 2],
}

#[derive(Clone, Debug)]
struct Colour {
    positions: Vec<Position>,
    /// By row, its column of this colour and its slope in that.
    columns: Vec<u32>,
    slopes: Vec<f64>,
}

impl Moving {
    /// The batch, if the rows are scalar and need few colours. `entries` must hold all of theirs.
    pub fn new(
        probe: &mut State,
        design: &Design,
        (block, entries): (&[Position], &Entries),
        rows: &[RowId],
    ) -> Option<Self> {
        let Body::Scalar { family, .. } = probe.graph.statement(rows[0]).body else { return None };
        let mut residuals = Residuals::default();
        let mut pattern = |&row: &RowId| -> Vec<u32> {
            residuals.load(design, probe, row);
            residuals.slopes(0).iter().map(|&(column, _)| column).collect()
        };
        let colours = colour(block, &rows.iter().map(&mut pattern).collect::<Vec<_>>())?;
        let pairs = (0..colours.len()).flat_map(|a| (0..=a).map(move |b| (a, b)));
        let entry =
            |r: usize, (a, b): (usize, usize)| match (colours[a].columns[r], colours[b].columns[r])
            {
                (NONE, _) | (_, NONE) => NONE,
                (i, j) => entries.find(i, j).unwrap_or(NONE),
            };
        let by_pair = pairs.flat_map(|pair| (0..rows.len()).map(move |r| entry(r, pair)));
        let graph = &probe.graph;
        let is_data = rows.iter().all(|&row| graph.is_known(graph.target(row).start()));
        Some(Self {
            value: Column::value(graph, rows, if is_data { Touch::Still } else { Touch::Direct }),
            mean: Column::of_rows(graph, rows, 0),
            precision: Column::of_rows(graph, rows, 1),
            is_logged: matches!(family, Family::LogNormal),
            weights: rows.iter().map(|&row| graph.weights[row as usize]).collect(),
            entries: by_pair.collect(),
            colours,
            buffers: std::array::from_fn(|_| vec![0.0; rows.len()]),
        })
    }

    /// Roughly the nanoseconds of [`add`](Self::add).
    pub fn cost(&self) -> f64 {
        (100 + self.weights.len() * (8 + 5 * self.colours.len()) + self.entries.len()) as f64
    }

    /// Adds the rows to a matrix and a linear term, with the block at its reference. It returns
    /// the sums of their log precisions, and of their squares.
    pub fn add(
        &mut self,
        state: &mut State,
        nodes: &Nodes,
        matrix: &mut [f64],
        linear: &mut [f64],
    ) -> (f64, f64) {
        for column in [&mut self.value, &mut self.mean, &mut self.precision] {
            column.evaluate(&state.values);
        }
        if self.is_logged {
            kernels::ln(&mut self.value.values);
        }
        self.find_slopes(state, nodes);
        let rows = self.weights.len();
        let [precisions, pulls] = &mut self.buffers;
        for (r, (precision, residual)) in
            precisions.iter_mut().zip(&mut self.value.values).enumerate()
        {
            *precision = self.weights[r] * self.precision.at(r);
            *residual -= self.mean.at(r);
        }
        let (residuals, mut entries) = (&self.value.values, self.entries.chunks_exact(rows));
        for (a, colour) in self.colours.iter().enumerate() {
            multiply(precisions, &colour.slopes, pulls);
            scatter(&colour.columns, pulls, residuals, linear);
            for (other, entries) in self.colours[..=a].iter().zip(&mut entries) {
                scatter(entries, pulls, &other.slopes, matrix);
            }
        }
        multiply(precisions, residuals, pulls);
        let squares = kernels::dot(pulls, residuals);
        kernels::ln(&mut self.precision.values);
        let logs = match self.precision.values[..] {
            [shared] => shared * kernels::sum(&self.weights),
            ref each => kernels::dot(each, &self.weights),
        };
        (logs, squares)
    }

    fn find_slopes(&mut self, state: &mut State, nodes: &Nodes) {
        for Colour { positions, slopes, .. } in &mut self.colours {
            positions.iter().for_each(|&at| state.direction[at as usize] = 1.0);
            nodes.push_forward(state);
            self.mean.slopes(&state.values, &state.direction, slopes);
            if self.value.moves {
                self.value.slopes(&state.values, &state.direction, &mut self.buffers[0]);
                kernels::axpy(-1.0, &self.buffers[0], slopes);
            }
            positions.iter().for_each(|&at| state.direction[at as usize] = 0.0);
            nodes.clear(&mut state.direction);
        }
    }
}

fn multiply(a: &[f64], b: &[f64], out: &mut [f64]) {
    out.iter_mut().zip(a).zip(b).for_each(|((out, a), b)| *out = a * b);
}

/// Adds each row's product to its place, if it has one.
fn scatter(places: &[u32], a: &[f64], b: &[f64], out: &mut [f64]) {
    accumulate(places, a.iter().zip(b).map(|(a, b)| [a * b]), |place, [sum]| {
        out.get_mut(place).into_iter().for_each(|total| *total += sum);
    });
}

/// Gives each column that some rows meet the first colour that none of its rows has yet.
fn colour(block: &[Position], patterns: &[Vec<u32>]) -> Option<Vec<Colour>> {
    let mut meetings: Vec<(u32, usize)> = (0..patterns.len())
        .flat_map(|r| patterns[r].iter().map(move |&column| (column, r)))
        .collect();
    meetings.sort_unstable();
    let mut colours: Vec<Colour> = Vec::new();
    for rows in meetings.chunk_by(|one, other| one.0 == other.0) {
        let is_free = |colour: &Colour| rows.iter().all(|&(_, r)| colour.columns[r] == NONE);
        let index = colours.iter().position(is_free).unwrap_or(colours.len());
        if index == colours.len() {
            (index < MOST_COLOURS).then_some(())?;
            let (columns, slopes) = (vec![NONE; patterns.len()], vec![0.0; patterns.len()]);
            colours.push(Colour { positions: Vec::new(), columns, slopes });
        }
        colours[index].positions.push(block[rows[0].0 as usize]);
        rows.iter().for_each(|&(column, r)| colours[index].columns[r] = column);
    }
    Some(colours)
}
