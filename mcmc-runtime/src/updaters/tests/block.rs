//! The updaters that a plan chooses for a block.

use super::exact::{self, LOGISTIC, NEARLY_NORMAL, STANDARD};
use super::joint::{Filtered, Funnel, Known, Shown, check_levels, efficiency};
use crate::updaters::*;

type Make = fn(usize) -> Box<dyn BlockUpdater>;

/// Each updater, and whether it is shown the gradient.
const UPDATERS: [(&str, Make, bool); 4] = [
    ("nuts", |d| Box::new(Nuts::new(d)), true),
    ("tailored", |d| Box::new(Tailored::new(d)), true),
    ("tailored, no gradient", |d| Box::new(Tailored::new(d)), false),
    ("adaptive metropolis", |d| Box::new(AdaptiveMetropolis::new(d)), false),
];

#[test]
#[ignore = "prints the table in docs/samplers.md"]
fn measure_block_updaters() {
    let targets: [(&str, Box<dyn Known>); 19] = [
        ("normal 1", Box::new(Filtered::new(STANDARD, 1, 0.0))),
        ("normal 8", Box::new(Filtered::new(STANDARD, 8, 0.9))),
        ("normal 30", Box::new(Filtered::new(STANDARD, 30, 0.9))),
        ("normal 100", Box::new(Filtered::new(STANDARD, 100, 0.5))),
        ("awkward normal 8", Box::new(Filtered::awkward(STANDARD, 8))),
        ("nearly normal 1", Box::new(Filtered::new(NEARLY_NORMAL, 1, 0.9))),
        ("nearly normal 8", Box::new(Filtered::new(NEARLY_NORMAL, 8, 0.9))),
        ("nearly normal 30", Box::new(Filtered::new(NEARLY_NORMAL, 30, 0.9))),
        ("awkward logistic 8", Box::new(Filtered::awkward(LOGISTIC, 8))),
        (
            "awkward 100",
            Box::new(Filtered { correlation: 0.3, ..Filtered::awkward(STANDARD, 100) }),
        ),
        ("Gumbel 1", Box::new(Filtered::new(exact::SKEWED, 1, 0.9))),
        ("Gumbel 5", Box::new(Filtered::new(exact::SKEWED, 5, 0.9))),
        ("t(3) 5", Box::new(Filtered::new(exact::HEAVY, 5, 0.9))),
        ("Cauchy 2", Box::new(Filtered::new(exact::CAUCHY, 2, 0.5))),
        ("Laplace 3", Box::new(Filtered::new(exact::KINKED, 3, 0.5))),
        ("plateau 3", Box::new(Filtered::new(exact::PLATEAU, 3, 0.5))),
        ("two modes 2", Box::new(Filtered::new(exact::TWO_MODES, 2, 0.5))),
        ("funnel 3", Box::new(Funnel(3, 1.5))),
        ("funnel 10", Box::new(Funnel(10, 1.5))),
    ];
    for (target, known) in &targets {
        for (name, make, has_gradient) in UPDATERS {
            let (mut updater, mut shown) =
                (make(known.dimension()), Shown::new(&**known, has_gradient));
            let levels = match shown.run(&mut *updater, 1.0, (1_000, 12_000)) {
                Ok(levels) => levels,
                Err(error) => {
                    println!("{target} {name} {error}");
                    continue;
                }
            };
            let tally = updater.tally();
            println!(
                "{target:24} {name:22} warm-up {:6}, {:6.2} a draw, accepted {:.2}, divergent {}, \
                 {:.3} effective draws an evaluation, {}",
                shown.calls - tally.evaluations,
                tally.evaluations as f64 / tally.updates as f64,
                tally.accepted as f64 / tally.proposals as f64,
                tally.divergences,
                efficiency(&levels, &*updater),
                check_levels(&levels).is_ok(),
            );
        }
    }
}
