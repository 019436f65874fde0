//! The multivariate normal and t. The arguments are a centre, a precision matrix and, for the t, df.

use super::prepared::jitter;
use crate::Generator;
use crate::distributions::domain::POSITIVE;
use crate::distributions::sample::t_scale;
use crate::math::functions::{LN_SQRT_2PI, digamma, ln_beta, ln_gamma};
use crate::math::kernels::{axpy, dot};
use crate::math::{Array, JointScratch, cholesky};

/// The degrees of freedom, which are infinite for a normal.
fn df(args: &[Array<'_>]) -> Option<f64> {
    args.get(2)
        .map_or(Some(f64::INFINITY), |df| Some(df.values[0]).filter(|&df| POSITIVE.holds(df)))
}

pub(super) fn log_density(
    x: &[f64],
    args: &[Array<'_>],
    scratch: &mut JointScratch,
) -> Option<f64> {
    let (n, df) = (x.len(), df(args)?);
    let (factor, whitened) = scratch.factor(args[1].values, n)?;
    whitened.fill(0.0);
    for (i, (x, mean)) in x.iter().zip(args[0].values).enumerate() {
        axpy(x - mean, &factor.lower[i * n..][..=i], whitened);
    }
    Some(elliptical_log_density(dot(whitened, whitened), n, df, factor.log_determinant))
}

/// The log density of a t, or of a normal if `df` is infinite, at a squared Mahalanobis distance
/// from its centre. The determinant is that of the precision matrix.
#[inline]
pub(crate) fn elliptical_log_density(
    square: f64,
    dimension: usize,
    df: f64,
    log_determinant: f64,
) -> f64 {
    let half = 0.5 * dimension as f64;
    let kernel = if df.is_finite() && dimension > 0 {
        ln_gamma(half)
            - ln_beta(0.5 * df, half)
            - half * (0.5 * df).ln()
            - (0.5 * df + half) * (square / df).ln_1p()
    } else {
        -0.5 * square
    };
    kernel + 0.5 * log_determinant - dimension as f64 * LN_SQRT_2PI
}

pub(super) fn gradient(
    x: &[f64],
    args: &[Array<'_>],
    scratch: &mut JointScratch,
    bit: usize,
    out: &mut [f64],
) -> Option<()> {
    let (n, df) = (x.len(), df(args)?);
    let (factor, work) = scratch.factor(args[1].values, 2 * n)?;
    let (gap, pull) = work.split_at_mut(n);
    gap.copy_from_slice(x);
    axpy(-1.0, args[0].values, gap);
    for (pull, row) in pull.iter_mut().zip(args[1].values.chunks(n)) {
        *pull = dot(row, gap);
    }
    let (square, size) = (dot(gap, pull), n as f64);
    let weight = if df.is_finite() { (df + size) / (df + square) } else { 1.0 };
    match bit {
        0 | 1 => {
            out.fill(0.0);
            axpy(if bit == 0 { -weight } else { weight }, pull, out);
        }
        2 => {
            for (k, (out, inverse)) in out.iter_mut().zip(factor.inverse()).enumerate() {
                *out = 0.5 * (inverse - weight * (gap[k / n] * gap[k % n]));
            }
        }
        _ => {
            let constant = digamma(0.5 * (df + size)) - digamma(0.5 * df);
            out[0] = 0.5 * (constant + (weight * square - size) / df - (square / df).ln_1p());
        }
    }
    Some(())
}

pub(super) fn sample(
    args: &[Array<'_>],
    rng: &mut Generator,
    scratch: &mut JointScratch,
    out: &mut [f64],
) -> Option<()> {
    let df = df(args)?;
    let (factor, _) = scratch.factor(args[1].values, 0)?;
    let scale = if df.is_finite() { t_scale(df, rng) } else { 1.0 };
    out.fill_with(|| scale * rng.normal());
    cholesky::solve_upper(&factor.lower, factor.side, out);
    axpy(1.0, args[0].values, out);
    Some(())
}

pub(super) fn typical(args: &[Array<'_>], rng: &mut Generator, out: &mut [f64]) {
    let diagonal = args[1].values.iter().step_by(out.len() + 1);
    for ((x, &mean), &precision) in out.iter_mut().zip(args[0].values).zip(diagonal) {
        *x = if mean.is_finite() { mean } else { 0.0 } + jitter(precision, rng);
    }
}
