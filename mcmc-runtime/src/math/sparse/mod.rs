//! `L D L'` factors of a sparse matrix whose pattern is fixed.
//!
//! A sweep factorises the same small pattern again and again, so all the index work is done once.
//! A matrix and its factors are held alike: the diagonal, the entries below it by column, and then
//! any rows of a [`Border`].

mod border;
mod minor;
mod ordering;
mod twins;

pub(crate) use twins::Twins;

use std::ops::Range;

use self::border::Border;
use self::ordering::{fill_in, fill_reducing_order, work_of};
use super::kernels::axpy;

/// The pattern of a factor, in an order chosen to keep it sparse.
#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    /// The original index of each column, and its inverse.
    pub order: Vec<u32>,
    pub places: Vec<u32>,
    /// Below its diagonal, column `j` is the entries `starts[j]..starts[j + 1]`.
    starts: Vec<u32>,
    /// By entry.
    rows: Vec<u32>,
    /// The entries to the left of each row's diagonal, with their columns.
    across: Lists<[u32; 2]>,
    /// What each entry loses to earlier columns, as `[a, b, column]` for `a * b / pivot`. It is
    /// `None` if there would be too many.
    products: Option<Lists<[u32; 3]>>,
    /// The rows that all of those leave out.
    border: Border,
    /// The multiplications in one factorisation.
    pub work: f64,
}

/// Lists laid end to end, each under a key. None is empty.
#[derive(Clone, Debug)]
struct Lists<T> {
    /// Each list's key, start and end.
    spans: Vec<[u32; 3]>,
    items: Vec<T>,
}

impl<T> Lists<T> {
    fn new(lists: impl IntoIterator<Item = (usize, Vec<T>)>) -> Self {
        let (mut spans, mut items) = (Vec::new(), Vec::new());
        for (key, list) in lists.into_iter().filter(|(_, list)| !list.is_empty()) {
            spans.push([key, items.len(), items.len() + list.len()].map(|index| index as u32));
            items.extend(list);
        }
        Self { spans, items }
    }

    #[inline]
    fn iter(&self) -> impl DoubleEndedIterator<Item = (usize, &[T])> {
        self.spans
            .iter()
            .map(|&[key, start, end]| (key as usize, &self.items[start as usize..end as usize]))
    }
}

impl Pattern {
    /// The pattern for a matrix with these entries off its diagonal, unless factorising it would
    /// take more than `most_work` multiplications.
    pub fn new(side: usize, entries: &[(u32, u32)], most_work: f64) -> Option<Self> {
        let order = fill_reducing_order(side, entries, most_work)?;
        let mut places = vec![0; side];
        order.iter().zip(0..).for_each(|(&original, place)| places[original as usize] = place);
        let mut columns = fill_in(entries, &places);
        let work = work_of(&columns);
        (work <= most_work).then_some(())?;
        let mut counts = vec![0; side];
        columns.iter().flatten().for_each(|&row| counts[row as usize] += 1);
        // A small factor's lists of products are quicker, and may show twins.
        let is_small = work <= (8.0 * side as f64).clamp(700.0, 5_000.0);
        let dense = if is_small { side..side } else { Border::filled_rows(&counts) };
        columns.iter_mut().for_each(|column| column.retain(|&row| (row as usize) < dense.start));
        // With so few, a loop for each column would cost more than its arithmetic.
        let is_listed = work_of(&columns) <= 5_000.0 + 6.0 * side as f64;
        let (mut starts, mut rows) = (vec![side as u32], (0..side as u32).collect::<Vec<_>>());
        let mut across = vec![Vec::new(); side];
        for (j, column) in (0..).zip(columns) {
            for (entry, &row) in (rows.len() as u32..).zip(&column) {
                across[row as usize].push([entry, j]);
            }
            rows.extend(column);
            starts.push(rows.len() as u32);
        }
        let across = Lists::new(across.into_iter().enumerate());
        let border = Border { rows: dense, start: rows.len() };
        let mut pattern =
            Self { order, places, starts, rows, across, products: None, border, work };
        pattern.products = is_listed.then(|| pattern.list_products());
        Some(pattern)
    }

    fn list_products(&self) -> Lists<[u32; 3]> {
        let mut losses = vec![Vec::new(); self.rows.len()];
        for j in 0..self.side() {
            for a in self.below(j) {
                for b in self.below(j).start..=a {
                    let target = self.placed_entry(self.rows[a], self.rows[b]);
                    losses[target].push([a, b, j].map(|index| index as u32));
                }
            }
        }
        let by_column = (0..self.side()).flat_map(|j| std::iter::once(j).chain(self.below(j)));
        Lists::new(by_column.map(|entry| (entry, std::mem::take(&mut losses[entry]))))
    }

    pub fn side(&self) -> usize {
        self.order.len()
    }

    /// The number of entries in the factor.
    pub fn len(&self) -> usize {
        self.border.entries(self.side()).start
    }

    /// Roughly the nanoseconds of a factorisation and its two solves.
    pub fn cost(&self) -> f64 {
        let (dense, sparse) = ((self.len() - self.rows.len()) as f64, self.rows.len() as f64);
        let rows = self.border.rows.len() as f64;
        let in_border = 0.5 * dense * rows;
        (self.work - in_border).max(rows * sparse) + 0.25 * in_border + 3.0 * sparse + dense
    }

    #[inline]
    fn below(&self, j: usize) -> Range<usize> {
        self.starts[j] as usize..self.starts[j + 1] as usize
    }

    /// Where the factor holds an entry, given by its original indices.
    pub fn entry(&self, i: u32, j: u32) -> usize {
        self.placed_entry(self.places[i as usize], self.places[j as usize])
    }

    fn placed_entry(&self, i: u32, j: u32) -> usize {
        if i == j {
            return i as usize;
        } else if self.border.rows.contains(&(i.max(j) as usize)) {
            return self.border.entries(i.max(j) as usize).start + i.min(j) as usize;
        }
        let column = self.below(i.min(j) as usize);
        column.start + self.rows[column].partition_point(|&row| row < i.max(j))
    }

    /// Replaces a matrix with its factors, and returns the column at which it proved singular, if
    /// it did. `work` is as long as a side.
    pub fn factorise(&self, values: &mut [f64], work: &mut [f64]) -> Result<(), usize> {
        if let Some(column) = self.pivots(values).iter().position(|&x| !is_sound(x, x)) {
            return Err(column);
        }
        let work = &mut work[..self.side()];
        match &self.products {
            Some(products) => self.factorise_by_entry(products, values, work)?,
            None => self.factorise_by_column(values, work)?,
        }
        if self.border.rows.is_empty() {
            return Ok(());
        }
        self.border.factorise(values, work, |factors, b| self.solve_sparse_rows(factors, b))
    }

    fn factorise_by_entry(
        &self,
        products: &Lists<[u32; 3]>,
        values: &mut [f64],
        inverses: &mut [f64],
    ) -> Result<(), usize> {
        inverses.iter_mut().zip(&*values).for_each(|(inverse, pivot)| *inverse = pivot.recip());
        for (entry, terms) in products.iter() {
            let before = values[entry];
            values[entry] = terms.iter().fold(before, |rest, &[a, b, column]| {
                rest - values[a as usize] * inverses[column as usize] * values[b as usize]
            });
            if let Some(inverse) = inverses.get_mut(entry) {
                *inverse = values[entry].recip();
                is_sound(values[entry], before).then_some(()).ok_or(entry)?;
            }
        }
        for &[entry, column] in &self.across.items {
            values[entry as usize] *= inverses[column as usize];
        }
        Ok(())
    }

    fn factorise_by_column(&self, values: &mut [f64], work: &mut [f64]) -> Result<(), usize> {
        let mut across = self.across.iter().peekable();
        for j in 0..self.side() {
            let column = self.below(j);
            work[j] = values[j];
            column.clone().for_each(|entry| work[self.rows[entry] as usize] = values[entry]);
            for &[entry, earlier] in across.next_if(|&(row, _)| row == j).map_or(&[][..], |it| it.1)
            {
                let rest = entry as usize..self.below(earlier as usize).end;
                let times = values[entry as usize] * values[earlier as usize];
                for (&row, value) in self.rows[rest.clone()].iter().zip(&values[rest]) {
                    work[row as usize] -= times * value;
                }
            }
            is_sound(work[j], values[j]).then_some(()).ok_or(j)?;
            values[j] = work[j];
            let inverse = work[j].recip();
            column.for_each(|entry| values[entry] = work[self.rows[entry] as usize] * inverse);
        }
        Ok(())
    }

    /// The diagonal of `D`.
    #[inline]
    pub fn pivots<'a>(&self, factors: &'a [f64]) -> &'a [f64] {
        &factors[..self.side()]
    }

    /// Solves `L x = b` in place, in the factor's order.
    pub fn solve_lower(&self, factors: &[f64], b: &mut [f64]) {
        self.solve_sparse_rows(factors, b);
        self.border.solve_lower(factors, b);
    }

    fn solve_sparse_rows(&self, factors: &[f64], b: &mut [f64]) {
        for (row, entries) in self.across.iter() {
            b[row] = entries.iter().fold(b[row], |rest, &[entry, column]| {
                rest - factors[entry as usize] * b[column as usize]
            });
        }
    }

    /// Replaces `x` with `L' x`, in the factor's order.
    pub fn multiply_upper(&self, factors: &[f64], x: &mut [f64]) {
        self.across.iter().for_each(|(row, entries)| spread(entries, factors, x[row], x));
        self.border.rows.clone().for_each(|row| self.border.spread(row, 1.0, factors, x));
    }

    /// Solves `L' x = b` in place, in the factor's order.
    pub fn solve_upper(&self, factors: &[f64], b: &mut [f64]) {
        self.border.rows.clone().rev().for_each(|row| self.border.spread(row, -1.0, factors, b));
        self.across.iter().rev().for_each(|(row, entries)| spread(entries, factors, -b[row], b));
    }

    /// The whole inverse, in the factor's order. It satisfies `L' Z = D^-1 L^-1`, whose right side
    /// is zero above the diagonal, so each row of `Z` follows from those after it.
    pub fn invert(&self, factors: &[f64], inverse: &mut [f64]) {
        let side = self.side();
        for j in (0..side).rev() {
            let (row, later) = inverse[j * side..].split_at_mut(side);
            let dense = self.border.rows.start.max(j + 1)..side;
            let column = || {
                let sparse = self.below(j).map(|entry| (self.rows[entry] as usize, factors[entry]));
                sparse.chain(dense.clone().map(|i| (i, factors[self.border.entries(i).start + j])))
            };
            row.fill(0.0);
            for (i, factor) in column() {
                axpy(-factor, &later[(i - j - 1) * side..][j + 1..side], &mut row[j + 1..]);
            }
            row[j] = column().fold(factors[j].recip(), |rest, (i, factor)| rest - factor * row[i]);
            later.chunks_exact_mut(side).zip(&row[j + 1..]).for_each(|(other, &x)| other[j] = x);
        }
    }
}

/// Adds a multiple of one row of `L` to `x`.
#[inline]
fn spread(entries: &[[u32; 2]], factors: &[f64], times: f64, x: &mut [f64]) {
    for &[entry, column] in entries {
        x[column as usize] += times * factors[entry as usize];
    }
}

/// A pivot that is tiny beside its diagonal entry has been lost in rounding.
#[inline]
fn is_sound(pivot: f64, diagonal: f64) -> bool {
    pivot > 1e-12 * diagonal && pivot > 0.0 && pivot < f64::INFINITY
}
