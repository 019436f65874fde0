//! Agreement with other programs.

use statrs::distribution::{self as peer, Continuous, ContinuousCDF, Discrete, DiscreteCDF};

use super::*;
use crate::math::tests::{assert_close, assert_relative};

#[test]
fn densities_and_far_tails_match_r() {
    for line in include_str!("reference.txt").lines().skip(1) {
        let (name, numbers) = line.split_once(' ').unwrap();
        let numbers: Vec<f64> = numbers.split(' ').map(|x| x.parse().unwrap()).collect();
        let (&[x, density, lower, upper], args) = numbers.split_first_chunk().unwrap();
        let family = EXAMPLES.iter().find(|(family, _)| family.name() == name).unwrap().0;
        assert_close(family.log_density(x, args), density, 1e-9, line);
        // Relative errors, so that a log probability near zero must be right too.
        let next = x + f64::from(family.is_discrete());
        assert_relative(family.log_between(f64::NEG_INFINITY, x, args), lower, 1e-8, line);
        assert_relative(family.log_between(next, f64::INFINITY, args), upper, 1e-8, line);
    }
}

#[test]
fn continuous_families_match_statrs() {
    fn compare(
        family: Family,
        args: &[f64],
        peer: impl Continuous<f64, f64> + ContinuousCDF<f64, f64>,
    ) {
        for x in points(family, args) {
            assert_close(family.log_density(x, args), peer.ln_pdf(x), 1e-11, (family, x));
            assert_close(family.cdf(x, args), peer.cdf(x), 1e-9, (family, x));
        }
    }
    compare(Family::Normal, &[1.0, 0.25], peer::Normal::new(1.0, 2.0).unwrap());
    compare(Family::LogNormal, &[1.0, 0.25], peer::LogNormal::new(1.0, 2.0).unwrap());
    compare(Family::StudentT, &[1.0, 0.25, 3.5], peer::StudentsT::new(1.0, 2.0, 3.5).unwrap());
    compare(Family::Laplace, &[1.0, 0.5], peer::Laplace::new(1.0, 2.0).unwrap());
    compare(Family::Gumbel, &[1.0, 0.5], peer::Gumbel::new(1.0, 2.0).unwrap());
    compare(Family::Uniform, &[1.0, 3.5], peer::Uniform::new(1.0, 3.5).unwrap());
    compare(Family::Beta, &[1.5, 3.5], peer::Beta::new(1.5, 3.5).unwrap());
    compare(Family::Gamma(Log), &[1.5, 3f64.ln()], peer::Gamma::new(1.5, 3.0).unwrap());
    compare(Family::InverseGamma, &[1.5, 3.0], peer::InverseGamma::new(1.5, 3.0).unwrap());
    compare(Family::F, &[4.0, 7.0], peer::FisherSnedecor::new(4.0, 7.0).unwrap());
    compare(Family::Weibull(Log), &[2.0, 4f64.ln()], peer::Weibull::new(2.0, 0.5).unwrap());
    compare(Family::GeneralisedGamma, &[1.0, 2.0, 3.0], peer::Weibull::new(3.0, 0.5).unwrap());
    compare(Family::Pareto, &[2.5, 3.0], peer::Pareto::new(3.0, 2.5).unwrap());
}

#[test]
fn linked_counts_match_statrs() {
    fn compare(
        family: Family,
        args: &[f64],
        peer: impl Discrete<u64, f64> + DiscreteCDF<u64, f64>,
    ) {
        for x in points(family, args) {
            assert_close(family.log_density(x, args), peer.ln_pmf(x as u64), 1e-11, (family, x));
            assert_close(family.cdf(x, args), peer.cdf(x as u64), 1e-9, (family, x));
        }
    }
    let binomial = peer::Binomial::new(0.2, 14).unwrap();
    compare(Family::Binomial(Logit), &[0.25f64.ln(), 14.0], binomial);
    compare(Family::Binomial(Probit), &[-0.841_621_233_572_914_3, 14.0], binomial);
    compare(Family::Binomial(Cloglog), &[1.25f64.ln().ln(), 14.0], binomial);
    compare(Family::Poisson(Log), &[4.5f64.ln()], peer::Poisson::new(4.5).unwrap());
    let negative = peer::NegativeBinomial::new(2.5, 0.2).unwrap();
    compare(Family::NegativeBinomial(Logit), &[0.25f64.ln(), 2.5], negative);
}
