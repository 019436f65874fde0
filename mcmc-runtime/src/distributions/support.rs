//! Where each family's values lie.

use std::f64::consts::PI;

use super::Family;
use super::custom::MOST_ARGUMENTS;
use super::domain::{ANY, COUNT, Domain, INTEGER, NOT_NEGATIVE, POSITIVE, REAL, UNIT};
use super::family::leading;

impl Family {
    /// The values that have a density under some arguments.
    #[inline(always)]
    pub(super) fn values(self) -> &'static Domain {
        match self {
            Self::Binomial(_)
            | Self::BetaBinomial
            | Self::Hypergeometric
            | Self::NegativeBinomial(_)
            | Self::Poisson(_) => &COUNT,
            Self::DiscreteUniform | Self::Custom(super::Custom { discrete: true, .. }) => &INTEGER,
            Self::Beta => &UNIT,
            Self::LogNormal | Self::InverseGamma | Self::Pareto => &POSITIVE,
            Self::Gamma(_)
            | Self::GeneralisedGamma
            | Self::NoncentralChiSquared
            | Self::F
            | Self::Weibull(_) => &NOT_NEGATIVE,
            Self::VonMises => &const { Domain::new(-PI, PI, "between -pi and pi") },
            Self::Term => &ANY,
            _ => &REAL,
        }
    }

    /// The least and greatest values over all arguments.
    pub(crate) fn widest_support(self) -> (f64, f64) {
        let Domain { least, greatest, .. } = *self.values();
        let widen = |bound: f64| match bound.abs() {
            f64::MAX => bound * f64::INFINITY,
            ..f64::MIN_POSITIVE => 0.0,
            _ => bound,
        };
        (widen(least), widen(greatest))
    }

    /// The least and greatest values under these arguments.
    pub(crate) fn support(self, args: &[f64]) -> (f64, f64) {
        let [a, b, c] = leading(args);
        match self {
            Self::Binomial(_) => (0.0, b),
            Self::BetaBinomial => (0.0, c),
            Self::DiscreteUniform | Self::Uniform => (a, b),
            Self::Hypergeometric => ((c - b).max(0.0), a.min(c)),
            Self::Pareto => (b, f64::INFINITY),
            Self::Sum => (a, a),
            Self::Custom(custom) => (custom.support)(args),
            _ => self.widest_support(),
        }
    }

    /// The positions of the arguments that the support depends on. For a user's distribution it
    /// lists every position that there could be.
    pub(crate) fn support_arguments(self) -> &'static [usize] {
        const ALL: [usize; MOST_ARGUMENTS] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
        match self {
            Self::Binomial(_) | Self::Pareto => &[1],
            Self::BetaBinomial => &[2],
            Self::DiscreteUniform | Self::Uniform => &[0, 1],
            Self::Hypergeometric => &[0, 1, 2],
            Self::Sum => &[0],
            Self::Custom(_) => &ALL,
            _ => &[],
        }
    }

    /// A typical value in the support, and a positive scale. Both are finite whatever the
    /// arguments are.
    pub(crate) fn centre_and_spread(self, args: &[f64]) -> (f64, f64) {
        let (lower, upper) =
            if self.accepts(args) { self.support(args) } else { self.widest_support() };
        let (centre, spread) = self.rough_moments(args);
        let is_inside = if self.is_discrete() {
            lower <= centre && centre <= upper && centre.is_finite()
        } else {
            lower < centre && centre < upper
        };
        let centre = match (lower.is_finite(), upper.is_finite()) {
            _ if is_inside => centre,
            (true, true) => 0.5 * lower + 0.5 * upper,
            (true, false) => lower + lower.abs().max(1.0),
            (false, true) => upper - upper.abs().max(1.0),
            (false, false) => 0.0,
        };
        let spread = if POSITIVE.holds(spread) { spread } else { 1.0 };
        (if self.is_discrete() { centre.round() } else { centre }, spread)
    }

    /// The mean and sd, or something like them where they are costly or do not exist.
    fn rough_moments(self, args: &[f64]) -> (f64, f64) {
        let [a, b, c] = leading(args);
        let binomial = |p: f64, n: f64| (n * p, (n * p * (1.0 - p)).sqrt());
        let around = |centre: f64, relative: f64| (centre, centre * relative);
        match self {
            Self::Binomial(link) => binomial(link.invert(a), b),
            Self::BetaBinomial => {
                let (mean, sd) = binomial(a / (a + b), c);
                (mean, sd * ((a + b + c) / (a + b + 1.0)).sqrt())
            }
            Self::DiscreteUniform | Self::Uniform => (0.5 * a + 0.5 * b, (b - a) / 12f64.sqrt()),
            Self::Hypergeometric => binomial(a / (a + b), c),
            Self::NegativeBinomial(link) => {
                let p = link.invert(a);
                (b * (1.0 - p) / p, (b * (1.0 - p)).sqrt() / p)
            }
            Self::Poisson(link) => (link.invert(a), link.invert(a).sqrt()),
            Self::Normal | Self::StudentT => (a, b.sqrt().recip()),
            Self::NoncentralT => (a, (1.0 / b + 0.5 * a * a / c).sqrt()),
            Self::LogNormal => around(a.exp(), b.sqrt().recip()),
            Self::Laplace | Self::Logistic | Self::Gumbel => (a, 1.5 / b),
            Self::Beta => (a / (a + b), (a * b / (a + b + 1.0)).sqrt() / (a + b)),
            Self::Gamma(link) => around(a / link.invert(b), a.sqrt().recip()),
            Self::InverseGamma => around(b / a, a.sqrt().recip()),
            Self::GeneralisedGamma => around(a.powf(1.0 / c) / b, 1.0 / (c * a.sqrt())),
            Self::NoncentralChiSquared => (a + b, (2.0 * a + 4.0 * b).sqrt()),
            Self::F => (1.0, (2.0 / a + 2.0 / b).sqrt()),
            Self::Weibull(link) => around((-link.ln_rate(b) / a).exp(), 1.0 / a),
            Self::Pareto => around(b * (1.0 + 1.0 / a.max(1.0)), 1.0 / a),
            Self::VonMises => (super::rare::wrap(a), b.max(0.3).sqrt().recip()),
            Self::Sum => (a, 1.0),
            Self::Flat | Self::Term | Self::Custom(_) => (f64::NAN, 1.0),
        }
    }
}
