//! The Cholesky factor `A = L L'` of a small dense matrix, held by row. Nothing here allocates.

use super::kernels::{axpy, dot};

/// Replaces `A` by `L`, or says that it is not positive definite. It reads the lower triangle
/// only, and clears the upper.
pub(crate) fn factor(a: &mut [f64], n: usize) -> bool {
    for i in 0..n {
        let (done, rest) = a.split_at_mut(i * n);
        let row = &mut rest[..n];
        solve_lower(done, n, &mut row[..i]);
        let pivot = row[i] - dot(&row[..i], &row[..i]);
        if !(pivot > 0.0 && pivot < f64::INFINITY) {
            return false;
        }
        row[i] = pivot.sqrt();
        row[i + 1..].fill(0.0);
    }
    true
}

/// Replaces `b` by `L^-1 b`. A shorter `b` uses the leading block of `L`.
#[inline]
pub(crate) fn solve_lower(l: &[f64], n: usize, b: &mut [f64]) {
    for i in 0..b.len().min(n) {
        let row = &l[i * n..=i * n + i];
        b[i] = (b[i] - dot(&row[..i], &b[..i])) / row[i];
    }
}

/// Replaces `b` by `L'^-1 b`.
#[inline]
pub(crate) fn solve_upper(l: &[f64], n: usize, b: &mut [f64]) {
    for i in (0..n).rev() {
        let row = &l[i * n..=i * n + i];
        b[i] /= row[i];
        axpy(-b[i], &row[..i], &mut b[..i]);
    }
}

/// The log determinant of `A`.
pub(crate) fn log_determinant(l: &[f64], n: usize) -> f64 {
    2.0 * (0..n).map(|i| l[i * n + i].ln()).sum::<f64>()
}

/// Writes the inverse of `A`, which is exactly symmetric.
pub(crate) fn inverse(l: &[f64], n: usize, out: &mut [f64]) {
    for i in 0..n {
        let row = &mut out[i * n..][..n];
        row.fill(0.0);
        row[i] = 1.0;
        solve_lower(l, n, row);
        solve_upper(l, n, row);
    }
    mirror_upper(out, n);
}

/// Replaces `L` by `A`, which is exactly symmetric.
pub(crate) fn multiply_out(l: &mut [f64], n: usize) {
    // A row of `L` is read only by itself and the rows below it.
    for i in (0..n).rev() {
        for j in 0..=i {
            l[j * n + i] = dot(&l[i * n..][..=j], &l[j * n..][..=j]);
        }
    }
    mirror_upper(l, n);
}

/// Copies the upper triangle onto the lower.
pub(crate) fn mirror_upper(a: &mut [f64], n: usize) {
    for i in 0..n {
        for j in 0..i {
            a[i * n + j] = a[j * n + i];
        }
    }
}

/// The first row and column where a matrix differs from its transpose by more than `tolerance`,
/// relative to the entry and its two diagonal entries. NaN differs from nothing.
pub(crate) fn asymmetry(a: &[f64], n: usize, tolerance: f64) -> Option<(usize, usize)> {
    (0..n).flat_map(|i| (0..i).map(move |j| (i, j))).find(|&(i, j)| {
        let (below, above) = (a[i * n + j], a[j * n + i]);
        let diagonal = || a[i * n + i].abs().sqrt() * a[j * n + j].abs().sqrt();
        below != above && (below - above).abs() > tolerance * below.abs().max(diagonal())
    })
}
