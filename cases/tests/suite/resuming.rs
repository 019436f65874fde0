//! Every kind of step resumes from a checkpoint to the draws of an unbroken run.

use std::path::Path;

use mcmc_cases::{CASES, Case, Settings};

/// Whether a run that stops and resumes twice differs from an unbroken one.
fn differs(case: &Case, settings: &Settings, plan: &str) -> bool {
    let directory =
        Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("resume-{}-{plan}", case.name));
    _ = std::fs::remove_dir_all(&directory);
    let bits = |draws, checkpoint| {
        let settings = Settings { chains: 1, draws: Some(draws), checkpoint, ..settings.clone() };
        let outcome = case.run(&settings).unwrap_or_else(|e| panic!("{}, {plan}: {e}", case.name));
        let values = outcome.draws.traces().iter().flat_map(|trace| trace.values());
        values.map(|x| x.to_bits()).collect::<Vec<_>>()
    };
    let resumed = [13, 21, 40].map(|draws| bits(draws, Some(directory.clone())));
    resumed[2] != bits(40, None)
}

fn check_cases(settings: &Settings, plan: &str) {
    let cases = CASES.iter().filter(|case| case.name != "lectures" || crate::full());
    let wrong: Vec<_> =
        cases.filter(|case| differs(case, settings, plan)).map(|case| case.name).collect();
    assert!(wrong.is_empty(), "{wrong:?}");
}

#[test]
fn with_every_remedy_as_a_short_warmup_leaves_them() {
    check_cases(&Settings { warmup: Some(40), ..Settings::default() }, "short");
}

#[test]
fn with_the_steps_that_warmup_chooses() {
    let warmup = Some(if crate::full() { 1000 } else { 200 });
    check_cases(&Settings { warmup, ..Settings::default() }, "chosen");
}

#[test]
fn one_element_at_a_time() {
    check_cases(&Settings { warmup: Some(20), classic: true, ..Settings::default() }, "classic");
}

#[test]
fn with_each_named_updater() {
    let of_shape = "ars ars_secant arms slice nuts adaptive_metropolis random_walk independence \
                    tailored accept_reject delayed_rejection ratio_of_uniforms griddy overrelaxed \
                    hit_and_run langevin hmc";
    let of_beta = ["albert_chib", "polya_gamma"].into_iter().zip(["caesarean", "pima"]);
    let all = of_shape.split(' ').map(|updater| (updater, "pumps", "shape"));
    let mut wrong = Vec::new();
    for (updater, case, unknown) in
        all.chain(of_beta.map(|(updater, case)| (updater, case, "beta")))
    {
        let updates = vec![(unknown.to_owned(), updater.to_owned())];
        let settings = Settings { warmup: Some(200), updates, ..Settings::default() };
        wrong.extend(differs(&Case::named(case).unwrap(), &settings, updater).then_some(updater));
    }
    assert!(wrong.is_empty(), "{wrong:?}");
}
