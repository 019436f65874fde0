//! Both kinds of tempering, on modes whose weights are known.

use mcmc::prelude::*;
use mcmc::updaters::{BlockUpdater, Phase, RandomWalk, Tempered, Tempering, fixed};
use mcmc::{Generator, Sampler, Trace, WarningKind};

use super::{assert_moments, assert_refused, assert_resumes, audited, grid, moments, normals};

fn methods() -> [Tempering; 2] {
    [Tempering::coupled(), Tempering::simulated()]
}

#[track_caller]
fn assert_weight(x: &Trace, weight: f64) {
    let above = x.map("the upper mode", |x| f64::from(x > 0.0));
    let (found, error) = (above.mean(), above.mcse_mean());
    assert!(
        error < 0.02 && (found - weight).abs() < 4.5 * error,
        "{found} ± {error}, not {weight}"
    );
}

model! {
    /// A square is seen, so the root has two modes, over 500 of their sds apart.
    struct Root { square: f64 }

    x ~ Normal(2, sd = 4);
    square ~ Normal(x * x, sd = 0.2);
}

fn in_both_modes() -> Sampler<Root> {
    Root { square: 25.0 }
        .sampler()
        .start(|chain, at| at.x = if chain % 2 == 0 { 5.0 } else { -5.0 })
}

#[test]
fn tempering_weighs_the_modes_that_the_default_plan_warns_of() {
    let warnings = in_both_modes().run().unwrap().warnings();
    let warning = warnings.iter().find(|warning| warning.kind() == WarningKind::SeparateModes);
    assert!(warning.unwrap().advice().contains(".tempering(Tempering::coupled())"));
    let log_density = |x: f64| -(x - 2.0).powi(2) / 32.0 - (25.0 - x * x).powi(2) / 0.08;
    let (weight, _) =
        moments(grid(-6.0, 6.0, 20_000).map(|x| (f64::from(x > 0.0), log_density(x))));
    for method in methods() {
        let one_mode = in_both_modes().start(|_, at| at.x = -5.0);
        for sampler in [in_both_modes(), one_mode] {
            let fit = sampler.tempering(method).run().unwrap();
            assert_weight(&fit.draws().x, weight);
            assert_eq!(fit.warnings(), []);
            let accepted = fit.effort().entries()[1].acceptance_rate().unwrap();
            assert!((0.5..0.8).contains(&accepted), "{}", fit.effort());
        }
    }
}

model! {
    struct Term;

    x ~ Flat();
    log_density += log(0.25 * exp(-2 * (x - 6) * (x - 6)) / 0.5 + 0.75 * exp(-abs(x + 9)) * 1.2533141373);
}

#[test]
fn a_term_is_tempered_and_an_improper_prior_needs_a_hottest_power() {
    for method in methods() {
        assert_refused(Term {}.sampler().tempering(method).run(), "`.hottest(..)`");
        let fit = Term {}.sampler().tempering(method.hottest(0.05)).run().unwrap();
        assert_weight(&fit.draws().x, 0.25);
    }
}

model! {
    struct Vague { y: [Option<f64>; N], pair: [Option<f64>; 2], count: [u64; K] }

    mean ~ Normal(0, sd = 1000);
    precision ~ Gamma(0.001, rate = 0.001);
    for i in 0..N { y[i] ~ Normal(mean, precision); }
    level ~ Normal(0, sd = 1);
    pair ~ MultivariateNormal([level; 2], precision = identity(2));
    rate ~ Gamma(2, rate = 1);
    for k in 0..K { count[k] ~ Poisson(rate); }
}

fn vague() -> Vague {
    let y = [1.0, 3.0, 2.0, 2.0, 4.0, 0.0, 3.0, 1.0, 2.0].map(Some).into_iter().chain([None]);
    Vague { y: y.collect(), pair: vec![Some(3.0), None], count: vec![3, 3, 3, 1] }
}

#[test]
fn vague_priors_folded_rows_and_imputed_values_keep_their_posterior() {
    for method in methods() {
        let sampler = vague().sampler().draws(1500).tempering(method);
        audited(&sampler);
        let fit = sampler.run().unwrap();
        let draws = fit.draws();
        assert_moments(&draws.precision, 4.001 / 6.001, 4.001 / 6.001 / 6.001);
        assert_moments(&draws.level, 1.5, 0.5);
        assert_moments(&draws.rate, 12.0 / 5.0, 12.0 / 25.0);
    }
}

model! {
    struct Batches { y: [[f64; T]; N] }

    grand ~ Normal(0, precision = 1e-10);
    within ~ Gamma(0.001, rate = 0.001);
    between ~ Gamma(0.001, rate = 0.001);
    for i in 0..N {
        mean[i] ~ Normal(grand, precision = between);
        for t in 0..T { y[i][t] ~ Normal(mean[i], precision = within); }
    }
}

/// On hot rungs the two precisions lie 10^12 apart, where a collapsed density is lost in rounding.
#[test]
fn hot_rungs_survive_the_edge_of_rounding() {
    let noise = normals(1, 30);
    let batch = |row: &[f64]| row.iter().map(|z| 1500.0 + 50.0 * z).collect();
    let sampler =
        Batches { y: noise.chunks(5).map(batch).collect() }.sampler().warmup(400).draws(600);
    let fit = sampler.tempering(Tempering::coupled()).run().unwrap();
    let (grand, exact) = (&fit.draws().grand, 1500.0 + 50.0 * noise.iter().sum::<f64>() / 30.0);
    assert!((grand.mean() - exact).abs() < 4.5 * grand.mcse_mean());
}

#[test]
fn a_tempered_run_resumes_and_is_shared() {
    for (method, name) in methods().into_iter().zip(["coupled", "simulated"]) {
        assert_resumes(&vague().sampler().tempering(method), name);
        let sampler = in_both_modes().chains(2).warmup(100).draws(50).tempering(method);
        assert_resumes(&sampler.clone().update("x", "snooker"), &format!("{name} snooker"));
        let second = sampler.clone().share(mcmc::Share::new(1, 2).unwrap()).run().unwrap();
        assert_eq!(second.draws().x.values(), sampler.run().unwrap().draws().x.chain(1));
    }
}

#[test]
fn the_evidence_of_a_tempered_run_counts_both_modes() {
    let fit = in_both_modes().tempering(Tempering::coupled()).run().unwrap();
    let density = |x: f64| (-(x - 2.0).powi(2) / 32.0 - (25.0 - x * x).powi(2) / 0.08).exp();
    let integral = grid(-6.0, 6.0, 20_000).map(density).sum::<f64>() * 12.0 / 20_000.0;
    let exact = (integral / (std::f64::consts::TAU * 4.0 * 0.2)).ln();
    let found = fit.marginal_likelihood().unwrap();
    assert!((found.log() - exact).abs() < 4.5 * found.mcse(), "{found}, not {exact}");
}

#[test]
fn bad_settings_are_refused() {
    let tempered = |method| in_both_modes().tempering(method);
    assert_refused(tempered(Tempering::coupled().hottest(0.0)).run(), "above 0 and below 1");
    assert_refused(tempered(Tempering::coupled().rungs(1)).run(), "1 rungs");
    assert_refused(tempered(Tempering::simulated()).warmup(10).run(), "`.warmup(100)`");
    assert_refused(Tempered::new(Tempering::coupled(), RandomWalk::new(1)), "`.hottest(..)`");
    let update = |method: Tempering| {
        let mut updater = Tempered::new(method.hottest(0.1), RandomWalk::new(1))?;
        updater.update(
            &mut [0.0],
            &mut |x: &[f64]| -x[0].abs(),
            Phase::Sampling,
            &mut Generator::new(1),
        )
    };
    assert_refused(update(Tempering::coupled()), "`fixed(..)`");
    assert_refused(update(Tempering::simulated()), "warm-up");
}

#[test]
fn a_closure_is_tempered() {
    // Modes of sd 1 and 0.5, with weights 0.3 and 0.7.
    let mut target = fixed(|x: &[f64]| match x[0] > 0.0 {
        true => 0.3_f64.ln() - 0.5 * (x[0] - 20.0).powi(2),
        false => 1.4_f64.ln() - 2.0 * (x[0] + 10.0).powi(2),
    });
    for method in methods() {
        let mut updater = Tempered::new(method.hottest(0.002), RandomWalk::new(1)).unwrap();
        let (mut x, mut rng, mut draws) = ([20.0], Generator::new(2), Vec::new());
        for sweep in 0..2000 {
            updater
                .update(&mut x, &mut target, Phase::Warmup { sweep, of: 2000 }, &mut rng)
                .unwrap();
        }
        let powers = updater.powers();
        for _ in 0..40_000 {
            updater.update(&mut x, &mut target, Phase::Sampling, &mut rng).unwrap();
            draws.push(x[0]);
        }
        assert_weight(&Trace::new("x", vec![draws]).unwrap(), 0.3);
        assert!(powers == updater.powers() && powers.last() == Some(&0.002), "{powers:?}");
    }
}
