//! Densities, distribution functions, quantiles and derivatives agree with one another.

use super::*;
use crate::distributions::Concavity;
use crate::math::tests::{assert_close, assert_relative, slope};

/// The mass of `lower..=upper`, by a sum or by Simpson's rule.
fn mass(family: Family, args: &[f64], lower: f64, upper: f64) -> f64 {
    let density = |x: f64| family.log_density(x, args).exp();
    if family.is_discrete() {
        return (lower as i64..=upper as i64).map(|x| density(x as f64)).sum();
    }
    // A positive variable is integrated over its logarithm, which tames a pole at zero.
    let logs = lower > 0.0;
    let (lower, upper) = if logs { (lower.ln(), upper.ln()) } else { (lower, upper) };
    let f = |y: f64| if logs { density(y.exp()) * y.exp() } else { density(y) };
    let step = (upper - lower) / 1000.0;
    let panel = |y: f64| f(y) + 4.0 * f(y + 0.5 * step) + f(y + step);
    (0..1000).map(|k| panel(lower + f64::from(k) * step)).sum::<f64>() * step / 6.0
}

#[test]
fn densities_integrate_to_their_distribution_functions_and_so_to_one() {
    for &(family, args) in EXAMPLES {
        let cuts = [1e-3, 0.02, 0.27, 0.55, 0.81, 0.99].map(|p| family.quantile(p, args));
        for pair in cuts.windows(2) {
            let between = family.log_between(pair[0], pair[1], args).exp();
            assert_close(mass(family, args, pair[0], pair[1]), between, 2e-6, (family, args, pair));
        }
        if family.is_discrete() {
            let (least, greatest) = family.support(args);
            assert_close(
                mass(family, args, least, greatest.min(2000.0)),
                1.0,
                1e-11,
                (family, args),
            );
        }
        assert_eq!(family.log_between(f64::NEG_INFINITY, f64::INFINITY, args), 0.0);
    }
}

#[test]
fn quantiles_invert_distribution_functions() {
    for &(family, args) in EXAMPLES {
        for p in [1e-7, 0.003, 0.31, 0.5001, 0.9, 0.99999] {
            let x = family.quantile(p, args);
            let reached = family.cdf(x, args);
            if family.is_discrete() {
                assert!(family.cdf(x - 1.0, args) < p && p <= reached, "{family:?} {args:?} {p}");
                assert!(reached == 1.0 || family.quantile(reached, args) == x, "{family:?} {p}");
            } else {
                assert_relative(reached, p, 1e-7, (family, args, p));
            }
        }
    }
}

#[test]
fn the_normal_quantile_keeps_its_tail() {
    for power in 1..=300 {
        let p = 0.3 * 10f64.powi(-power);
        let x = Family::Normal.quantile(p, &[0.0, 1.0]);
        assert_relative(Family::Normal.cdf(x, &[0.0, 1.0]), p, 1e-11, p);
    }
}

#[test]
fn a_very_short_interval_has_its_density_times_its_length() {
    for &(family, args) in EXAMPLES.iter().filter(|(family, _)| !family.is_discrete()) {
        let x = family.quantile(0.4, args);
        let end = x + 1e-13 * x.abs();
        let expected = family.log_density(x, args) + (end - x).ln();
        assert_close(family.log_between(x, end, args), expected, 1e-9, (family, args));
    }
}

/// The log density as a function of one column.
fn along(family: Family, x: f64, args: &[f64], bit: usize) -> (f64, impl Fn(f64) -> f64) {
    let row = [&[x], args].concat();
    (row[bit], move |value| {
        let mut row = row.clone();
        row[bit] = value;
        family.log_density(row[0], &row[1..])
    })
}

#[test]
fn derivatives_match_finite_differences() {
    for &(family, args) in EXAMPLES {
        let x = points(family, args);
        let columns: Vec<&[f64]> = args.chunks(1).collect();
        for bit in (0..=args.len()).filter(|&bit| family.has_derivative(bit)) {
            crate::math::tests::on_each_instruction_set(|| {
                let mut out = [0.0; 5];
                family.derivatives(bit, &x, &columns, &mut out);
                for (x, found) in x.into_iter().zip(out) {
                    let (at, f) = along(family, x, args, bit);
                    assert_close(
                        found,
                        slope(f, at, 1e-6 * at.abs()),
                        2e-5,
                        (family, args, bit, x),
                    );
                }
            });
        }
    }
}

#[test]
fn claimed_concavity_holds() {
    let mut rng = crate::Generator::new(1);
    let mut checked = 0;
    for &(family, example) in EXAMPLES.iter().cycle().take(100 * EXAMPLES.len()) {
        let is_whole = |bit: usize| !family.has_derivative(bit);
        let mut vary =
            |(k, &x): (usize, &f64)| if is_whole(k + 1) { x } else { x * rng.normal().exp() };
        let args: Vec<f64> = example.iter().enumerate().map(&mut vary).collect();
        let x = family.sample(&args, &mut rng);
        for bit in 0..=args.len() {
            let is_claimed = match family.concavity(bit) {
                Concavity::No => false,
                Concavity::Yes => true,
                Concavity::IfAtLeastOne(positions) => positions.iter().all(|&k| args[k] >= 1.0),
            };
            let (at, f) = along(family, x, &args, bit);
            let step = if is_whole(bit) { 1.0 } else { 0.3 * at.abs() * rng.uniform() };
            if is_claimed && f(at).is_finite() {
                let bend = f(at - step) + f(at + step) - 2.0 * f(at);
                // A large count's density is a difference of terms of size x ln(x).
                let rounding =
                    1e-9 * (1.0 + f(at).abs()) + if is_whole(0) { 1e-13 * x.abs() } else { 0.0 };
                assert!(bend < rounding, "{family:?} {args:?} {x} {bit}");
                checked += 1;
            }
        }
    }
    assert!(checked > 5000, "{checked}");
}
