//! Warnings on real fits.

use mcmc::WarningKind::{self, *};
use mcmc::prelude::*;

use super::{pumps, scattered};

fn kinds<M: Model>(fit: &Fit<M>) -> Vec<WarningKind> {
    fit.warnings().iter().map(|warning| warning.kind()).collect()
}

fn named<M: Model>(fit: &Fit<M>, kind: WarningKind) -> Vec<String> {
    let warnings = fit.warnings().into_iter().filter(|warning| warning.kind() == kind);
    let mut names: Vec<_> = warnings.flat_map(|warning| warning.names().to_vec()).collect();
    names.sort();
    names
}

#[test]
fn a_healthy_fit_has_no_warnings() {
    let fit = pumps().sampler().run().unwrap();
    assert_eq!(fit.warnings(), []);
    assert!(fit.to_string().contains("log_posterior"));
}

model! {
    struct FlatSum { y: [f64; N] }

    a ~ Flat();
    b ~ Flat();
    total = a + b;
    for i in 0..N {
        y[i] ~ Normal(total, sd = 1);
    }
}

#[test]
fn a_sum_with_flat_priors_converges_but_its_terms_do_not() {
    let sampler = FlatSum { y: scattered(3.0, 20) }.sampler().classic();
    let fit = sampler.run().unwrap();
    assert!(fit.draws().total.rhat() < 1.01);
    for kind in [Ridge, Drift, NotConverged] {
        assert_eq!(named(&fit, kind), ["a", "b"], "{kind}");
    }
    assert_eq!(fit.to_string().matches("warning: ").count(), 3);
    assert_eq!(named(&sampler.store(["total"]).run().unwrap(), Ridge), ["a", "b"]);
}

model! {
    struct Regression { prior_sd: f64, x: [[f64; P]; N], y: [f64; N] }

    for k in 0..P {
        beta[k] ~ Normal(0, sd = prior_sd);
    }
    for i in 0..N {
        y[i] ~ Normal(dot(x[i], beta), sd = 1);
    }
}

fn regression(prior_sd: f64, row: impl Fn(f64) -> Vec<f64>) -> Fit<Regression> {
    let x = (0..20).map(f64::from).map(row).collect();
    Regression { prior_sd, x, y: scattered(3.0, 20) }.sampler().run().unwrap()
}

#[test]
fn vague_priors_do_not_hide_a_ridge() {
    for prior_sd in [10.0, 1000.0] {
        let pair = regression(prior_sd, |i| vec![1.0, 1.0, i - 9.5]);
        assert_eq!(named(&pair, Ridge), ["beta[0]", "beta[1]"], "prior sd {prior_sd}");
        let triple = regression(prior_sd, |_| vec![1.0; 3]);
        assert_eq!(named(&triple, Ridge).len(), 3, "prior sd {prior_sd}");
    }
}

#[test]
fn a_raw_covariate_is_no_ridge() {
    let fit = regression(1000.0, |i| vec![1.0, 1990.0 + i]);
    assert!(fit.draws().beta[0].correlation(&fit.draws().beta[1]) < -0.999);
    assert!(!kinds(&fit).contains(&Ridge));
}

model! {
    struct Root { y: f64 }

    x ~ Normal(0, sd = 5);
    y ~ Normal(x * x, sd = 0.1);
}

#[test]
fn chains_at_opposite_roots_are_in_separate_modes() {
    let sampler = Root { y: 9.0 }.sampler().update("x", "slice");
    let fit = sampler.start(|chain, start| start.x = [3.0, -3.0][chain % 2]).run().unwrap();
    assert_eq!(kinds(&fit), [SeparateModes, NotConverged]);
}

model! {
    struct Mixture { y: [f64; N] }

    for k in 0..2 {
        centre[k] ~ Normal(0, sd = 10);
    }
    for i in 0..N {
        label[i] ~ Categorical([1, 1]);
        y[i] ~ Normal(centre[label[i]], sd = 1);
    }
}

#[test]
fn chains_that_number_a_mixture_differently_have_switched_labels() {
    let y = [scattered(-4.0, 15), scattered(4.0, 15)].concat();
    let sampler = Mixture { y }.sampler().start(|chain, start| {
        start.centre = [vec![-4.0, 4.0], vec![4.0, -4.0]][chain % 2].clone();
        start.label = (0..30).map(|i| (i / 15 + chain as i64) % 2).collect();
    });
    let fit = sampler.run().unwrap();
    assert_eq!(kinds(&fit)[0], LabelSwitching);
    assert!(fit.warnings()[0].finding().contains("`centre` and `label`"));
}
