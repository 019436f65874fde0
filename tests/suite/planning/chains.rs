//! The builder's settings, and the densities that users can call.

use mcmc::prelude::*;

use super::audited;

model! {
    struct Pumps { hours: [f64; N], failures: [u64; N] }

    shape ~ Exponential(rate = 1.0);
    rate ~ Gamma(shape = 0.1, rate = 1.0);
    for i in 0..N {
        theta[i] ~ Gamma(shape, rate);
        expected[i] = theta[i] * hours[i];
        failures[i] ~ Poisson(theta[i] * hours[i]);
    }
}

fn pumps() -> Pumps {
    Pumps { hours: vec![94.3, 15.7, 62.9], failures: vec![5, 1, 5] }
}

#[test]
fn the_classic_plan_reads_like_a_derivation() {
    let sampler = pumps().sampler().classic();
    audited(&sampler);
    let expected = "\
shape     ARS        log-concave: Exponential prior, shape of N Gamma children
rate      conjugate  Gamma(0.1 + N * shape, 1 + sum(theta))
theta[i]  conjugate  Gamma(shape + failures[i], rate + hours[i])";
    assert_eq!(sampler.plan().unwrap().to_string(), expected);
}

#[test]
fn thinning_keeps_every_so_many_sweeps() {
    let all = pumps().sampler().chains(1).draws(60).run().unwrap();
    let thinned = pumps().sampler().chains(1).draws(20).thin(3).run().unwrap();
    let expected: Vec<f64> = all.draws().rate.values().iter().copied().skip(2).step_by(3).collect();
    assert_eq!(thinned.draws().rate.values(), expected);
}

#[test]
fn a_node_as_large_as_the_data_is_computed_when_it_is_read() {
    let fit = pumps().sampler().draws(50).run().unwrap();
    assert!(fit.table().get("expected[1]").is_none());
    let products: Vec<f64> =
        fit.draws().theta[1].values().iter().map(|theta| theta * 15.7).collect();
    assert_eq!(fit.draws().expected[1].values(), products);
}

#[test]
fn only_what_is_stored_is_shown() {
    let fit = pumps().sampler().draws(50).store(["rate", "expected[2]"]).run().unwrap();
    let names: Vec<&str> = fit.table().traces().iter().map(mcmc::Trace::name).collect();
    assert_eq!(names, ["rate", "expected[2]", "log_posterior"]);
    let error = pumps().sampler().store(["thetta"]).run().unwrap_err().to_string();
    assert!(error.contains("thetta") && error.contains("theta,"), "{error}");
}

#[test]
fn starting_values_are_overdispersed_and_can_be_given() {
    let first = |sampler: mcmc::Sampler<Pumps>| {
        sampler.classic().warmup(0).draws(1).run().unwrap().draws().shape.values().to_vec()
    };
    let automatic = first(pumps().sampler());
    assert!(automatic.windows(2).all(|pair| pair[0] != pair[1]));
    // The first update of `shape` follows `rate * theta`.
    let given = first(pumps().sampler().start(|_, unknowns| {
        unknowns.rate = 1e6;
        unknowns.theta.fill(1.0);
    }));
    assert!(given.iter().all(|&shape| shape > 1e5), "{given:?}");
    let error = pumps().sampler().start(|_, unknowns| unknowns.rate = -1.0).run().unwrap_err();
    assert!(error.to_string().contains("`rate` is -1"), "{error}");
}

#[test]
fn the_joint_density_and_the_full_conditionals_can_be_called() {
    let (model, mut unknowns) =
        (pumps(), PumpsUnknowns { shape: 2.0, rate: 3.0, theta: vec![0.1, 0.2, 0.3] });
    let rows = (0..3).map(|i| {
        let (theta, count) = (unknowns.theta[i], model.failures[i]);
        let (mean, factorial) = (theta * model.hours[i], (1..=count).product::<u64>() as f64);
        (9.0 * theta).ln() - 3.0 * theta + count as f64 * mean.ln() - mean - factorial.ln()
    });
    let gamma_of_a_tenth: f64 = 9.513_507_698_668_73;
    let exact = rows.sum::<f64>() - 2.0 - 0.9 * 3.0_f64.ln() - 3.0 - gamma_of_a_tenth.ln();
    let before = model.log_density(&unknowns).unwrap();
    assert!((before - exact).abs() < 1e-9, "{before} is not {exact}");

    let mut conditional = model.full_conditional("theta[1]", &unknowns).unwrap();
    let change =
        conditional.log_density(&[0.05]).unwrap() - conditional.log_density(&[0.2]).unwrap();
    unknowns.theta[1] = 0.05;
    assert!((change - (model.log_density(&unknowns).unwrap() - before)).abs() < 1e-9);
}
