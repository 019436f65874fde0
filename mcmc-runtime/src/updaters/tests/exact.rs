//! Scalar targets whose distribution functions are known.

use std::f64::consts::PI;

use statrs::distribution::{Beta, ContinuousCDF, Gamma, Normal};

use crate::updaters::{Density, with_slope, within};

const LINE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);
const POSITIVE: (f64, f64) = (0.0, f64::INFINITY);

/// A density with its slope and its distribution function.
#[derive(Clone, Copy)]
pub struct Exact {
    pub name: &'static str,
    pub log_density: fn(f64) -> (f64, f64),
    pub cdf: fn(f64) -> f64,
    pub support: (f64, f64),
    pub is_log_concave: bool,
}

impl Exact {
    pub fn target(self) -> impl Density {
        within(self.support.0, self.support.1, with_slope(self.log_density))
    }

    pub fn quantile(self, p: f64) -> f64 {
        let (mut left, mut right) = (self.support.0.max(-1e9), self.support.1.min(1e9));
        for _ in 0..75 {
            let middle = 0.5 * (left + right);
            if (self.cdf)(middle) < p { left = middle } else { right = middle }
        }
        0.5 * (left + right)
    }
}

pub fn phi(z: f64) -> f64 {
    Normal::standard().cdf(z)
}

pub const NORMAL: Exact = Exact {
    name: "normal",
    log_density: |x| (-0.125 * (x - 3.0).powi(2), -0.25 * (x - 3.0)),
    cdf: |x| phi(0.5 * (x - 3.0)),
    support: LINE,
    is_log_concave: true,
};

pub const SKEWED: Exact = Exact {
    name: "Gumbel",
    log_density: |x| (-x - (-x).exp(), (-x).exp() - 1.0),
    cdf: |x| (-(-x).exp()).exp(),
    ..NORMAL
};

pub const GAMMA: Exact = Exact {
    name: "gamma",
    log_density: |x| (x.ln() - 3.0 * x, 1.0 / x - 3.0),
    cdf: |x| 1.0 - (1.0 + 3.0 * x) * (-3.0 * x).exp(),
    support: POSITIVE,
    is_log_concave: true,
};

pub const BOUNDED: Exact = Exact {
    name: "beta",
    log_density: |x| (1.5 * x.ln() + 5.0 * (1.0 - x).ln(), 1.5 / x - 5.0 / (1.0 - x)),
    cdf: |x| Beta::new(2.5, 6.0).unwrap().cdf(x),
    support: (0.0, 1.0),
    is_log_concave: true,
};

pub const LINEAR: Exact = Exact {
    name: "exponential",
    log_density: |x| (-0.7 * x, -0.7),
    cdf: |x| 1.0 - (-0.7 * x).exp(),
    ..GAMMA
};

pub const FLAT: Exact =
    Exact { name: "uniform", log_density: |_| (2.0, 0.0), cdf: |x| x, ..BOUNDED };

pub const MODE_ON_BOUND: Exact = Exact {
    name: "normal tail",
    log_density: |x| (-0.5 * x * x, -x),
    cdf: |x| 1.0 - phi(-x) / phi(-2.0),
    support: (2.0, f64::INFINITY),
    is_log_concave: true,
};

pub const HIDDEN_BOUNDS: Exact = Exact {
    name: "undeclared bounds",
    log_density: |x| if (4.0..5.0).contains(&x) { (3.0 * x, 3.0) } else { (f64::NAN, f64::NAN) },
    cdf: |x| (3.0 * (x.clamp(4.0, 5.0) - 4.0)).exp_m1() / 3.0_f64.exp_m1(),
    ..NORMAL
};

pub const KINKED: Exact = Exact {
    name: "Laplace",
    log_density: |x| (-x.abs(), -x.signum()),
    cdf: |x| if x < 0.0 { 0.5 * x.exp() } else { 1.0 - 0.5 * (-x).exp() },
    ..NORMAL
};

pub const HEAVY: Exact = Exact {
    name: "Student t(3)",
    log_density: |x| (-2.0 * (3.0 + x * x).ln(), -4.0 * x / (3.0 + x * x)),
    cdf: |x| 0.5 + ((x / 3.0_f64.sqrt()).atan() + 3.0_f64.sqrt() * x / (3.0 + x * x)) / PI,
    support: LINE,
    is_log_concave: false,
};

pub const CAUCHY: Exact = Exact {
    name: "Cauchy",
    log_density: |x| (-(1.0 + x * x).ln(), -2.0 * x / (1.0 + x * x)),
    cdf: |x| 0.5 + x.atan() / PI,
    ..HEAVY
};

pub const POLE: Exact = Exact {
    name: "gamma with a pole",
    log_density: |x| (-0.5 * x.ln() - x, -0.5 / x - 1.0),
    cdf: |x| Gamma::new(0.5, 1.0).unwrap().cdf(x),
    support: POSITIVE,
    is_log_concave: false,
};

pub const TWO_MODES: Exact = Exact {
    name: "two modes, bounded",
    log_density: |x| {
        let (a, b) =
            (0.3 * (-0.5 * (x + 4.0).powi(2)).exp(), 0.7 * (-0.5 * (x - 4.0).powi(2)).exp());
        ((a + b).ln(), -(a * (x + 4.0) + b * (x - 4.0)) / (a + b))
    },
    cdf: |x| 0.3 * phi(x + 4.0) + 0.7 * phi(x - 4.0),
    support: (-10.0, 10.0),
    is_log_concave: false,
};

pub const ALL: [Exact; 13] = [
    NORMAL,
    SKEWED,
    GAMMA,
    BOUNDED,
    LINEAR,
    FLAT,
    MODE_ON_BOUND,
    HIDDEN_BOUNDS,
    KINKED,
    HEAVY,
    CAUCHY,
    POLE,
    TWO_MODES,
];

pub const STANDARD: Exact =
    Exact { name: "standard normal", log_density: |x| (-0.5 * x * x, -x), cdf: phi, ..NORMAL };

/// The log of a gamma with shape 20, which is as skewed as a typical posterior.
pub const NEARLY_NORMAL: Exact = Exact {
    name: "log gamma",
    log_density: |x| (20.0 * (x - x.exp()), 20.0 * (1.0 - x.exp())),
    cdf: |x| Gamma::new(20.0, 20.0).unwrap().cdf(x.exp()),
    ..NORMAL
};

/// Flat between soft walls far apart, as under separation in a logistic regression.
pub const PLATEAU: Exact = Exact {
    name: "plateau",
    log_density: |x| {
        let (rise, fall) = (1.0 / (1.0 + (-x).exp()), 1.0 / (1.0 + (x - 100.0).exp()));
        (rise.ln() + fall.ln(), fall - rise)
    },
    cdf: |x| (x.exp().ln_1p() - (x - 100.0).exp().ln_1p()) / 100.0,
    ..NORMAL
};

/// Its log density is linear far out, as a logistic regression's is.
pub const LOGISTIC: Exact = Exact {
    name: "logistic",
    log_density: |x| (-x.abs() - 2.0 * (-x.abs()).exp().ln_1p(), -(0.5 * x).tanh()),
    cdf: |x| 1.0 / (1.0 + (-x).exp()),
    ..NORMAL
};
