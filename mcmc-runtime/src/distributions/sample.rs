//! Draws from each family, whole or on an interval.

use super::family::leading;
use super::variates::{
    ALMOST_ONE, beta, binomial, gamma, gamma_between, ln_gamma_variate, normal_between, poisson,
    positive,
};
use super::{Family, rare};
use crate::Generator;
use crate::math::functions::{log_add_exp, logit};
use crate::math::incomplete::Tails;

/// How many whole draws may miss an interval before its distribution function is inverted.
const TRIES: usize = 8;
/// The same, for a user's distribution that has no distribution function.
const TRIES_WITHOUT_CDF: usize = 100_000;

impl Family {
    /// Whether [`sample`](Self::sample) can give a draw.
    pub(crate) fn can_sample(self) -> bool {
        match self {
            Self::Custom(custom) => custom.has_sample() || custom.has_cdf(),
            _ => self.is_proper(),
        }
    }

    /// A draw, or NaN if the arguments are invalid or the family cannot be sampled.
    pub(crate) fn sample(self, args: &[f64], rng: &mut Generator) -> f64 {
        if !self.accepts(args) {
            return f64::NAN;
        }
        let [a, b, c] = leading(args);
        match self {
            Self::Binomial(link) => binomial(b, link.invert(a), rng),
            Self::BetaBinomial => binomial(c, beta(a, b, rng), rng),
            Self::DiscreteUniform if b - a < 1e9 => a + rng.below((b - a) as usize + 1) as f64,
            Self::DiscreteUniform => (a + rng.uniform() * (b - a + 1.0)).floor().min(b),
            Self::Hypergeometric => self.quantile(rng.uniform(), args),
            Self::NegativeBinomial(link) => {
                let (ln_p, ln_q) = link.ln_chances(a);
                poisson((gamma(b, rng) * (ln_q - ln_p).exp()).min(f64::MAX), rng)
            }
            Self::Poisson(link) => poisson(link.invert(a).min(f64::MAX), rng),
            Self::Normal => a + rng.normal() / b.sqrt(),
            Self::LogNormal => positive((a + rng.normal() / b.sqrt()).exp()),
            Self::StudentT => a + rng.normal() / b.sqrt() * t_scale(c, rng),
            Self::Laplace => a + rng.exponential().copysign(rng.uniform() - 0.5) / b,
            Self::Logistic => a + logit(rng.uniform()) / b,
            Self::Gumbel => a - positive(rng.exponential()).ln() / b,
            Self::Uniform => (a + rng.uniform() * (b - a)).min(b),
            Self::Beta => beta(a, b, rng),
            Self::Gamma(link) if a >= 1.0 => positive(gamma(a, rng) / link.invert(b)),
            Self::Gamma(link) => positive((ln_gamma_variate(a, rng) - link.ln_rate(b)).exp()),
            Self::InverseGamma if a >= 1.0 => positive(b / gamma(a, rng)),
            Self::InverseGamma => positive((b.ln() - ln_gamma_variate(a, rng)).exp()),
            Self::GeneralisedGamma => positive((ln_gamma_variate(a, rng) / c - b.ln()).exp()),
            Self::NoncentralChiSquared => {
                positive(2.0 * gamma(0.5 * a + poisson(0.5 * b, rng), rng))
            }
            Self::NoncentralT => (a + rng.normal() / b.sqrt()) * t_scale(c, rng),
            Self::F => {
                let ratio = ln_gamma_variate(0.5 * a, rng) - ln_gamma_variate(0.5 * b, rng);
                positive(ratio.exp() * b / a)
            }
            Self::Weibull(link) => positive(((rng.exponential().ln() - link.ln_rate(b)) / a).exp()),
            Self::Pareto => positive(b * (rng.exponential() / a).exp()),
            Self::VonMises => rare::von_mises(a, b, rng),
            Self::Sum => a,
            Self::Flat | Self::Term => f64::NAN,
            Self::Custom(custom) => {
                (custom.sample)(args, rng).unwrap_or_else(|| self.quantile(rng.uniform(), args))
            }
        }
    }

    /// A draw from the closed interval, or NaN if it has no mass or the arguments are invalid.
    pub(crate) fn sample_between(
        self,
        lower: f64,
        upper: f64,
        args: &[f64],
        rng: &mut Generator,
    ) -> f64 {
        if !(lower <= upper && self.accepts(args)) {
            return f64::NAN;
        }
        let (least, greatest) = self.support(args);
        let (lower, upper) =
            if self.is_discrete() { (lower.ceil(), upper.floor()) } else { (lower, upper) };
        let (lower, upper) = (lower.max(least), upper.min(greatest));
        if lower > upper || lower.is_nan() || upper.is_nan() {
            return f64::NAN;
        } else if lower == least && upper == greatest {
            return self.sample(args, rng);
        }
        let [a, b, _] = leading(args);
        let mut normal = |lower: f64, upper: f64| {
            let root = b.sqrt();
            a + normal_between((lower - a) * root, (upper - a) * root, rng) / root
        };
        let x = match self {
            Self::Normal => normal(lower, upper),
            Self::LogNormal => positive(normal(lower.ln(), upper.ln()).exp()),
            Self::Gamma(link) => {
                let rate = link.invert(b);
                positive(gamma_between(a, lower * rate, upper * rate, rng) / rate)
            }
            Self::InverseGamma => positive(b / gamma_between(a, b / upper, b / lower.abs(), rng)),
            Self::Uniform | Self::Flat => Self::Uniform.sample(&[lower, upper], rng),
            Self::DiscreteUniform => self.sample(&[lower, upper], rng),
            Self::Beta => {
                self.reject_or_invert(lower, upper, args, rng).clamp(f64::MIN_POSITIVE, ALMOST_ONE)
            }
            _ if least == 0.0 && !self.is_discrete() => {
                positive(self.reject_or_invert(lower, upper, args, rng))
            }
            _ => self.reject_or_invert(lower, upper, args, rng),
        };
        x.clamp(lower, upper)
    }

    /// Either way gives an exact draw, so a mixture of the two does.
    fn reject_or_invert(self, lower: f64, upper: f64, args: &[f64], rng: &mut Generator) -> f64 {
        for _ in 0..if self.has_cdf() { TRIES } else { TRIES_WITHOUT_CDF } {
            let x = self.sample(args, rng);
            if x.is_nan() || (lower <= x && x <= upper) {
                return x;
            }
        }
        let start = self.tails(lower - f64::from(self.is_discrete()), args);
        let end = self.tails(upper, args);
        if !(end.lower > f64::NEG_INFINITY && start.upper > f64::NEG_INFINITY) {
            return f64::NAN;
        }
        let u = rng.uniform();
        let mix = |start: f64, end: f64| log_add_exp(start + (-u).ln_1p(), end + u.ln());
        let target = Tails::from_masses(mix(start.lower, end.lower), mix(start.upper, end.upper));
        self.invert(target, lower, upper, args)
    }
}

/// `sqrt(df / chi-squared)`, which turns a normal into a t.
pub(super) fn t_scale(df: f64, rng: &mut Generator) -> f64 {
    (0.5 * df).sqrt() / gamma(0.5 * df, rng).sqrt()
}
