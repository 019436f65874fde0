//! The scalar arithmetic that generated code calls.
//!
//! NaN marks an invalid point, so it passes through everything here.

use super::{Expression, Row, Sink};
use crate::math::functions::ln_gamma;

/// A node whose right side is one read.
#[derive(Debug)]
pub struct Bare;

impl Expression for Bare {
    const WIDTH: usize = 1;

    #[inline(always)]
    fn value(row: Row<'_>) -> f64 {
        row.load(row.position(0))
    }

    #[inline(always)]
    fn partials(row: Row<'_>, sink: &mut impl Sink) {
        sink.add(row.position(0), 1.0);
    }
}

/// The outcome of comparing `x` with `y`, as 0 or 1.
#[inline(always)]
pub fn truth(holds: bool, x: f64, y: f64) -> f64 {
    if x.is_nan() || y.is_nan() { f64::NAN } else { f64::from(holds) }
}

/// `1 / sd^2`, for a positive `sd`.
#[inline(always)]
pub fn precision_from_sd(sd: f64) -> f64 {
    if sd > 0.0 { 1.0 / (sd * sd) } else { f64::NAN }
}

/// The remainder that has the sign of the divisor.
#[inline(always)]
pub fn remainder(x: f64, y: f64) -> f64 {
    let rest = x % y;
    if rest != 0.0 && (rest < 0.0) != (y < 0.0) { rest + y } else { rest }
}

/// `x^y`. A literal exponent picks its branch when the formula is compiled.
#[inline(always)]
pub fn pow(x: f64, y: f64) -> f64 {
    match y {
        1.0 => x,
        2.0 => x * x,
        3.0 => x * x * x,
        0.5 => x.sqrt(),
        -0.5 => 1.0 / x.sqrt(),
        -1.0 => 1.0 / x,
        -2.0 => 1.0 / (x * x),
        _ if x.is_nan() || y.is_nan() => f64::NAN,
        _ => x.powf(y),
    }
}

/// The derivative of `x^y` with respect to `x`.
#[inline(always)]
pub fn pow_slope(x: f64, y: f64) -> f64 {
    if y == 0.0 { 0.0 } else { y * pow(x, y - 1.0) }
}

/// -1, 0 or 1.
#[inline(always)]
pub fn sign(x: f64) -> f64 {
    if x == 0.0 { 0.0 } else { x.signum() }
}

/// The smaller of two numbers.
#[inline(always)]
pub fn lesser(x: f64, y: f64) -> f64 {
    if x <= y || x.is_nan() { x } else { y }
}

/// The larger of two numbers.
#[inline(always)]
pub fn greater(x: f64, y: f64) -> f64 {
    if x >= y || x.is_nan() { x } else { y }
}

/// The gamma function, by reflection below zero.
pub fn gamma(x: f64) -> f64 {
    use std::f64::consts::PI;
    match (x > 0.0, x.fract() == 0.0) {
        (true, true) if x < 24.0 => (2..x as u32).map(f64::from).product(),
        (true, _) => ln_gamma(x).exp(),
        (false, true) => f64::NAN,
        (false, false) => PI / ((PI * x).sin() * ln_gamma(1.0 - x).exp()),
    }
}
