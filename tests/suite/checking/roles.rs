//! Holding unknowns, leaving observations out, the prior alone, and powers of the likelihood.

use mcmc::Trace;

use super::*;

#[track_caller]
fn assert_gamma(trace: &Trace, shape: f64, rate: f64) {
    assert_near(trace.mean(), shape / rate, 4.0 * trace.mcse_mean());
    assert_near(trace.sd(), shape.sqrt() / rate, 4.0 * trace.mcse_sd());
}

#[test]
fn held_hyperparameters_leave_a_conjugate_posterior_at_any_power() {
    for power in [1.0, 0.3, 0.0] {
        let sampler = pumps().sampler().hold("shape", 2.0).hold("rate", 3.0);
        let fit = sampler.likelihood_power(power).run().unwrap();
        assert_gamma(&fit.draws().theta[0], 2.0 + power * 5.0, 3.0 + power * 94.3);
        assert_eq!(fit.table().scalar("shape").unwrap().mean(), 2.0);
        assert_eq!(fit.warnings(), []);
    }
}

#[test]
fn a_power_reaches_the_block_updaters() {
    let (x, y) = rows(12);
    let tempered = regression(12).sampler().hold("tau", 2.0).likelihood_power(0.25).run().unwrap();
    let wider = regression_on(&x, &y, 2.0).sampler().hold("tau", 0.5).seed(1).run().unwrap();
    for (a, b) in tempered.draws().beta.iter().zip(&wider.draws().beta) {
        assert_near(a.mean(), b.mean(), 4.0 * a.mcse_mean().hypot(b.mcse_mean()));
        assert_near(a.sd(), b.sd(), 4.0 * a.mcse_sd().hypot(b.mcse_sd()));
    }
}

#[test]
fn held_effects_still_inform_their_hyperparameters() {
    let sampler = pumps().sampler().hold("shape", 2.0);
    let fit = sampler.hold_each("theta", [0.1, 0.2, 0.3, 0.4, 0.5]).run().unwrap();
    assert_gamma(&fit.draws().rate, 0.1 + 5.0 * 2.0, 1.0 + 1.5);
}

#[test]
fn an_observation_that_is_left_out_is_predicted() {
    let sampler = pumps().sampler().hold("shape", 2.0).hold("rate", 3.0);
    let fit = sampler.leave_out(["failures[1]"]).run().unwrap();
    assert_gamma(&fit.draws().theta[1], 2.0, 3.0);
    let predicted = fit.table().scalar("failures[1]").unwrap();
    assert_near(predicted.mean(), 15.7 * 2.0 / 3.0, 4.0 * predicted.mcse_mean());
}

#[test]
fn the_prior_alone_can_be_sampled() {
    let fit = regression(6).sampler().prior_only().run().unwrap();
    assert_gamma(&fit.draws().tau, 3.0, 2.0);
    assert_near(fit.draws().beta[1].sd(), 2.0, 4.0 * fit.draws().beta[1].mcse_sd());
    assert_refused(fit.criteria(), "no observations");
}

#[test]
fn mistaken_requests_are_named() {
    let sampler = || pumps().sampler();
    assert_refused(sampler().hold("hours", 1.0).run(), "`hours` is not an unknown");
    assert_refused(sampler().hold("shap", 1.0).run(), "no variable `shap`");
    assert_refused(sampler().hold("shape", -1.0).run(), "`shape` is -1");
    assert_refused(sampler().hold("shape", f64::NAN).run(), "cannot be held at NaN");
    assert_refused(sampler().hold_each("theta", [1.0, 2.0]).run(), "has 5 unknown elements");
    assert_refused(sampler().leave_out(["theta"]).run(), "cannot be left out");
    assert_refused(sampler().likelihood_power(-1.0).run(), "0 or more");
    assert_refused(
        Regression { slab: 0.0, ..regression(6) }.sampler().prior_only().run(),
        "`beta[0]`",
    );
}
