//! A logistic regression's likelihood in one pass, for rows that are single trials.
//!
//! With the signs of the successes' rows turned, every trial has probability `1 / (1 + exp(eta))`.
//! So a row costs one exponential, and a thousand rows share a logarithm.

use std::f64::consts::{LN_2, LOG2_E};

use super::{Kernel, Lanes, run};

/// The rows of a tile, which are worked on together to hide the latency of the exponential.
const TILE: usize = 32;
/// Each lane multiplies the terms of this many vectors, which overflows only far from the mode.
const VECTORS_A_PRODUCT: usize = 128;
/// A predictor that is surely smaller than this takes an exponential with no checks.
const MODERATE: f64 = 990.0;

/// A design matrix over `ln(2)`, in tiles. Each holds its rows' offsets, and then their columns.
#[derive(Debug)]
pub(crate) struct Trials {
    cells: Vec<Cell>,
    /// The greatest size of an offset, and then of each column's entries.
    sizes: Vec<f64>,
}

/// Aligned, so that no load straddles two cache lines.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct Cell([f64; TILE]);

impl Trials {
    /// The trials of rows with `a` successes and `b` failures, if those are whole numbers that
    /// average little more than one. `design` is by column.
    pub fn new(a: &[f64], b: &[f64], offsets: &[f64], design: &[f64]) -> Option<Self> {
        let (rows, counts) = (offsets.len(), || a.iter().chain(b));
        let is_sparse = counts().sum::<f64>() <= 1.5 * rows as f64;
        (rows >= TILE && is_sparse && counts().all(|count| count.fract() == 0.0)).then_some(())?;
        let signed =
            |sign: f64, r: usize, count: f64| std::iter::repeat_n((sign, r), count as usize);
        let trials: Vec<(f64, usize)> =
            (0..rows).flat_map(|r| signed(-1.0, r, a[r]).chain(signed(1.0, r, b[r]))).collect();
        let mut cells = Vec::new();
        for tile in trials.chunks(TILE) {
            let cell = |column: &[f64], padding: f64| {
                let entry = |&(sign, r): &(f64, usize)| sign * LOG2_E * column[r];
                Cell(std::array::from_fn(|k| tile.get(k).map_or(padding, entry)))
            };
            // The trials that fill the last tile are certain.
            cells.push(cell(offsets, -MODERATE));
            cells.extend(design.chunks_exact(rows).map(|column| cell(column, 0.0)));
        }
        let size = |column: &[f64]| LOG2_E * column.iter().fold(0.0, |most, x| x.abs().max(most));
        let sizes = std::iter::once(offsets).chain(design.chunks_exact(rows)).map(size).collect();
        Some(Self { cells, sizes })
    }

    /// The log likelihood, unless it is so low that a product overflowed.
    pub fn total(&self, coefficients: &[f64]) -> Option<f64> {
        let terms = self.sizes[1..].iter().zip(coefficients).map(|(size, x)| size * x.abs());
        let total = match self.sizes[0] + terms.sum::<f64>() < MODERATE {
            true => run(TILE, Total::<true>(&self.cells, coefficients)),
            false => run(TILE, Total::<false>(&self.cells, coefficients)),
        };
        total.is_finite().then_some(total)
    }
}

struct Total<'a, const IS_MODERATE: bool>(&'a [Cell], &'a [f64]);

impl<const IS_MODERATE: bool> Kernel for Total<'_, IS_MODERATE> {
    type Output = f64;

    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) -> f64 {
        let Self(cells, coefficients) = self;
        let (cells_a_tile, mut sum) = (coefficients.len() + 1, zero);
        for tiles in cells.chunks(cells_a_tile * VECTORS_A_PRODUCT * L::WIDTH / TILE) {
            let mut products = [zero + 1.0; 4];
            for tile in tiles.chunks_exact(cells_a_tile) {
                for first in (0..TILE / (4 * L::WIDTH)).map(|group| 4 * group) {
                    let mut etas = [zero; 4];
                    for (k, eta) in etas.iter_mut().enumerate() {
                        *eta = zero.load(&tile[0].0, (first + k) * L::WIDTH);
                    }
                    for (column, &coefficient) in tile[1..].iter().zip(coefficients) {
                        for (k, eta) in etas.iter_mut().enumerate() {
                            let x = zero.load(&column.0, (first + k) * L::WIDTH);
                            *eta = x.mul_add(zero.splat(coefficient), *eta);
                        }
                    }
                    for (product, eta) in products.iter_mut().zip(etas) {
                        let odds =
                            if IS_MODERATE { eta.moderate_exp2() } else { (eta * LN_2).exp() };
                        *product = product.mul_add(odds, *product);
                    }
                }
            }
            sum = sum - ((products[0] * products[1]) * (products[2] * products[3])).ln();
        }
        sum.sum()
    }
}
