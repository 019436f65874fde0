//! Special functions of one or two numbers. None panics, and each keeps its tails.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, PI, SQRT_2};

use super::kernels::{Lanes, scaled_normal_tail};

/// `ln(sqrt(2 pi))`.
pub(crate) const LN_SQRT_2PI: f64 = 0.918_938_533_204_672_8;

/// The asymptotic series of the gamma function are good to the last digit from here up.
pub(super) const ASYMPTOTIC: f64 = 10.0;

/// The logistic function, `1 / (1 + exp(-x))`.
#[inline]
pub fn ilogit(x: f64) -> f64 {
    let small = (-x.abs()).exp();
    (if x < 0.0 { small } else { 1.0 }) / (1.0 + small)
}

/// The log odds, `ln(p / (1 - p))`.
#[inline]
pub fn logit(p: f64) -> f64 {
    (p / (1.0 - p)).ln()
}

/// The standard normal distribution function.
#[inline]
pub fn phi(x: f64) -> f64 {
    0.5 * libm::erfc(-x * FRAC_1_SQRT_2)
}

/// The logarithm of [`phi`].
#[inline]
pub fn ln_phi(x: f64) -> f64 {
    if x > 0.0 { (-phi(-x)).ln_1p() } else { scaled_normal_tail(-x).ln() - 0.5 * x * x }
}

/// The standard normal quantile.
#[inline]
pub fn probit(p: f64) -> f64 {
    if (0.0..=1.0).contains(&p) {
        -SQRT_2 * statrs::function::erf::erfc_inv(2.0 * p)
    } else {
        f64::NAN
    }
}

/// The inverse of [`cloglog`], `1 - exp(-exp(x))`.
#[inline]
pub fn icloglog(x: f64) -> f64 {
    -(-x.exp()).exp_m1()
}

/// The complementary log-log, `ln(-ln(1 - p))`.
#[inline]
pub fn cloglog(p: f64) -> f64 {
    (-(-p).ln_1p()).ln()
}

/// The standard normal density.
#[inline]
pub fn normal_density(x: f64) -> f64 {
    (-0.5 * x * x - LN_SQRT_2PI).exp()
}

/// `ln(1 + exp(x))`.
#[inline]
pub fn log1p_exp(x: f64) -> f64 {
    x.max(0.0) + (-x.abs()).exp().ln_1p()
}

/// `ln(1 - exp(x))`, for `x <= 0`.
#[inline]
pub(crate) fn log1m_exp(x: f64) -> f64 {
    if x > -LN_2 { (-x.exp_m1()).ln() } else { (-x.exp()).ln_1p() }
}

/// `ln(exp(a) + exp(b))`.
#[inline]
pub(crate) fn log_add_exp(a: f64, b: f64) -> f64 {
    if a == b { a + LN_2 } else { a.max(b) + (-(a - b).abs()).exp().ln_1p() }
}

/// The logarithm of the gamma function's absolute value.
#[inline]
pub fn ln_gamma(x: f64) -> f64 {
    if (ASYMPTOTIC..f64::INFINITY).contains(&x) { stirling(x) } else { libm::lgamma(x) }
}

/// Stirling's series for `ln_gamma`.
#[inline(always)]
pub(super) fn stirling<L: Lanes>(x: L) -> L {
    (x - 0.5) * x.ln() - x + LN_SQRT_2PI + stirling_rest(x)
}

/// `ln_gamma(x) - (x - 1/2) ln(x) + x - ln(sqrt(2 pi))`, for large `x`.
#[inline(always)]
pub(super) fn stirling_rest<L: Lanes>(x: L) -> L {
    const SERIES: [f64; 7] = [
        1.0 / 12.0,
        -1.0 / 360.0,
        1.0 / 1260.0,
        -1.0 / 1680.0,
        1.0 / 1188.0,
        -691.0 / 360_360.0,
        1.0 / 156.0,
    ];
    let inverse = x.recip();
    inverse * (inverse * inverse).polynomial(&SERIES)
}

/// The derivative of [`ln_gamma`].
#[inline]
pub fn digamma(x: f64) -> f64 {
    if x > 0.0 {
        positive_digamma(x)
    } else if x == x.floor() {
        f64::NAN
    } else {
        positive_digamma(1.0 - x) - PI / (PI * x.fract()).tan()
    }
}

/// [`digamma`] for `x > 0`, by the recurrence up to where the asymptotic series holds.
#[inline(always)]
pub(super) fn positive_digamma<L: Lanes>(x: L) -> L {
    const SERIES: [f64; 7] = [
        1.0 / 12.0,
        -1.0 / 120.0,
        1.0 / 252.0,
        -1.0 / 240.0,
        1.0 / 132.0,
        -691.0 / 32_760.0,
        1.0 / 12.0,
    ];
    let small = x.below(ASYMPTOTIC);
    // The sum of 1 / (x + k), as one fraction.
    let (mut above, mut under) = (x.splat(1.0), x);
    for k in 1..ASYMPTOTIC as u32 {
        above = above * (x + f64::from(k)) + under;
        under = under * (x + f64::from(k));
    }
    let shifted = L::select(small, x + ASYMPTOTIC, x);
    let inverse = shifted.recip();
    let square = inverse * inverse;
    shifted.ln() - inverse * 0.5 - square * square.polynomial(&SERIES) - (above / under).only(small)
}

/// The derivative of [`digamma`].
#[inline]
pub fn trigamma(x: f64) -> f64 {
    const SERIES: [f64; 7] =
        [1.0 / 6.0, -1.0 / 30.0, 1.0 / 42.0, -1.0 / 30.0, 5.0 / 66.0, -691.0 / 2730.0, 7.0 / 6.0];
    if x <= 0.0 {
        return (PI / (PI * x.fract()).sin()).powi(2) - trigamma(1.0 - x);
    }
    let (mut x, mut sum) = (x, 0.0);
    while x < ASYMPTOTIC {
        sum += 1.0 / (x * x);
        x += 1.0;
    }
    let square = 1.0 / (x * x);
    sum + 0.5 * square + (1.0 + square * square.polynomial(&SERIES)) / x
}

/// `ln(x!)`, which is `ln_gamma(x + 1)`.
#[inline]
pub fn ln_factorial(x: f64) -> f64 {
    const FACTORIALS: [f64; 10] =
        [1.0, 1.0, 2.0, 6.0, 24.0, 120.0, 720.0, 5040.0, 40320.0, 362_880.0];
    match FACTORIALS.get(x as usize) {
        Some(factorial) if (x as usize) as f64 == x => factorial.ln(),
        _ => ln_gamma(x + 1.0),
    }
}

/// The logarithm of the beta function.
#[inline]
pub fn ln_beta(a: f64, b: f64) -> f64 {
    let (small, large) = if a < b { (a, b) } else { (b, a) };
    let sum = a + b;
    if large < ASYMPTOTIC {
        return ln_gamma(a) + ln_gamma(b) - ln_gamma(sum);
    }
    // The large terms of Stirling's series are cancelled on paper.
    let shared = stirling_rest(large) - stirling_rest(sum) + (large - 0.5) * (-small / sum).ln_1p();
    if small < ASYMPTOTIC {
        shared + ln_gamma(small) + small * (1.0 - sum.ln())
    } else {
        shared + stirling_rest(small) + LN_SQRT_2PI + small * (small / sum).ln() - 0.5 * small.ln()
    }
}

/// The logarithm of the binomial coefficient. It is minus infinity unless `0 <= k <= n`.
#[inline]
pub fn ln_choose(n: f64, k: f64) -> f64 {
    if k < 0.0 || k > n {
        f64::NEG_INFINITY
    } else if k == 0.0 || k == n {
        0.0
    } else if n < 100.0 {
        ln_factorial(n) - ln_factorial(k) - ln_factorial(n - k)
    } else {
        -(n + 1.0).ln() - ln_beta(k + 1.0, n - k + 1.0)
    }
}

/// `ln(I0(x)) - x` for the modified Bessel function `I0` and `x >= 0`.
pub(crate) fn ln_scaled_bessel(x: f64) -> f64 {
    let (mut term, mut sum) = (1.0, 1.0);
    for k in (1..100).map(f64::from) {
        term *= if x < 25.0 { (0.5 * x / k).powi(2) } else { (k - 0.5).powi(2) / (2.0 * k * x) };
        sum += term;
        if term < 1e-17 * sum {
            break;
        }
    }
    sum.ln() - if x < 25.0 { x } else { LN_SQRT_2PI + 0.5 * x.ln() }
}
