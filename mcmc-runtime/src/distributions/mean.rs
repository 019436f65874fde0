//! The mean of each family.

use super::Family;
use super::family::leading;
use crate::math::functions::ln_gamma;

const EULER: f64 = 0.577_215_664_901_532_9;

impl Family {
    /// The mean for valid arguments, or `None` if it has no closed form. It is infinite or NaN
    /// where the tails are too heavy for one.
    #[inline]
    pub(crate) fn mean(self, args: &[f64]) -> Option<f64> {
        let [a, b, c] = leading(args);
        let above =
            |index: f64, least: f64, mean: f64| if index > least { mean } else { f64::INFINITY };
        Some(match self {
            Self::Binomial(link) => b * link.invert(a),
            Self::BetaBinomial => c * a / (a + b),
            Self::DiscreteUniform | Self::Uniform => a.midpoint(b),
            Self::NegativeBinomial(link) => {
                let (ln_p, ln_q) = link.ln_chances(a);
                b * (ln_q - ln_p).exp()
            }
            Self::Poisson(link) => link.invert(a),
            Self::StudentT | Self::NoncentralT if c <= 1.0 => f64::NAN,
            Self::Normal | Self::StudentT | Self::Laplace | Self::Logistic | Self::Sum => a,
            Self::NoncentralT => {
                a * (0.5 * c).sqrt() * (ln_gamma(0.5 * (c - 1.0)) - ln_gamma(0.5 * c)).exp()
            }
            Self::LogNormal => (a + 0.5 / b).exp(),
            Self::Gumbel => a + EULER / b,
            Self::Beta => a / (a + b),
            Self::Gamma(link) => a / link.invert(b),
            Self::InverseGamma => above(a, 1.0, b / (a - 1.0)),
            Self::GeneralisedGamma => (ln_gamma(a + c.recip()) - ln_gamma(a)).exp() / b,
            Self::NoncentralChiSquared => a + b,
            Self::F => above(b, 2.0, b / (b - 2.0)),
            Self::Weibull(link) => (ln_gamma(1.0 + a.recip()) - link.ln_rate(b) / a).exp(),
            Self::Pareto => above(a, 1.0, a * b / (a - 1.0)),
            Self::Hypergeometric | Self::VonMises | Self::Flat | Self::Term | Self::Custom(_) => {
                return None;
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::Family::*;
    use crate::Generator;
    use crate::distributions::Link;

    #[test]
    fn each_mean_is_that_of_the_draws() {
        let cases: [(_, &[f64]); 20] = [
            (Binomial(Link::Probit), &[0.3, 7.0]),
            (BetaBinomial, &[2.0, 3.0, 9.0]),
            (DiscreteUniform, &[2.0, 7.0]),
            (NegativeBinomial(Link::Logit), &[-0.4, 2.5]),
            (Poisson(Link::Log), &[0.7]),
            (Normal, &[1.0, 4.0]),
            (LogNormal, &[0.2, 3.0]),
            (StudentT, &[1.0, 2.0, 6.0]),
            (NoncentralT, &[1.5, 2.0, 6.0]),
            (Laplace, &[1.0, 2.0]),
            (Logistic, &[1.0, 2.0]),
            (Gumbel, &[1.0, 2.0]),
            (Beta, &[2.0, 5.0]),
            (Gamma(Link::Log), &[2.0, 0.5]),
            (InverseGamma, &[5.0, 2.0]),
            (GeneralisedGamma, &[2.0, 3.0, 1.5]),
            (NoncentralChiSquared, &[3.0, 2.0]),
            (F, &[4.0, 12.0]),
            (Weibull(Link::Identity), &[1.7, 0.4]),
            (Pareto, &[5.0, 2.0]),
        ];
        let mut rng = Generator::new(1);
        for (family, args) in cases {
            let draws = (0..40_000).map(|_| family.sample(args, &mut rng)).collect();
            let draws = crate::Trace::from_flat(String::new(), 1, draws);
            let error = family.mean(args).unwrap() - draws.mean();
            assert!(error.abs() < 4.0 * draws.sd() / 200.0, "{family:?} is off by {error}");
        }
    }
}
