//! The families whose densities or tails need a sum or an integral.

use std::f64::consts::{LN_2, PI, TAU};

use super::{Family, Link};
use crate::Generator;
use crate::math::functions::{LN_SQRT_2PI, ln_choose, ln_gamma, log_add_exp};
use crate::math::incomplete::{self, Tails};
use crate::math::quadrature::ln_integral;

/// Stops a sum whose arguments are absurdly large.
const MOST_TERMS: u32 = 10_000_000;

/// The log of the sum of `exp(term(k))` for `k` from `start` to `end`, in either order. The terms
/// must have one peak at most, and the sum stops once they are negligible.
fn ln_sum(term: impl Fn(f64) -> f64, start: f64, end: f64) -> f64 {
    let (step, mut total) = ((end - start).signum(), f64::NEG_INFINITY);
    for k in (0..MOST_TERMS).map(|k| start + step * f64::from(k)) {
        let term = term(k);
        total = log_add_exp(total, term);
        if k == end || term <= total - 40.0 || total.is_nan() {
            break;
        }
    }
    total
}

/// As [`ln_sum`] over `least..=greatest`, going both ways from a point near the peak.
fn ln_sum_around(term: impl Fn(f64) -> f64, peak: f64, least: f64, greatest: f64) -> f64 {
    let peak = peak.max(least).min(greatest);
    let below = ln_sum(&term, peak, least);
    if peak < greatest { log_add_exp(below, ln_sum(&term, peak + 1.0, greatest)) } else { below }
}

/// Fisher's non-central hypergeometric distribution.
pub(super) struct Hypergeometric {
    marked: f64,
    unmarked: f64,
    drawn: f64,
    ln_odds: f64,
    least: f64,
    greatest: f64,
}

impl Hypergeometric {
    pub(super) fn new(args: &[f64]) -> Self {
        let (least, greatest) = Family::Hypergeometric.support(args);
        let (marked, unmarked, drawn) = (args[0], args[1], args[2]);
        Self { marked, unmarked, drawn, ln_odds: args[3].ln(), least, greatest }
    }

    fn ln_weight(&self, x: f64) -> f64 {
        ln_choose(self.marked, x) + ln_choose(self.unmarked, self.drawn - x) + x * self.ln_odds
    }

    /// The log of the total weight from `least` to `greatest`.
    fn ln_mass(&self, least: f64, greatest: f64) -> f64 {
        let falls = |x: f64| self.ln_weight(x + 1.0) <= self.ln_weight(x);
        let mode = super::quantile::first_whole(least, greatest, least, falls);
        ln_sum_around(|x| self.ln_weight(x), mode, least, greatest)
    }

    pub(super) fn log_density(&self, x: f64) -> f64 {
        let total = if self.ln_odds == 0.0 {
            ln_choose(self.marked + self.unmarked, self.drawn)
        } else {
            self.ln_mass(self.least, self.greatest)
        };
        self.ln_weight(x) - total
    }

    pub(super) fn tails(&self, x: f64) -> Tails {
        Tails::from_masses(self.ln_mass(self.least, x), self.ln_mass(x + 1.0, self.greatest))
    }
}

/// The tails of a beta-binomial. It may have a peak at each end, so every term is summed.
pub(super) fn beta_binomial_tails(x: f64, a: f64, b: f64, trials: f64) -> Tails {
    if trials > f64::from(MOST_TERMS) {
        return Tails::UNDEFINED;
    }
    let (mut masses, mut term) = ([0.0, f64::NEG_INFINITY], 0.0);
    for k in (0..trials as u32).map(f64::from) {
        term += ((trials - k) * (a + k) / ((k + 1.0) * (b + (trials - k - 1.0)))).ln();
        let mass = &mut masses[usize::from(k >= x)];
        *mass = log_add_exp(*mass, term);
    }
    Tails::from_masses(masses[0], masses[1])
}

/// The Poisson mixture of `exp(part(shape))` over the gamma shapes of a non-central chi-squared.
fn poisson_mixture(part: impl Fn(f64) -> f64, peak: f64, df: f64, noncentrality: f64) -> f64 {
    let weight = |k: f64| Family::Poisson(Link::Identity).log_density(k, &[0.5 * noncentrality]);
    let peak = if noncentrality > 0.0 { peak.floor() } else { 0.0 };
    ln_sum_around(|k| weight(k) + part(0.5 * df + k), peak, 0.0, f64::INFINITY)
}

/// The mixture's component that is most probable given `x`.
fn likeliest_component(x: f64, df: f64, noncentrality: f64) -> f64 {
    0.25 * ((df * df + 4.0 * noncentrality * x).sqrt() - df)
}

pub(super) fn noncentral_chi_squared_log_density(x: f64, df: f64, noncentrality: f64) -> f64 {
    let part = |shape: f64| Family::Gamma(Link::Identity).log_density(x, &[shape, 0.5]);
    poisson_mixture(part, likeliest_component(x, df, noncentrality), df, noncentrality)
}

pub(super) fn noncentral_chi_squared_tails(x: f64, df: f64, noncentrality: f64) -> Tails {
    let peak = likeliest_component(x, df, noncentrality);
    let part = |shape: f64| incomplete::gamma(shape, 0.5 * x);
    if x < df + noncentrality {
        Tails::from_lower(poisson_mixture(|shape| part(shape).lower, peak, df, noncentrality))
    } else {
        Tails::from_upper(poisson_mixture(|shape| part(shape).upper, peak, df, noncentrality))
    }
}

/// The log density of `(Z + shift) / S`, where `df S^2` is chi-squared, by integrating over `ln(S)`.
pub(super) fn noncentral_t_log_density(t: f64, shift: f64, df: f64) -> f64 {
    let size = t.hypot(df.sqrt());
    let lean = 0.5 * shift * (t / size);
    let root = lean.hypot((df + 1.0).sqrt());
    let mode = if lean > 0.0 { root + lean } else { (df + 1.0) / (root - lean) };
    let width = 1.0 / (df + 1.0 + mode * mode).sqrt();
    let integrand = |y: f64| {
        let s = y.exp();
        (df + 1.0) * y - 0.5 * (df * s * s + (t * s - shift).powi(2))
    };
    let side = |end: f64| ln_integral(integrand, (mode / size).ln(), end, width);
    let constant = LN_2 + 0.5 * df * (0.5 * df).ln() - ln_gamma(0.5 * df) - LN_SQRT_2PI;
    constant + log_add_exp(side(f64::NEG_INFINITY), side(f64::INFINITY))
}

pub(super) fn noncentral_t_tails(t: f64, shift: f64, df: f64) -> Tails {
    let scale = (1.0 + 0.5 * t * t / df).sqrt().min(1.0 + t.abs());
    let end = f64::INFINITY.copysign(t - shift);
    Tails::symmetric(end, ln_integral(|t| noncentral_t_log_density(t, shift, df), t, end, scale))
}

/// The same angle, between -pi and pi.
pub(super) fn wrap(angle: f64) -> f64 {
    if angle.abs() <= PI { angle } else { (angle + PI).rem_euclid(TAU) - PI }
}

pub(super) fn von_mises_tails(x: f64, mean: f64, concentration: f64) -> Tails {
    let height = |x: f64| -2.0 * concentration * (0.5 * (x - mean)).sin().powi(2);
    let monotone = |a: f64, b: f64| {
        let (start, end) = if height(a) > height(b) { (a, b) } else { (b, a) };
        let steepness = concentration.sqrt() + concentration * (start - mean).sin().abs();
        ln_integral(height, start, end, 1.0 / steepness)
    };
    let (peak, trough) = (wrap(mean), wrap(mean + PI));
    let mass = |a: f64, b: f64| {
        let (first, second) = (peak.min(trough).clamp(a, b), peak.max(trough).clamp(a, b));
        log_add_exp(log_add_exp(monotone(a, first), monotone(first, second)), monotone(second, b))
    };
    Tails::from_masses(mass(-PI, x), mass(x, PI))
}

/// Draws by rejection from a normal, since `1 - cos(x) >= 2 (x / pi)^2` on the circle.
pub(super) fn von_mises(mean: f64, concentration: f64, rng: &mut Generator) -> f64 {
    let reach = 2.0 * concentration.sqrt();
    loop {
        let (turn, envelope) = if concentration < 0.5 {
            (2.0 * rng.uniform() - 1.0, 0.0)
        } else {
            let z = super::variates::normal_between(-reach, reach, rng);
            (z / reach, -0.5 * z * z)
        };
        if rng.accepts(-2.0 * (concentration * (0.5 * PI * turn).sin().powi(2)) - envelope) {
            return wrap(mean + PI * turn);
        }
    }
}
