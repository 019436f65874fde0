//! The diagnostics against closed forms, and against R's `posterior` and `coda`.

use mcmc_runtime::{Draws, Trace};

use crate::chains::{Chains, table};
use crate::programs::{numbers, scratch, script};

#[test]
fn an_autoregression_has_its_known_inefficiency() {
    for rho in [-0.5, 0.0, 0.9] {
        let trace = Chains::new(1, 4, 25_000).autoregression("x", rho);
        let exact = (1.0 + rho) / (1.0 - rho);
        // The estimate's relative sd is about sqrt(4 * lags summed / draws), at most 0.045.
        assert!((trace.inefficiency_factor() / exact - 1.0).abs() < 0.15, "rho {rho}");
        assert!((trace.mcse_batch_means() / (exact / 1e5).sqrt() - 1.0).abs() < 0.15, "rho {rho}");
        assert!((trace.autocorrelations(2)[2] - rho * rho).abs() < 0.02, "rho {rho}");
    }
}

#[test]
fn independent_draws_need_raftery_and_lewiss_3746() {
    let trace = Chains::new(2, 1, 50_000).independent("x");
    let run = trace.raftery_lewis(0.025, 0.005, 0.95).unwrap()[0];
    assert_eq!(run.independent, 3746);
    assert!((run.dependence_factor() - 1.0).abs() < 0.05);
    let short = Chains::new(2, 1, 500).independent("x").raftery_lewis(0.025, 0.005, 0.95);
    assert!(short.unwrap_err().to_string().contains("at least 3,746 draws"));
}

#[test]
fn the_half_width_test_needs_a_steady_and_precise_mean() {
    // The half-width is about 1.96 / sqrt(10,000), which is 0.2% of the mean.
    let trace = Chains::new(6, 8, 10_000).by_chain("x", |_, z| 10.0 + z);
    let steady = trace.heidelberger_welch().into_iter().find(|test| test.stationary).unwrap();
    assert!(steady.is_accurate_to(0.004) && !steady.is_accurate_to(0.001));

    // The test discards at most 4,000 draws, so it cannot get past this step.
    let mut stepped = trace.chain(0).to_vec();
    stepped[..4500].iter_mut().for_each(|x| *x += 5.0);
    let unsteady = Trace::new("x", vec![stepped]).unwrap().heidelberger_welch()[0];
    assert!(!unsteady.is_accurate_to(f64::INFINITY));
}

#[test]
fn the_interval_ratio_compares_the_later_halves() {
    let ramp = |start: f64| (0..200).map(|t| start + f64::from(t)).collect();
    let points = Trace::new("x", vec![ramp(0.0), ramp(100.0)]).unwrap().interval_ratios();
    // The later halves are 100..200 and 200..300, and their 80% widths are 0.8 of their ranges.
    assert_eq!(points.iter().map(|point| point.draws).collect::<Vec<_>>(), [100, 200]);
    assert!((points[1].ratio() - 199.0 / 99.0).abs() < 1e-12);
}

#[test]
fn an_indicator_that_is_on_exactly_half_the_time_has_an_error_for_its_sd() {
    let draws = (0..400).map(|k| f64::from(k % 4 / 2)).collect();
    assert_eq!(Trace::new("on", vec![draws]).unwrap().mcse_sd(), 0.0);
}

#[test]
fn chains_stuck_at_different_values_have_an_infinite_rhat() {
    assert_eq!(Chains::new(3, 2, 50).by_chain("x", |k, _| k as f64).rhat(), f64::INFINITY);
}

#[test]
fn no_draws_make_a_diagnostic_panic() {
    let values = [0.0, 1.0, -1e308, 1e308, 1e-320, f64::INFINITY, f64::NAN];
    for (chains, length) in [(1, 1), (3, 1), (1, 2), (2, 3), (2, 5), (1, 6), (2, 7), (2, 260)] {
        for (a, b) in values.iter().flat_map(|&a| values.map(|b| (a, b))) {
            let mut source = Chains::new(4, chains, length);
            let mut trace = |name| source.by_chain(name, |_, z| if z > 0.0 { a } else { b });
            let draws = table([trace("x[1]"), trace("x[2]"), trace("y").discrete()]);
            for trace in draws.traces() {
                assert_eq!(trace.geweke().len(), chains);
                assert_eq!(trace.heidelberger_welch().len(), chains);
                _ = (trace.gelman_rubin(), trace.raftery_lewis(0.5, 0.4, 0.5), trace.density());
                _ = (trace.mcse_quantile(0.5), trace.mcse_sd(), trace.mcse_batch_means());
                _ = (trace.highest_density_interval(0.9), trace.interval_ratios());
            }
            assert_eq!(draws.summary().to_string().lines().count(), 4);
            _ = draws.warnings();
            #[cfg(feature = "report")]
            assert!(draws.report().to_html().contains("id=\"verdict\""));
        }
    }
}

fn assortment(chains: usize, length: usize) -> Draws {
    let mut source = Chains::new(5, chains, length);
    table([
        source.autoregression("moderate", 0.6),
        source.independent("independent"),
        source.autoregression("sticky", 0.99),
        source.autoregression("antithetic", -0.9),
        source.autoregression("", 0.5).map("heavy", |z| (3.0 * z).exp()),
        source.autoregression("", 0.7).map("count", |z| (1.5 * z + 4.0).round()),
        source.autoregression("", 0.7).map("binary", |z| f64::from(z > 0.4)),
        source.by_chain("apart", |k, z| k as f64 + z),
        source.by_chain("unequal", |k, z| (1 + k) as f64 * z),
        source.by_chain("constant", |_, _| 2.5),
    ])
}

/// Compares our statistics with R's, and keeps every disagreement.
struct Comparison<'a> {
    trace: &'a Trace,
    reference: &'a serde_json::Value,
    faults: &'a mut Vec<String>,
}

impl Comparison<'_> {
    fn check(&mut self, statistic: &str, ours: impl IntoIterator<Item = f64>) {
        let ours: Vec<_> = ours.into_iter().collect();
        let theirs = numbers(&self.reference[statistic]);
        let undefined = |values: &[f64]| values.iter().all(|value| !value.is_finite());
        let close = |(a, b): (&f64, &f64)| {
            (a - b).abs() <= 1e-6 * b.abs().max(1e-3) || undefined(&[*a, *b])
        };
        let same = ours.len() == theirs.len() && ours.iter().zip(&theirs).all(close);
        if !(same || undefined(&ours) && undefined(&theirs)) {
            let (name, length) = (self.trace.name(), self.trace.draws_per_chain());
            self.faults.push(format!("{statistic} of {name}, {length}: {ours:?} for {theirs:?}"));
        }
    }

    fn with_posterior(&mut self) {
        let trace = self.trace;
        self.check("values", trace.values().iter().copied());
        self.check("mean", [trace.mean()]);
        self.check("sd", [trace.sd()]);
        self.check("quantiles", [0.0, 0.025, 0.3, 0.5, 0.975, 1.0].map(|p| trace.quantile(p)));
        // R gives up when only the folded draws are constant. We fall back on the unfolded.
        let distance = |value: &f64| (value - trace.median()).abs();
        let folds_flat = trace.values().iter().all(|x| distance(x) == distance(&trace.values()[0]));
        if !folds_flat || trace.sd() == 0.0 {
            self.check("rhat", [trace.rhat()]);
        }
        self.check("ess_bulk", [trace.ess_bulk()]);
        self.check("ess_tail", [trace.ess_tail()]);
        self.check("ess_mean", [trace.ess_mean()]);
        self.check("ess_quantile", [trace.ess_quantile(0.3)]);
        self.check("mcse_mean", [trace.mcse_mean()]);
        self.check("mcse_sd", [trace.mcse_sd()]);
        self.check("mcse_quantile", [0.05, 0.5].map(|p| trace.mcse_quantile(p)));
    }

    fn with_coda(&mut self, first: &Trace) {
        let trace = self.trace;
        let alone = |trace: &Trace| Trace::new("", vec![trace.chain(0).to_vec()]).unwrap();
        self.check("hpd", <[f64; 2]>::from(trace.highest_density_interval(0.9)));
        self.check("batch", [trace.mcse_batch_means()]);
        self.check("gelman", [trace.gelman_rubin().estimate, trace.gelman_rubin().upper]);
        self.check("acf", alone(trace).autocorrelations(120));
        self.check("correlation", [trace.correlation(first)]);
        self.check("ccf", [alone(trace).cross_correlation(&alone(first), 2)]);
        self.check("geweke", trace.geweke());
        let runs = trace.raftery_lewis(0.1, 0.02, 0.95).unwrap_or_default();
        let lengths = runs.iter().flat_map(|run| [run.warmup, run.total, run.independent]);
        if trace.sd() > 0.0 {
            self.check("raftery", lengths.map(|length| length as f64));
        }
        // One huge early draw gives a statistic so large that coda's series passes the chain.
        if trace.name() == "heavy" && trace.draws_per_chain() < 20 {
            return;
        }
        let tests = trace.heidelberger_welch().into_iter().zip(0..).flat_map(|(test, k)| {
            // coda sums four terms of a series that needs more when the p-value is tiny.
            let theirs = numbers(&self.reference["heidel"]).get(4 * k + 2).copied();
            let p_value = theirs.filter(|_| test.p_value < 1e-5).unwrap_or(test.p_value);
            match test.stationary {
                true => [1.0, (test.discarded + 1) as f64, p_value, test.half_width],
                false => [0.0, f64::NAN, p_value, f64::NAN],
            }
        });
        self.check("heidel", tests.collect::<Vec<_>>());
    }
}

#[test]
#[ignore = "needs R"]
fn every_statistic_agrees_with_r() {
    let mut faults = Vec::new();
    for (chains, length) in [(4, 1000), (3, 1237), (1, 900), (2, 60), (4, 13), (2, 7), (4, 4)] {
        let (draws, directory) = (assortment(chains, length), scratch("statistics"));
        draws.write_coda(&directory).unwrap();
        let references = script("Rscript", "statistics.R", &directory);
        for trace in draws.traces() {
            let reference = &references[trace.name()];
            let mut comparison = Comparison { trace, reference, faults: &mut faults };
            comparison.with_posterior();
            comparison.with_coda(&draws.traces()[0]);
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
