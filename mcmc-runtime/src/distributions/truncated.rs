//! Exact draws from a normal or a gamma on an interval, by rejection.

use super::domain::POSITIVE;
use super::variates::{gamma, positive};
use crate::Generator;
use crate::math::functions::log1p_exp;

/// A standard normal draw from `lower` to `upper`, or NaN if they are out of order.
#[inline]
pub(crate) fn normal_between(lower: f64, upper: f64, rng: &mut Generator) -> f64 {
    if lower < upper {
        if lower < -upper {
            -leaning_right(-upper, -lower, rng)
        } else {
            leaning_right(lower, upper, rng)
        }
    } else if lower == upper {
        lower
    } else {
        f64::NAN
    }
}

/// The proposals are those of Robert (1995), for an interval whose middle is not negative.
#[inline]
fn leaning_right(lower: f64, upper: f64, rng: &mut Generator) -> f64 {
    let nearest = lower.max(0.0);
    if (upper - lower) * (1.0 + nearest) < 1.5 {
        loop {
            let x = lower + (upper - lower) * rng.uniform();
            if rng.exponential() > 0.5 * (x - nearest) * (x + nearest) {
                return x.min(upper);
            }
        }
    } else if lower < 0.5 {
        loop {
            let x = if lower < 0.0 { rng.normal() } else { rng.normal().abs() };
            if lower <= x && x <= upper {
                return x;
            }
        }
    }
    // The best exponential has rate `lower + gap`, and touches the density there.
    let gap = 2.0 / (lower + (lower * lower + 4.0).sqrt());
    let scale = 1.0 / (lower + gap);
    loop {
        let excess = rng.exponential() * scale;
        if 2.0 * rng.exponential() > (excess - gap).powi(2) && lower + excess <= upper {
            return lower + excess;
        }
    }
}

/// A draw on `0..width` with density proportional to `exp(-rate * x)`, for a rate not below zero.
fn exponential_within(rate: f64, width: f64, rng: &mut Generator) -> f64 {
    if rate * width < 1e-16 {
        width * rng.uniform()
    } else {
        -(rng.uniform() * (-rate * width).exp_m1()).ln_1p() / rate
    }
}

/// A gamma draw with unit rate from `lower` to `upper`, or NaN if there is no such value.
pub(crate) fn gamma_between(shape: f64, lower: f64, upper: f64, rng: &mut Generator) -> f64 {
    if !(POSITIVE.holds(shape) && lower <= upper && upper > 0.0 && lower < f64::INFINITY) {
        return f64::NAN;
    }
    let lower = lower.max(0.0);
    let x = if lower == upper {
        lower
    } else if shape <= 1.0 {
        falling_gamma_between(shape, lower, upper, rng)
    } else {
        peaked_gamma_between(shape, lower, upper, rng)
    };
    positive(x).max(lower).min(upper)
}

/// For a shape above 1, where the density is log-concave and any tangent is an envelope.
fn peaked_gamma_between(shape: f64, lower: f64, upper: f64, rng: &mut Generator) -> f64 {
    let (mode, sd, width) = (shape - 1.0, shape.sqrt(), upper - lower);
    if mode + sd == mode {
        return mode;
    }
    if width > sd && lower < mode + 0.3 * sd && upper > mode - 0.3 * sd {
        loop {
            let x = gamma(shape, rng);
            if lower <= x && x <= upper {
                return x;
            }
        }
    }
    // The tangent touches about one mean excess inside the end that is nearer to the mode.
    let inset = |end: f64| (1.0 / ((mode / end - 1.0).abs() + sd / end)).min(0.5 * width);
    let touch = if lower > mode {
        lower + (1.0 / (1.0 - mode / lower + 1.0 / sd)).min(0.5 * width)
    } else if upper < mode {
        upper - inset(upper)
    } else {
        lower + 0.5 * width
    };
    let slope = mode / touch - 1.0;
    if !slope.is_finite() {
        return upper * rng.uniform().powf(1.0 / shape);
    }
    loop {
        let step = exponential_within(slope.abs(), width, rng);
        let x = if slope > 0.0 { upper - step } else { lower + step };
        let relative = (x - touch) / touch;
        if rng.accepts(mode * (relative.ln_1p() - relative)) {
            return x;
        }
    }
}

/// For a shape of at most 1. The envelope is a power below a knee and an exponential above it.
fn falling_gamma_between(shape: f64, lower: f64, upper: f64, rng: &mut Generator) -> f64 {
    if shape == 1.0 {
        return lower + exponential_within(1.0, upper - lower, rng);
    }
    let knee = 1f64.clamp(lower, upper);
    let span = knee.ln() - lower.ln();
    let ln_power_mass = shape * knee.ln() + (-(-shape * span).exp_m1()).ln() - shape.ln() - lower;
    let ln_tail_mass = (shape - 1.0) * knee.ln() - knee + (-(knee - upper).exp_m1()).ln();
    let ln_power_share = -log1p_exp(ln_tail_mass - ln_power_mass);
    loop {
        let (x, ln_acceptance) = if knee == upper || (knee > lower && rng.accepts(ln_power_share)) {
            let x = knee * (-exponential_within(shape, span, rng)).exp();
            (x, lower - x)
        } else {
            let x = knee + exponential_within(1.0, upper - knee, rng);
            (x, (shape - 1.0) * (x / knee).ln())
        };
        if rng.accepts(ln_acceptance) {
            return x;
        }
    }
}
