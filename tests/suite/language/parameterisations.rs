//! Each spelling of each distribution, against the density in `docs/distributions.md`.

use super::{assert_close, glimpse, normal, poisson};
use mcmc::prelude::*;
use std::f64::consts::PI;

/// Compares each listed distribution's log density at one point, with `s` an unknown that is 2.
macro_rules! assert_densities {
    ($point:literal: $type:ident; $($name:ident $arguments:tt => $expected:expr,)*) => {$({
        model! {
            struct One { y: $type }
            s ~ Flat().truncated(0..);
            y ~ $name $arguments;
        }
        let found = One { y: $point }.log_density(&OneUnknowns { s: 2.0 }).unwrap();
        let expected: f64 = $expected;
        assert!((found - expected).abs() < 1e-10, "{}: {found} is not {expected}", stringify!($name $arguments));
    })*};
}

#[test]
fn location_families() {
    let cauchy = |z: f64| -(2.0 * PI * (1.0 + z * z)).ln();
    let t2 = |z: f64| -1.5 * (2.0 + z * z).ln() - 2f64.ln();
    assert_densities! { 1.5: f64;
        Normal(1, sd = s) => normal(1.5, 1.0, 2.0),
        Normal(variance = 2 * s, mean = 1) => normal(1.5, 1.0, 2.0),
        LogNormal(1, precision = s / 8) => normal(1.5f64.ln(), 1.0, 2.0) - 1.5f64.ln(),
        HalfNormal(sd = s) => normal(1.5, 0.0, 2.0) + 2f64.ln(),
        StudentT(df = 2, 1, scale = s) => t2(0.25),
        HalfStudentT(scale = s, df = 2) => t2(0.75) + 2f64.ln(),
        NoncentralT(0, scale = s, df = 2) => t2(0.75),
        Cauchy(1, precision = s / 8) => cauchy(0.25),
        HalfCauchy(scale = s) => cauchy(0.75) + 2f64.ln(),
        Laplace(1, scale = s) => -0.25 - 4f64.ln(),
        Logistic(1, rate = s) => (2.0 / (2.0 + 2.0 * 1f64.cosh())).ln(),
        Gumbel(1, scale = s) => -0.25 - (-0.25f64).exp() - 2f64.ln(),
        Uniform(-1, s) => -3f64.ln(),
        VonMises(1, s) => 2.0 * 0.5f64.cos() - (2.0 * PI * 2.279_585_302_336_067).ln(),
    }
}

#[test]
fn positive_families() {
    let gamma3 = |x: f64, rate: f64| (rate.powi(3) * x * x / 2.0).ln() - rate * x;
    assert_densities! { 0.4: f64;
        Exponential(mean = s) => 0.5f64.ln() - 0.2,
        Gamma(3, scale = s) => gamma3(0.4, 0.5),
        Gamma(3, rate = 3 / exp(s)) => gamma3(0.4, 3.0 / 2f64.exp()),
        ChiSquared(3 * s) => gamma3(0.4, 0.5),
        NoncentralChiSquared(3 * s, 0) => gamma3(0.4, 0.5),
        InverseGamma(3, scale = s) => gamma3(2.5, 2.0) + 2.0 * 2.5f64.ln(),
        GeneralisedGamma(3, scale = 4, power = s) => gamma3(0.01, 1.0) + 0.05f64.ln(),
        Weibull(3, rate = s) => 0.96f64.ln() - 0.128,
        Weibull(3, scale = s) => 0.06f64.ln() - 0.008,
        Pareto(shape = s, minimum = 0.1) => (0.02f64 / 0.064).ln(),
        F(s, 4) => -3.0 * 1.2f64.ln(),
        Beta(s, 3) => (12.0f64 * 0.4 * 0.36).ln(),
    }
}

#[test]
fn discrete_families() {
    assert_densities! { 1: u64;
        Bernoulli(s / 10) => 0.2f64.ln(),
        Binomial(3, s / 10) => (3.0f64 * 0.2 * 0.64).ln(),
        BetaBinomial(2, s, 3) => 0.4f64.ln(),
        Categorical([1, s, 5]) => 0.25f64.ln(),
        DiscreteUniform(-1, round(s) + 1) => 0.2f64.ln(),
        Geometric(s / 10) => 0.16f64.ln(),
        NegativeBinomial(size = 3, p = s / 10) => (3.0f64 * 0.008 * 0.8).ln(),
        NegativeBinomial(size = 3, mean = s) => (3.0f64 * 0.216 * 0.4).ln(),
        NegativeBinomial(size = s, mean = 3 * exp(s - 2)) => (2.0f64 * 0.16 * 0.6).ln(),
        Hypergeometric(round(s), 3, 2) => 0.6f64.ln(),
        Hypergeometric(2, 3, 2, s) => (12.0f64 / 19.0).ln(),
        Poisson(s) => poisson(1, 2.0),
    }
}

#[test]
fn an_invalid_spread_has_density_zero() {
    model! {
        struct Signed { y: [f64; 2] }
        s ~ Uniform(-3, 3);
        t ~ Uniform(-3, 3);
        y[0] ~ Normal(0, sd = s);
        y[1] ~ Weibull(2, scale = t);
    }
    let at = |s, t| Signed { y: vec![1.0; 2] }.log_density(&SignedUnknowns { s, t }).unwrap();
    assert!(at(1.0, 1.0).is_finite());
    assert_eq!([at(-1.0, 1.0), at(1.0, -1.0)], [f64::NEG_INFINITY; 2]);
}

#[test]
fn vectors() {
    model! {
        struct Vectors { y: [[f64; 2]; 3], count: [u64; K] }

        v ~ Flat().truncated(0..);
        y[0] ~ MultivariateNormal([1, v], covariance = [[v, 0], [0, 1]]);
        y[1][..] ~ MultivariateNormal([0; 2], precision = v * identity(2));
        y[2][0..2] ~ MultivariateT(y[0], scale = diag([v, v]), df = 3);
        w ~ Dirichlet([2; K]);
        count ~ Multinomial(3, w);
        cut[0..2] ~ Ordered(Normal(0, sd = v));
    }
    let data =
        Vectors { y: vec![vec![2.0, 3.0], vec![0.5, 1.0], vec![4.0, 1.0]], count: vec![1, 2] };
    let at = |cut| data.log_density(&VectorsUnknowns { v: 4.0, w: vec![0.25, 0.75], cut }).unwrap();
    let expected = normal(2.0, 1.0, 2.0)
        + normal(3.0, 4.0, 1.0)
        + normal(0.5, 0.0, 0.5)
        + normal(1.0, 0.0, 0.5)
        + (-2.5 * (5.0f64 / 3.0).ln() - (8.0 * PI).ln())
        + (6.0f64 * 0.25 * 0.75).ln()
        + (3.0f64 * 0.25 * 0.5625).ln()
        + (2f64.ln() + normal(-1.0, 0.0, 4.0) + normal(2.0, 0.0, 4.0));
    assert_close(at(vec![-1.0, 2.0]), expected);
    assert_eq!(at(vec![2.0, -1.0]), f64::NEG_INFINITY);
}

#[test]
fn matrices() {
    model! {
        struct Matrices;

        a ~ Wishart(rate = 2 * identity(2), df = 5);
        b ~ Wishart(scale = 2 * identity(2), df = 5);
        c ~ InverseWishart(scale = 2 * identity(2), df = 5);
        r[0..2][0..2] ~ Lkj(3);
    }
    let at = |x: f64, rho: f64| {
        let m = vec![vec![x, 0.0], vec![0.0, 1.0]];
        let r = vec![vec![1.0, rho], vec![rho, 1.0]];
        Matrices {}.log_density(&MatricesUnknowns { a: m.clone(), b: m.clone(), c: m, r }).unwrap()
    };
    let ln2 = 2f64.ln();
    let expected = (ln2 - 1.0) + (ln2 - 0.25) + (-4.0 * ln2 + 0.5) + 2.0 * 0.75f64.ln();
    assert_close(at(2.0, 0.5) - at(1.0, 0.0), expected);
}

#[test]
fn fields_on_graphs() {
    model! {
        struct Fields { near: [[0..N]; N], structure: [[f64; N]; N] }

        a ~ IntrinsicCar(near, sd = 2);
        b ~ ProperCar(near, precision = 2, dependence = 0.5);
        c[0..N] ~ RandomWalk1(variance = 2);
        d[0..N] ~ RandomWalk2(precision = 3);
        e ~ IntrinsicGaussian(structure, precision = 5);
    }
    let structure = vec![vec![1.0, -1.0, 0.0], vec![-1.0, 2.0, -1.0], vec![0.0, -1.0, 1.0]];
    let data = Fields { near: vec![vec![1], vec![0, 2], vec![1]], structure };
    let at = |x: [f64; 3]| {
        let [a, b, c, d, e] = [x; 5].map(Vec::from);
        data.log_density(&FieldsUnknowns { a, b, c, d, e }).unwrap()
    };
    // At (1, 2, -3): the squared first differences, the squared second one, and x' (D - W / 2) x.
    let (first, second, proper) = (26.0, 36.0, 22.0);
    let expected = -0.5 * ((0.25 + 0.5 + 5.0) * first + 3.0 * second + 2.0 * proper);
    assert_close(at([1.0, 2.0, -3.0]) - at([0.0; 3]), expected);
}

#[test]
fn methods_give_probabilities_quantiles_and_densities() {
    model! {
        struct Methods;

        u ~ Uniform(0, 1);
        values = [
            Exponential(mean = 2).cdf(u),
            Exponential(rate = 2).quantile(u),
            Normal(1, sd = 2).log_density(u),
            Poisson(u).density(2),
            HalfCauchy(scale = 1).cdf(u),
            HalfCauchy(scale = 1).quantile(u),
            HalfCauchy(scale = 1).density(u),
            HalfNormal(sd = 1).density(-u),
        ];
    }
    let fit = glimpse(&Methods {});
    for (draw, &u) in fit.draws().u.values().iter().enumerate() {
        let expected = [
            1.0 - (-u / 2.0).exp(),
            -(1.0 - u).ln() / 2.0,
            normal(u, 1.0, 2.0),
            poisson(2, u).exp(),
            2.0 * u.atan() / PI,
            (PI * u / 2.0).tan(),
            2.0 / (PI * (1.0 + u * u)),
            0.0,
        ];
        super::assert_all_close(&super::at(&fit.draws().values, draw), &expected);
    }
}
