//! Invalid and extreme input gives an answer, and never a panic or an endless loop.

use super::*;
use crate::Generator;

const INFINITY: f64 = f64::INFINITY;
const EXTREMES: [f64; 11] =
    [f64::NAN, -INFINITY, -1e300, -1.0, 0.0, 1e-310, 1e-20, 1.0, 1e5, 1e300, INFINITY];

#[test]
fn extreme_arguments_and_values_are_survived() {
    let mut rng = Generator::new(13);
    for &(family, example) in EXAMPLES {
        for (k, extreme) in (0..example.len()).flat_map(|k| EXTREMES.map(|x| (k, x))) {
            let mut args = example.to_vec();
            args[k] = extreme;
            let is_valid = family.argument_fault(&args).is_none();
            for x in EXTREMES {
                let density = family.log_density(x, &args);
                assert!(
                    density < INFINITY && (is_valid || density == -INFINITY),
                    "{family:?} {args:?} {x}"
                );
            }
            assert!(family.log_between(0.5, 2.0, &args) <= 1e-12, "{family:?} {args:?}");
            let (centre, spread) = family.centre_and_spread(&args);
            assert!(
                centre.is_finite() && spread.is_finite() && spread > 0.0,
                "{family:?} {args:?}"
            );

            let (least, greatest) = family.support(&args);
            let draw = family.sample(&args, &mut rng);
            assert_eq!((least..=greatest).contains(&draw), is_valid, "{family:?} {args:?} {draw}");
            let draw = family.sample_between(0.5, 2.0, &args, &mut rng);
            assert!(
                draw.is_nan() || (is_valid && (0.5..=2.0).contains(&draw)),
                "{family:?} {args:?}"
            );
        }
    }
}

#[test]
fn certain_outcomes_are_legal() {
    let certain: [(Family, f64, &[f64]); 8] = [
        (Family::Binomial(Identity), 0.0, &[0.0, 1.0]),
        (Family::Binomial(Identity), 3.0, &[1.0, 3.0]),
        (Family::Binomial(Logit), 0.0, &[-INFINITY, 3.0]),
        (Family::Binomial(Probit), 3.0, &[INFINITY, 3.0]),
        (Family::Binomial(Cloglog), 3.0, &[INFINITY, 3.0]),
        (Family::Binomial(Cloglog), 0.0, &[0.3, 0.0]),
        (Family::Poisson(Identity), 0.0, &[0.0]),
        (Family::Poisson(Log), 0.0, &[-INFINITY]),
    ];
    for (family, x, args) in certain {
        assert_eq!(family.log_density(x, args), 0.0, "{family:?}");
        assert_eq!(family.log_density((x - 1.0).abs(), args), -INFINITY, "{family:?}");
        assert_eq!(family.sample(args, &mut Generator::new(0)), x, "{family:?}");
        assert_eq!(family.cdf(x, args), 1.0, "{family:?}");
    }
}

#[test]
fn the_support_bounds_the_density_and_holds_the_centre() {
    for &(family, args) in EXAMPLES {
        let ((least, greatest), widest) = (family.support(args), family.widest_support());
        assert!(widest.0 <= least && greatest <= widest.1, "{family:?}");
        assert_eq!(family.log_density(least - 1.0, args), -INFINITY, "{family:?}");
        assert_eq!(family.log_density(greatest + 1.0, args), -INFINITY, "{family:?}");
        let centre = family.centre_and_spread(args).0;
        assert!(family.log_density(centre, args).is_finite(), "{family:?}");
        assert_eq!(family.log_density(centre + 1e-3, args).is_finite(), !family.is_discrete());
        for k in (0..args.len()).filter(|k| !family.support_arguments().contains(k)) {
            let mut moved = args.to_vec();
            moved[k] += 1.0;
            assert_eq!(family.support(&moved), (least, greatest), "{family:?}");
        }
    }
}

#[test]
fn statements_that_are_not_distributions() {
    assert_eq!(Family::Term.log_density(f64::NAN, &[-2.5]), -2.5);
    assert_eq!(Family::Flat.log_density(3.0, &[]), 0.0);
    assert_eq!(Family::Flat.log_between(1.0, 5.0, &[]), 4f64.ln());
    assert_eq!(Family::Sum.log_density(0.3, &[0.1 + 0.2]), 0.0);
    assert_eq!(Family::Sum.log_density(1e12, &[1e12 + 1.0]), -INFINITY);
    assert!(!Family::Flat.can_sample() && !Family::Term.has_cdf());
}

#[test]
fn faults_are_in_plain_words() {
    let fault = |family: Family, args: &[f64]| family.argument_fault(args).unwrap();
    assert_eq!(
        fault(Family::Gamma(Identity), &[2.0, -1.0]),
        "its rate is -1, and must be positive"
    );
    assert_eq!(fault(Family::Normal, &[0.0, INFINITY]), "its precision is inf, and must be finite");
    assert_eq!(
        fault(Family::Uniform, &[3.0, 2.0]),
        "its lower bound is 3, and must be below its upper bound, 2"
    );
}

#[test]
fn a_users_optional_functions_are_detected() {
    struct Bare;
    impl Distribution for Bare {
        const NAME: &'static str = "Bare";
        fn log_density(x: f64, _: &[f64]) -> f64 {
            -x.abs() - 2f64.ln()
        }
    }
    /// It refuses the arguments with which it is probed.
    struct Picky;
    impl Distribution for Picky {
        const NAME: &'static str = "Picky";
        fn log_density(_: f64, args: &[f64]) -> f64 {
            -(args[1] - args[0]).ln()
        }
        fn sample(args: &[f64], rng: &mut Generator) -> Option<f64> {
            (args[0] < args[1]).then(|| args[0] + (args[1] - args[0]) * rng.uniform())
        }
    }
    let abilities = |family: Family| (family.can_sample(), family.has_cdf());
    assert_eq!(abilities(Family::Custom(&Bare::TABLE)), (false, false));
    assert_eq!(abilities(Family::Custom(&Picky::TABLE)), (true, false));
    assert_eq!(abilities(Family::Custom(&Rayleigh::TABLE)), (true, true));
}
