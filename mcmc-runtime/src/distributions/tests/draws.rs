//! Variates follow their distribution functions.

use super::*;
use crate::Generator;
use crate::distributions::variates;

const INFINITY: f64 = f64::INFINITY;

fn many(count: usize, seed: u64, mut draw: impl FnMut(&mut Generator) -> f64) -> Vec<f64> {
    let mut rng = Generator::new(seed);
    (0..count).map(|_| draw(&mut rng)).collect()
}

/// Fewer draws for the families that invert a sum or an integral.
fn affordable(family: Family, count: usize) -> usize {
    match family {
        Family::NoncentralT => count / 500,
        Family::Hypergeometric | Family::VonMises | Family::NoncentralChiSquared => count / 20,
        _ => count,
    }
}

#[test]
fn whole_draws_follow_their_families() {
    for &(family, args) in EXAMPLES {
        let count = if matches!(family, Family::Hypergeometric) { 10_000 } else { 200_000 };
        let draws = many(count, 5, |rng| family.sample(args, rng));
        assert_follows(draws, |x| family.cdf(x, args), (family, args));
    }
}

#[test]
fn a_slightly_wrong_variate_fails_the_bound() {
    let draws = many(200_000, 6, |rng| variates::gamma(3.05, rng));
    assert!(kolmogorov_excess(draws, |x| Family::Gamma(Identity).cdf(x, &[3.0, 1.0])) > 1.0);
}

#[track_caller]
fn assert_truncates(family: Family, args: &[f64], lower: f64, upper: f64, count: usize) {
    let draws = many(count, 7, |rng| family.sample_between(lower, upper, args, rng));
    let context = (family, args, lower, upper);
    assert!(draws.iter().all(|x| (lower..=upper).contains(x)), "{context:?}");
    let whole = family.log_between(lower, upper, args);
    assert_follows(draws, |x| (family.log_between(lower, x, args) - whole).exp(), context);
}

#[test]
fn truncated_draws_follow_their_families() {
    for &(family, args) in EXAMPLES {
        for (from, to) in [(0.0, 1e-4), (0.3, 0.4), (0.1, 0.95), (0.9999, 1.0)] {
            let [lower, upper] = [from, to].map(|p| family.quantile(p, args));
            // So near a pole at 1, a beta's values are coarser than the test.
            if !matches!(family, Family::Beta) || lower < 1.0 - 1e-9 {
                assert_truncates(family, args, lower, upper, affordable(family, 20_000));
            }
        }
    }
}

#[test]
fn a_normal_is_truncated_anywhere() {
    let ends = [-INFINITY, -1e4, -40.0, -3.0, -0.7, -0.1, 0.0, 0.3, 0.6, 1.5, 8.0, 8.1, INFINITY];
    for (k, &lower) in ends.iter().enumerate() {
        for &upper in &ends[k + 1..] {
            assert_truncates(Family::Normal, &[0.0, 1.0], lower, upper, 50_000);
        }
    }
}

#[test]
fn a_gamma_is_truncated_anywhere() {
    let ends = [0.0, 1e-30, 0.01, 0.4, 1.0, 1.3, 4.0, 28.0, 30.0, 36.0, 5e3, INFINITY];
    for shape in [0.02, 0.5, 1.0, 1.01, 2.0, 30.0, 4e3] {
        for (k, &lower) in ends.iter().enumerate() {
            for &upper in &ends[k + 1..] {
                assert_truncates(Family::Gamma(Identity), &[shape, 1.0], lower, upper, 20_000);
            }
        }
    }
}

#[test]
fn other_families_are_truncated_where_probabilities_underflow() {
    assert_truncates(Family::Beta, &[900.0, 700.0], 0.0, 0.05, 5000);
    assert_truncates(Family::StudentT, &[0.0, 1.0, 400.0], 300.0, INFINITY, 5000);
    assert_truncates(Family::Weibull(Identity), &[2.0, 1.0], 50.0, INFINITY, 5000);
    assert_truncates(Family::Poisson(Identity), &[1000.0], 3000.0, INFINITY, 5000);
    assert_truncates(Family::Poisson(Identity), &[1e-9], 1.0, INFINITY, 5000);
    assert_truncates(Family::Binomial(Identity), &[0.5, 9000.0], 0.0, 2000.0, 5000);
}

#[test]
fn tiny_shapes_keep_their_logarithms_and_stay_inside() {
    // Below -30 the log of a gamma has the distribution function exp(shape y) / shape!.
    let logs = many(100_000, 8, |rng| variates::ln_gamma_variate(1e-4, rng));
    assert_follows(logs, |y| (1e-4 * y).exp(), "log gamma");
    assert!(many(10_000, 9, |rng| variates::gamma(1e-4, rng)).iter().all(|&x| x > 0.0));

    let shares = many(100_000, 10, |rng| variates::beta(1e-4, 3e-4, rng));
    assert!(shares.iter().all(|&x| x > 0.0 && x < 1.0));
    let high = shares.iter().map(|x| x.round()).collect();
    assert_follows(high, |x| if x < 1.0 { 0.75 } else { 1.0 }, "beta");

    let winners = many(100_000, 11, |rng| {
        let mut out = [0.0; 3];
        variates::dirichlet(&[1e-4, 0.0, 3e-4], rng, &mut out);
        assert!(out[0] > 0.0 && out[1] == 0.0 && out[2] > 0.0);
        out[0].round()
    });
    assert_follows(winners, |x| if x < 1.0 { 0.75 } else { 1.0 }, "Dirichlet");
}

#[test]
fn categories_follow_their_weights() {
    for length in [5, 40] {
        let weights: Vec<f64> = (0..length).map(|k| f64::from(k % 4)).collect();
        let total: f64 = weights.iter().sum();
        let draws = many(100_000, 12, |rng| variates::categorical(&weights, total, rng) as f64);
        assert!(draws.iter().all(|&k| weights[k as usize] > 0.0));
        assert_follows(draws, |k| weights[..=k as usize].iter().sum::<f64>() / total, length);
    }
}
