//! Quantiles, found on the log scale of either tail.

use super::Family;
use super::family::leading;
use crate::math::functions::{logit, probit};
use crate::math::incomplete::Tails;

impl Family {
    /// The least `x` with `P(X <= x) >= p`. It is NaN if `p` or the arguments are invalid, or the
    /// family has no distribution function.
    pub fn quantile(self, p: f64, args: &[f64]) -> f64 {
        if !((0.0..=1.0).contains(&p) && self.accepts(args) && self.is_proper()) {
            return f64::NAN;
        }
        let [a, b, _] = leading(args);
        let (least, greatest) = self.support(args);
        match self {
            _ if p == 0.0 => least,
            _ if p == 1.0 => greatest,
            Self::Normal => a + probit(p) / b.sqrt(),
            Self::LogNormal => (a + probit(p) / b.sqrt()).exp(),
            Self::Logistic => a + logit(p) / b,
            Self::Uniform => a + p * (b - a),
            Self::Sum => a,
            _ => {
                // Rounding in a discrete distribution function must not push a tie to the next value.
                let slack =
                    if self.is_discrete() { 1e-12 * p.min(1.0 - p) + 2e-16 * p } else { 0.0 };
                let p = p - slack;
                self.invert(Tails { lower: p.ln(), upper: (-p).ln_1p() }, least, greatest, args)
            }
        }
    }

    /// The point from `least` to `greatest` that has these tails.
    pub(super) fn invert(self, target: Tails, least: f64, greatest: f64, args: &[f64]) -> f64 {
        let [a, b, _] = leading(args);
        let from_below = target.lower < target.upper;
        let x = match self {
            Self::Laplace if from_below => a + (target.lower + std::f64::consts::LN_2) / b,
            Self::Laplace => a - (target.upper + std::f64::consts::LN_2) / b,
            Self::Logistic => a + (target.lower - target.upper) / b,
            Self::Gumbel => a - ln_hazard(target.swapped()) / b,
            Self::Weibull(link) => ((ln_hazard(target) - link.ln_rate(b)) / a).exp(),
            Self::Pareto => b * (-target.upper / a).exp(),
            _ => {
                // The smaller tail, and by how much `x` is past the target on its log scale.
                let excess = |x: f64| {
                    let Tails { lower, upper } = self.tails(x, args);
                    if from_below {
                        (lower, lower - target.lower)
                    } else {
                        (upper, target.upper - upper)
                    }
                };
                let start = self.centre_and_spread(args).0.max(least).min(greatest);
                if excess(start).0.is_nan() {
                    return f64::NAN;
                } else if self.is_discrete() {
                    first_whole(least, greatest, start, |x| excess(x).1 >= 0.0)
                } else {
                    root(least, greatest, start, |x| {
                        let (tail, excess) = excess(x);
                        (excess, (self.log_density(x, args) - tail).exp())
                    })
                }
            }
        };
        x.max(least).min(greatest)
    }
}

/// `ln(-ln P(X > x))`, which is `ln P(X <= x)` where that is tiny.
fn ln_hazard(tails: Tails) -> f64 {
    if tails.lower < -40.0 { tails.lower } else { (-tails.upper).ln() }
}

/// The first whole number from `least` to `greatest` at which a monotone test passes, or
/// `greatest`. The search gallops away from `start`, then bisects.
pub(super) fn first_whole(
    least: f64,
    greatest: f64,
    start: f64,
    passes: impl Fn(f64) -> bool,
) -> f64 {
    let (mut low, mut high) = (least.max(-1e300) - 1.0, greatest.min(1e300));
    let (mut x, mut stride) = (start, 1.0);
    loop {
        let passed = x >= high || passes(x);
        *(if passed { &mut high } else { &mut low }) = x;
        let middle = (0.5 * low + 0.5 * high).floor();
        if !(low < middle && middle < high) {
            return high;
        }
        x = if passed { middle.max(x - stride) } else { middle.min(x + stride) };
        stride *= 2.0;
    }
}

/// The zero of an increasing function, which gives its value and slope. Newton's method runs
/// inside a bracket, and falls back on halving the count of floating-point numbers in it.
fn root(least: f64, greatest: f64, start: f64, f: impl Fn(f64) -> (f64, f64)) -> f64 {
    let (mut low, mut high, mut x) = (least, greatest, start);
    let mut last = f64::INFINITY;
    for _ in 0..200 {
        let (value, slope) = f(x);
        *(if value >= 0.0 { &mut high } else { &mut low }) = x;
        let next = x - value / slope;
        if value.abs() < 1e-10 && (low..=high).contains(&next) {
            return next;
        }
        let converging = low < next && next < high && value.abs() < 0.5 * last;
        x = if converging { next } else { midway(low, high) };
        last = if converging { value.abs() } else { f64::INFINITY };
        if x == low || x == high {
            break;
        }
    }
    high
}

/// The floating-point number that has as many others between it and each of two.
fn midway(low: f64, high: f64) -> f64 {
    let rank = |x: f64| x.abs().to_bits().cast_signed() * if x < 0.0 { -1 } else { 1 };
    let middle = rank(low).midpoint(rank(high));
    f64::from_bits(middle.unsigned_abs()).copysign(middle as f64)
}
