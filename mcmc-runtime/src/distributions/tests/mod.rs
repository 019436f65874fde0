//! Tests of the distributions against R, statrs, quadrature and each other.

mod calculus;
mod columns;
mod draws;
mod edges;
mod fields;
mod joints;
mod reference;

use super::Link::{Cloglog, Identity, Log, Logit, Probit};
use super::{CustomTable, Distribution, Family};

/// A user's distribution that has a distribution function and no variate.
struct Rayleigh;

impl Distribution for Rayleigh {
    const NAME: &'static str = "Rayleigh";

    fn log_density(x: f64, args: &[f64]) -> f64 {
        x.ln() - 2.0 * args[0].ln() - 0.5 * (x / args[0]).powi(2)
    }

    fn support(_: &[f64]) -> (f64, f64) {
        (0.0, f64::INFINITY)
    }

    fn cdf(x: f64, args: &[f64]) -> Option<f64> {
        Some(-(-0.5 * (x / args[0]).powi(2)).exp_m1())
    }
}

/// Every proper family and link, with arguments that reach each way of drawing.
const EXAMPLES: &[(Family, &[f64])] = &[
    (Family::Binomial(Identity), &[0.3, 1.0]),
    (Family::Binomial(Identity), &[0.8, 12.0]),
    (Family::Binomial(Identity), &[0.35, 900.0]),
    (Family::Binomial(Logit), &[-0.7, 9.0]),
    (Family::Binomial(Probit), &[0.4, 9.0]),
    (Family::Binomial(Cloglog), &[-0.6, 9.0]),
    (Family::Binomial(Log), &[-0.6, 9.0]),
    (Family::BetaBinomial, &[0.6, 0.8, 11.0]),
    (Family::BetaBinomial, &[2.5, 4.0, 30.0]),
    (Family::DiscreteUniform, &[-3.0, 8.0]),
    (Family::Hypergeometric, &[14.0, 9.0, 12.0, 1.0]),
    (Family::Hypergeometric, &[40.0, 60.0, 35.0, 2.5]),
    (Family::NegativeBinomial(Identity), &[0.3, 2.5]),
    (Family::NegativeBinomial(Logit), &[-1.5, 0.6]),
    (Family::Poisson(Identity), &[3.2]),
    (Family::Poisson(Identity), &[23.0]),
    (Family::Poisson(Log), &[6.5]),
    (Family::Normal, &[1.5, 0.3]),
    (Family::LogNormal, &[-0.5, 2.0]),
    (Family::StudentT, &[-1.0, 2.0, 1.0]),
    (Family::StudentT, &[2.0, 0.5, 6.5]),
    (Family::Laplace, &[0.7, 2.5]),
    (Family::Logistic, &[0.7, 2.5]),
    (Family::Gumbel, &[0.7, 2.5]),
    (Family::Uniform, &[-1.5, 4.0]),
    (Family::Beta, &[0.4, 0.7]),
    (Family::Beta, &[0.05, 2.0]),
    (Family::Beta, &[3.5, 12.0]),
    (Family::Gamma(Identity), &[0.05, 2.0]),
    (Family::Gamma(Identity), &[0.6, 2.0]),
    (Family::Gamma(Identity), &[1.0, 0.4]),
    (Family::Gamma(Identity), &[1.05, 0.4]),
    (Family::Gamma(Identity), &[250.0, 3.0]),
    (Family::Gamma(Log), &[3.5, -0.8]),
    (Family::InverseGamma, &[0.7, 2.0]),
    (Family::InverseGamma, &[4.5, 2.0]),
    (Family::GeneralisedGamma, &[2.5, 0.7, 1.6]),
    (Family::NoncentralChiSquared, &[3.0, 7.5]),
    (Family::NoncentralT, &[0.8, 2.0, 5.0]),
    (Family::F, &[3.0, 9.0]),
    (Family::Weibull(Identity), &[0.7, 2.0]),
    (Family::Weibull(Log), &[2.2, -1.0]),
    (Family::Pareto, &[2.5, 1.5]),
    (Family::VonMises, &[-1.0, 0.3]),
    (Family::VonMises, &[2.6, 5.0]),
    (Family::VonMises, &[7.0, 60.0]),
    (Family::Custom(&Rayleigh::TABLE), &[1.7]),
];

/// Points that span a distribution.
fn points(family: Family, args: &[f64]) -> [f64; 5] {
    [0.02, 0.27, 0.55, 0.81, 0.99].map(|p| family.quantile(p, args))
}

/// Asserts that draws follow a distribution function, which is examined at 40 of them.
///
/// By the Dvoretzky-Kiefer-Wolfowitz inequality, right draws fail with probability below 10^-6.
#[track_caller]
fn assert_follows(draws: Vec<f64>, cdf: impl Fn(f64) -> f64, context: impl std::fmt::Debug) {
    let excess = kolmogorov_excess(draws, cdf);
    assert!(excess < 1.0, "{context:?}: {excess} times the bound");
}

fn kolmogorov_excess(mut draws: Vec<f64>, cdf: impl Fn(f64) -> f64) -> f64 {
    draws.sort_by(f64::total_cmp);
    let count = draws.len() as f64;
    let gap = |&x: &f64| (draws.partition_point(|&y| y <= x) as f64 / count - cdf(x)).abs();
    let widest = draws
        .iter()
        .skip(draws.len() / 80)
        .step_by(draws.len() / 40)
        .map(gap)
        .max_by(f64::total_cmp);
    widest.unwrap() / (2e6f64.ln() / (2.0 * count)).sqrt()
}
