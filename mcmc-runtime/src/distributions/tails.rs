//! Distribution functions and the probabilities of intervals.

use std::f64::consts::LN_2;

use super::family::leading;
use super::{Family, rare};
use crate::math::functions::{ln_gamma, ln_phi, log_add_exp, log1m_exp, log1p_exp};
use crate::math::incomplete::{self, Tails};
use crate::math::kernels::{Cloglog, Lanes, Likelihood};

impl Family {
    /// Whether it has a distribution function, and so a quantile.
    pub(crate) fn has_cdf(self) -> bool {
        match self {
            Self::Custom(custom) => custom.has_cdf(),
            _ => self.is_proper(),
        }
    }

    /// `P(X <= x)`. It is NaN if the arguments are invalid or the family has no such function.
    pub fn cdf(self, x: f64, args: &[f64]) -> f64 {
        if self.accepts(args) { self.tails(x, args).lower.exp() } else { f64::NAN }
    }

    /// The log probability of the closed interval, or minus infinity for invalid arguments.
    ///
    /// For `Flat` it is the log length of a bounded interval and zero for any other, so that a
    /// bounded `Flat` is a uniform.
    pub(crate) fn log_between(self, lower: f64, upper: f64, args: &[f64]) -> f64 {
        let discrete = self.is_discrete();
        let (lower, upper) = if discrete { (lower.ceil(), upper.floor()) } else { (lower, upper) };
        if !(lower <= upper && self.accepts(args)) {
            return f64::NEG_INFINITY;
        }
        let value = match self {
            Self::Flat if (upper - lower).is_finite() => (upper - lower).ln(),
            Self::Flat | Self::Term => 0.0,
            Self::Sum => f64::from(lower <= args[0] && args[0] <= upper).ln(),
            _ if discrete && lower == upper => self.log_density(lower, args),
            // Censoring asks for these in every row, and they need no complement.
            Self::Normal if upper == f64::INFINITY => ln_phi((args[0] - lower) * args[1].sqrt()),
            Self::Normal if lower == f64::NEG_INFINITY => {
                ln_phi((upper - args[0]) * args[1].sqrt())
            }
            Self::Weibull(link) if upper == f64::INFINITY => {
                -(link.ln_rate(args[1]) + args[0] * lower.max(0.0).ln()).exp()
            }
            Self::Gamma(link) if upper == f64::INFINITY && args[0] == 1.0 => {
                -lower.max(0.0).weighs(link.invert(args[1]))
            }
            Self::StudentT if upper == f64::INFINITY && lower == args[0] => -LN_2,
            _ => self.difference_of_tails(lower, upper, args),
        };
        if value.is_nan() { f64::NEG_INFINITY } else { value }
    }

    fn difference_of_tails(self, lower: f64, upper: f64, args: &[f64]) -> f64 {
        let start = self.tails(lower - f64::from(self.is_discrete()), args);
        let end = self.tails(upper, args);
        let (whole, cut) = if end.lower < start.upper {
            (end.lower, start.lower)
        } else {
            (start.upper, end.upper)
        };
        if cut == f64::NEG_INFINITY {
            return whole;
        }
        if whole - cut < 1e-4 && !self.is_discrete() {
            // The tails cancel, so a short interval is better served by Simpson's rule.
            let [a, b, c] =
                [lower, 0.5 * (lower + upper), upper].map(|x| self.log_density(x, args));
            if (a - b).abs() < 1e-2 && (c - b).abs() < 1e-2 {
                return log_add_exp(log_add_exp(a, c), b + 2.0 * LN_2)
                    + ((upper - lower) / 6.0).ln();
            }
        }
        whole + log1m_exp(cut - whole)
    }

    /// Both tails at `x`, for valid arguments.
    pub(super) fn tails(self, x: f64, args: &[f64]) -> Tails {
        let (least, greatest) = self.support(args);
        let x = if self.is_discrete() { x.floor() } else { x };
        if x.is_nan() || !self.is_proper() {
            Tails::UNDEFINED
        } else if x >= greatest {
            Tails::ABOVE
        } else if x < least || x == f64::NEG_INFINITY || (x == least && !self.is_discrete()) {
            Tails::BELOW
        } else {
            self.inner_tails(x, args)
        }
    }

    fn inner_tails(self, x: f64, args: &[f64]) -> Tails {
        let [a, b, c] = leading(args);
        let beta_at_log_odds =
            |a, b, odds: f64| incomplete::beta(a, b, -log1p_exp(-odds), -log1p_exp(odds));
        match self {
            Self::Binomial(link) => {
                let (ln_p, ln_q) = link.ln_chances(a);
                incomplete::beta(b - x, x + 1.0, ln_q, ln_p)
            }
            Self::BetaBinomial => rare::beta_binomial_tails(x, a, b, c),
            Self::DiscreteUniform => Tails::from_masses((x - a + 1.0).ln(), (b - x).ln()),
            Self::Hypergeometric => rare::Hypergeometric::new(args).tails(x),
            Self::NegativeBinomial(link) => {
                let (ln_p, ln_q) = link.ln_chances(a);
                incomplete::beta(b, x + 1.0, ln_p, ln_q)
            }
            Self::Poisson(link) => incomplete::gamma(x + 1.0, link.invert(a)).swapped(),
            Self::Normal => incomplete::normal((x - a) * b.sqrt()),
            Self::LogNormal => incomplete::normal((x.ln() - a) * b.sqrt()),
            Self::StudentT => {
                let odds = (c / b).ln() - 2.0 * (x - a).abs().ln();
                Tails::symmetric(x - a, beta_at_log_odds(0.5 * c, 0.5, odds).lower - LN_2)
            }
            Self::Laplace => Tails::symmetric(x - a, -b * (x - a).abs() - LN_2),
            Self::Logistic => Tails::symmetric(x - a, -log1p_exp(b * (x - a).abs())),
            Self::Gumbel => hazard_tails(b * (a - x)).swapped(),
            Self::Uniform => Tails::from_masses((x - a).ln(), (b - x).ln()),
            Self::Beta => incomplete::beta(a, b, x.ln(), (-x).ln_1p()),
            Self::Gamma(link) => gamma_tails(a, link.invert(b) * x, || link.ln_rate(b) + x.ln()),
            Self::InverseGamma => gamma_tails(a, b / x, || b.ln() - x.ln()).swapped(),
            Self::GeneralisedGamma => gamma_tails(a, (b * x).powf(c), || c * (b.ln() + x.ln())),
            Self::NoncentralChiSquared => rare::noncentral_chi_squared_tails(x, a, b),
            Self::NoncentralT => rare::noncentral_t_tails(x * b.sqrt(), a * b.sqrt(), c),
            Self::F => beta_at_log_odds(0.5 * a, 0.5 * b, (a / b).ln() + x.ln()),
            Self::Weibull(link) => hazard_tails(link.ln_rate(b) + a * x.ln()),
            Self::Pareto => Tails::from_upper(-a * (x / b).ln()),
            Self::VonMises => rare::von_mises_tails(x, a, b),
            Self::Custom(custom) => {
                Tails::from_lower((custom.cdf)(x, args).map_or(f64::NAN, f64::ln))
            }
            Self::Flat | Self::Sum | Self::Term => Tails::UNDEFINED,
        }
    }
}

/// The tails where the cumulative hazard is `exp(ln_hazard)`.
fn hazard_tails(ln_hazard: f64) -> Tails {
    let upper = -ln_hazard.exp();
    Tails {
        lower: if upper < -0.5 { log1m_exp(upper) } else { Cloglog::value(1.0, 0.0, ln_hazard) },
        upper,
    }
}

/// The tails of a unit-rate gamma at a point that may have underflowed.
fn gamma_tails(shape: f64, x: f64, ln_x: impl Fn() -> f64) -> Tails {
    if x < f64::MIN_POSITIVE {
        Tails::from_lower(shape * ln_x() - ln_gamma(shape + 1.0))
    } else {
        incomplete::gamma(shape, x)
    }
}
