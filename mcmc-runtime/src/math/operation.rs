//! Functions that take whole arrays.

use super::kernels::axpy;
use super::{Array, JointScratch, cholesky, describe};

/// A function of arrays that is evaluated as a statement of its own.
#[derive(Clone, Copy, Debug)]
pub enum Operation {
    /// The inverse of a square matrix. That of a symmetric matrix is exactly symmetric.
    Inverse,
    /// The lower Cholesky factor.
    Cholesky,
    /// The log determinant of a positive definite matrix: a scalar.
    LogDeterminant,
    /// The matrix exponential.
    Exponential,
    /// A vector in increasing order.
    Sort,
    /// The rank of each element, counted from the origin given. Ties go by position.
    Rank(usize),
    /// The positions that sort a vector, counted from the origin given.
    Order(usize),
    /// A function of the user's that takes arrays and returns a scalar.
    Outside(fn(&[Array<'_>]) -> f64),
}

impl Operation {
    /// Checks the shapes of the arguments and of the result.
    pub(crate) fn check(self, args: &[Array<'_>], out_shape: &[usize]) -> Result<(), String> {
        let result = match (self, args) {
            (Self::Outside(_), _) => &[],
            (Self::Sort | Self::Rank(_) | Self::Order(_), [vector]) => match vector.shape {
                [_] => vector.shape,
                other => return Err(format!("it needs a vector, and has {}", describe(other))),
            },
            (_, [matrix]) => match matrix.shape {
                [rows, columns] if rows == columns => {
                    if matches!(self, Self::LogDeterminant) {
                        &[]
                    } else {
                        matrix.shape
                    }
                }
                other => {
                    return Err(format!("it needs a square matrix, and has {}", describe(other)));
                }
            },
            _ => return Err(format!("it takes one argument, and has {}", args.len())),
        };
        if result == out_shape {
            return Ok(());
        }
        Err(format!("it gives {}, and the left side is {}", describe(result), describe(out_shape)))
    }

    /// Writes the result for shapes that pass [`check`](Self::check), or NaN if there is none.
    pub(crate) fn apply(self, args: &[Array<'_>], scratch: &mut JointScratch, out: &mut [f64]) {
        let values = args.first().map_or(&[][..], |argument| argument.values);
        let done = match self {
            Self::Outside(function) => {
                out.fill(function(args));
                Some(())
            }
            _ if values.is_empty() => {
                out.fill(0.0);
                Some(())
            }
            _ if values.iter().any(|x| x.is_nan()) => None,
            Self::Inverse => invert(values, scratch, out),
            Self::Cholesky => {
                scratch.factor(values, 0).map(|(factor, _)| out.copy_from_slice(&factor.lower))
            }
            Self::LogDeterminant => scratch.log_determinant(values).map(|value| out.fill(value)),
            Self::Exponential => exponentiate(values, scratch, out),
            Self::Sort | Self::Rank(_) | Self::Order(_) => {
                self.arrange(values, scratch.work(values.len()), out);
                Some(())
            }
        };
        if done.is_none() {
            out.fill(f64::NAN);
        }
    }

    fn arrange(self, values: &[f64], order: &mut [f64], out: &mut [f64]) {
        order.iter_mut().enumerate().for_each(|(position, x)| *x = position as f64);
        // Adding zero makes -0 tie with 0.
        let key = |position: f64| values[position as usize] + 0.0;
        order.sort_unstable_by(|&a, &b| key(a).total_cmp(&key(b)).then(a.total_cmp(&b)));
        for (rank, &position) in order.iter().enumerate() {
            match self {
                Self::Rank(origin) => out[position as usize] = (rank + origin) as f64,
                Self::Order(origin) => out[rank] = position + origin as f64,
                _ => out[rank] = values[position as usize],
            }
        }
    }
}

fn invert(matrix: &[f64], scratch: &mut JointScratch, out: &mut [f64]) -> Option<()> {
    let n = matrix.len().isqrt();
    let is_symmetric = cholesky::asymmetry(matrix, n, 1e-13).is_none();
    let work = scratch.work(n * n);
    work.copy_from_slice(matrix);
    if is_symmetric && cholesky::factor(work, n) {
        cholesky::inverse(work, n, out);
    } else {
        work.copy_from_slice(matrix);
        gauss_jordan(work, n, out);
        if is_symmetric {
            cholesky::mirror_upper(out, n);
        }
    }
    out.iter().all(|x| x.is_finite()).then_some(())
}

/// Elimination with partial pivoting. A singular matrix leaves values that are not finite.
fn gauss_jordan(a: &mut [f64], n: usize, inverse: &mut [f64]) {
    set_identity(inverse, n);
    for k in 0..n {
        let size = |i: usize| a[i * n + k].abs();
        let best = (k..n).max_by(|&i, &j| size(i).total_cmp(&size(j))).unwrap_or(k);
        let pivot = a[best * n + k];
        for matrix in [&mut *a, &mut *inverse] {
            for j in 0..n {
                matrix.swap(k * n + j, best * n + j);
                matrix[k * n + j] /= pivot;
            }
        }
        for i in (0..n).filter(|&i| i != k) {
            let multiple = a[i * n + k];
            for matrix in [&mut *a, &mut *inverse] {
                for j in 0..n {
                    matrix[i * n + j] -= multiple * matrix[k * n + j];
                }
            }
        }
    }
}

/// Scales the matrix to a norm of at most 1/2, sums Taylor's series, and squares the result back.
fn exponentiate(matrix: &[f64], scratch: &mut JointScratch, out: &mut [f64]) -> Option<()> {
    const TERMS: u32 = 14;
    let n = matrix.len().isqrt();
    let norm = matrix.chunks(n).map(|row| row.iter().map(|x| x.abs()).sum()).fold(0.0, f64::max);
    if norm > 1e300 {
        return None;
    }
    let halvings = (2.0 * norm).log2().ceil().max(0.0) as i32;
    let product = scratch.work(n * n);
    set_identity(out, n);
    for k in (1..=TERMS).rev() {
        set_identity(product, n);
        add_product(0.5f64.powi(halvings) / f64::from(k), matrix, out, n, product);
        out.copy_from_slice(product);
    }
    for _ in 0..halvings {
        product.fill(0.0);
        add_product(1.0, out, out, n, product);
        out.copy_from_slice(product);
    }
    Some(())
}

fn set_identity(matrix: &mut [f64], n: usize) {
    matrix.fill(0.0);
    matrix.iter_mut().step_by(n + 1).for_each(|x| *x = 1.0);
}

/// `out += scale * a * b` for square matrices.
pub(crate) fn add_product(scale: f64, a: &[f64], b: &[f64], n: usize, out: &mut [f64]) {
    for (row, out) in a.chunks(n).zip(out.chunks_mut(n)) {
        for (&entry, other) in row.iter().zip(b.chunks(n)) {
            axpy(scale * entry, other, out);
        }
    }
}
