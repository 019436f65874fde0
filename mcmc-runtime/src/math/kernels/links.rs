//! A row's log likelihood in its linear predictor, under each link.

use super::Lanes;
use crate::math::coefficients::{EXP_RATIO, NORMAL_TAIL};

/// `1 / sqrt(2 pi)`.
const NORMAL_PEAK: f64 = 0.398_942_280_401_432_7;

/// A concave function of the predictor `eta`, with weights `a` and `b` that are not negative.
pub(crate) trait Likelihood {
    /// The value, the slope and minus the second derivative.
    fn expand<L: Lanes>(a: L, b: L, eta: L) -> [L; 3];

    /// The value. Inlining leaves out the work for the derivatives.
    #[inline(always)]
    fn value<L: Lanes>(a: L, b: L, eta: L) -> L {
        Self::expand(a, b, eta)[0]
    }

    /// The value as `term - ln(factor)` with the factor between 1 and 2^30, so that a sum over
    /// rows needs only the logarithm of a product.
    #[inline(always)]
    fn split<L: Lanes>(a: L, b: L, eta: L) -> (L, L) {
        (Self::value(a, b, eta), eta.splat(1.0))
    }

    /// Whether `split` ever gives a factor other than 1.
    const SPLITS: bool = false;
}

/// `a eta - b exp(eta)`.
pub(crate) struct Exp;

impl Likelihood for Exp {
    #[inline(always)]
    fn expand<L: Lanes>(a: L, b: L, eta: L) -> [L; 3] {
        let mean = b.weighs(eta.exp());
        let value = L::select(mean.is(f64::INFINITY), -mean, a.weighs(eta) - mean);
        [value, a - mean, mean]
    }
}

/// `a ln(p) + b ln(1 - p)`, with `p = 1 / (1 + exp(-eta))`.
pub(crate) struct Logit;

impl Logit {
    /// The part of the value that is linear in `eta` on each side of zero.
    #[inline(always)]
    fn linear<L: Lanes>(a: L, b: L, eta: L) -> L {
        L::select(eta.below(0.0), a, b).weighs(-eta.abs())
    }
}

impl Likelihood for Logit {
    const SPLITS: bool = true;

    #[inline(always)]
    fn expand<L: Lanes>(a: L, b: L, eta: L) -> [L; 3] {
        let odds = (-eta.abs()).exp();
        let large = (odds + 1.0).recip();
        let small = odds * large;
        let slope = L::select(eta.below(0.0), a * large - b * small, a * small - b * large);
        [Self::linear(a, b, eta) - (a + b) * odds.ln_1p(), slope, (a + b) * small * large]
    }

    #[inline(always)]
    fn split<L: Lanes>(a: L, b: L, eta: L) -> (L, L) {
        let (linear, weight) = (Self::linear(a, b, eta), a + b);
        let base = (-eta.abs()).exp() + 1.0;
        if L::all(weight.is(1.0)) {
            (linear, base)
        } else if L::all(weight.is_whole() & weight.below(8.0)) {
            (linear, small_power(base, weight))
        } else {
            (linear - weight * base.ln(), eta.splat(1.0))
        }
    }
}

/// `base^power` for a whole power from 0 to 7.
#[inline(always)]
fn small_power<L: Lanes>(base: L, power: L) -> L {
    let square = base * base;
    let four = power.above(3.5);
    let power = L::select(four, power - 4.0, power);
    let two = power.above(1.5);
    let one = power.is(1.0) | power.is(3.0);
    (square * square).or(four, 1.0) * (square.or(two, 1.0) * base.or(one, 1.0))
}

/// `Phi(-t) exp(t^2 / 2)` for `t >= 0`, which falls only as `1 / t`.
#[inline(always)]
pub(crate) fn scaled_normal_tail<L: Lanes>(t: L) -> L {
    let inverse = (t + 5.0).recip();
    inverse.mul_add(t.splat(-10.0), t.splat(1.0)).polynomial(&NORMAL_TAIL) * inverse
}

/// `a ln(p) + b ln(1 - p)`, with `p = Phi(eta)`.
pub(crate) struct Probit;

impl Likelihood for Probit {
    #[inline(always)]
    fn expand<L: Lanes>(a: L, b: L, eta: L) -> [L; 3] {
        // `rare` weighs the outcome of probability Phi(-t), and `usual` the other.
        let (t, negative) = (eta.abs(), eta.below(0.0));
        let (rare, usual) = (L::select(negative, a, b), L::select(negative, b, a));
        let exponent = t * t * -0.5;
        let (bell, scaled) = (exponent.exp(), scaled_normal_tail(t));
        let tail = bell * scaled;
        let rest = -tail + 1.0;
        let rounding = -tail - (rest - 1.0);

        let value = if L::all(rare.is(0.0) | usual.is(0.0)) {
            let is_usual = rare.is(0.0);
            let log = L::select(is_usual, rest, scaled).ln();
            (a + b).weighs(log + L::select(is_usual, rounding, exponent))
        } else {
            rare.weighs(scaled.ln() + exponent) + usual * (rest.ln() + rounding)
        };

        let (rare_hazard, usual_hazard) =
            (t.splat(NORMAL_PEAK) / scaled, bell * NORMAL_PEAK / rest);
        let slope = usual * usual_hazard - rare.weighs(rare_hazard);
        // Far out the difference cancels, and the product is within 1 / t^2 of 1.
        let rare_bend = (rare_hazard * (rare_hazard - t)).or(t.below(1e4), 1.0);
        let curvature = rare * rare_bend + usual * usual_hazard.weighs(usual_hazard + t);
        [value, L::select(negative, -slope, slope), curvature]
    }
}

/// `a ln(p) + b ln(1 - p)`, with `p = 1 - exp(-exp(eta))`.
pub(crate) struct Cloglog;

impl Likelihood for Cloglog {
    #[inline(always)]
    fn expand<L: Lanes>(a: L, b: L, eta: L) -> [L; 3] {
        let hazard = eta.exp();
        let survival = (-hazard).exp();
        // For a small hazard, `part` is p / hazard; otherwise it is p.
        let small = hazard.below(0.35);
        let rest = -survival + 1.0;
        let part = L::select(small, (-hazard).polynomial(&EXP_RATIO), rest);
        let ln_p = part.ln() + L::select(small, eta, -survival - (rest - 1.0));
        let slope = survival.weighs(L::select(small, eta.splat(1.0), hazard) / part);
        let bend = slope.weighs(slope + hazard - 1.0);
        let exposure = b.weighs(hazard);
        [
            a.weighs(ln_p) - exposure,
            a * slope - exposure,
            a * bend.only(!bend.below(0.0)) + exposure,
        ]
    }
}
