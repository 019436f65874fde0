//! A sweep allocates nothing: a longer run asks for memory no more often than a shorter one.

use mcmc_cases::{CASES, Case, Settings};

/// Thinning adds sweeps and no stored draws, so any extra allocation is a sweep's.
fn allocations(case: &Case, classic: bool, thin: usize) -> u64 {
    let (model, reported) = (case.model(), case.reported());
    let (warmup, draws) = (Some(if crate::full() { 1000 } else { 100 }), Some(10));
    let settings = Settings { chains: 1, warmup, draws, thin, classic, ..Settings::default() };
    let sample = || drop(model.sample(&settings, &reported).unwrap());
    allocation_counter::measure(sample).count_total
}

fn assert_no_sweep_allocates(classic: bool) {
    let offenders = CASES.iter().filter_map(|case| {
        // The first run pays for any tables that are built once.
        let [_, short, long] = [1, 1, 21].map(|thin| allocations(case, classic, thin));
        assert!(short > 0, "the counter sees nothing");
        (long != short).then(|| format!("{}: {short}, and {long} with 200 more sweeps", case.name))
    });
    let offenders: Vec<_> = offenders.collect();
    assert!(offenders.is_empty(), "{offenders:#?}");
}

#[test]
fn under_the_default_plan() {
    assert_no_sweep_allocates(false);
}

#[test]
fn under_the_classic_plan() {
    assert_no_sweep_allocates(true);
}
