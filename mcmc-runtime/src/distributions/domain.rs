//! The values that each family's arguments may take.

use super::{Family, Link};
use crate::math::kernels::Lanes;

/// The least positive number.
const TINY: f64 = f64::from_bits(1);

/// A closed interval, or the whole numbers in it.
#[derive(Clone, Copy)]
pub(super) struct Domain {
    pub(super) least: f64,
    pub(super) greatest: f64,
    pub(super) whole: bool,
    words: &'static str,
}

pub(super) const ANY: Domain = Domain::new(f64::NEG_INFINITY, f64::INFINITY, "a number");
pub(super) const REAL: Domain = Domain::new(f64::MIN, f64::MAX, "a finite number");
pub(super) const POSITIVE: Domain = Domain::new(TINY, f64::MAX, "positive");
pub(super) const NOT_NEGATIVE: Domain = Domain::new(0.0, f64::MAX, "zero or more");
pub(super) const UNIT: Domain = Domain::new(0.0, 1.0, "between 0 and 1");
pub(super) const COUNT: Domain = Domain::new(0.0, f64::MAX, "a whole number, zero or more").whole();
pub(super) const INTEGER: Domain = Domain::new(f64::MIN, f64::MAX, "a whole number").whole();
const CHANCE: Domain = Domain::new(TINY, 1.0, "above 0 and at most 1");
const BELOW_INFINITY: Domain = Domain::new(f64::NEG_INFINITY, f64::MAX, "a number below infinity");
const LOG_UNIT: Domain = Domain::new(f64::NEG_INFINITY, 0.0, "zero or less");
const ABOVE_MINUS_INFINITY: Domain = Domain::new(f64::MIN, f64::INFINITY, "above minus infinity");

impl Domain {
    pub(super) const fn new(least: f64, greatest: f64, words: &'static str) -> Self {
        Self { least, greatest, whole: false, words }
    }

    /// What a value that lies outside must be instead.
    pub(super) fn demand(&self, x: f64) -> &'static str {
        if x == f64::INFINITY && self.greatest == f64::MAX { "finite" } else { self.words }
    }

    const fn whole(self) -> Self {
        Self { whole: true, ..self }
    }

    #[inline(always)]
    pub(super) fn holds<L: Lanes>(&self, x: L) -> L::Mask {
        let inside = x.splat(self.least).at_most(x) & x.at_most(x.splat(self.greatest));
        if self.whole { inside & x.is_whole() } else { inside }
    }
}

impl Family {
    /// Each argument's name and domain, on its link's scale.
    #[inline(always)]
    pub(super) fn parameters(self) -> &'static [(&'static str, Domain)] {
        use Link::{Cloglog, Identity, Log, Logit, Probit};
        match self {
            Self::Binomial(Identity) => &[("probability", UNIT), ("number of trials", COUNT)],
            Self::Binomial(Log) => &[("log probability", LOG_UNIT), ("number of trials", COUNT)],
            Self::Binomial(Logit | Probit | Cloglog) => {
                &[("linear predictor", ANY), ("number of trials", COUNT)]
            }
            Self::BetaBinomial => &[("a", POSITIVE), ("b", POSITIVE), ("number of trials", COUNT)],
            Self::DiscreteUniform => &[("lower bound", INTEGER), ("upper bound", INTEGER)],
            Self::Hypergeometric => &[
                ("number marked", COUNT),
                ("number unmarked", COUNT),
                ("number drawn", COUNT),
                ("odds ratio", POSITIVE),
            ],
            Self::NegativeBinomial(Identity) => &[("probability", CHANCE), ("size", POSITIVE)],
            Self::NegativeBinomial(_) => {
                &[("linear predictor", ABOVE_MINUS_INFINITY), ("size", POSITIVE)]
            }
            Self::Poisson(Log) => &[("log rate", BELOW_INFINITY)],
            Self::Poisson(_) => &[("rate", NOT_NEGATIVE)],
            Self::Normal | Self::LogNormal => &[("mean", REAL), ("precision", POSITIVE)],
            Self::StudentT | Self::NoncentralT => {
                &[("location", REAL), ("precision", POSITIVE), ("df", POSITIVE)]
            }
            Self::Laplace | Self::Logistic | Self::Gumbel => {
                &[("location", REAL), ("rate", POSITIVE)]
            }
            Self::Uniform => &[("lower bound", REAL), ("upper bound", REAL)],
            Self::Beta => &[("a", POSITIVE), ("b", POSITIVE)],
            Self::Gamma(Log) | Self::Weibull(Log) => &[("shape", POSITIVE), ("log rate", REAL)],
            Self::Gamma(_) | Self::Weibull(_) => &[("shape", POSITIVE), ("rate", POSITIVE)],
            Self::InverseGamma => &[("shape", POSITIVE), ("scale", POSITIVE)],
            Self::GeneralisedGamma => {
                &[("shape", POSITIVE), ("rate", POSITIVE), ("power", POSITIVE)]
            }
            Self::NoncentralChiSquared => &[("df", POSITIVE), ("noncentrality", NOT_NEGATIVE)],
            Self::F => &[("df1", POSITIVE), ("df2", POSITIVE)],
            Self::Pareto => &[("shape", POSITIVE), ("minimum", POSITIVE)],
            Self::VonMises => &[("mean", REAL), ("concentration", NOT_NEGATIVE)],
            Self::Sum => &[("total", REAL)],
            Self::Term => &[("term", BELOW_INFINITY)],
            Self::Flat | Self::Custom(_) => &[],
        }
    }

    /// Whether the arguments define a distribution.
    #[inline]
    pub(super) fn accepts(self, args: &[f64]) -> bool {
        let parameters = self.parameters();
        args.len() >= parameters.len()
            && parameters.iter().zip(args).all(|((_, domain), &x)| domain.holds(x))
            && self.arguments_agree(args)
    }

    #[inline]
    fn arguments_agree(self, args: &[f64]) -> bool {
        match self {
            Self::Uniform => args[0] < args[1],
            Self::DiscreteUniform => args[0] <= args[1],
            Self::Hypergeometric => args[2] <= args[0] + args[1],
            Self::Custom(_) => !args.iter().any(|x| x.is_nan()),
            _ => true,
        }
    }

    /// What is wrong with the arguments, in words that follow the distribution's name.
    pub(crate) fn argument_fault(self, args: &[f64]) -> Option<String> {
        let parameters = self.parameters();
        if args.len() < parameters.len() {
            return Some(format!(
                "it has {} arguments, and needs {}",
                args.len(),
                parameters.len()
            ));
        }
        for ((name, domain), &x) in parameters.iter().zip(args) {
            if !domain.holds(x) {
                let words = domain.demand(x);
                return Some(format!("its {name} is {}, and must be {words}", shown(x)));
            }
        }
        (!self.arguments_agree(args)).then(|| match self {
            Self::Hypergeometric => {
                format!("it draws {} items from only {}", args[2], args[0] + args[1])
            }
            Self::Custom(_) => "one of its arguments is NaN".to_owned(),
            _ => format!(
                "its lower bound is {}, and must be below its upper bound, {}",
                shown(args[0]),
                shown(args[1])
            ),
        })
    }
}

/// A number for a message, without hundreds of zeros.
pub(super) fn shown(x: f64) -> String {
    if x == 0.0 || (1e-5..1e15).contains(&x.abs()) { format!("{x}") } else { format!("{x:e}") }
}
