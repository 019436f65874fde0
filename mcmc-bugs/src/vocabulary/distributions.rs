//! The table of distributions.

use Domain::{Count, Counts, Graph, Matrix, Other, Positive, Probability, Real, Vector};

/// The values that a variable or an argument takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Domain {
    Real,
    Positive,
    Probability,
    /// One number, whose range depends on the arguments.
    Other,
    Count,
    /// A vector of counts.
    Counts,
    Vector,
    Matrix,
    /// Lists of neighbours.
    Graph,
}

impl Domain {
    pub fn rank(self) -> usize {
        match self {
            Real | Positive | Probability | Other | Count => 0,
            Counts | Vector | Graph => 1,
            Matrix => 2,
        }
    }
}

pub(crate) struct Distribution {
    /// BUGS's name, then its aliases.
    pub names: &'static [&'static str],
    /// The name in `model!`, which is empty for one that is rewritten into others.
    pub rust: &'static str,
    pub support: Domain,
    /// In BUGS's order, each with its name in `model!`. One that ends in `=` must be named.
    pub parameters: &'static [(&'static str, Domain)],
}

impl Distribution {
    pub fn is_discrete(&self) -> bool {
        matches!(self.support, Count | Counts)
    }

    /// Whether a variable of this name could be mistaken for the label of an argument.
    pub fn has_label(&self, name: &str) -> bool {
        ["n", "mean", "sd", "variance", "scale", "covariance"].contains(&name)
            || self.parameters.iter().any(|(label, _)| label.trim_end_matches('=') == name)
    }

    pub fn takes_limits(&self) -> bool {
        self.support.rank() == 0 && !matches!(self.rust, "" | "Sum")
    }
}

const fn row(
    names: &'static [&'static str],
    rust: &'static str,
    support: Domain,
    parameters: &'static [(&'static str, Domain)],
) -> Distribution {
    Distribution { names, rust, support, parameters }
}

const PRECISION: (&str, Domain) = ("precision=", Positive);
const RATE: (&str, Domain) = ("rate=", Positive);
const SHAPE: (&str, Domain) = ("shape", Positive);
const LOCATION: (&str, Domain) = ("location", Real);
const TRIALS: (&str, Domain) = ("trials", Count);
const DF: (&str, Domain) = ("df=", Positive);

#[rustfmt::skip]
static TABLE: [Distribution; 41] = [
    row(&["dbern"], "Bernoulli", Count, &[("p", Probability)]),
    row(&["dbin", "dbinom"], "Binomial", Count, &[("p", Probability), TRIALS]),
    row(&["dbetabin"], "BetaBinomial", Count, &[("a", Positive), ("b", Positive), TRIALS]),
    row(&["dcat"], "Categorical", Count, &[("weights", Vector)]),
    row(&["dgeom0"], "Geometric", Count, &[("p", Probability)]),
    row(&["dhyper"], "Hypergeometric", Count, &[("marked", Count), ("unmarked", Count), ("drawn", Count), ("odds", Positive)]),
    row(&["dnegbin", "dnbinom"], "NegativeBinomial", Count, &[("p=", Probability), ("size=", Positive)]),
    row(&["dpois"], "Poisson", Count, &[("rate", Positive)]),

    row(&["dbeta"], "Beta", Probability, &[("a", Positive), ("b", Positive)]),
    row(&["dchisqr", "dchisq"], "ChiSquared", Positive, &[("df", Positive)]),
    row(&["ddexp"], "Laplace", Real, &[LOCATION, RATE]),
    row(&["dexp"], "Exponential", Positive, &[RATE]),
    row(&["df"], "F", Positive, &[("df1", Positive), ("df2", Positive)]),
    row(&["dflat"], "Flat", Real, &[]),
    row(&["dgamma"], "Gamma", Positive, &[SHAPE, RATE]),
    row(&["dgen.gamma", "dggamma"], "GeneralisedGamma", Positive, &[SHAPE, RATE, ("power=", Positive)]),
    row(&["dlnorm"], "LogNormal", Positive, &[("mean", Real), PRECISION]),
    row(&["dlogis"], "Logistic", Real, &[LOCATION, RATE]),
    row(&["dnchisqr", "dnchisq"], "NoncentralChiSquared", Positive, &[("df", Positive), ("noncentrality", Positive)]),
    row(&["dnorm"], "Normal", Real, &[("mean", Real), PRECISION]),
    row(&["dnt"], "NoncentralT", Real, &[LOCATION, PRECISION, DF]),
    row(&["dpar"], "Pareto", Positive, &[("shape=", Positive), ("minimum=", Positive)]),
    row(&["dt"], "StudentT", Real, &[LOCATION, PRECISION, DF]),
    row(&["dunif"], "Uniform", Other, &[("lower", Real), ("upper", Real)]),
    row(&["dweib", "dweibull"], "Weibull", Positive, &[SHAPE, RATE]),

    row(&["ddirch", "ddirich"], "Dirichlet", Vector, &[("concentration", Vector)]),
    row(&["dmnorm"], "MultivariateNormal", Vector, &[("mean", Vector), ("precision=", Matrix)]),
    row(&["dmnorm.vcov"], "MultivariateNormal", Vector, &[("mean", Vector), ("covariance=", Matrix)]),
    row(&["dmt"], "MultivariateT", Vector, &[("location", Vector), ("precision=", Matrix), DF]),
    row(&["dmulti"], "Multinomial", Counts, &[("weights", Vector), TRIALS]),
    row(&["dwish"], "Wishart", Matrix, &[("rate=", Matrix), DF]),

    row(&["sum"], "Sum", Other, &[("", Other)]),
    row(&["dsum"], "Sum", Other, &[("", Other)]),
    row(&["dinterval"], "", Count, &[("", Real), ("", Vector)]),
    row(&["dround"], "", Other, &[("", Real), ("", Real)]),
    row(&["dloglik"], "", Other, &[("", Real)]),
    row(&["dsample"], "", Counts, &[("", Vector), ("", Count)]),
    row(&["car.normal"], "", Vector, &[("", Vector), ("", Vector), ("", Vector), PRECISION]),
    // What others are rewritten into. No file can spell these names.
    row(&["discrete uniform"], "DiscreteUniform", Count, &[("lower", Count), ("upper", Count)]),
    row(&["car neighbours"], "IntrinsicCar", Vector, &[("neighbours", Graph), PRECISION]),
    row(&["car structure"], "IntrinsicGaussian", Vector, &[("structure", Matrix), PRECISION]),
];

pub(crate) fn find(name: &str) -> Option<&'static Distribution> {
    TABLE.iter().find(|distribution| distribution.names.contains(&name))
}

pub(super) fn names<'a>() -> impl Iterator<Item = &'a str> {
    TABLE.iter().map(|distribution| distribution.names[0]).filter(|name| !name.contains(' '))
}

/// The distribution and the method behind `dnorm`, `pnorm`, `qnorm` or `logdensity.norm`.
pub(crate) fn behind(function: &str) -> Option<(&'static Distribution, &'static str)> {
    let prefixes =
        [("logdensity.", "log_density"), ("d", "density"), ("p", "cdf"), ("q", "quantile")];
    prefixes.iter().find_map(|&(prefix, method)| {
        let distribution = find(&format!("d{}", function.strip_prefix(prefix)?))?;
        let scalar = distribution.takes_limits() && distribution.rust != "Categorical";
        scalar.then_some((distribution, method))
    })
}
