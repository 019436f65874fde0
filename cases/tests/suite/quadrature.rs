//! Each updater for one real number, against the exact posterior of the surgery case.

use mcmc_cases::{Case, Settings};

/// Each `theta` on a fine grid of its logit, with its posterior probability.
fn exact_posterior() -> Vec<(f64, f64)> {
    let point = |step: i32| {
        let eta = -7.0 + 1e-4 * f64::from(step);
        let theta = 1.0 / (1.0 + (-eta).exp());
        (theta, (-0.184 * eta * eta).exp() * theta.powi(10) * (1.0 - theta).powi(90))
    };
    let grid: Vec<_> = (0..90_000).map(point).collect();
    let total: f64 = grid.iter().map(|point| point.1).sum();
    grid.into_iter().map(|(theta, weight)| (theta, weight / total)).collect()
}

fn expectation(posterior: &[(f64, f64)], function: impl Fn(f64) -> f64) -> f64 {
    posterior.iter().map(|&(theta, probability)| probability * function(theta)).sum()
}

fn matches_quadrature(updater: &str, name_in_plan: &str) {
    let case = Case::named("surgery").unwrap();
    let updates = vec![("eta".to_owned(), updater.to_owned())];
    let settings = Settings { updates, draws: Some(50_000), ..Settings::default() };
    let plan = case.model().describe(&settings).unwrap();
    assert!(plan.contains(name_in_plan), "{plan}");

    let outcome = case.run(&settings).unwrap();
    let theta = outcome.draws.get("theta").unwrap();
    assert!(theta.ess_bulk() > 50_000.0, "the ESS is only {}", theta.ess_bulk());
    let close = |what: &str, found: f64, exact: f64, error: f64| {
        assert!((found - exact).abs() < 4.5 * error, "{what}: {found} ± {error}, not {exact}");
    };
    let posterior = exact_posterior();
    let mean = expectation(&posterior, |theta| theta);
    let sd = expectation(&posterior, |theta| (theta - mean).powi(2)).sqrt();
    close("mean", theta.mean(), mean, theta.mcse_mean());
    close("sd", theta.sd(), sd, theta.mcse_sd());
    for cut in [0.04, 0.0573, 0.1052, 0.1744, 0.21] {
        let is_below = |theta: f64| f64::from(theta < cut);
        let (below, exact) = (theta.map("below", is_below), expectation(&posterior, is_below));
        close(&format!("P(theta < {cut})"), below.mean(), exact, below.mcse_mean());
    }
}

#[test]
fn ars_with_tangents() {
    matches_quadrature("ars", "ARS");
}

#[test]
fn ars_with_secants() {
    matches_quadrature("ars_secant", "secant");
}

#[test]
fn arms() {
    matches_quadrature("arms", "ARMS");
}

#[test]
fn slice() {
    matches_quadrature("slice", "slice");
}
