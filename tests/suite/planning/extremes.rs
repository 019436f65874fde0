//! Blocks at sizes, scales and shapes that strain them.

use mcmc::nalgebra::{DMatrix, DVector};
use mcmc::prelude::*;

use super::{assert_moments, assert_plans, audited, grid, moments, normals};

#[test]
fn crossed_effects_too_dense_to_factorise_are_drawn_in_turns() {
    model! {
        struct Crossed { row: [0..R; N], column: [0..C; N], y: [f64; N] }

        a ~ Normal(1, sd = 2);
        u[0..R] ~ Normal(0, sd = 1);
        v[0..C] ~ Normal(0, sd = 1);
        for i in 0..N {
            y[i] ~ Normal(a + u[row[i]] + v[column[i]], sd = 1);
        }
    }
    let (levels, rows) = (250, 4000);
    let mut rng = mcmc::Generator::new(4);
    let mut pick = || (0..rows).map(|_| rng.below(levels)).collect::<Vec<_>>();
    let model = Crossed { row: pick(), column: pick(), y: normals(5, rows), R: levels, C: levels };
    audited(&model.sampler());
    let fit = model.sampler().seed(1).warmup(100).draws(500).run().unwrap();
    assert!(fit.plan().to_string().contains("crossed"), "{}", fit.plan());

    let (mut precision, mut linear) =
        (DMatrix::identity(2 * levels + 1, 2 * levels + 1), DVector::zeros(2 * levels + 1));
    (precision[(0, 0)], linear[0]) = (0.25, 0.25);
    for i in 0..rows {
        let columns = [0, 1 + model.row[i], 1 + levels + model.column[i]];
        for j in columns {
            linear[j] += model.y[i];
            columns.iter().for_each(|&k| precision[(j, k)] += 1.0);
        }
    }
    let factor = precision.cholesky().unwrap();
    let mean = factor.solve(&linear);
    for (k, trace) in [(0, &fit.draws().a), (8, &fit.draws().u[7]), (levels + 1, &fit.draws().v[0])]
    {
        let unit = DVector::from_fn(mean.len(), |j, _| f64::from(u8::from(j == k)));
        assert_moments(trace, mean[k], factor.solve(&unit)[k]);
    }
}

/// Vague gamma priors put a tenth of the mass on a shelf of tiny variances.
#[test]
fn variance_components_are_right_at_any_scale() {
    model! {
        struct Batches { y: [[f64; 3]; B], within: f64 }

        grand ~ Flat();
        tau ~ Gamma(0.001, rate = 0.001);
        for b in 0..B {
            batch[b] ~ Normal(grand, precision = tau);
            y[b][0..3] ~ Normal(batch[b], sd = within);
        }
    }
    let means = [-1.1, 0.2, 1.3, -0.4, 0.6];
    for (origin, unit) in [(0.0, 1.0), (1e9, 30.0), (-5e6, 1e5)] {
        let y = means
            .iter()
            .map(|mean| [-0.5, 0.1, 0.4].map(|error| origin + unit * (mean + error)).to_vec())
            .collect();
        let fit = Batches { y, within: unit }.sampler().seed(3).draws(10_000).run().unwrap();
        let squares: f64 = means.iter().map(|mean| (unit * (mean - 0.12)).powi(2)).sum();
        let points = grid(-60.0, 12.0, 20_000).map(|log: f64| {
            let variance = (-log).exp() + unit * unit / 3.0;
            (log, 0.001 * log - 0.001 * log.exp() - 2.0 * variance.ln() - 0.5 * squares / variance)
        });
        let (mean, variance) = moments(points);
        assert_moments(
            &fit.draws().tau.map(format!("ln(tau) in units of {unit}"), f64::ln),
            mean,
            variance,
        );
    }
}

model! {
    struct Logistic { x: [[f64; P]; N], y: [u8; N], prior_sd: f64 }

    beta[0..P] ~ Normal(0, sd = prior_sd);
    for i in 0..N {
        y[i] ~ Bernoulli(ilogit(dot(x[i], beta)));
    }
}

#[test]
fn separation_does_not_leave_a_chain_stuck() {
    let doses = [-2.0, -1.0, -0.5, 0.5, 1.0, 2.0];
    let x = doses.iter().map(|&dose| vec![1.0, dose]).collect();
    let fit =
        Logistic { x, y: vec![0, 0, 0, 1, 1, 1], prior_sd: 50.0 }.sampler().seed(1).run().unwrap();
    let log_density = |a: f64, b: f64| {
        let misfit: f64 =
            doses.iter().map(|dose: &f64| (-dose.signum() * (a + b * dose)).exp().ln_1p()).sum();
        -misfit - (a * a + b * b) / 5000.0
    };
    let points: Vec<_> = grid(-150.0, 150.0, 600)
        .flat_map(|a| grid(-20.0, 280.0, 600).map(move |b| (b, log_density(a, b))))
        .collect();
    let (mean, variance) = moments(points.into_iter());
    assert_moments(&fit.draws().beta[1], mean, variance);
}

#[test]
fn a_wide_regression_takes_nuts_and_agrees_with_augmentation() {
    let x: Vec<Vec<f64>> = normals(1, 30 * 80).chunks(30).map(<[f64]>::to_vec).collect();
    let model = Logistic {
        y: x.iter().map(|row| u8::from(row[0] > row[1] - 0.3)).collect(),
        x,
        prior_sd: 0.5,
    };
    assert_plans(&model, "beta: NUTS");
    let [nuts, latent] = [model.sampler(), model.sampler().update("beta", "polya_gamma")]
        .map(|sampler| sampler.draws(1000).run().unwrap());
    for (one, other) in nuts.draws().beta.iter().zip(&latent.draws().beta) {
        assert!(
            (one.mean() - other.mean()).abs() < 4.5 * one.mcse_mean().hypot(other.mcse_mean()),
            "{}",
            one.name()
        );
        assert!(
            (one.sd() - other.sd()).abs() < 4.5 * one.mcse_sd().hypot(other.mcse_sd()),
            "{}",
            one.name()
        );
    }
}

#[test]
fn a_ridge_under_flat_priors_is_an_error_that_names_it() {
    model! {
        struct Ridge { y: [f64; N] }

        a ~ Flat();
        b ~ Flat();
        y[0..N] ~ Normal(a + b, sd = 1);
    }
    let error = Ridge { y: normals(1, 5) }.sampler().run().unwrap_err().to_string();
    assert!(error.contains("`a, b`") && error.contains("ridge"), "{error}");
}
