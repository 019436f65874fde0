//! The seed settles the draws, and the number of threads does not.

use mcmc_cases::{CASES, Case, Settings};

fn bits(case: &Case, seed: u64, threads: usize) -> Vec<u64> {
    let warmup = Some(if crate::full() { 1000 } else { 60 });
    let settings = Settings { seed, threads, warmup, draws: Some(20), ..Settings::default() };
    let draws = case.run(&settings).unwrap_or_else(|e| panic!("{}: {e}", case.name)).draws;
    draws.traces().iter().flat_map(|trace| trace.values()).map(|x| x.to_bits()).collect()
}

#[test]
fn any_number_of_threads_gives_the_same_draws() {
    for case in CASES {
        let alone = bits(case, 7, 1);
        for threads in [3, 8] {
            assert!(alone == bits(case, 7, threads), "{} on {threads} threads", case.name);
        }
    }
}

#[test]
fn another_seed_gives_other_draws() {
    let pumps = Case::named("pumps").unwrap();
    assert!(bits(&pumps, 7, 1).iter().zip(bits(&pumps, 8, 1)).all(|(a, b)| *a != b));
}
