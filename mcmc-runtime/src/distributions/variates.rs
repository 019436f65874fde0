//! Draws from the standard distributions that updaters are built on.
//!
//! Invalid arguments give NaN, and never an endless loop.

use super::domain::POSITIVE;
pub(crate) use super::truncated::{gamma_between, normal_between};
use crate::Generator;
use crate::math::functions::ilogit;

/// The greatest number below 1.
pub(super) const ALMOST_ONE: f64 = 1.0 - 0.5 * f64::EPSILON;

/// Below this shape a gamma draw is apt to underflow, so ratios are formed on the log scale.
const TINY_SHAPE: f64 = 0.1;

/// Moves a positive variate that has underflowed or overflowed to the nearest normal number.
#[inline]
pub(crate) fn positive(x: f64) -> f64 {
    x.clamp(f64::MIN_POSITIVE, f64::MAX)
}

/// A gamma draw with unit rate. It is never zero.
#[inline]
pub(crate) fn gamma(shape: f64, rng: &mut Generator) -> f64 {
    if shape > 1.0 && shape < f64::INFINITY {
        marsaglia_tsang(shape, rng)
    } else if shape == 1.0 {
        positive(rng.exponential())
    } else if POSITIVE.holds(shape) {
        positive(marsaglia_tsang(shape + 1.0, rng) * (-rng.exponential() / shape).exp())
    } else {
        f64::NAN
    }
}

/// The logarithm of a gamma draw with unit rate, which does not underflow for a tiny shape.
#[inline]
pub(crate) fn ln_gamma_variate(shape: f64, rng: &mut Generator) -> f64 {
    if shape > 0.0 && shape < 1.0 {
        (marsaglia_tsang(shape + 1.0, rng).ln() - rng.exponential() / shape).max(f64::MIN)
    } else {
        gamma(shape, rng).ln()
    }
}

/// Marsaglia and Tsang's (2000) cubed normal, for a shape of at least 1.
#[inline]
fn marsaglia_tsang(shape: f64, rng: &mut Generator) -> f64 {
    let d = shape - 1.0 / 3.0;
    let c = (1.0 / 3.0) / d.sqrt();
    loop {
        let z = rng.normal();
        let w = c * z;
        let root = 1.0 + w;
        if root <= 0.0 {
            continue;
        }
        // The log acceptance probability is 3 d (ln(1 + w) - w + w^2/2 - w^3/3), and by Taylor's
        // theorem it is at least -3 d w^4 / (4 min(1, 1 + w)). That spares most logarithms.
        let (u, square) = (rng.uniform(), w * w);
        let bound = if w < 0.0 { root } else { 1.0 };
        if u * bound > square * z * z * (1.0 / 12.0)
            || (1.0 - u).ln() < 3.0 * d * (w.ln_1p() - w + square * (0.5 - w / 3.0))
        {
            return d * root * root * root;
        }
    }
}

/// A beta draw. It is never 0 or 1.
#[inline]
pub(crate) fn beta(a: f64, b: f64, rng: &mut Generator) -> f64 {
    let x = if a < TINY_SHAPE || b < TINY_SHAPE {
        ilogit(ln_gamma_variate(a, rng) - ln_gamma_variate(b, rng))
    } else {
        let first = gamma(a, rng);
        first / (first + gamma(b, rng))
    };
    x.clamp(f64::MIN_POSITIVE, ALMOST_ONE)
}

/// A Dirichlet draw. An element is zero exactly where its concentration is.
pub(crate) fn dirichlet(alpha: &[f64], rng: &mut Generator, out: &mut [f64]) {
    if alpha.iter().any(|&a| a > 0.0 && a < TINY_SHAPE) {
        for (x, &a) in out.iter_mut().zip(alpha) {
            *x = if a == 0.0 { f64::NEG_INFINITY } else { ln_gamma_variate(a, rng) };
        }
        let greatest = out.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        out.iter_mut().for_each(|x| *x = (*x - greatest).exp());
    } else {
        for (x, &a) in out.iter_mut().zip(alpha) {
            *x = if a == 0.0 { 0.0 } else { gamma(a, rng) };
        }
    }
    let scale = 1.0 / out.iter().sum::<f64>();
    for (x, &a) in out.iter_mut().zip(alpha) {
        *x = if a == 0.0 { 0.0 } else { (*x * scale).clamp(f64::MIN_POSITIVE, 1.0) };
    }
}

/// A position drawn in proportion to weights whose sum is `total`. It never has weight zero,
/// unless all do.
#[inline]
pub(crate) fn categorical(weights: &[f64], total: f64, rng: &mut Generator) -> usize {
    let target = rng.uniform() * total;
    let mut sum = 0.0;
    let mut is_passed = |weight: &&f64| {
        sum += **weight;
        sum <= target
    };
    // For a few weights, counting them all is cheaper than one mispredicted branch.
    let position = if weights.len() <= 16 {
        weights.iter().map(|weight| usize::from(is_passed(&weight))).sum()
    } else {
        weights.iter().take_while(is_passed).count()
    };
    if position < weights.len() {
        position
    } else {
        weights.iter().rposition(|&w| w > 0.0).unwrap_or(0)
    }
}

/// A Poisson draw.
pub(crate) fn poisson(rate: f64, rng: &mut Generator) -> f64 {
    if rate > 1e15 {
        // The skewness is below 10^-7, and soon the count is beyond the whole numbers of a float.
        (rate + rate.sqrt() * rng.normal()).round()
    } else if rate >= 20.0 {
        // The arrival time of one event splits the process (Ahrens and Dieter, 1974).
        let events = (rate - 1.5 * rate.sqrt()).floor();
        let time = gamma(events, rng);
        if time < rate {
            events + poisson(rate - time, rng)
        } else {
            binomial(events - 1.0, rate / time, rng)
        }
    } else if rate >= 0.0 {
        search((-rate).exp(), |k| rate / (k + 1.0), rng)
    } else {
        f64::NAN
    }
}

/// A binomial draw.
pub(crate) fn binomial(trials: f64, p: f64, rng: &mut Generator) -> f64 {
    if !((0.0..=1.0).contains(&p) && (0.0..f64::INFINITY).contains(&trials)) {
        f64::NAN
    } else if trials == 1.0 {
        f64::from(rng.uniform() < p)
    } else if p > 0.5 {
        trials - binomial(trials, 1.0 - p, rng)
    } else if trials * p < 20.0 {
        let odds = p / (1.0 - p);
        search((trials * (-p).ln_1p()).exp(), |k| odds * (trials - k) / (k + 1.0), rng)
    } else if trials * p > 1e15 {
        (trials * p + (trials * p * (1.0 - p)).sqrt() * rng.normal()).round()
    } else {
        // The order statistic of the trials' uniforms that is expected at `p` splits them.
        let rank = (trials * p).floor();
        let split = beta(rank, trials + 1.0 - rank, rng);
        if split <= p {
            rank + binomial(trials - rank, (p - split) / (1.0 - split), rng)
        } else {
            binomial(rank - 1.0, p / split, rng)
        }
    }
}

/// Inverts a distribution on the counts, from its mass at zero and the ratios of its masses.
#[inline]
fn search(at_zero: f64, ratio: impl Fn(f64) -> f64, rng: &mut Generator) -> f64 {
    loop {
        let (mut rest, mut mass, mut k) = (rng.uniform(), at_zero, 0.0);
        while mass > 0.0 {
            if rest < mass {
                return k;
            }
            rest -= mass;
            mass *= ratio(k);
            k += 1.0;
        }
    }
}
