//! The incomplete gamma and beta functions, with both tails on the log scale.
//!
//! The series and continued fractions are those of Abramowitz and Stegun, 6.5.29, 6.5.31 and
//! 26.5.8. The smaller tail is computed, and the larger is its complement.

use super::functions::{
    ASYMPTOTIC, LN_SQRT_2PI, ln_beta, ln_gamma, ln_phi, log1m_exp, stirling_rest,
};

/// The expansions need some multiple of `sqrt(shape)` terms near the mean.
const MOST_TERMS: u32 = 1_000_000;

/// The logarithms of `P(X <= x)` and `P(X > x)`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tails {
    pub(crate) lower: f64,
    pub(crate) upper: f64,
}

impl Tails {
    /// At a point below all the mass.
    pub(crate) const BELOW: Self = Self { lower: f64::NEG_INFINITY, upper: 0.0 };
    /// At a point with no mass above it.
    pub(crate) const ABOVE: Self = Self { lower: 0.0, upper: f64::NEG_INFINITY };
    /// Where there is no answer.
    pub(crate) const UNDEFINED: Self = Self { lower: f64::NAN, upper: f64::NAN };

    pub(crate) fn from_lower(lower: f64) -> Self {
        let lower = if lower > 0.0 { 0.0 } else { lower };
        Self { lower, upper: log1m_exp(lower) }
    }

    pub(crate) fn from_upper(upper: f64) -> Self {
        Self::from_lower(upper).swapped()
    }

    /// From two unnormalised log masses.
    pub(crate) fn from_masses(lower: f64, upper: f64) -> Self {
        let total = super::functions::log_add_exp(lower, upper);
        if lower < upper {
            Self::from_lower(lower - total)
        } else {
            Self::from_upper(upper - total)
        }
    }

    /// For a distribution that is symmetric about zero, from the log of the tail beyond `z`.
    pub(crate) fn symmetric(z: f64, beyond: f64) -> Self {
        if z < 0.0 { Self::from_lower(beyond) } else { Self::from_upper(beyond) }
    }

    pub(crate) fn swapped(self) -> Self {
        Self { lower: self.upper, upper: self.lower }
    }
}

/// The tails of a standard normal.
pub(crate) fn normal(z: f64) -> Tails {
    Tails::symmetric(z, ln_phi(-z.abs()))
}

/// The tails of a gamma with unit rate.
pub(crate) fn gamma(shape: f64, x: f64) -> Tails {
    if x <= 0.0 {
        return Tails::BELOW;
    } else if x == f64::INFINITY {
        return Tails::ABOVE;
    } else if shape > 1e10 && (x / shape - 1.0).abs() < 1e-3 {
        // Wilson and Hilferty's cube root, whose error falls as 1 / shape.
        return normal(((x / shape).cbrt() - 1.0 + 1.0 / (9.0 * shape)) * 3.0 * shape.sqrt());
    }
    let front = gamma_front(shape, x);
    if x < shape + 1.0 {
        let (mut term, mut sum) = (1.0, 1.0);
        for k in (1..MOST_TERMS).map(f64::from) {
            term *= x / (shape + k);
            sum += term;
            if term < 1e-17 * sum {
                break;
            }
        }
        Tails::from_lower(front + sum.ln() - shape.ln())
    } else {
        let first = x + 1.0 - shape;
        Tails::from_upper(front - fraction(first, |k| (k * (shape - k), first + 2.0 * k)).ln())
    }
}

/// `ln(x^shape exp(-x) / Gamma(shape))`, without cancellation at large shapes.
fn gamma_front(shape: f64, x: f64) -> f64 {
    let excess = (x - shape) / shape;
    if shape < ASYMPTOTIC || excess.abs() > 0.5 {
        return shape * x.ln() - x - ln_gamma(shape);
    }
    shape * (excess.ln_1p() - excess) + 0.5 * shape.ln() - LN_SQRT_2PI - stirling_rest(shape)
}

/// The tails of a beta at a point `x`, given as `ln(x)` and `ln(1 - x)`.
pub(crate) fn beta(a: f64, b: f64, ln_x: f64, ln_rest: f64) -> Tails {
    let front = a * ln_x + b * ln_rest - ln_beta(a, b);
    let (x, rest) = (ln_x.exp(), ln_rest.exp());
    if x * (b + 1.0) < rest * (a + 1.0) {
        Tails::from_lower(front - (a * beta_fraction(a, b, x)).ln())
    } else {
        Tails::from_upper(front - (b * beta_fraction(b, a, rest)).ln())
    }
}

fn beta_fraction(a: f64, b: f64, x: f64) -> f64 {
    let mut odd = false;
    fraction(1.0, |k| {
        odd = !odd;
        let m = if odd { 0.5 * (k - 1.0) } else { 0.5 * k };
        let above = if odd { -(a + m) * (a + b + m) } else { m * (b - m) };
        (above * x / ((a + (k - 1.0)) * (a + k)), 1.0)
    })
}

/// `first + a1 / (b1 + a2 / (b2 + ...))` by Lentz's method, where `term(k)` is `(ak, bk)`.
fn fraction(first: f64, mut term: impl FnMut(f64) -> (f64, f64)) -> f64 {
    let nonzero = |x: f64| if x == 0.0 { 1e-300 } else { x };
    let (mut value, mut above, mut under) = (first, first, 0.0);
    let mut settled = false;
    for k in (1..MOST_TERMS).map(f64::from) {
        let (a, b) = term(k);
        under = 1.0 / nonzero(b + a * under);
        above = nonzero(b + a / above);
        value *= above * under;
        // Alternate terms differ greatly in size, so two in a row must be negligible.
        let negligible = (above * under - 1.0).abs() < 4e-16;
        if (negligible && settled) || a == 0.0 || value.is_nan() {
            break;
        }
        settled = negligible;
    }
    value
}
