//! Integration on the log scale, for the few distribution functions that have no closed form.

use std::f64::consts::FRAC_PI_2;

use super::functions::log_add_exp;

/// The logarithm of the integral of `exp(f)` between `start` and `end`, in either order.
///
/// It uses Takahasi and Mori's double exponential rule. The integrand should be largest near
/// `start` and change over distances of about `scale`. `end` may be infinite.
pub(crate) fn ln_integral(f: impl Fn(f64) -> f64, start: f64, end: f64, scale: f64) -> f64 {
    const STEP: f64 = 1.0 / 24.0;
    let length = (end - start).abs();
    if length == 0.0 {
        return f64::NEG_INFINITY;
    }
    let scale = scale.min(length);
    let mut total = f64::NEG_INFINITY;
    for t in (-90..=130).map(|k| f64::from(k) * STEP) {
        let reach = scale * (FRAC_PI_2 * t.sinh()).exp();
        let squeeze = 1.0 / (1.0 + reach / length);
        let weight = STEP * FRAC_PI_2 * t.cosh() * reach * squeeze * squeeze;
        let term = f(start + (reach * squeeze).copysign(end - start)) + weight.ln();
        if term > total - 40.0 {
            total = log_add_exp(total, term);
        } else if t > 0.0 {
            break;
        }
    }
    total
}
