//! The distributions: how each is spelled, and how it reduces to a family of the runtime.

use Conversion::{FromMean, FromSd, FromWeibullScale, Invert, Reciprocal, Same};
use Domain::{Any, Count, NonNegative, Positive, Probability, Whole};
use Slot::{Given, Literal, Origin};

pub struct Distribution {
    pub name: &'static str,
    /// Its names in BUGS and JAGS.
    pub bugs: &'static [&'static str],
    pub parameters: &'static [Parameter],
    /// The variant of the runtime's `Family` or `Joint`.
    pub family: &'static str,
    /// The family's arguments. Empty if they are the parameters in order.
    pub slots: &'static [Slot],
    pub support: Support,
    /// The number of axes of a draw.
    pub rank: usize,
}

pub struct Parameter {
    /// Each name that it may be given under, and how that becomes the family's argument.
    pub spellings: &'static [(&'static str, Conversion)],
    /// Whether conventions differ, so that it must be named.
    pub named: bool,
    pub domain: Domain,
    pub rank: usize,
    pub default: Option<f64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Conversion {
    Same,
    /// `1 / x^2`, for positive `x`.
    FromSd,
    Reciprocal,
    Halve,
    /// The inverse of a matrix.
    Invert,
    /// A negative binomial's `p = size / (size + mean)`.
    FromMean,
    /// A Weibull's `rate = scale^-shape`.
    FromWeibullScale,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Domain {
    Any,
    Positive,
    NonNegative,
    Probability,
    Whole,
    Count,
    /// A field of neighbour lists.
    Neighbours,
    /// A matrix that the data settle.
    Structure,
    /// A number that a field's unknown constant depends on, so that it cannot be an unknown.
    Interaction,
}

#[derive(Clone, Copy)]
pub enum Slot {
    Given(usize),
    Literal(f64),
    /// The first subscript of the model's arrays.
    Origin,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Support {
    /// The whole real line.
    Real,
    /// A symmetric family, truncated at zero.
    Half,
    /// Some other set of reals.
    Restricted,
    Discrete,
}

const fn spelled(spellings: &'static [(&'static str, Conversion)], domain: Domain) -> Parameter {
    Parameter { spellings, named: false, domain, rank: 0, default: None }
}

macro_rules! by_place {
    ($($name:literal)|+, $domain:expr) => { spelled(&[$(($name, Same)),+], $domain) };
}

impl Parameter {
    const fn named(self) -> Self {
        Self { named: true, ..self }
    }

    const fn rank(self, rank: usize) -> Self {
        Self { rank, ..self }
    }
}

const SPREAD: Parameter =
    spelled(&[("sd", FromSd), ("variance", Reciprocal), ("precision", Same)], Positive).named();
const T_SPREAD: Parameter = spelled(&[("scale", FromSd), ("precision", Same)], Positive).named();
const RATE: Parameter = spelled(&[("rate", Same), ("scale", Reciprocal)], Positive).named();
const MEAN: Parameter = by_place!("mean", Any);
const LOCATION: Parameter = by_place!("location", Any);
/// The location of a symmetric family that can have a mean.
const CENTRE: Parameter = by_place!("location" | "mean", Any);
const SHAPE: Parameter = by_place!("shape", Positive);
const DF: Parameter = by_place!("df", Positive);
const P: Parameter = by_place!("p", Probability);
const TRIALS: Parameter = by_place!("trials" | "n", Count);
const A: Parameter = by_place!("a", Positive);
const B: Parameter = by_place!("b", Positive);
const WEIGHTS: Parameter = by_place!("weights" | "p", NonNegative).rank(1);
const NEIGHBOURS: Parameter = by_place!("neighbours", Domain::Neighbours).rank(1);
const INTERACTION: Parameter = by_place!("interaction", Domain::Interaction).named();

const fn row(
    name: &'static str,
    bugs: &'static [&'static str],
    support: Support,
    parameters: &'static [Parameter],
) -> Distribution {
    Distribution { name, bugs, parameters, family: name, slots: &[], support, rank: 0 }
}

impl Distribution {
    const fn is(self, family: &'static str, slots: &'static [Slot]) -> Self {
        Self { family, slots, ..self }
    }

    const fn rank(self, rank: usize) -> Self {
        Self { rank, ..self }
    }
}

#[rustfmt::skip]
pub const DISTRIBUTIONS: &[Distribution] = {
    use Support::{Discrete, Half, Real, Restricted};
    &[
        row("Bernoulli", &["dbern"], Discrete, &[P]).is("Binomial", &[Given(0), Literal(1.0)]),
        row("Binomial", &["dbin", "dbinom"], Discrete, &[TRIALS, P]).is("Binomial", &[Given(1), Given(0)]),
        row("BetaBinomial", &["dbetabin"], Discrete, &[TRIALS, A, B]).is("BetaBinomial", &[Given(1), Given(2), Given(0)]),
        row("Categorical", &["dcat"], Discrete, &[WEIGHTS]),
        row("DiscreteUniform", &[], Discrete, &[by_place!("lower", Whole), by_place!("upper", Whole)]),
        row("Geometric", &["dgeom0"], Discrete, &[P]).is("NegativeBinomial", &[Given(0), Literal(1.0)]),
        row("NegativeBinomial", &["dnegbin", "dnbinom"], Discrete, &[
            by_place!("size", NonNegative).named(),
            spelled(&[("p", Same), ("mean", FromMean)], Probability).named(),
        ]).is("NegativeBinomial", &[Given(1), Given(0)]),
        row("Hypergeometric", &["dhyper"], Discrete, &[
            by_place!("marked", Count), by_place!("unmarked", Count), by_place!("drawn", Count),
            Parameter { default: Some(1.0), ..by_place!("odds", Positive) },
        ]),
        row("Poisson", &["dpois"], Discrete, &[by_place!("rate" | "mean", NonNegative)]),

        row("Normal", &["dnorm"], Real, &[MEAN, SPREAD]),
        row("LogNormal", &["dlnorm"], Restricted, &[MEAN, SPREAD]),
        row("StudentT", &["dt"], Real, &[CENTRE, T_SPREAD, DF.named()]),
        row("Cauchy", &["dcauchy"], Real, &[LOCATION, T_SPREAD]).is("StudentT", &[Given(0), Given(1), Literal(1.0)]),
        row("HalfNormal", &[], Half, &[SPREAD]).is("Normal", &[Literal(0.0), Given(0)]),
        row("HalfStudentT", &[], Half, &[T_SPREAD, DF.named()]).is("StudentT", &[Literal(0.0), Given(0), Given(1)]),
        row("HalfCauchy", &[], Half, &[T_SPREAD]).is("StudentT", &[Literal(0.0), Given(0), Literal(1.0)]),
        row("NoncentralT", &["dnt"], Real, &[LOCATION, T_SPREAD, DF.named()]),
        row("Laplace", &["ddexp"], Real, &[CENTRE, RATE]),
        row("Logistic", &["dlogis"], Real, &[CENTRE, RATE]),
        row("Gumbel", &[], Real, &[LOCATION, RATE]),
        row("Uniform", &["dunif"], Restricted, &[by_place!("lower", Any), by_place!("upper", Any)]),
        row("Beta", &["dbeta"], Restricted, &[A, B]),
        row("Exponential", &["dexp"], Restricted, &[
            spelled(&[("rate", Same), ("scale", Reciprocal), ("mean", Reciprocal)], Positive).named(),
        ]).is("Gamma", &[Literal(1.0), Given(0)]),
        row("Gamma", &["dgamma"], Restricted, &[SHAPE, RATE]),
        row("InverseGamma", &[], Restricted, &[SHAPE, by_place!("scale", Positive).named()]),
        row("GeneralisedGamma", &["dggamma"], Restricted, &[SHAPE, RATE, by_place!("power", Positive).named()]),
        row("ChiSquared", &["dchisqr", "dchisq"], Restricted, &[spelled(&[("df", Conversion::Halve)], Positive)])
            .is("Gamma", &[Given(0), Literal(0.5)]),
        row("NoncentralChiSquared", &["dnchisqr"], Restricted, &[DF, by_place!("noncentrality", NonNegative)]),
        row("F", &["df"], Restricted, &[by_place!("df1", Positive), by_place!("df2", Positive)]),
        row("Weibull", &["dweib"], Restricted, &[
            SHAPE, spelled(&[("rate", Same), ("scale", FromWeibullScale)], Positive).named(),
        ]),
        row("Pareto", &["dpar"], Restricted, &[SHAPE.named(), by_place!("minimum", Positive).named()]),
        row("VonMises", &[], Restricted, &[MEAN, by_place!("concentration", NonNegative)]),
        row("Flat", &["dflat"], Real, &[]),

        row("Multinomial", &["dmulti"], Discrete, &[TRIALS, WEIGHTS]).is("Multinomial", &[Given(1), Given(0)]).rank(1),
        row("Dirichlet", &["ddirch", "ddirich"], Restricted, &[by_place!("concentration", NonNegative).rank(1)]).rank(1),
        row("MultivariateNormal", &["dmnorm"], Real, &[
            MEAN.rank(1), spelled(&[("covariance", Invert), ("precision", Same)], Any).named().rank(2),
        ]).is("Normal", &[]).rank(1),
        row("MultivariateT", &["dmt"], Real, &[
            CENTRE.rank(1), spelled(&[("scale", Invert), ("precision", Same)], Any).named().rank(2), DF.named(),
        ]).is("StudentT", &[]).rank(1),
        row("Wishart", &["dwish"], Restricted, &[
            spelled(&[("rate", Same), ("scale", Invert)], Any).named().rank(2), DF.named(),
        ]).rank(2),
        row("InverseWishart", &[], Restricted, &[by_place!("scale", Any).named().rank(2), DF.named()]).rank(2),
        row("Lkj", &[], Restricted, &[SHAPE]).rank(2),
        row("IntrinsicCar", &[], Real, &[NEIGHBOURS, SPREAD]).rank(1),
        row("ProperCar", &[], Real, &[NEIGHBOURS, SPREAD, by_place!("dependence", Any).named()]).rank(1),
        row("RandomWalk1", &[], Real, &[SPREAD]).rank(1),
        row("RandomWalk2", &[], Real, &[SPREAD]).rank(1),
        row("IntrinsicGaussian", &[], Real, &[by_place!("structure", Domain::Structure).rank(2), SPREAD]).rank(1),
        row("Ising", &[], Discrete, &[NEIGHBOURS, INTERACTION])
            .is("Potts", &[Given(0), Literal(2.0), Given(1), Literal(0.0)]).rank(1),
        row("Potts", &[], Discrete, &[NEIGHBOURS, by_place!("colours", Count), INTERACTION])
            .is("Potts", &[Given(0), Given(1), Given(2), Origin]).rank(1),
    ]
};

/// Distributions whose arguments are not a fixed list.
pub const SPECIAL_FORMS: [&str; 2] = ["Sum", "Ordered"];

pub fn find(name: &str) -> Option<&'static Distribution> {
    DISTRIBUTIONS.iter().find(|distribution| distribution.name == name)
}

/// The argument that a family of the runtime can take through a link, if it has one.
pub fn linked_argument(family: &str) -> Option<usize> {
    match family {
        "Binomial" | "NegativeBinomial" | "Poisson" => Some(0),
        "Gamma" | "Weibull" => Some(1),
        _ => None,
    }
}

/// For a prior with a conjugate update, each family and argument through which a child may read
/// it.
pub fn conjugate_roles(prior: &str) -> Option<&'static [(&'static str, usize)]> {
    const RATES: &[(&str, usize)] = &[
        ("Normal", 1),
        ("LogNormal", 1),
        ("Poisson", 0),
        ("Gamma", 1),
        ("InverseGamma", 1),
        ("Weibull", 1),
        ("Laplace", 1),
        ("Pareto", 0),
    ];
    match prior {
        "Normal" => Some(&[("Normal", 0), ("LogNormal", 0)]),
        "Gamma" | "InverseGamma" => Some(RATES),
        "Beta" => Some(&[("Binomial", 0), ("NegativeBinomial", 0)]),
        _ => None,
    }
}

impl Distribution {
    /// How to call it, such as `Normal(mean, sd = ..)`.
    pub fn usage(&self) -> String {
        self.usage_with(|parameter| parameter.spellings[0].0)
    }

    /// How to call it with the arguments that BUGS takes.
    pub fn bugs_usage(&self) -> String {
        self.usage_with(|parameter| {
            let same = parameter.spellings.iter().find(|spelling| spelling.1 == Same);
            same.unwrap_or(&parameter.spellings[0]).0
        })
    }

    fn usage_with(&self, spelling: fn(&Parameter) -> &'static str) -> String {
        let shown = self.parameters.iter().map(|parameter| {
            format!("{}{}", spelling(parameter), if parameter.named { " = .." } else { "" })
        });
        format!("{}({})", self.name, crate::parse::separated(shown, ", "))
    }
}

impl Parameter {
    /// The values allowed under one of its spellings.
    pub fn domain_as(&self, conversion: Conversion) -> Domain {
        if conversion == FromMean { NonNegative } else { self.domain }
    }
}

impl Domain {
    pub fn contains(self, value: f64) -> bool {
        match self {
            Positive => value > 0.0 && value.is_finite(),
            NonNegative => value >= 0.0 && value.is_finite(),
            Probability => (0.0..=1.0).contains(&value),
            Whole => value.fract() == 0.0,
            Count => value.fract() == 0.0 && value >= 0.0,
            Any | Self::Neighbours | Self::Structure | Self::Interaction => value.is_finite(),
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Positive => "positive",
            NonNegative => "zero or more",
            Probability => "between 0 and 1",
            Whole => "a whole number",
            Count => "a whole number, zero or more",
            Any | Self::Neighbours | Self::Structure | Self::Interaction => "finite",
        }
    }
}

pub fn from_bugs(name: &str) -> Option<&'static Distribution> {
    DISTRIBUTIONS.iter().find(|distribution| distribution.bugs.contains(&name))
}
