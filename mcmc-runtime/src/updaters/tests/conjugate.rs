//! Conjugate draws, against quadrature of the prior times the likelihood.

use super::judge::{check_mean, is_uniform};
use crate::updaters::conjugate::{Beta, Dirichlet, Gamma, Normal};
use crate::{Generator, Result};

/// Whether draws follow a log density that has all its mass between two bounds.
fn follows(
    draw: impl Fn(&mut Generator) -> Result<f64>,
    log_density: impl Fn(f64) -> f64,
    (lower, upper): (f64, f64),
) -> bool {
    let cell = (upper - lower) / 1e5;
    let mut sums = vec![0.0];
    for k in 0..100_000 {
        sums.push(sums[k] + log_density(lower + (k as f64 + 0.5) * cell).exp());
    }
    let mut rng = Generator::new(1);
    let level = |x: f64| sums[((x - lower) / cell) as usize] / sums[100_000];
    is_uniform((0..30_000).map(|_| level(draw(&mut rng).unwrap())).collect())
}

#[test]
fn normal_draws_follow_prior_times_likelihood() {
    let (x, y) = ([2.0, -0.5, 3.0], [1.3, 0.4, 2.9]);
    let log_density = |b: f64| {
        let squares: f64 = x.iter().zip(y).map(|(x, y)| (y - b * x).powi(2)).sum();
        -0.15 * (b + 2.0).powi(2) - 0.35 * squares - 0.2 * ((4.0 - b).powi(2) + (1.5 - b).powi(2))
    };
    let normal = Normal::with_precision(-2.0, 0.3)
        .given_regression(13.25, 11.1, 0.7)
        .given_normal(2.0, 5.5, 0.4);
    assert!(follows(|rng| normal.draw(rng), log_density, (-3.0, 5.0)));
    assert!(follows(|rng| normal.truncated(4.0, 4.2).draw(rng), log_density, (4.0, 4.2)));
}

#[test]
fn gamma_draws_follow_prior_times_likelihood() {
    let log_density = |t: f64| {
        (0.5 * t.ln() - 0.8 * t) + (4.0 * (2.5 * t).ln() - 2.5 * t) + (1.5 * t.ln() - 1.1 * t)
    };
    let gamma = Gamma::with_rate(1.5, 0.8).given_poisson(4.0, 2.5).given_normal(3.0, 2.2);
    assert!(follows(|rng| gamma.draw(rng), log_density, (0.0, 15.0)));
    assert!(follows(|rng| gamma.truncated(9.0, f64::INFINITY).draw(rng), log_density, (9.0, 20.0)));
    let mut rng = Generator::new(1);
    assert!((0..1_000).all(|_| Gamma::with_rate(0.001, 0.001).draw(&mut rng).unwrap() > 0.0));
}

#[test]
fn beta_draws_follow_prior_times_likelihood() {
    let log_density = |p: f64| (0.4 + 3.0) * p.ln() + (1.2 + 9.0) * (1.0 - p).ln();
    let beta = Beta::new(1.4, 2.2).given_trials(3.0, 9.0);
    assert!(follows(|rng| beta.draw(rng), log_density, (0.0, 1.0)));
    assert!(follows(|rng| beta.truncated(0.6, 0.9).draw(rng), log_density, (0.6, 0.9)));
}

#[test]
fn dirichlet_means_match_quadrature_with_and_without_bounds() {
    let free = [(0.0, 1.0); 3];
    for bounds in [free, [(0.1, 0.3), (0.0, 1.0), (0.35, 0.8)]] {
        let (mut mass, mut sums) = (0.0, [0.0; 3]);
        for (i, j) in (0..2_000).flat_map(|i| (0..2_000).map(move |j| (i, j))) {
            let (a, b) = ((f64::from(i) + 0.5) / 2e3, (f64::from(j) + 0.5) / 2e3);
            let p = [a, 1.0 - a - b, b];
            if p.iter().zip(bounds).all(|(p, (lower, upper))| (lower..upper).contains(p)) {
                let weight = p[0].powi(4) * p[1].powi(2) * p[2].powi(3);
                mass += weight;
                sums = std::array::from_fn(|k| sums[k] + weight * p[k]);
            }
        }
        let prior = Dirichlet::new(&[2.0, 1.0, 4.0]);
        let mut dirichlet = if bounds == free { prior } else { prior.truncated(&bounds) };
        let (mut p, mut rng) = ([0.2, 0.3, 0.5], Generator::new(1));
        let mut draw =
            |_| dirichlet.update(&mut p, &[3.0, 2.0, 0.0], &mut rng).map(|()| p).unwrap();
        let draws: Vec<[f64; 3]> = (0..20_000).map(&mut draw).collect();
        for (k, sum) in sums.into_iter().enumerate() {
            assert_eq!(
                check_mean(&draws.iter().map(|p| p[k]).collect::<Vec<_>>(), sum / mass),
                Ok(())
            );
        }
    }
}

#[test]
fn what_is_no_distribution_is_an_error() {
    let rng = &mut Generator::new(1);
    assert!(Normal::with_precision(0.0, 0.0).draw(rng).is_err());
    assert!(Normal::with_precision(0.0, 1.0).truncated(2.0, 1.0).draw(rng).is_err());
    assert!(Gamma::with_rate(5.0, 1.0).given_poisson(-1.0, 1.0).draw(rng).is_err());
    assert!(Gamma::with_rate(0.0, 0.0).draw(rng).is_err());
    assert!(Beta::new(1.0, 1.0).truncated(2.0, 3.0).draw(rng).is_err());
    let mut dirichlet = Dirichlet::new(&[1.0, 1.0]);
    assert!(dirichlet.update(&mut [0.5; 2], &[1.0], rng).is_err());
    assert!(dirichlet.update(&mut [0.5; 2], &[1.0, f64::NAN], rng).is_err());
    assert!(
        dirichlet
            .truncated(&[(0.6, 1.0), (0.0, 1.0)])
            .update(&mut [0.5; 2], &[1.0; 2], rng)
            .is_err()
    );
}
