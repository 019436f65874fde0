//! Sufficient statistics of the rows that share a precision.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::residuals::Residuals;
use crate::chain::State;
use crate::conditional::{Design, Slope, merge};
use crate::graph::{Graph, Position, RowId};

/// A sum of products of residuals, as a quadratic in the block's distance `d` from its reference:
/// `constant - 2 linear . d + d' Q d`. The log density holds it times `-weight / 2`.
#[derive(Clone, Debug)]
pub(super) struct Gram {
    pub weight: Weight,
    /// The number of observations.
    pub count: f64,
    pub constant: f64,
    pub linear: Vec<Slope>,
    /// The lower triangle of `Q`, by the system's entries.
    pub quadratic: Vec<(u32, f64)>,
    pub products: Vec<Product>,
}

/// What multiplies a gram.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Weight {
    /// Nothing: its precisions are data, and are part of the sum.
    One,
    /// The precision of this scalar row.
    Precision(RowId),
    /// An element of a precision matrix.
    Element(Position),
}

/// `times * residual[a] * residual[b]`, in one row.
#[derive(Clone, Copy, Debug)]
pub(super) struct Product {
    pub row: RowId,
    a: u32,
    b: u32,
    times: f64,
}

/// The distinct entries `(i, j)` of a lower triangle, numbered as they are met. The diagonal comes first.
#[derive(Clone, Debug)]
pub(super) struct Entries {
    pub pairs: Vec<(u32, u32)>,
    side: usize,
    /// Small triangles have a table of numbers, and large ones a sorted list for each row.
    table: Vec<u32>,
    lists: Vec<Vec<(u32, u32)>>,
}

const WIDEST_TABLE: usize = 1024;

impl Entries {
    pub fn new(side: usize) -> Self {
        let (table, lists) = if side <= WIDEST_TABLE {
            (vec![0; side * side], Vec::new())
        } else {
            (Vec::new(), vec![Vec::new(); side])
        };
        Self { pairs: (0..side as u32).map(|j| (j, j)).collect(), side, table, lists }
    }

    /// The number of an entry, or where its row's list would hold it.
    #[inline]
    pub fn find(&self, i: u32, j: u32) -> Result<u32, usize> {
        let (i, j) = (i.max(j), i.min(j));
        match self.lists.get(i as usize) {
            _ if i == j => Ok(i),
            Some(list) => list.binary_search_by_key(&j, |&(column, _)| column).map(|at| list[at].1),
            None => Some(self.table[i as usize * self.side + j as usize])
                .filter(|&number| number > 0)
                .ok_or(0),
        }
    }

    pub fn number(&mut self, i: u32, j: u32) -> u32 {
        self.find(i, j).unwrap_or_else(|at| {
            let (i, j, number) = (i.max(j), i.min(j), self.pairs.len() as u32);
            self.pairs.push((i, j));
            match self.lists.get_mut(i as usize) {
                Some(list) => list.insert(at, (j, number)),
                None => self.table[i as usize * self.side + j as usize] = number,
            }
            number
        })
    }
}

/// Visits the lower triangle of the symmetric part of the outer product of two residuals' slopes.
#[inline]
pub(super) fn outer(
    residuals: &Residuals,
    a: usize,
    b: usize,
    mut visit: impl FnMut(u32, u32, f64),
) {
    for (k, &(i, left)) in residuals.slopes(a).iter().enumerate() {
        if a == b {
            residuals.slopes(a)[..=k].iter().for_each(|&(j, right)| visit(i, j, left * right));
        } else {
            residuals
                .slopes(b)
                .iter()
                .for_each(|&(j, right)| visit(i, j, if i == j { 1.0 } else { 0.5 } * left * right));
        }
    }
}

/// Sorts the products of some rows' residuals into grams, which are still empty.
pub(super) fn group(graph: &Graph, rows: &[RowId]) -> Vec<Gram> {
    let mut grams = Vec::new();
    let mut found: FxHashMap<(usize, &[u32], Position), usize> = FxHashMap::default();
    let mut add = |key, weight: Weight, product: Product| {
        let index = *found.entry(key).or_insert(grams.len());
        if index == grams.len() {
            grams.push(Gram::empty(weight));
        }
        grams[index].count += graph.weights[product.row as usize];
        grams[index].products.push(product);
    };
    let data = (usize::MAX, &[][..], 0);
    for &row in rows {
        let ((table, local), times) = (graph.locate(row), graph.weights[row as usize]);
        let precision = &table.formulas[1];
        let Some(matrix) = precision.array(local, &graph.values) else {
            let product = |times| Product { row, a: 0, b: 0, times };
            match graph.is_constant(row, 1) {
                true => {
                    add(data, Weight::One, product(times * precision.scalar(local, &graph.values)))
                }
                false => add(
                    (graph.statement_index(row), precision.of(local), 0),
                    Weight::Precision(row),
                    product(times),
                ),
            }
            continue;
        };
        let side = graph.target(row).len() as u32;
        for (a, b) in (0..side).flat_map(|a| (0..=a).map(move |b| (a, b))) {
            let (position, times) =
                (matrix.position(a * side + b), if a == b { times } else { 2.0 * times });
            match graph.values[position as usize] {
                0.0 => {}
                known if graph.is_known(position) => {
                    add(data, Weight::One, Product { row, a, b, times: times * known })
                }
                _ => add(
                    (usize::MAX, &[], position),
                    Weight::Element(position),
                    Product { row, a, b, times },
                ),
            }
        }
    }
    grams
}

/// The unknown precision matrices of some rows, each with the number of observations that read it.
pub(super) fn matrices(graph: &Graph, rows: &[RowId]) -> Vec<(Vec<Position>, f64)> {
    let mut counts: BTreeMap<Vec<Position>, f64> = BTreeMap::new();
    for &row in rows.iter().filter(|&&row| !graph.is_constant(row, 1)) {
        let (table, local) = graph.locate(row);
        if let Some(matrix) = table.formulas[1].array(local, &graph.values) {
            *counts.entry(matrix.positions().collect()).or_default() += graph.weights[row as usize];
        }
    }
    counts.into_iter().collect()
}

impl Gram {
    pub fn empty(weight: Weight) -> Self {
        let (linear, quadratic, products) = (Vec::new(), Vec::new(), Vec::new());
        Self { weight, count: 0.0, constant: 0.0, linear, quadratic, products }
    }

    #[inline]
    pub fn weight(&self, state: &State) -> f64 {
        match self.weight {
            Weight::One => 1.0,
            Weight::Element(position) => state.values[position as usize],
            Weight::Precision(row) => {
                let (table, local) = state.graph.locate(row);
                table.formulas[1].scalar(local, &state.values)
            }
        }
    }

    /// Adds a multiple of the gram to a matrix and a linear term.
    #[inline]
    pub fn add(&self, weight: f64, matrix: &mut [f64], linear: &mut [f64]) {
        self.quadratic.iter().for_each(|&(entry, value)| matrix[entry as usize] += weight * value);
        self.linear.iter().for_each(|&(column, value)| linear[column as usize] += weight * value);
    }

    fn each_product(
        &self,
        design: &Design,
        state: &mut State,
        residuals: &mut Residuals,
        mut visit: impl FnMut(&Residuals, usize, usize, f64),
    ) {
        for products in self.products.chunk_by(|one, other| one.row == other.row) {
            residuals.load(design, state, products[0].row);
            products.iter().for_each(|product| {
                visit(residuals, product.a as usize, product.b as usize, product.times)
            });
        }
    }

    /// Works out `quadratic`. `sums` is scratch space that is all zero between calls.
    pub fn square(
        &mut self,
        design: &Design,
        state: &mut State,
        entries: &mut Entries,
        sums: &mut Vec<f64>,
    ) {
        let mut touched = Vec::new();
        self.each_product(design, state, &mut Residuals::default(), |residuals, a, b, times| {
            outer(residuals, a, b, |i, j, value| {
                if value != 0.0 {
                    let entry = entries.number(i, j);
                    sums.resize(entries.pairs.len(), 0.0);
                    touched.extend((sums[entry as usize] == 0.0).then_some(entry));
                    sums[entry as usize] += times * value;
                }
            });
        });
        touched.sort_unstable();
        touched.dedup();
        self.quadratic = touched
            .into_iter()
            .map(|entry| (entry, std::mem::take(&mut sums[entry as usize])))
            .collect();
    }

    /// Works out `constant` and `linear`, with the present state as the reference.
    pub fn centre(&mut self, design: &Design, state: &mut State) {
        let (mut constant, mut linear, mut merged) = (0.0, Vec::new(), 64);
        self.each_product(design, state, &mut Residuals::default(), |residuals, a, b, times| {
            constant += times * residuals.values[a] * residuals.values[b];
            for (one, other) in [(a, b), (b, a)].into_iter().take(if a == b { 1 } else { 2 }) {
                let pull = if a == b { 1.0 } else { 0.5 } * times * residuals.values[other];
                linear.extend(
                    residuals.slopes(one).iter().map(|&(column, slope)| (column, pull * slope)),
                );
            }
            if linear.len() > 4 * merged {
                merge(&mut linear, 0);
                merged = linear.len().max(merged);
            }
        });
        merge(&mut linear, 0);
        (self.constant, self.linear) = (constant, linear);
    }

    /// The sum at a distance from the reference, unless rounding would swamp it.
    pub fn at(&self, distance: &[f64], entries: &Entries) -> Option<f64> {
        let linear: f64 =
            self.linear.iter().map(|&(column, value)| value * distance[column as usize]).sum();
        let split = self.quadratic.partition_point(|&(entry, _)| (entry as usize) < distance.len());
        let (diagonal, below) = self.quadratic.split_at(split);
        let squares: f64 =
            diagonal.iter().map(|&(j, value)| value * distance[j as usize].powi(2)).sum();
        let term = |&(entry, value): &(u32, f64)| {
            let (i, j) = entries.pairs[entry as usize];
            value * distance[i as usize] * distance[j as usize]
        };
        // Adding in fours keeps each term from waiting on the one before.
        let (fours, last) = below.as_chunks::<4>();
        let fours = fours.iter().map(|[a, b, c, d]| (term(a) + term(b)) + (term(c) + term(d)));
        let cross = fours.sum::<f64>() + last.iter().map(term).sum::<f64>();
        let total = self.constant + squares + 2.0 * (cross - linear);
        (total > 1e-9 * (self.constant + squares)).then_some(total)
    }

    /// The sum at the present state, from the rows themselves.
    pub fn directly(&self, design: &Design, state: &mut State, residuals: &mut Residuals) -> f64 {
        let mut total = 0.0;
        self.each_product(design, state, residuals, |residuals, a, b, times| {
            total += times * residuals.values[a] * residuals.values[b]
        });
        total
    }
}
