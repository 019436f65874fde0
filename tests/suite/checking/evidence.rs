//! Marginal likelihoods, against closed forms and quadrature.

use mcmc::evidence::Estimator::{self, *};

use super::exact::{self, ln_gamma, ln_phi, log_gamma_mean, log_integral, log_sum, normal};
use super::*;

const EVERY: [Estimator; 6] =
    [Bridge, Importance, Chib, ChibJeliazkov, LaplaceMetropolis, Candidate];

model! {
    pub struct Latent { y: [f64; N], centres: [f64; K], seen: [u64; M] }

    weights[0..K] ~ Dirichlet([1.0; K]);
    for k in 0..K {
        mean[k] ~ Normal(centres[k], sd = 0.7);
    }
    for i in 0..N {
        label[i] ~ Categorical(weights);
        y[i] ~ Normal(mean[label[i]], sd = 1);
    }
    size ~ Poisson(12);
    chance ~ Beta(2, 3);
    for j in 0..M {
        seen[j] ~ Binomial(size, chance);
    }
}

model! {
    pub struct Constrained { near: [[0..R]; R], y: f64 }

    correlation[0..3][0..3] ~ Lkj(2);
    covariance[0..2][0..2] ~ InverseWishart(scale = identity(2), df = 6);
    cuts[0..3] ~ Ordered(Normal(0, sd = 1));
    field[0..R] ~ ProperCar(near, precision = 2, dependence = 0.5);
    lower ~ Uniform(-1, 3);
    above ~ Normal(1, sd = 2).truncated(0.5..);
    let all = correlation[0][1] + covariance[0][1] + cuts[0] + field[0] + lower + above;
    y ~ Normal(all / 1e9, sd = 1);
}

/// The two approximations get the allowance that docs/comparing.md states.
#[track_caller]
fn assert_estimates<M: Model>(fit: &Fit<M>, estimators: &[Estimator], exact: f64, allowance: f64) {
    for &estimator in estimators {
        let estimate = fit.marginal_likelihood_by(estimator).unwrap();
        let bias =
            if matches!(estimator, LaplaceMetropolis | Candidate) { allowance } else { 1e-6 };
        println!("{estimate}; off by {:.4}", estimate.log() - exact);
        assert_near(estimate.log(), exact, 4.0 * estimate.mcse() + bias);
    }
}

#[test]
fn a_normal_posterior_is_exact_for_every_estimator() {
    let (x, y) = rows(15);
    let fit = regression(15).sampler().hold("tau", 1.5).run().unwrap();
    assert_estimates(&fit, &EVERY, exact::regression_given(&x, &y, &[2.0; 3], 1.5), 0.0);
}

#[test]
fn a_regression_with_an_unknown_precision_matches_quadrature() {
    let (x, y) = rows(15);
    let mut data = regression(16);
    data.y[15] = None;
    assert_estimates(
        &data.sampler().run().unwrap(),
        &EVERY,
        exact::regression(&x, &y, &[2.0; 3]),
        0.15,
    );
}

#[test]
fn censoring_matches_quadrature() {
    let mut data = regression_on(&vec![vec![1.0]; 4], &[0.2, 1.1, 0.7, 0.0], 2.0);
    data.y[3] = Some(Censored::Above(1.5));
    let exact = log_gamma_mean(3.0, 2.0, |tau| {
        log_integral(-10.0, 10.0, 400, |mean| {
            let seen: f64 = [0.2, 1.1, 0.7].iter().map(|&y| normal(y, mean, 1.0 / tau)).sum();
            normal(mean, 0.0, 4.0) + seen + ln_phi((mean - 1.5) * tau.sqrt())
        })
    });
    let fit = data.sampler().run().unwrap();
    assert_estimates(
        &fit,
        &[Bridge, Importance, ChibJeliazkov, LaplaceMetropolis, Candidate],
        exact,
        0.15,
    );
    assert_refused(fit.marginal_likelihood_by(Chib), "closed form");
}

#[test]
fn a_hierarchy_matches_quadrature() {
    let data = pumps();
    let given = |shape: f64, rate: f64| -> f64 {
        let each = data.hours.iter().zip(&data.failures).map(|(&t, &y)| {
            let y = y as f64;
            ln_gamma(shape + y) - ln_gamma(shape) - ln_gamma(y + 1.0)
                + shape * rate.ln()
                + y * t.ln()
                - (shape + y) * (rate + t).ln()
        });
        each.sum()
    };
    let exact =
        log_gamma_mean(1.0, 1.0, |shape| log_gamma_mean(0.1, 1.0, |rate| given(shape, rate)));
    let fit = data.sampler().run().unwrap();
    assert_estimates(&fit, &[Bridge, Importance, ChibJeliazkov], exact, 0.0);
}

fn small_probit() -> (Probit, f64) {
    let (x, y) = rows(25);
    let x: Vec<Vec<f64>> = x.iter().map(|row| row[..2].to_vec()).collect();
    let infected: Vec<u8> = y.iter().map(|&y| u8::from(y > 0.7)).collect();
    let exact = log_integral(-6.0, 6.0, 120, |a| {
        log_integral(-6.0, 10.0, 160, |b| {
            let each = x
                .iter()
                .zip(&infected)
                .map(|(x, &y)| ln_phi((2.0 * f64::from(y) - 1.0) * (a + b * x[1])));
            normal(a, 0.0, 5.0) + normal(b, 0.0, 5.0) + each.sum::<f64>()
        })
    });
    (Probit { x, infected }, exact)
}

#[test]
fn a_probit_matches_quadrature() {
    let (data, exact) = small_probit();
    assert_estimates(&data.sampler().run().unwrap(), &EVERY, exact, 0.15);
}

#[test]
fn a_precision_matrix_has_its_jacobian() {
    let y = [[0.3, -1.2], [1.1, 0.4], [-0.7, -0.9], [0.2, 0.5], [1.6, 1.0]];
    let scatter = |i: usize, j: usize| {
        f64::from(u8::from(i == j)) + y.iter().map(|y| y[i] * y[j]).sum::<f64>()
    };
    let gamma_2 = |a: f64| ln_gamma(a) + ln_gamma(a - 0.5);
    let exact = gamma_2(4.5)
        - gamma_2(2.0)
        - 5.0 * std::f64::consts::PI.ln()
        - 4.5 * (scatter(0, 0) * scatter(1, 1) - scatter(0, 1).powi(2)).ln();
    let fit =
        Vectors { y: y.iter().map(|y| y.map(Some).to_vec()).collect() }.sampler().run().unwrap();
    assert_estimates(
        &fit,
        &[Bridge, Importance, ChibJeliazkov, LaplaceMetropolis, Candidate],
        exact,
        0.15,
    );
}

#[test]
fn every_constrained_prior_integrates_to_one() {
    let data = Constrained { near: vec![vec![1], vec![0, 2], vec![1]], y: 0.4 };
    let fit = data.sampler().run().unwrap();
    assert_estimates(&fit, &[Bridge, Importance, ChibJeliazkov], normal(0.4, 0.0, 1.0), 0.0);
}

#[test]
fn labels_are_summed_out() {
    let (y, centres) = (vec![-2.1, -1.2, 0.1, 1.7, 2.4, 2.9], vec![-2.0, 0.0, 2.0]);
    let exact = exact::mixture(6, 3, |k, bits| {
        exact::cluster(&exact::members(&y, bits), centres[k], 0.7, 1.0)
    });
    let fit = Latent { y, centres, seen: Vec::new() }.sampler().run().unwrap();
    assert_estimates(&fit, &EVERY, exact, 0.5);
    assert_eq!(fit.criteria().unwrap().p_d(), None);
}

#[test]
fn an_unbounded_count_is_integrated_too() {
    let seen = [4.0, 6.0, 5.0];
    let exact = log_sum((6..80).map(f64::from).map(|n| {
        let ways: f64 = seen
            .iter()
            .map(|y| ln_gamma(n + 1.0) - ln_gamma(y + 1.0) - ln_gamma(n - y + 1.0))
            .sum();
        let ln_beta = |a: f64, b: f64| ln_gamma(a) + ln_gamma(b) - ln_gamma(a + b);
        n * 12_f64.ln() - 12.0 - ln_gamma(n + 1.0) + ways + ln_beta(17.0, 3.0 * n - 12.0)
            - ln_beta(2.0, 3.0)
    }));
    let fit = Latent { y: Vec::new(), centres: vec![0.0; 2], seen: vec![4, 6, 5] }
        .sampler()
        .run()
        .unwrap();
    assert_estimates(&fit, &[Bridge, Importance], exact, 0.0);
    assert_refused(fit.marginal_likelihood_by(Chib), "`size` summed out");
}

/// Over 50 seeds an sd is known to a tenth of itself, so the ratio lies within 0.4 of one.
fn assert_errors_match_spread<M: Model>(sampler: &mcmc::Sampler<M>, estimators: &[Estimator]) {
    let fit = |seed| sampler.clone().seed(seed).chains(2).warmup(200).draws(1000).run().unwrap();
    let fits: Vec<_> = (0..50).map(fit).collect();
    for &estimator in estimators {
        let each: Vec<_> =
            fits.iter().map(|fit| fit.marginal_likelihood_by(estimator).unwrap()).collect();
        let mean = each.iter().map(|one| one.log()).sum::<f64>() / 50.0;
        let spread = (each.iter().map(|one| (one.log() - mean).powi(2)).sum::<f64>() / 49.0).sqrt();
        let stated = (each.iter().map(|one| one.mcse().powi(2)).sum::<f64>() / 50.0).sqrt();
        println!("{estimator}: mean {mean:.4}, spread {spread:.4}, stated {stated:.4}");
        assert_near(spread / stated, 1.0, 0.4);
    }
}

#[test]
fn stated_errors_match_the_spread_over_seeds() {
    assert_errors_match_spread(&regression(15).sampler(), &EVERY);
    assert_errors_match_spread(&small_probit().0.sampler(), &EVERY);
    assert_errors_match_spread(&pumps().sampler(), &[Bridge, ChibJeliazkov]);
}

#[test]
fn on_caesarean_chib_agrees_with_chib_and_jeliazkov() {
    let fit = caesarean().sampler().run().unwrap();
    let [gibbs, metropolis] =
        [Chib, ChibJeliazkov].map(|by| fit.marginal_likelihood_by(by).unwrap());
    let (gap, error) = gibbs.log_bayes_factor(&metropolis).unwrap();
    assert!(gap.abs() < 4.0 * error && error < 0.05, "{gibbs}\n{metropolis}");
}

#[test]
fn what_has_no_marginal_likelihood_is_refused() {
    let estimate = |sampler: mcmc::Sampler<Regression>| {
        sampler.draws(200).run().unwrap().marginal_likelihood()
    };
    assert_refused(estimate(Regression { slab: 0.0, ..regression(9) }.sampler()), "improper");
    assert_refused(estimate(regression(9).sampler().likelihood_power(0.5)), "likelihood_power");
    let held = pumps().sampler().hold("theta[0]", 0.1).draws(200).run().unwrap();
    assert_refused(held.marginal_likelihood(), "held fixed");
    let [nine, ten] = [9, 10].map(|count| estimate(regression(count).sampler()).unwrap());
    assert_refused(nine.log_bayes_factor(&ten), "different observations");
}
