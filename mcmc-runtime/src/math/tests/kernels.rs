use super::{assert_close, assert_relative, on_each_instruction_set, slope};
use crate::Generator;
use crate::math::functions::{ilogit, ln_phi, log1m_exp, log1p_exp};
use crate::math::kernels::{self, Curve, Trials};

const CURVES: [Curve; 4] = [Curve::Exp, Curve::Logit, Curve::Probit, Curve::Cloglog];
const INFINITY: f64 = f64::INFINITY;

fn column(rows: usize, draw: impl FnMut() -> f64) -> Vec<f64> {
    std::iter::repeat_with(draw).take(rows).collect()
}

fn lengths() -> impl Iterator<Item = usize> {
    (0..=18).chain([31, 32, 33, 100, 2500])
}

#[test]
fn elementary_functions_match_the_standard_library() {
    let mut rng = Generator::new(1);
    let mut x = column(20_000, || 1440.0 * (rng.uniform() - 0.5));
    x.extend(column(20_000, || 1.0 + 0.3 * rng.normal()));
    x.extend(column(20_000, || (1400.0 * (rng.uniform() - 0.5)).exp()));
    x.extend([
        0.0,
        -0.0,
        1.0,
        709.7,
        709.9,
        1e-310,
        f64::MAX,
        f64::MIN,
        INFINITY,
        -INFINITY,
        f64::NAN,
    ]);
    let check = |kernel: fn(&mut [f64]), exact: fn(f64) -> f64| {
        on_each_instruction_set(|| {
            let mut found = x.clone();
            kernel(&mut found);
            x.iter().zip(found).for_each(|(&x, found)| assert_relative(found, exact(x), 7e-16, x));
        });
    };
    check(kernels::exp, f64::exp);
    check(kernels::ln, f64::ln);
    check(kernels::logistic, ilogit);
}

#[test]
fn linear_algebra_is_exact_on_whole_numbers_at_every_length() {
    let mut rng = Generator::new(2);
    for rows in lengths() {
        let [x, y, z] = [(); 3].map(|()| column(rows, || rng.below(100) as f64 - 30.0));
        on_each_instruction_set(|| {
            assert_eq!(kernels::sum(&x), x.iter().sum::<f64>());
            assert_eq!(kernels::dot(&x, &y), (0..rows).map(|i| x[i] * y[i]).sum::<f64>());
            let mut out = y.clone();
            kernels::axpy(3.0, &x, &mut out);
            assert!((0..rows).all(|i| out[i] == y[i] + 3.0 * x[i]));
            kernels::combine(&x, &[&y[..], &z[..]].concat(), &[2.0, -5.0], &mut out);
            assert!((0..rows).all(|i| out[i] == x[i] + 2.0 * y[i] - 5.0 * z[i]));
        });
    }
}

/// A row's value, from scalar functions.
fn exact(curve: Curve, a: f64, b: f64, eta: f64) -> f64 {
    let (first, second) = match curve {
        Curve::Exp => (eta, -eta.exp()),
        Curve::Logit => (-log1p_exp(-eta), -log1p_exp(eta)),
        Curve::Probit => (ln_phi(eta), ln_phi(-eta)),
        Curve::Cloglog => (if eta < -40.0 { eta } else { log1m_exp(-eta.exp()) }, -eta.exp()),
    };
    let weigh = |weight: f64, term: f64| if weight == 0.0 { 0.0 } else { weight * term };
    weigh(a, first) + weigh(b, second)
}

/// Binary outcomes, small counts, and reals, which each take their own path.
fn weights(kind: usize, rows: usize, rng: &mut Generator) -> (Vec<f64>, Vec<f64>) {
    let mut pair = |_| match kind {
        0 => [(1.0, 0.0), (0.0, 1.0)][rng.below(2)],
        1 => (rng.below(4) as f64, rng.below(5) as f64),
        _ => (9.0 * rng.uniform(), rng.below(3) as f64),
    };
    (0..rows).map(&mut pair).unzip()
}

fn expand(curve: Curve, a: &[f64], b: &[f64], eta: &[f64]) -> [Vec<f64>; 3] {
    let [mut value, mut slope, mut curvature] = [(); 3].map(|()| vec![f64::NAN; eta.len()]);
    curve.expand(a, b, eta, &mut value, &mut slope, &mut curvature);
    [value, slope, curvature]
}

#[test]
fn curves_match_scalar_functions_and_finite_differences() {
    let mut rng = Generator::new(3);
    for (rows, kind) in lengths().flat_map(|rows| [0, 1, 2].map(|kind| (rows, kind))) {
        let (a, b) = weights(kind, rows, &mut rng);
        let [offset, direction] = [(); 2].map(|()| column(rows, || 2.0 * rng.normal()));
        let eta: Vec<f64> = (0..rows).map(|i| offset[i] + 0.4 * direction[i]).collect();
        let check = |curve: Curve| {
            let context = (curve, rows, kind);
            let [values, slopes, curvatures] = expand(curve, &a, &b, &eta);
            let mut each = vec![f64::NAN; rows];
            curve.each(&a, &b, &eta, &mut each);
            assert_eq!(each, values);
            for i in 0..rows {
                let first = |eta: f64| expand(curve, &a[i..=i], &b[i..=i], &[eta])[1][0];
                assert_close(values[i], exact(curve, a[i], b[i], eta[i]), 1e-13, context);
                assert_close(
                    slopes[i],
                    slope(|eta| exact(curve, a[i], b[i], eta), eta[i], 1e-5),
                    1e-7,
                    context,
                );
                assert_close(curvatures[i], -slope(first, eta[i], 1e-5), 1e-7, context);
            }
            let weighted = |column: &[f64], power| {
                (0..rows).map(|i| column[i] * direction[i].powi(power)).sum()
            };
            let sums = [weighted(&values, 0), weighted(&slopes, 1), weighted(&curvatures, 2)];
            assert_close(curve.total(&a, &b, &eta), sums[0], 1e-12, context);
            assert_close(
                curve.total_along(&a, &b, &offset, &direction, 0.4),
                sums[0],
                1e-12,
                context,
            );
            for (found, sum) in
                curve.expand_along(&a, &b, &offset, &direction, 0.4).into_iter().zip(sums)
            {
                assert_close(found, sum, 1e-11, context);
            }
        };
        on_each_instruction_set(|| CURVES.into_iter().for_each(check));
    }
}

#[test]
fn curves_keep_their_tails_and_let_zero_weights_win() {
    let sizes = [0.0, 6.0, 30.0, 500.0, 800.0, 9e3, 1e5, 1e100, INFINITY];
    for (curve, eta) in
        CURVES.into_iter().flat_map(|c| sizes.into_iter().flat_map(move |x| [(c, x), (c, -x)]))
    {
        for (a, b) in [(1.0, 0.0), (0.0, 1.0), (0.0, 0.0), (2.0, 3.5)] {
            // The exponential outgrows the linear term.
            let expected =
                Some(exact(curve, a, b, eta)).filter(|x| !x.is_nan()).unwrap_or(-INFINITY);
            on_each_instruction_set(|| {
                let [value, slope, curvature] =
                    expand(curve, &[a], &[b], &[eta; 9]).map(|column| column[8]);
                assert_relative(value, expected, 1e-12, (curve, a, b, eta));
                assert_close(
                    curve.total(&[a], &[b], &[eta; 9]),
                    9.0 * expected,
                    1e-12,
                    (curve, a, b, eta),
                );
                assert!(!slope.is_nan() && curvature >= 0.0, "{curve:?} {a} {b} {eta}");
            });
        }
        on_each_instruction_set(|| {
            assert!(curve.total(&[1.0], &[0.0], &[0.0, f64::NAN, 1.0]).is_nan())
        });
    }
}

#[test]
fn a_long_product_does_not_overflow() {
    let eta = vec![0.0; 100_000];
    let expected = -700_000.0 * 2f64.ln();
    on_each_instruction_set(|| {
        assert_close(Curve::Logit.total(&[3.0], &[4.0], &eta), expected, 1e-12, ())
    });
}

#[test]
fn single_trials_add_up_to_the_logistic_likelihood() {
    let mut rng = Generator::new(9);
    for rows in [32, 33, 100, 2500] {
        let (offsets, design) = (column(rows, || rng.normal()), column(2 * rows, || rng.normal()));
        let [a, b] = [(); 2].map(|()| column(rows, || rng.below(2) as f64));
        let eta = |r: usize| offsets[r] + 0.7 * design[r] - 1.3 * design[rows + r];
        let exact = (0..rows).map(|r| -a[r] * log1p_exp(-eta(r)) - b[r] * log1p_exp(eta(r))).sum();
        let trials = Trials::new(&a, &b, &offsets, &design).unwrap();
        on_each_instruction_set(|| {
            assert_close(trials.total(&[0.7, -1.3]).unwrap(), exact, 1e-13, rows);
            assert_eq!(trials.total(&[7e3, 0.0]), None);
        });
    }
}

/// A large coefficient of a small column takes the exponential that has no checks, as far as it goes.
#[test]
fn trials_are_exact_on_both_sides_of_the_moderate_range() {
    let (failures, successes) = (vec![1.0; 64], vec![0.0; 64]);
    let design: Vec<f64> = (0..64).map(|r| -f64::from(r) / 63.0).collect();
    let trials = Trials::new(&successes, &failures, &[0.3; 64], &design).unwrap();
    for slope in [-3.0, 50.0, 680.0, 690.0, 5e3] {
        let exact = design.iter().map(|x| -log1p_exp(0.3 + slope * x)).sum();
        on_each_instruction_set(|| {
            assert_close(trials.total(&[slope]).unwrap(), exact, 1e-13, slope);
        });
    }
}

#[test]
fn normals_are_box_and_mullers() {
    let mut rng = Generator::new(4);
    let (mut radii, mut turns) = (column(4000, || rng.uniform()), column(4000, || rng.uniform()));
    radii.extend([0.5 * f64::EPSILON, 1.0 - 0.5 * f64::EPSILON]);
    turns.extend([1.0 - 0.5 * f64::EPSILON, 0.5 * f64::EPSILON]);
    on_each_instruction_set(|| {
        let (mut first, mut second) = (radii.clone(), turns.clone());
        kernels::uniforms_to_normals(&mut first, &mut second);
        for k in 0..radii.len() {
            let radius = (-2.0 * radii[k].ln()).sqrt();
            let (sine, cosine) = (std::f64::consts::TAU * (turns[k] - 0.5)).sin_cos();
            assert_close(first[k], radius * cosine, 1e-14, k);
            assert_close(second[k], radius * sine, 1e-14, k);
        }
    });
}
