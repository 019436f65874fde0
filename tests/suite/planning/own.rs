//! Updaters that are given to the builder as values, and two that keep more than a tuning.

use mcmc::prelude::*;
use mcmc::updaters::*;
use mcmc::{Generator, Result};

use super::{assert_moments, assert_refused, assert_resumes, audited};

model! {
    struct Parts { count: [u64; N], y: f64, labels: [u64; 3] }

    for i in 0..N {
        rate[i] ~ Gamma(2, rate = 1);
        count[i] ~ Poisson(rate[i]);
    }
    a ~ Normal(0, sd = 1);
    b ~ Normal(3, sd = 1);
    k ~ Binomial(trials = 4, p = 0.3);
    y ~ Normal(a + b + 0 * k, sd = 0.5);
    shares ~ Dirichlet([1.0; 3]);
    labels ~ Multinomial(trials = 6, shares);
}

fn parts() -> Parts {
    Parts { count: vec![3, 9], y: 5.0, labels: vec![1, 2, 3] }
}

fn assert_right(fit: &Fit<Parts>) {
    let draws = fit.draws();
    assert_moments(&draws.rate[1], 5.5, 2.75);
    assert_moments(&draws.a, 8.0 / 9.0, 5.0 / 9.0);
    assert_moments(&draws.k, 1.2, 0.84);
    assert_moments(&draws.shares[0], 2.0 / 9.0, 14.0 / 810.0);
}

/// Barker's rule on a uniform step.
#[derive(Clone)]
struct Barker(Tally);

impl Updater for Barker {
    fn update(
        &mut self,
        x: f64,
        target: &mut dyn Density,
        _: Phase,
        rng: &mut Generator,
    ) -> Result<f64> {
        let trial = x + 8.0 * (rng.uniform() - 0.5);
        let odds = (target.log_density(x) - target.log_density(trial)).exp();
        let accepted = rng.uniform() * (1.0 + odds) < 1.0;
        self.0.proposals += 1;
        self.0.accepted += u64::from(accepted);
        Ok(if accepted { trial } else { x })
    }

    fn tally(&self) -> Tally {
        self.0
    }
}

#[test]
fn an_updater_of_ones_own_joins_the_plan() {
    let sampler = parts().sampler().update_with("rate", Barker(Tally::default()));
    let sampler = sampler.update_with("k", IntegerSlice::new());
    assert_eq!(audited(&sampler)[..2], ["k: IntegerSlice", "rate[i]: Barker"]);
    let fit = sampler.run().unwrap();
    assert_right(&fit);
    assert!((0.2..0.5).contains(&fit.effort().entries()[1].acceptance_rate().unwrap()));
}

#[test]
fn tuning_goes_through_the_builder() {
    let walk = Unconstrained::new(RandomWalk::new(1).with_sd(0.01).unwrap());
    let timid = parts().sampler().chains(1).update_with("rate", walk).run().unwrap();
    assert!(timid.effort().entries()[0].acceptance_rate().unwrap() > 0.97);
    let sampler = parts().sampler().block_with(["shares", "a"], Hmc::new(3).with_steps(3));
    audited(&sampler);
    let fit = sampler.run().unwrap();
    assert_right(&fit);
    assert!(fit.effort().entries()[0].evaluations_per_draw() < 5.0);
}

#[test]
fn a_proposal_sees_the_unknowns_as_named_and_unbounded() {
    // It fits only `b` and then the log of `rate[1]`.
    const FIT: [(f64, f64); 2] = [(3.9, 0.9), (1.65, 0.4)];
    let draw = |x: &mut [f64], rng: &mut Generator| {
        x.iter_mut().zip(FIT).for_each(|(x, (mean, sd))| *x = mean + sd * rng.normal());
    };
    let log_density =
        |x: &[f64]| x.iter().zip(FIT).map(|(x, (mean, sd))| -0.5 * ((x - mean) / sd).powi(2)).sum();
    let sampler = parts().sampler().start(|_, at| at.rate[1] = 5.0);
    let fit = sampler
        .block_with(["b", "rate[1]"], Independence::new(2, draw, log_density))
        .run()
        .unwrap();
    assert_right(&fit);
    assert!(fit.effort().entries()[0].acceptance_rate().unwrap() > 0.3);
}

#[test]
fn an_updater_that_does_not_fit_is_refused() {
    let sampler = || parts().sampler().chains(1);
    assert_refused(sampler().update_with("k", Slice::new()).run(), "is an integer");
    assert_refused(sampler().update_with("shares", Slice::new()).run(), "move as a whole");
    assert_refused(sampler().update_with("y", Slice::new()).run(), "not an unknown");
    assert_refused(sampler().block_with(["k"], Nuts::new(1)).run(), "it is discrete");
    assert_refused(sampler().block_with(["shares[0]"], Nuts::new(1)).run(), "named whole");
    assert_refused(sampler().block_with(["a", "b"], Nuts::new(3)).run(), "made for 3 elements");
}

#[test]
fn overrelaxed_by_name_takes_adlers_form_for_a_normal() {
    let fit = parts().sampler().classic().hold("b", 3.0).update("a", "overrelaxed").run().unwrap();
    let a = &fit.draws().a;
    let lagged = a.chains().flat_map(|x| x.windows(2)).map(|x| (x[0] - 1.6) * (x[1] - 1.6));
    // The ordered form makes no proposals, and has a weaker correlation than Adler's -0.85.
    assert!((lagged.sum::<f64>() / 1e4 / a.sd().powi(2) + 0.85).abs() < 0.025);
    assert_eq!(fit.effort().entries()[0].acceptance_rate(), Some(1.0));
}

model! {
    struct Ridge { y: f64 }

    x[0..3] ~ Normal(0, sd = 1);
    y ~ Normal(x[0] + x[1] + x[2], sd = 0.01);
}

#[test]
fn a_population_follows_a_narrow_ridge_and_resumes_with_it() {
    let sampler = Ridge { y: 1.5 }.sampler().classic().update("x", "snooker");
    assert_eq!(audited(&sampler), ["x: snooker"]);
    assert_moments(&sampler.run().unwrap().draws().x[0], 1.5 / 3.0001, 1.0 - 1.0 / 3.0001);
    assert_resumes(&sampler, "snooker");
}

/// With no warm-up the population is recruited in the first sweep, which a resumed run skips.
#[test]
fn a_population_inside_a_scalar_updater_is_checkpointed() {
    let one = || Unconstrained::new(Snooker::new(1));
    let sampler = parts().sampler().classic().chains(1).warmup(0);
    let alone = sampler.clone().update_with("a", one());
    let in_turn = sampler.block_with(["a", "b"], InTurn::new([one(), one()]));
    for (name, sampler) in [("snooker alone", alone), ("snooker in turn", in_turn)] {
        let directory = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        _ = std::fs::remove_dir_all(&directory);
        sampler.clone().draws(50).checkpoint(&directory).run().unwrap();
        let resumed = sampler.clone().draws(120).checkpoint(&directory).run().unwrap();
        let unbroken = sampler.draws(120).run().unwrap();
        assert_eq!(resumed.draws().a.values(), unbroken.draws().a.values(), "{name}");
    }
}

#[test]
fn a_population_serves_a_conditional_that_moves() {
    let sampler = parts().sampler().classic().block(["a", "rate"], "snooker");
    assert_right(&sampler.run().unwrap());
}
