//! The cases for which JAGS needs starting values start by themselves.

use mcmc_cases::{Case, Settings};

fn starts_on_every_seed(case: Case) {
    let (model, reported) = (case.model(), case.reported());
    for seed in 0..100 {
        let settings = Settings { seed, warmup: Some(2), draws: Some(4), ..Settings::default() };
        let outcome = model.sample(&settings, &reported);
        let outcome = outcome.unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        for trace in outcome.draws.traces() {
            assert!(trace.values().iter().all(|x| x.is_finite()), "seed {seed}: {}", trace.name());
        }
    }
}

each_case! { starts_on_every_seed: housing kidney occupancy pedigree recapture traps }
