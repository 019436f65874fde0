//! The Wishart, the inverse Wishart and the LKJ distribution.

use std::f64::consts::{LN_2, PI};

use super::prepared::jitter;
use super::scalar;
use super::transform::correlation_factor;
use crate::Generator;
use crate::distributions::domain::POSITIVE;
use crate::distributions::variates::{beta, gamma};
use crate::math::functions::{digamma, ln_beta, ln_gamma};
use crate::math::kernels::{axpy, dot};
use crate::math::{Array, JointScratch, SYMMETRY, add_product, cholesky};

/// The density `|M|^(df/2) |X|^((s df - side - 1)/2) exp(-tr(M X^s)/2)`, where `s` is 1 for a
/// Wishart and -1 for its inverse.
pub(super) struct Wishart<'a> {
    pub(super) matrix: &'a [f64],
    pub(super) df: f64,
    pub(super) side: usize,
    pub(super) is_inverse: bool,
}

impl Wishart<'_> {
    fn sign(&self) -> f64 {
        if self.is_inverse { -1.0 } else { 1.0 }
    }

    /// The power of the value's determinant.
    fn power(&self) -> f64 {
        0.5 * (self.sign() * self.df - self.side as f64 - 1.0)
    }

    /// The shapes of the gammas in Bartlett's decomposition.
    fn shapes(&self) -> impl Iterator<Item = f64> {
        (0..self.side).map(|i| 0.5 * (self.df - i as f64))
    }

    pub(super) fn log_density(&self, x: &[f64], scratch: &mut JointScratch) -> Option<f64> {
        let size = self.side as f64;
        let constant = 0.5 * self.df * (scratch.log_determinant(self.matrix)? - size * LN_2)
            - 0.25 * size * (size - 1.0) * PI.ln()
            - self.shapes().map(ln_gamma).sum::<f64>();
        let (factor, _) = scratch.factor(x, 0)?;
        let trace = dot(self.matrix, if self.is_inverse { factor.inverse() } else { x });
        Some(constant + self.power() * factor.log_determinant - 0.5 * trace)
    }

    pub(super) fn gradient(
        &self,
        x: &[f64],
        scratch: &mut JointScratch,
        bit: usize,
        out: &mut [f64],
    ) -> Option<()> {
        let n = self.side;
        out.fill(0.0);
        if bit == 0 {
            let (factor, product) = scratch.factor(x, n * n)?;
            let inverse = factor.inverse();
            axpy(self.power(), inverse, out);
            if self.is_inverse {
                product.fill(0.0);
                add_product(1.0, inverse, self.matrix, n, product);
                add_product(0.5, product, inverse, n, out);
            } else {
                axpy(-0.5, self.matrix, out);
            }
        } else if bit == 1 {
            axpy(0.5 * self.df, scratch.factor(self.matrix, 0)?.0.inverse(), out);
            axpy(-0.5, if self.is_inverse { scratch.factor(x, 0)?.0.inverse() } else { x }, out);
        } else {
            let logs =
                scratch.log_determinant(self.matrix)? + self.sign() * scratch.log_determinant(x)?;
            out[0] = 0.5 * (logs - n as f64 * LN_2 - self.shapes().map(digamma).sum::<f64>());
        }
        Some(())
    }

    /// With `M = L L'` and Bartlett's triangle `A`, the draw is `B B'`, where `B` is `L'^-1 A`
    /// for a Wishart and `L A'^-1` for its inverse.
    pub(super) fn sample(
        &self,
        rng: &mut Generator,
        scratch: &mut JointScratch,
        out: &mut [f64],
    ) -> Option<()> {
        let n = self.side;
        let (factor, root) = scratch.factor(self.matrix, n * n)?;
        out.fill(0.0);
        for (i, shape) in self.shapes().enumerate() {
            out[i * n..][..i].fill_with(|| rng.normal());
            out[i * n + i] = (2.0 * gamma(shape, rng)).sqrt();
        }
        if self.is_inverse {
            root.copy_from_slice(&factor.lower);
            root.chunks_mut(n).for_each(|row| cholesky::solve_lower(out, n, row));
        } else {
            root.copy_from_slice(out);
            transpose(root, n);
            root.chunks_mut(n).for_each(|column| cholesky::solve_upper(&factor.lower, n, column));
            transpose(root, n);
        }
        for i in 0..n {
            for j in i..n {
                out[i * n + j] = dot(&root[i * n..][..n], &root[j * n..][..n]);
            }
        }
        cholesky::mirror_upper(out, n);
        Some(())
    }
}

fn transpose(matrix: &mut [f64], n: usize) {
    for i in 0..n {
        (0..i).for_each(|j| matrix.swap(i * n + j, j * n + i));
    }
}

/// A diagonal matrix near the prior's centre. A weak prior says little about the scale, so its
/// centre is kept moderate.
pub(super) fn typical(is_inverse: bool, args: &[Array<'_>], rng: &mut Generator, out: &mut [f64]) {
    let (n, df) = (out.len().isqrt(), scalar(args, 1));
    out.fill(0.0);
    for (x, &entry) in out.iter_mut().zip(args[0].values).step_by(n + 1) {
        let centre = if is_inverse { entry / df } else { df / entry };
        let centre = if POSITIVE.holds(centre) { centre } else { 1.0 };
        let centre = if df < n as f64 + 10.0 { centre.clamp(1e-2, 1e2) } else { centre };
        *x = centre * jitter(0.5 * df, rng).exp();
    }
}

/// Each column of an LKJ matrix's partial correlations: how many it has, and the shape of their
/// symmetric beta (Lewandowski, Kurowicka and Joe, 2009).
fn partial_correlations(side: usize, shape: f64) -> impl Iterator<Item = (f64, f64)> {
    (1..side).map(move |count| (count as f64, shape + 0.5 * (count - 1) as f64))
}

pub(super) fn lkj_log_density(x: &[f64], shape: f64, scratch: &mut JointScratch) -> Option<f64> {
    let (factor, _) = scratch.factor(x, 0)?;
    let is_unit = x.iter().step_by(factor.side + 1).all(|x| (x - 1.0).abs() <= SYMMETRY);
    let volume = |(count, b): (f64, f64)| count * ((2.0 * b - 1.0) * LN_2 + ln_beta(b, b));
    (is_unit && POSITIVE.holds(shape)).then(|| {
        (shape - 1.0) * factor.log_determinant
            - partial_correlations(factor.side, shape).map(volume).sum::<f64>()
    })
}

pub(super) fn lkj_gradient(
    x: &[f64],
    shape: f64,
    scratch: &mut JointScratch,
    bit: usize,
    out: &mut [f64],
) -> Option<()> {
    let (factor, _) = scratch.factor(x, 0)?;
    out.fill(0.0);
    if bit == 0 {
        axpy(shape - 1.0, factor.inverse(), out);
    } else {
        let slope = |(count, b): (f64, f64)| 2.0 * count * (LN_2 + digamma(b) - digamma(2.0 * b));
        out[0] = factor.log_determinant
            - partial_correlations(factor.side, shape).map(slope).sum::<f64>();
    }
    Some(())
}

pub(super) fn lkj(shape: f64, rng: &mut Generator, out: &mut [f64]) -> Option<()> {
    let n = out.len().isqrt();
    POSITIVE.holds(shape).then(|| {
        correlation_factor(n, out, |column| {
            let b = shape + 0.5 * (n - 2 - column) as f64;
            let share = beta(b, b, rng);
            (2.0 * share - 1.0, 2.0 * (share * (1.0 - share)).sqrt())
        });
        super::transform::multiply_out_correlation(out, n);
    })
}
