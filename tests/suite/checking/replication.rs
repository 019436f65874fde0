//! Simulation, predictive checks, residuals and reweighting.

use super::exact::ln_phi;
use super::*;

fn value(y: &Option<Censored<f64>>) -> f64 {
    let Some(Censored::Exact(y)) = y else { panic!("{y:?}") };
    *y
}

#[test]
fn data_are_simulated_from_given_values_even_under_a_flat_prior() {
    let mut flat = Regression { slab: 0.0, ..regression(4000) };
    flat.y[3] = None;
    assert_refused(flat.simulate(1), "beta[k] ~ Flat()");
    let unknowns = RegressionUnknowns { tau: 4.0, beta: vec![1.0, 2.0, 0.0], y: vec![0.0; 4000] };
    let data = flat.simulate_given(&unknowns, 1).unwrap();
    assert_eq!((data.y[3], &data.x), (None, &flat.x));
    let squares = (4..4000).map(|i| (value(&data.y[i]) - 1.0 - 2.0 * data.x[i][1]).powi(2));
    assert_near(squares.sum::<f64>() / 3996.0, 0.25, 4.0 * 0.25 * (2.0_f64 / 3996.0).sqrt());
}

/// With a precision of 1, observations 0, 1, 2 and 5 leave their mean normal about 8 / 4.25.
fn level() -> Fit<Regression> {
    let data = regression_on(&vec![vec![1.0]; 4], &[0.0, 1.0, 2.0, 5.0], 2.0);
    data.sampler().hold("tau", 1.0).run().unwrap()
}

const MEAN: f64 = 8.0 / 4.25;
const VARIANCE: f64 = 1.0 / 4.25;

#[test]
fn p_values_and_residuals_match_the_normal_predictive() {
    let fit = level();
    let expected = ln_phi((MEAN - 2.0) / (VARIANCE + 0.25).sqrt()).exp();
    let check = fit
        .predictive_check("mean", |data, _| data.y.iter().map(value).sum::<f64>() / 4.0)
        .unwrap();
    assert_near(check.p_value(), expected, 4.0 * 0.5 / 100.0);
    let standard = fit.predictive_checks().unwrap();
    assert_eq!(standard.entries()[0].name(), "mean(y)");
    assert_near(standard.entries()[0].p_value(), expected, 4.0 * 0.5 / 2000_f64.sqrt());
    assert!(standard.entries()[1].p_value() < 0.01, "{standard}");

    let residuals = fit.residuals().unwrap();
    let (third, sd) = (&residuals.entries()[2], (1.0 + VARIANCE).sqrt());
    assert_near(third.p_value, ln_phi((MEAN - 2.0) / sd).exp(), 0.02);
    assert_near(residuals.entries()[3].standardised(), (5.0 - MEAN) / sd, 0.1);
    assert!(residuals.to_string().lines().nth(1).unwrap().starts_with("y[3]"), "{residuals}");
}

#[test]
fn a_discrepancy_may_read_the_unknowns() {
    let fit = level();
    let squares = |data: &Regression, at: &RegressionUnknowns| {
        data.y.iter().map(|y| at.tau * (value(y) - at.beta[0]).powi(2)).sum()
    };
    let check = fit.predictive_check("chi-squared", squares).unwrap();
    assert_near(check.replicated().mean(), 4.0, 4.0 * check.replicated().mcse_mean());
    let expected = 14.0 + 4.0 * ((MEAN - 2.0).powi(2) + VARIANCE);
    assert_near(check.observed().mean(), expected, 4.0 * check.observed().mcse_mean());
    assert_refused(fit.predictive_check("bad", |_, _| f64::NAN), "is NaN");
}

#[test]
fn reweighting_gives_the_posterior_under_a_nearby_prior_and_warns_of_a_distant_one() {
    let fit = level();
    let beta = &fit.draws().beta[0];
    let near = fit.reweight_prior("beta", |x| -0.5 * (x - 1.0).powi(2)).unwrap();
    let error = 4.0 * beta.sd() / near.effective_draws().sqrt();
    assert_near(near.mean(beta), 9.0 / 5.0, error);
    assert_near(near.sd(beta), 0.2_f64.sqrt(), error);
    assert_eq!(near.warnings(), []);
    let by_ratio =
        fit.reweight(|at| at.beta[0].powi(2) / 8.0 - 0.5 * (at.beta[0] - 1.0).powi(2)).unwrap();
    assert_near(by_ratio.mean(beta), near.mean(beta), 1e-9);

    let far = fit.reweight_prior("beta", |x| -50.0 * (x + 3.0).powi(2)).unwrap();
    assert!(far.to_string().contains("Fit the model again"), "{far}");
    assert_refused(fit.reweight(|_| f64::NEG_INFINITY), "rules out every draw");
}

#[test]
#[cfg(feature = "report")]
fn the_report_shows_the_checks_and_the_criteria() {
    let fit = level();
    let page = fit.report().to_html();
    let loo = format!("{:.1}", fit.criteria().unwrap().loo().elpd());
    for part in ["<h2>Predictive checks", "sd(y): p = 0.0", "<h2>Criteria", "PSIS-LOO", &loo] {
        assert!(page.contains(part), "no {part}");
    }
    assert!(fit.residuals().unwrap().plot().to_svg().contains("predictive mean"));
}

#[test]
fn a_simulated_count_is_never_clipped_to_its_field() {
    model! {
        struct Narrow { least: f64, count: [u8; N] }

        rate ~ Uniform(least, least + 1);
        count[..] ~ Poisson(rate);
    }
    let narrow = |least| Narrow { least, count: vec![0; 3] };
    assert!(narrow(100.0).simulate(1).unwrap().0.count.iter().all(|&count| count > 50));
    assert_refused(narrow(1000.0).simulate(1), "a simulated value of `count` is");
    let unknowns = NarrowUnknowns { rate: 1000.5 };
    assert_refused(narrow(1000.0).simulate_given(&unknowns, 1), "does not fit the field's type");
}

#[test]
fn the_extremes_of_a_bool_are_not_checked() {
    model! {
        struct Tosses { heads: [bool; N] }

        p ~ Beta(1, 1);
        heads[..] ~ Bernoulli(p);
    }
    let fit = Tosses { heads: vec![true, false, true] }.sampler().draws(50).run().unwrap();
    let checks = fit.predictive_checks().unwrap();
    let names: Vec<&str> = checks.entries().iter().map(|check| check.name()).collect();
    assert_eq!(names, ["mean(heads)", "sd(heads)"]);
}
