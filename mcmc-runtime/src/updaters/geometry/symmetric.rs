//! Small symmetric matrices, factored in place. A library's decompositions would allocate.

use std::ops::{Index, IndexMut};

use super::{add_scaled, dot};

/// A symmetric matrix, or its Cholesky factor. Only the lower triangle is used, by columns.
#[derive(Clone, Debug)]
pub struct Symmetric {
    order: usize,
    entries: Vec<f64>,
}

impl Symmetric {
    pub fn zeros(order: usize) -> Self {
        Self { order, entries: vec![0.0; order * order] }
    }

    /// Column `k`, from the diagonal down.
    #[inline]
    pub fn column(&self, k: usize) -> &[f64] {
        &self.entries[k * self.order + k..(k + 1) * self.order]
    }

    #[inline]
    pub fn column_mut(&mut self, k: usize) -> &mut [f64] {
        &mut self.entries[k * self.order + k..(k + 1) * self.order]
    }

    pub fn clear(&mut self) {
        self.entries.fill(0.0);
    }

    /// Sets each entry from its row and column.
    pub fn fill_with(&mut self, mut entry: impl FnMut(usize, usize) -> f64) {
        for k in 0..self.order {
            for i in k..self.order {
                self[(i, k)] = entry(i, k);
            }
        }
    }

    /// Adds `weight * v * v'`.
    #[inline]
    pub fn add_outer(&mut self, weight: f64, v: &[f64]) {
        for k in 0..self.order {
            add_scaled(self.column_mut(k), weight * v[k], &v[k..]);
        }
    }

    /// Replaces the matrix with its Cholesky factor, and says whether it was positive definite.
    pub fn factorise(&mut self) -> bool {
        let n = self.order;
        for k in 0..n {
            let (done, rest) = self.entries.split_at_mut(k * n);
            let column = &mut rest[k..n];
            for earlier in done.chunks_exact(n) {
                add_scaled(column, -earlier[k], &earlier[k..]);
            }
            if !(column[0] > 0.0 && column[0].is_finite()) {
                return false;
            }
            let scale = column[0].sqrt().recip();
            column.iter_mut().for_each(|entry| *entry *= scale);
        }
        true
    }

    /// Replaces the matrix with its inverse, and says whether it was positive definite.
    pub fn invert(&mut self) -> bool {
        let is_positive = self.factorise();
        if is_positive {
            self.invert_from_factor();
        }
        is_positive
    }

    /// Replaces a Cholesky factor `L` with the inverse of `L * L'`.
    pub fn invert_from_factor(&mut self) {
        let n = self.order;
        for k in 0..n {
            let (head, later) = self.entries.split_at_mut((k + 1) * n);
            let column = &mut head[k * n..];
            let pivot = column[k].recip();
            column[k] = pivot;
            column[k + 1..].iter_mut().for_each(|entry| *entry *= -pivot);
            for (j, factor) in (k + 1..).zip(later.chunks_exact(n)) {
                column[j] /= factor[j];
                let solved = column[j];
                add_scaled(&mut column[j + 1..], -solved, &factor[j + 1..]);
            }
        }
        for k in 0..n {
            for i in k..n {
                self[(i, k)] = dot(self.column(i), &self.column(k)[i - k..]);
            }
        }
    }
}

/// By row and column, with the row no less than the column.
impl Index<(usize, usize)> for Symmetric {
    type Output = f64;

    #[inline]
    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        &self.entries[column * self.order + row]
    }
}

impl IndexMut<(usize, usize)> for Symmetric {
    #[inline]
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut f64 {
        &mut self.entries[column * self.order + row]
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::DMatrix;

    use super::*;

    #[test]
    fn inverse_matches_nalgebra() {
        let entry = |i: usize, k: usize| 1.0 / (1 + i + k) as f64 + 0.1 * f64::from(i == k);
        let expected = DMatrix::from_fn(7, 7, entry).try_inverse().unwrap();
        let mut matrix = Symmetric::zeros(7);
        matrix.fill_with(entry);
        assert!(matrix.invert());
        for (i, k) in (0..7).flat_map(|i| (0..=i).map(move |k| (i, k))) {
            assert!((matrix[(i, k)] - expected[(i, k)]).abs() < 1e-12);
        }
        matrix.fill_with(|_, _| 1.0);
        assert!(!matrix.invert());
    }
}
