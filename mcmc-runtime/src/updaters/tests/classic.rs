//! What is particular to the methods that only a user chooses.

use std::f64::consts::PI;

use super::exact::{self, phi};
use super::judge::{chain, check_uniform_chain, effective_draws, is_uniform, phases};
use super::scalar::{exact_draws, keeps, normal};
use crate::Generator;
use crate::updaters::*;

#[test]
fn a_grid_or_a_box_that_misses_part_of_the_density_is_still_exact() {
    for exact in [exact::TWO_MODES, exact::POLE, exact::HIDDEN_BOUNDS, exact::CAUCHY] {
        let starts = exact_draws(exact);
        let updaters: [(&str, Box<dyn Updater>); 3] = [
            ("griddy", Box::new(Griddy::new().with_points(3).unwrap())),
            ("ratio of uniforms", Box::new(RatioOfUniforms::new())),
            ("overrelaxed", Box::new(Overrelaxed::ordered(2).unwrap())),
        ];
        for (name, mut updater) in updaters {
            chain(&mut *updater, &mut exact.target(), starts[0], (100, 0)).unwrap();
            assert!(keeps(&mut *updater, exact, &starts), "{name}, {}", exact.name);
        }
    }
}

#[test]
fn a_ratio_of_uniforms_is_never_refused_on_one_mode_and_refuses_very_heavy_tails() {
    for exact in [exact::NORMAL, exact::SKEWED, exact::BOUNDED, exact::HEAVY] {
        let mut updater = RatioOfUniforms::new();
        chain(&mut updater, &mut exact.target(), 0.5, (500, 5_000)).unwrap();
        assert_eq!(updater.tally().accepted, updater.tally().proposals, "{}", exact.name);
        assert!(updater.tally().proposals > 4_700);
    }
    let mut heavy = |x: f64| -0.7 * (1.0 + x * x).ln();
    let error = chain(&mut RatioOfUniforms::new(), &mut heavy, 0.0, (100, 100)).unwrap_err();
    assert!(error.to_string().contains("heavier than a Cauchy's"));
}

#[test]
fn overrelaxation_speeds_gibbs_sampling_along_a_ridge() {
    let effective = |mut updater: Box<dyn Updater>| {
        let (mut x, mut rng, mut levels) = (0.0, Generator::new(1), Vec::new());
        let mut other = 0.0;
        for phase in phases(500, 40_000) {
            other = updater.update(other, &mut normal(0.98 * x, 0.199), phase, &mut rng).unwrap();
            x = updater.update(x, &mut normal(0.98 * other, 0.199), phase, &mut rng).unwrap();
            levels.extend((!phase.is_warmup()).then(|| phi(x)));
        }
        assert_eq!(check_uniform_chain(&levels), Ok(()));
        effective_draws(&levels)
    };
    let gibbs = effective(Box::new(Ars::tangents()));
    assert!(effective(Box::new(Overrelaxed::adler(-0.85).unwrap())) > 4.0 * gibbs);
    assert!(effective(Box::<Overrelaxed>::default()) > 4.0 * gibbs);
    assert!(effective(Box::new(Overrelaxed::ordered(15).unwrap())) > 2.0 * gibbs);
}

#[test]
fn adlers_form_refuses_anything_but_a_normal() {
    for exact in exact::ALL {
        let mut adler = Overrelaxed::adler(-0.5).unwrap();
        let outcome = chain(&mut adler, &mut exact.target(), exact.quantile(0.4), (20, 20));
        assert_eq!(outcome.is_ok(), exact.name == "normal", "{}", exact.name);
    }
}

fn cauchy(rng: &mut Generator) -> f64 {
    (PI * (rng.uniform() - 0.5)).tan()
}

#[test]
fn an_independence_sampler_corrects_for_its_proposal() {
    let draw = |x: &mut [f64], rng: &mut Generator| x[0] = cauchy(rng);
    let sampler = Independence::new(1, draw, |x| -(1.0 + x[0] * x[0]).ln());
    let exact = exact::SKEWED;
    let draws = chain(&mut Unconstrained::new(sampler), &mut exact.target(), 0.0, (0, 50_000));
    let levels: Vec<f64> = draws.unwrap().into_iter().map(exact.cdf).collect();
    assert_eq!(check_uniform_chain(&levels), Ok(()));

    let mut blind = Unconstrained::new(Independence::new(1, draw, |x| x[0].ln()));
    let error = chain(&mut blind, &mut exact.target(), -1.0, (0, 1)).unwrap_err();
    assert!(error.to_string().contains("proposal's log density"));
}

#[test]
fn rejection_is_exact_saves_by_its_squeeze_and_reports_a_breach() {
    let sampler = |margin: f64| Rejection::new(cauchy, move |x| margin - (1.0 + x * x).ln());
    let (mut plain, mut squeezed) =
        (sampler(0.2), sampler(0.2).with_squeeze(|x| (1.0 - 0.5 * x * x).ln()));
    let run = |updater: &mut dyn Updater| chain(updater, &mut normal(0.0, 1.0), 0.0, (0, 30_000));
    let draws = run(&mut plain).unwrap();
    assert_eq!(run(&mut squeezed).unwrap(), draws);
    assert!(is_uniform(draws.into_iter().map(phi).collect()));
    assert!(3 * squeezed.tally().evaluations < 2 * plain.tally().evaluations);
    assert!(run(&mut sampler(0.1)).unwrap_err().to_string().contains("raise the envelope"));
    assert!(run(&mut sampler(0.2).with_squeeze(|x| -0.4 * x * x)).is_err());
    assert!(run(&mut sampler(100.0)).unwrap_err().to_string().contains("lower the envelope"));
}

#[test]
fn given_tuning_is_kept_and_bad_tuning_is_refused() {
    let mut timid = Unconstrained::new(RandomWalk::new(1).with_sd(0.01).unwrap());
    chain(&mut timid, &mut normal(0.0, 1.0), 0.0, (500, 1_000)).unwrap();
    assert!(timid.tally().accepted > 980);
    let mut hmc = Unconstrained::new(Hmc::new(1).with_steps(5));
    chain(&mut hmc, &mut normal(0.0, 1.0), 0.0, (100, 100)).unwrap();
    assert_eq!(hmc.tally().evaluations, 600);
    assert!(RandomWalk::new(1).with_sd(f64::NAN).is_err());
    assert!(Griddy::new().with_points(1).is_err());
    assert!(Overrelaxed::adler(-1.0).is_err() && Overrelaxed::ordered(0).is_err());
}
