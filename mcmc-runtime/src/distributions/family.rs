//! The table of distributions on one number.

/// How an argument is passed: the formula gives `link(argument)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    /// The argument itself.
    Identity,
    /// Its logarithm.
    Log,
    /// Its log odds.
    Logit,
    /// Its standard normal quantile.
    Probit,
    /// `log(-log(1 - p))`.
    Cloglog,
}

/// A distribution on one number. Each variant lists its arguments in order.
///
/// The compiler reduces other spellings to these: `Bernoulli` is a binomial, `Exponential` and
/// `ChiSquared` are gammas, `Geometric` is a negative binomial, `Cauchy` is a t, and the half
/// forms are truncations.
#[derive(Clone, Copy, Debug)]
pub enum Family {
    /// `p` (linked: identity, logit, probit or cloglog), `trials`.
    Binomial(Link),
    /// `a`, `b`, `trials`.
    BetaBinomial,
    /// `lower`, `upper`, both inclusive.
    DiscreteUniform,
    /// `marked`, `unmarked`, `drawn`, `odds`: Fisher's non-central form.
    Hypergeometric,
    /// `p` (linked: identity or logit), `size`: the failures before the `size`-th success.
    NegativeBinomial(Link),
    /// `rate` (linked: identity or log).
    Poisson(Link),
    /// `mean`, `precision`.
    Normal,
    /// `mean`, `precision`, both of the logarithm.
    LogNormal,
    /// `location`, `precision`, `df`.
    StudentT,
    /// `location`, `rate`.
    Laplace,
    /// `location`, `rate`.
    Logistic,
    /// `location`, `rate`.
    Gumbel,
    /// `lower`, `upper`.
    Uniform,
    /// `a`, `b`.
    Beta,
    /// `shape`, `rate` (linked: identity or log).
    Gamma(Link),
    /// `shape`, `scale`.
    InverseGamma,
    /// `shape`, `rate`, `power`: `(rate * x)^power` is a standard gamma.
    GeneralisedGamma,
    /// `df`, `noncentrality`.
    NoncentralChiSquared,
    /// `location`, `precision`, `df`: a normal of that location and precision, over
    /// `sqrt(chi-squared / df)`.
    NoncentralT,
    /// `df1`, `df2`.
    F,
    /// `shape`, `rate` (linked: identity or log): the survival function is `exp(-rate * x^shape)`.
    Weibull(Link),
    /// `shape`, `minimum`.
    Pareto,
    /// `mean`, `concentration`, on `-pi..pi`.
    VonMises,
    /// The improper uniform on the real line. No arguments.
    Flat,
    /// `total`: all the mass lies there. It states an observed sum of unknowns.
    Sum,
    /// `term`: the log density is the argument itself, whatever the value.
    Term,
}
