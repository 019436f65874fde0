//! Prints the tables in `docs/samplers.md`.

use std::time::Instant;

use super::exact::{self, LOGISTIC, NEARLY_NORMAL, STANDARD};
use super::joint::{Filtered, Known, Shown, efficiency};
use super::judge::{chain, effective_draws};
use crate::Generator;
use crate::updaters::{Phase, by_name};

/// The seconds for one call. The quickest of many short batches leaves out interruptions.
fn seconds(mut call: impl FnMut()) -> f64 {
    let batch = |_| {
        let clock = Instant::now();
        (0..1_000).for_each(|_| call());
        clock.elapsed().as_secs_f64() / 1e3
    };
    (0..50).map(batch).fold(f64::INFINITY, f64::min)
}

#[test]
#[ignore = "a measurement"]
fn measure_scalar_updaters() {
    use exact::*;
    for exact in [NORMAL, SKEWED, BOUNDED, MODE_ON_BOUND, HEAVY, POLE, TWO_MODES] {
        print!("\n| {} |", exact.name);
        for name in ["slice", "arms", "ars", "ars_secant"] {
            let (mut updater, mut target) =
                (by_name(name, 1).unwrap().real().unwrap(), exact.target());
            let mut x = exact.quantile(0.5);
            let Ok(draws) = chain(&mut *updater, &mut target, x, (1_000, 200_000)) else {
                print!(" |");
                continue;
            };
            let share =
                effective_draws(&draws.into_iter().map(exact.cdf).collect::<Vec<_>>()) / 2e5;
            let cost = updater.tally().evaluations as f64 / 2e5;
            let mut rng = Generator::new(2);
            let time =
                seconds(|| x = updater.update(x, &mut target, Phase::Sampling, &mut rng).unwrap());
            print!(" {:.3} / {:.1} |", share / cost, share / time / 1e6);
        }
    }
}

#[test]
#[ignore = "a measurement"]
fn measure_block_updaters() {
    let targets = [
        Filtered::new(STANDARD, 8, 0.9),
        Filtered::awkward(STANDARD, 8),
        Filtered::new(STANDARD, 30, 0.9),
        Filtered::new(NEARLY_NORMAL, 1, 0.9),
        Filtered::new(NEARLY_NORMAL, 8, 0.9),
        Filtered::new(NEARLY_NORMAL, 30, 0.9),
        Filtered::new(exact::SKEWED, 5, 0.9),
        Filtered::awkward(LOGISTIC, 8),
        Filtered::new(exact::HEAVY, 5, 0.9),
        Filtered::new(exact::PLATEAU, 3, 0.5),
    ];
    for known in targets {
        let dimension = known.dimension();
        print!("\n| {} | {dimension} | {} |", known.exact.name, known.correlation);
        for name in ["tailored", "nuts", "adaptive_metropolis"] {
            let mut updater = by_name(name, dimension).unwrap().block().unwrap();
            let mut shown = Shown::new(&known, true);
            let levels = shown.run(&mut *updater, 1.0, (1_000, 40_000)).unwrap();
            print!(" {:.2} |", efficiency(&levels, &*updater));
        }
    }
}
