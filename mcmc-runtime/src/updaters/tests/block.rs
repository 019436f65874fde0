//! The updaters that a plan chooses for a block.

use super::exact::{self, LOGISTIC, NEARLY_NORMAL, STANDARD};
use super::joint::{Filtered, Funnel, Known, Shown, check_levels, efficiency};
use super::judge::phases;
use crate::Generator;
use crate::updaters::*;

type Make = fn(usize) -> Box<dyn BlockUpdater>;

/// Each updater, and whether it is shown the gradient.
const UPDATERS: [(&str, Make, bool); 4] = [
    ("nuts", |d| Box::new(Nuts::new(d)), true),
    ("tailored", |d| Box::new(Tailored::new(d)), true),
    ("tailored, no gradient", |d| Box::new(Tailored::new(d)), false),
    ("adaptive metropolis", |d| Box::new(AdaptiveMetropolis::new(d)), false),
];

fn check(known: &dyn Known, updaters: &[(&str, Make, bool)], run: (usize, usize)) {
    for &(name, make, has_gradient) in updaters {
        let mut updater = make(known.dimension());
        let levels = Shown::new(known, has_gradient).run(&mut *updater, 1.0, run).expect(name);
        assert_eq!(check_levels(&levels), Ok(()), "{name}");
    }
}

#[test]
fn scale_correlation_and_a_distant_start_do_not_matter() {
    check(&Filtered::awkward(STANDARD, 5), &UPDATERS, (1_000, 40_000));
    check(&Filtered::awkward(LOGISTIC, 5), &UPDATERS, (1_000, 40_000));
}

#[test]
fn nuts_tunes_a_diagonal_metric_for_a_large_block() {
    let known = Filtered { correlation: 0.3, ..Filtered::awkward(STANDARD, 100) };
    let mut nuts = Nuts::new(100);
    let levels = Shown::new(&known, true).run(&mut nuts, 1.0, (500, 3_000)).unwrap();
    assert_eq!(check_levels(&levels[90..]), Ok(()));
    assert!(nuts.tally().evaluations < 20 * nuts.tally().updates);
    assert_eq!(nuts.tally().divergences, 0);
}

#[test]
fn nuts_counts_divergences_in_a_funnel_and_fewer_with_short_steps() {
    let divergences = |acceptance: f64| {
        let mut nuts = Nuts::new(4).with_acceptance(acceptance).unwrap();
        Shown::new(&Funnel(4, 1.5), true).run(&mut nuts, 1.0, (500, 5_000)).unwrap();
        nuts.tally().divergences
    };
    assert!(divergences(0.6) > 10 + divergences(0.99));
    assert!(Nuts::new(1).with_acceptance(1.0).is_err());
}

#[test]
fn tailored_draws_are_nearly_independent_on_a_nearly_normal_target() {
    for dimension in [1, 3, 8] {
        let known = Filtered::new(NEARLY_NORMAL, dimension, 0.9);
        let mut tailored = Tailored::new(dimension);
        let levels = Shown::new(&known, true).run(&mut tailored, 0.5, (1_000, 40_000)).unwrap();
        assert_eq!(check_levels(&levels), Ok(()));
        assert!(efficiency(&levels, &tailored) > 0.7, "{dimension}");
        let tally = tailored.tally();
        assert!(
            (tailored.acceptance() - tally.accepted as f64 / tally.proposals as f64).abs() < 0.08
        );
    }
}

#[test]
fn tailored_does_not_stick_where_its_proposal_fits_badly() {
    let tailored = &UPDATERS[1..3];
    check(&Filtered::new(exact::PLATEAU, 3, 0.5), tailored, (1_000, 30_000));
    check(&Filtered::new(exact::CAUCHY, 2, 0.5), tailored, (1_000, 60_000));
    check(&Filtered::new(exact::TWO_MODES, 1, 0.0), tailored, (1_000, 800_000));
    check(&Funnel(4, 1.5), tailored, (1_000, 60_000));
}

#[test]
fn tailored_follows_a_target_that_moves_far_between_calls() {
    let (mut tailored, mut rng, mut x) = (Tailored::new(2), Generator::new(1), [0.0; 2]);
    let mut levels = Vec::new();
    for phase in phases(1_000, 60_000) {
        let mean = 0.98 * x[0] + 0.199 * rng.normal();
        let mut conditional =
            |x: &[f64]| -0.5 * (((x[0] - 0.98 * mean) / 0.199).powi(2) + x[1] * x[1]);
        tailored.update(&mut x, &mut conditional, phase, &mut rng).unwrap();
        levels.extend((!phase.is_warmup()).then(|| exact::phi(x[0])));
    }
    assert_eq!(check_levels(&[levels]), Ok(()));
}

#[test]
fn a_given_mode_saves_the_search_and_a_bad_one_is_refused() {
    let known = Filtered::new(STANDARD, 2, 0.8);
    let precision = [1.0, -0.8, -0.8, 1.0].map(|entry| entry / 0.36);
    let mut tailored = Tailored::new(2).starting_at(&[0.0, 0.0], &precision);
    Shown::new(&known, false).run(&mut tailored, 1.0, (0, 2_000)).unwrap();
    assert!(tailored.tally().accepted > 1_700);
    for bad in [&[1.0, 2.0, 2.0, 1.0][..], &[1.0]] {
        let mut tailored = Tailored::new(2).starting_at(&[0.0, 0.0], bad);
        let error = Shown::new(&known, false).run(&mut tailored, 1.0, (1, 0)).unwrap_err();
        assert!(error.to_string().contains("positive definite"));
    }
}
