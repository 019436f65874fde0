//! Each warning fires on chains that deserve it, and none fires on healthy chains.

use mcmc_runtime::WarningKind::{self, *};
use mcmc_runtime::{Draws, Trace};

use crate::chains::{Chains, combine, table};

fn kinds(draws: &Draws) -> Vec<WarningKind> {
    draws.warnings().iter().map(|warning| warning.kind()).collect()
}

#[test]
fn thousands_of_healthy_quantities_raise_no_alarm() {
    let mut source = Chains::new(1, 4, 500);
    let mut traces: Vec<_> =
        (0..3000).map(|i| source.autoregression(&format!("u[{i}]"), 0.5)).collect();
    assert!(traces.iter().any(|trace| trace.rhat() > 1.01), "a fixed threshold would fire");
    traces.push(source.by_chain("constant", |_, _| 1.0));
    traces.push(source.by_chain("rounding", |k, _| 1.0 + f64::EPSILON * k as f64));
    traces.push(source.by_chain("rare", |_, z| f64::from(z > 3.0)));
    assert_eq!(table(traces.clone()).warnings(), []);

    traces.push(source.by_chain("bad", |k, z| z + f64::from(k == 0)));
    let warnings = table(traces).warnings();
    assert_eq!((warnings.len(), warnings[0].kind()), (1, NotConverged));
    assert_eq!(warnings[0].names(), ["bad"]);
}

#[test]
fn harmless_structure_raises_no_alarm() {
    let mut source = Chains::new(2, 4, 1000);
    let (tau, noise) = (source.by_chain("tau", |_, z| 100.0 + z), source.independent(""));
    let share = source.by_chain("p[0]", |_, z| 1.0 / (1.0 + (-1.7 * z).exp()));
    let mut traces = vec![
        combine("sigma", &tau, &tau, |tau, _| tau.powf(-0.5)),
        combine("slope", &tau, &noise, |tau, z| 0.03 * z - tau),
        combine("p[1]", &share, &share, |p, _| 1.0 - p),
    ];
    traces.extend([share, tau]);
    traces.extend((0..30).map(|i| source.independent(&format!("u[{i}]"))));
    traces.extend((0..30).map(|i| source.by_chain(&format!("z[{i}]"), |_, z| z.round())));
    assert_eq!(table(traces).warnings(), []);
}

#[test]
fn a_sticky_chain_has_too_few_effective_draws() {
    let warnings = table([Chains::new(3, 4, 2500).autoregression("x", 0.96)]).warnings();
    assert_eq!(warnings.iter().map(|w| w.kind()).collect::<Vec<_>>(), [FewEffectiveDraws]);
    assert!(warnings[0].to_string().contains("`x`"));
    assert_eq!(kinds(&table([Chains::new(3, 4, 3).independent("x")])), [FewEffectiveDraws]);
}

#[test]
fn a_rare_value_needs_fewer_effective_draws() {
    let sticky = Chains::new(9, 4, 2500).autoregression("", 0.995);
    let beyond = |p| {
        let threshold = sticky.quantile(p);
        sticky.map("x", |z| f64::from(z > threshold)).discrete()
    };
    assert!(beyond(0.995).ess_bulk() < 400.0);
    assert_eq!(kinds(&table([beyond(0.995)])), []);
    assert_ne!(kinds(&table([beyond(0.9)])), []);
}

#[test]
fn steady_chains_far_apart_are_in_separate_modes() {
    let trace = Chains::new(4, 4, 1000).by_chain("x", |k, z| z + if k == 0 { 8.0 } else { 0.0 });
    assert_eq!(kinds(&table([trace])), [SeparateModes, NotConverged]);
}

#[test]
fn a_random_walk_drifts_on_any_scale() {
    for seed in 0..10 {
        let walk = Chains::new(seed, 4, 2500).random_walk("x");
        assert_eq!(kinds(&table([walk.map("exp", f64::exp)])), [Drift, NotConverged], "{seed}");
    }
}

#[test]
fn a_sum_that_converges_does_not_hide_its_terms() {
    let mut source = Chains::new(5, 4, 2500);
    let (a, sum) = (source.random_walk("a"), source.independent("sum"));
    let draws = table([combine("b", &sum, &a, |sum, a| sum - a), a, sum]);
    assert_eq!(kinds(&draws), [Ridge, Drift, NotConverged]);
    assert!(draws.warnings().iter().all(|warning| !warning.names().contains(&"sum".into())));
}

#[test]
fn a_ridge_that_mixes_perfectly_is_seen_in_the_correlation() {
    let mut source = Chains::new(6, 4, 1000);
    let (a, sum) = (source.by_chain("a", |_, z| 500.0 * z), source.independent("sum"));
    assert_eq!(kinds(&table([combine("b", &sum, &a, |sum, a| sum - a), a])), [Ridge]);
}

/// Two components at 0 and 10, and 40 labels, which are the other way round when `swapped` is 1.
fn mixture(source: &mut Chains, swapped: &Trace) -> [Draws; 2] {
    let mut element = |name: &str, i: usize, value: fn(f64, f64) -> f64| {
        let value = |swapped: f64, z| value((swapped + i as f64) % 2.0, z);
        combine(&format!("{name}[{i}]"), swapped, &source.independent(""), value)
    };
    let centres = table((0..2).map(|k| element("centre", k, |side, z| 10.0 * side + z)));
    let noisy = |side, z| if z > 1.5 { 1.0 - side } else { side };
    [centres, table((0..40).map(|i| element("label", i, noisy)))]
}

#[test]
fn label_switching_is_seen_between_chains_and_within_them() {
    let mut source = Chains::new(7, 4, 1000);
    let between = source.by_chain("", |k, _| f64::from(k == 1));
    for draws in mixture(&mut source, &between) {
        assert_eq!(kinds(&draws), [LabelSwitching, NotConverged]);
    }
    let within = source.by_chain("", |_, z| f64::from(z > 0.0));
    for draws in mixture(&mut source, &within) {
        assert_eq!(kinds(&draws), [LabelSwitching]);
    }
    let never = source.by_chain("", |_, _| 0.0);
    for draws in mixture(&mut source, &never) {
        assert_eq!(kinds(&draws), []);
    }
}

#[test]
fn an_infinite_draw_is_reported() {
    let trace = Chains::new(8, 4, 500).by_chain("x", |_, z| z / f64::from(z < 2.5));
    assert_eq!(kinds(&table([trace])), [NotFinite]);
}
