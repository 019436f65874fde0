//! Simulation-based calibration passes a right model, and fails a wrong one.

use mcmc::Sampler;

use super::*;

fn sampler() -> Sampler<Regression> {
    regression(8).sampler().chains(1).warmup(50).draws(190)
}

#[test]
fn the_right_model_passes() {
    let calibration = sampler().calibrate(400).unwrap();
    assert!(calibration.passed(), "{calibration}");
    assert_eq!(calibration.ranks().len(), 5);
    assert_eq!(calibration.ranks()[0].counts().iter().sum::<usize>(), 400);
    assert!(calibration.ranks()[0].plot().to_svg().contains("Ranks of"));
    assert!(sampler().hold("tau", 3.0).calibrate(100).unwrap().passed());
}

#[test]
fn a_simulator_that_reads_the_precision_as_an_sd_fails() {
    let data = regression(8);
    let simulate = |seed: u64| {
        let (_, truth) = data.simulate(seed)?;
        let misread = RegressionUnknowns { tau: truth.tau.powi(-2), ..truth.clone() };
        Ok((data.simulate_given(&misread, !seed)?, truth))
    };
    let calibration = sampler().calibrate_against(400, simulate).unwrap();
    assert!(!calibration.passed() && calibration.to_string().contains("FAILED"), "{calibration}");
}

#[test]
fn a_sampler_that_nearly_ignores_the_data_is_caught_by_the_likelihood() {
    let calibration = sampler().likelihood_power(1e-6).calibrate(100).unwrap();
    assert!(!calibration.passed());
    assert_eq!(calibration.ranks()[0].name(), "log likelihood", "{calibration}");
}

#[test]
fn calibration_refuses_what_it_cannot_do() {
    assert_refused(sampler().calibrate(3), "at least 20");
    assert_refused(Regression { slab: 0.0, ..regression(8) }.sampler().calibrate(50), "improper");
    assert_refused(pumps().sampler().hold("theta[0]", 1.0).calibrate(50), "what it depends on");
}
