//! Seeded random models, written by `build/`: 60 of them, or 300 when `MCMC_FULL` is set.

mod inputs;
mod plain;
mod specimen;

use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind};

use inputs::Inputs;
use mcmc::FastPath;
use mcmc_validation::{Gap, compare};
use specimen::{Plan, Specimen};

include!(concat!(env!("OUT_DIR"), "/models.rs"));

type Outcome = Result<(), Box<dyn std::error::Error>>;

/// `MCMC_MODEL=17` checks only `Random17`, and so nothing about the batch as a whole.
fn only() -> Option<usize> {
    let seed = std::env::var("MCMC_MODEL").ok()?.parse().ok().filter(|&it| it < SPECIMENS.len());
    Some(seed.unwrap_or_else(|| panic!("MCMC_MODEL must be a number below {}", SPECIMENS.len())))
}

/// Checks every model, and then reports all that failed.
fn for_each_model(mut check: impl FnMut(&Specimen) -> Outcome) {
    let mut failures = Vec::new();
    for (seed, specimen) in SPECIMENS.iter().enumerate() {
        if only().is_some_and(|only| only != seed) {
            continue;
        }
        let specimen = specimen();
        let outcome = catch_unwind(AssertUnwindSafe(|| check(&specimen)));
        if let Err(error) = outcome.unwrap_or_else(|_| Err("it panicked".into())) {
            println!("Random{seed}: {error}\n{}\n", specimen.text);
            failures.push(seed);
        }
    }
    assert!(failures.is_empty(), "these models failed: {failures:?}");
}

#[test]
fn the_joint_density_matches_plain_rust() {
    for_each_model(|specimen| {
        for seed in 0..5 {
            let (found, values) = specimen.model.simulated_density(seed)?;
            let expected = (specimen.plain_density)(&values);
            let close = (found - expected).abs() < 1e-7 * (1.0 + expected.abs());
            if !close {
                return Err(format!("the log density is {found}, not {expected}").into());
            }
        }
        Ok(())
    });
}

/// A path has fired if switching it off changes the plan or the draws.
#[test]
fn every_derived_conditional_matches_the_joint_density() {
    let mut fired = BTreeMap::<String, usize>::new();
    for_each_model(|specimen| {
        let audit = |plan| specimen.model.audit(plan).map_err(|e| format!("{plan:?} plan: {e}"));
        let default = audit(Plan::Default)?;
        let mut names = BTreeSet::new();
        for step in [audit(Plan::Classic)?, audit(Plan::Plain)?].iter().flatten().chain(&default) {
            names.extend(step.split(':').next().map(str::to_owned));
        }
        for &path in FastPath::ALL {
            if audit(Plan::Without(path))? != default || specimen.model.is_changed_by(path)? {
                names.insert(format!("{path:?}"));
            }
        }
        names.into_iter().for_each(|name| *fired.entry(name).or_default() += 1);
        Ok(())
    });
    // Extra passes derive nothing, and begin only after a whole warm-up.
    let paths = FastPath::ALL.iter().filter(|&&path| path != FastPath::ExtraPasses);
    let paths = paths.map(|path| format!("{path:?}"));
    let expected = paths.chain(["conjugate", "ARS", "slice", "enumeration"].map(String::from));
    let is_rare = |name: &String| 20 * fired.get(name).unwrap_or(&0) < SPECIMENS.len();
    let rare: Vec<_> = expected.filter(is_rare).collect();
    assert!(
        rare.is_empty() || only().is_some(),
        "{rare:?} fired in under 5% of the models: {fired:#?}"
    );
}

/// The audit checks formulas. This checks the draws, and the order of collapsed updates.
#[test]
fn the_default_plan_agrees_with_the_plain_path() {
    let mut compared = 0;
    for_each_model(|specimen| {
        let plain = specimen.model.reference()?;
        for plan in [Plan::Default, Plan::EveryStep] {
            let (fast, steps) = specimen.model.sample(plan)?;
            let Some(gap) = Gap::widest(compare(&fast, &plain)) else { continue };
            compared += 1;
            // Over 30,000 statistics, a sound sampler passes 999 times in 1,000.
            if gap.z.is_nan() || gap.z.abs() > 5.5 {
                return Err(format!("{plan:?} plan: {gap}\n{steps}").into());
            }
        }
        Ok(())
    });
    let enough = 10 * compared >= 19 * SPECIMENS.len();
    assert!(enough || only().is_some(), "only {compared} runs mixed well enough");
}
