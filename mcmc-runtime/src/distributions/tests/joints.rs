//! Joint distributions: densities, draws, gradients and transforms.

use nalgebra::DMatrix;

use super::*;
use crate::Generator;
use crate::distributions::{Geometry, Joint, JointScratch, Prepared};
use crate::math::Array;
use crate::math::functions::ln_gamma;
use crate::math::tests::{assert_close, slope};

const MATRIX: [f64; 9] = [2.0, 0.6, -0.3, 0.6, 1.5, 0.4, -0.3, 0.4, 0.9];
/// A triangle with a tail, an island, and a pair.
pub(super) const GRAPH: [f64; 17] =
    [2.0, 1.0, 2.0, 2.0, 0.0, 2.0, 3.0, 3.0, 1.0, 0.0, 1.0, 2.0, 0.0, 1.0, 6.0, 1.0, 5.0];

/// A joint distribution that owns its arguments.
#[derive(Clone, Debug)]
pub(super) struct Case {
    joint: Joint,
    shape: Vec<usize>,
    args: Vec<(Vec<f64>, Vec<usize>)>,
}

impl Case {
    /// An argument of one number is a scalar, and one of `side^2` numbers a matrix.
    pub(super) fn new(joint: Joint, shape: &[usize], args: &[&[f64]]) -> Self {
        let shaped = |values: &&[f64]| match values.len() {
            1 => (values.to_vec(), vec![]),
            n if n == shape[0] * shape[0] => (values.to_vec(), vec![shape[0]; 2]),
            n => (values.to_vec(), vec![n]),
        };
        Self { joint, shape: shape.to_vec(), args: args.iter().map(shaped).collect() }
    }

    pub(super) fn arrays(&self) -> Vec<Array<'_>> {
        self.args.iter().map(|(values, shape)| Array { values, shape }).collect()
    }

    pub(super) fn prepare(&self) -> Result<Prepared, String> {
        self.joint.prepare(&self.shape, &self.arrays())
    }

    /// Prepares as if the scalar arguments were unknowns.
    pub(super) fn prepare_blind(&self) -> Prepared {
        let mut blind = self.clone();
        blind
            .args
            .iter_mut()
            .filter(|(_, shape)| shape.is_empty())
            .for_each(|(x, _)| x[0] = f64::NAN);
        blind.prepare().unwrap()
    }

    pub(super) fn log_density(&self, x: &[f64]) -> f64 {
        self.prepare().unwrap().log_density(x, &self.arrays(), &mut JointScratch::default())
    }

    pub(super) fn typical(&self, rng: &mut Generator) -> Vec<f64> {
        let mut x = vec![f64::NAN; self.shape.iter().product()];
        self.prepare().unwrap().typical(&self.arrays(), rng, &mut x);
        x
    }

    pub(super) fn draws(&self, count: usize) -> Vec<Vec<f64>> {
        let (prepared, args) = (self.prepare().unwrap(), self.arrays());
        let (mut rng, mut scratch) = (Generator::new(14), JointScratch::default());
        let mut draw = |_| {
            let mut x = vec![f64::NAN; self.shape.iter().product()];
            assert!(prepared.sample(&args, &mut rng, &mut scratch, &mut x));
            x
        };
        (0..count).map(&mut draw).collect()
    }
}

fn cases() -> Vec<Case> {
    let centre = [0.5, -1.0, 2.0];
    vec![
        Case::new(Joint::Multinomial, &[4], &[&[2.0, 0.0, 1.0, 4.0], &[9.0]]),
        Case::new(Joint::Dirichlet, &[4], &[&[2.0, 0.7, 1.0, 4.0]]),
        Case::new(Joint::Dirichlet, &[4], &[&[0.0, 1.5, 0.0, 4.0]]),
        Case::new(Joint::Normal, &[3], &[&centre, &MATRIX]),
        Case::new(Joint::StudentT, &[3], &[&centre, &MATRIX, &[4.5]]),
        Case::new(Joint::Wishart, &[3, 3], &[&MATRIX, &[5.5]]),
        Case::new(Joint::InverseWishart, &[3, 3], &[&MATRIX, &[5.5]]),
        Case::new(Joint::Lkj, &[4, 4], &[&[1.7]]),
        Case::new(Joint::Ordered(Family::Normal), &[4], &[&[1.0], &[0.3]]),
        Case::new(Joint::ProperCar, &[7], &[&GRAPH, &[2.0], &[0.8]]),
        Case::new(Joint::IntrinsicCar, &[7], &[&GRAPH, &[2.0]]),
        Case::new(Joint::RandomWalk1, &[5], &[&[2.0]]),
        Case::new(Joint::RandomWalk2, &[6], &[&[2.0]]),
        Case::new(Joint::IntrinsicGaussian, &[3], &[&MATRIX, &[2.0]]),
    ]
}

#[test]
fn densities_match_their_definitions() {
    let [multinomial, dirichlet, sparse, normal, t, ..] = &cases()[..] else { unreachable!() };
    let expected = (1260.0 * 4.0 * 4f64.powi(4) / 7f64.powi(9) * 3.0 / 1.5).ln();
    assert_close(multinomial.log_density(&[3.0, 0.0, 2.0, 4.0]), expected, 1e-13, "multinomial");
    let constant = ln_gamma(7.7) - ln_gamma(0.7) - 6f64.ln();
    let expected = constant + (0.1 * 0.2f64.powf(-0.3) * 0.064).ln();
    assert_close(dirichlet.log_density(&[0.1, 0.2, 0.3, 0.4]), expected, 1e-13, "Dirichlet");
    let expected = Family::Beta.log_density(0.3, &[1.5, 4.0]);
    assert_close(sparse.log_density(&[0.0, 0.3, 0.0, 0.7]), expected, 1e-13, "zeros");

    let precision = DMatrix::from_row_slice(3, 3, &MATRIX);
    let gap = DMatrix::from_row_slice(3, 1, &[0.5, 1.0, -1.5]);
    let (square, root) = (gap.dot(&(&precision * &gap)), 0.5 * precision.determinant().ln());
    let expected = root - 1.5 * std::f64::consts::TAU.ln() - 0.5 * square;
    assert_close(normal.log_density(&[1.0, 0.0, 0.5]), expected, 1e-13, "normal");
    let constant = ln_gamma(3.75) - ln_gamma(2.25) - 1.5 * (4.5 * std::f64::consts::PI).ln();
    let expected = root + constant - 3.75 * (square / 4.5).ln_1p();
    assert_close(t.log_density(&[1.0, 0.0, 0.5]), expected, 1e-13, "t");
}

#[test]
fn values_outside_the_support_have_no_density() {
    for case in cases() {
        let mut x = case.typical(&mut Generator::new(15));
        assert!(case.log_density(&x).is_finite(), "{case:?}");
        let prepared = case.prepare_blind();
        if !matches!(prepared.geometry(), Geometry::Real | Geometry::SumToZero(_)) {
            x[1] += 50.0;
            assert_eq!(case.log_density(&x), f64::NEG_INFINITY, "{case:?}");
        }
        x[0] = f64::NAN;
        assert_eq!(case.log_density(&x), f64::NEG_INFINITY, "{case:?}");
    }
}

fn mean_and_error(values: &[f64]) -> (f64, f64) {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    (mean, values.iter().map(|x| (x - mean).powi(2)).sum::<f64>().sqrt() / count)
}

/// For any density `q`, the mean of `q / p` over draws from `p` is one. That tests the draws, the
/// normalising constant and the Jacobian together. Here `q` is a narrow normal in free coordinates.
#[test]
fn draws_constants_and_jacobians_agree() {
    let mut scratch = JointScratch::default();
    for case in cases().iter().filter(|case| case.joint.is_proper() && !case.joint.is_discrete()) {
        let (prepared, args) = (case.prepare().unwrap(), case.arrays());
        let size = prepared.free_dimension();
        let mut transform = |mut x: Vec<f64>| {
            let mut free = vec![0.0; size];
            assert!(prepared.unconstrain(&x, &mut scratch, &mut free));
            let log_density =
                prepared.constrain(&free, &mut x) + prepared.log_density(&x, &args, &mut scratch);
            (free, log_density)
        };
        let draws: Vec<_> = case.draws(100_000).into_iter().map(&mut transform).collect();
        let narrow = |k: usize| {
            let (mean, error) =
                mean_and_error(&draws[..2000].iter().map(|d| d.0[k]).collect::<Vec<_>>());
            [mean, 6.0 / (2000.0 * error * error)]
        };
        let normals: Vec<_> = (0..size).map(narrow).collect();
        let ratio = |(free, log_density): &(Vec<f64>, f64)| {
            let terms =
                free.iter().zip(&normals).map(|(&y, args)| Family::Normal.log_density(y, args));
            (terms.sum::<f64>() - log_density).exp()
        };
        let (mean, error) = mean_and_error(&draws[2000..].iter().map(ratio).collect::<Vec<_>>());
        assert!((mean - 1.0).abs() < 5.0 * error && error < 0.05, "{case:?}: {mean} {error}");
    }
}

#[test]
fn margins_of_draws_follow_scalar_families() {
    let inverse = DMatrix::from_row_slice(3, 3, &MATRIX).try_inverse().unwrap();
    let cases = cases();
    let margins: [(usize, usize, Family, &[f64]); 7] = [
        (0, 2, Family::Binomial(Identity), &[1.0 / 7.0, 9.0]),
        (1, 1, Family::Beta, &[0.7, 7.0]),
        (3, 0, Family::Normal, &[0.5, 1.0 / inverse[(0, 0)]]),
        (4, 1, Family::StudentT, &[-1.0, 1.0 / inverse[(1, 1)], 4.5]),
        (5, 0, Family::Gamma(Identity), &[2.75, 0.5 / inverse[(0, 0)]]),
        (5, 8, Family::Gamma(Identity), &[2.75, 0.5 / inverse[(2, 2)]]),
        (6, 4, Family::InverseGamma, &[1.75, 0.75]),
    ];
    for (case, element, family, args) in margins {
        let draws = cases[case].draws(50_000).iter().map(|x| x[element]).collect();
        assert_follows(draws, |x| family.cdf(x, args), &cases[case]);
    }
    for element in [1, 11] {
        let draws = cases[7].draws(50_000).iter().map(|x| 0.5 + 0.5 * x[element]).collect();
        assert_follows(draws, |x| Family::Beta.cdf(x, &[2.7, 2.7]), "LKJ");
    }
}

#[test]
fn gradients_in_arguments_match_finite_differences() {
    let (mut rng, mut scratch) = (Generator::new(16), JointScratch::default());
    let mut available = 0;
    for case in cases() {
        let (prepared, x) = (case.prepare_blind(), case.typical(&mut rng));
        for (k, (values, shape)) in case.args.iter().enumerate() {
            let mut gradient = vec![f64::NAN; values.len()];
            if !prepared.gradient(&x, &case.arrays(), &mut scratch, k + 1, &mut gradient) {
                continue;
            }
            available += 1;
            for at in (0..values.len()).filter(|&at| values[at] != 0.0) {
                let mirror = if let [n, _] = shape[..] { at % n * n + at / n } else { at };
                let moved = |step: f64| {
                    let mut case = case.clone();
                    [at, mirror].iter().for_each(|&at| case.args[k].0[at] += 0.5 * step);
                    case.log_density(&x)
                };
                assert_close(gradient[at], slope(moved, 0.0, 1e-6), 1e-6, (&case, k, at));
            }
        }
    }
    assert_eq!(available, 21);
}

#[test]
fn transforms_invert_and_pull_gradients_back() {
    let (mut rng, mut scratch) = (Generator::new(17), JointScratch::default());
    for case in cases().iter().filter(|case| !case.joint.is_discrete()) {
        let (prepared, args, mut x) =
            (case.prepare().unwrap(), case.arrays(), case.typical(&mut rng));
        let free: Vec<f64> = (0..prepared.free_dimension()).map(|_| 0.7 * rng.normal()).collect();
        let (mut back, mut pulled, mut gradient) = (free.clone(), free.clone(), x.clone());
        prepared.constrain(&free, &mut x);
        if let Geometry::SumToZero(parts) = prepared.geometry() {
            parts
                .iter()
                .for_each(|part| assert_close(part.iter().map(|&i| x[i]).sum(), 0.0, 1e-14, case));
        }
        assert!(prepared.unconstrain(&x, &mut scratch, &mut back));
        assert!(prepared.gradient(&x, &args, &mut scratch, 0, &mut gradient));
        prepared.pull_back(&free, &x, &gradient, &mut scratch, &mut pulled);
        for k in 0..free.len() {
            assert_close(back[k], free[k], 1e-12, (case, k));
            let target = |value: f64| {
                let (mut free, mut x) = (free.clone(), x.clone());
                free[k] = value;
                prepared.constrain(&free, &mut x) + case.log_density(&x)
            };
            assert_close(pulled[k], slope(target, free[k], 1e-6), 1e-6, (case, k));
        }
    }
}

#[test]
fn jacobians_match_numerical_determinants() {
    let mut rng = Generator::new(18);
    for case in cases() {
        let (prepared, n, x) = (case.prepare().unwrap(), case.shape[0], case.typical(&mut rng));
        let size = prepared.free_dimension();
        let elements: Vec<usize> = match prepared.geometry() {
            Geometry::Simplex => (0..n).filter(|&i| x[i] > 0.0).skip(1).collect(),
            Geometry::Covariance => (0..n * n).filter(|k| k % n <= k / n).collect(),
            Geometry::Correlation => (0..n * n).filter(|k| k % n < k / n).collect(),
            _ => (0..n).collect(),
        };
        let free: Vec<f64> = (0..size).map(|_| 0.7 * rng.normal()).collect();
        let jacobian = DMatrix::from_fn(elements.len(), size, |i, k| {
            let element = |value: f64| {
                let (mut free, mut x) = (free.clone(), x.clone());
                free[k] = value;
                prepared.constrain(&free, &mut x);
                x[elements[i]]
            };
            slope(element, free[k], 1e-6)
        });
        let expected = 0.5 * (jacobian.transpose() * jacobian).determinant().ln();
        assert_close(prepared.constrain(&free, &mut x.clone()), expected, 1e-7, &case);
    }
}

#[test]
fn starting_values_are_moderate_under_vague_priors() {
    let vague = [1e-6, 0.0, 0.0, 1e-6];
    let cases = [
        Case::new(Joint::Normal, &[2], &[&[0.0, 0.0], &vague]),
        Case::new(Joint::Wishart, &[2, 2], &[&vague, &[2.0]]),
        Case::new(Joint::InverseWishart, &[2, 2], &[&vague, &[2.0]]),
        Case::new(Joint::Dirichlet, &[3], &[&[1e-5; 3]]),
        Case::new(Joint::Lkj, &[3, 3], &[&[1e-3]]),
        Case::new(Joint::Ordered(Family::Gamma(Identity)), &[3], &[&[1e-3], &[1e-3]]),
        Case::new(Joint::RandomWalk2, &[5], &[&[1e-9]]),
    ];
    let mut rng = Generator::new(19);
    for case in cases.iter().cycle().take(700) {
        let x = case.typical(&mut rng);
        assert!(
            case.log_density(&x).abs() < 100.0 && x.iter().all(|x| x.abs() < 300.0),
            "{case:?} {x:?}"
        );
    }
}

#[test]
fn one_scratch_serves_matrices_that_change() {
    let (mut scratch, mut rng, x) = (JointScratch::default(), Generator::new(20), [0.3, 0.1, -0.4]);
    for _ in 0..200 {
        let mut matrix = MATRIX;
        matrix[8] += rng.below(6) as f64;
        let case = Case::new(Joint::Normal, &[3], &[&[0.0; 3], &matrix]);
        let found = case.prepare().unwrap().log_density(&x, &case.arrays(), &mut scratch);
        assert_eq!(found, case.log_density(&x));
    }
}

#[test]
fn bad_shapes_and_matrices_are_named() {
    let fault = |joint, shape: &[usize], args: &[&[f64]]| {
        Case::new(joint, shape, args).prepare().unwrap_err()
    };
    let normal = |matrix: &[f64]| fault(Joint::Normal, &[2], &[&[0.0, f64::NAN], matrix]);
    assert!(normal(&[1.0, 0.5, 0.4, 1.0]).contains("holds 0.4 at [1][0] and 0.5 at [0][1]"));
    assert!(normal(&[1.0, 2.0, 2.0, 1.0]).contains("not positive definite"));
    assert!(normal(&[1.0, 2.0, 2.0]).contains("has a vector of 3 for its covariance"));
    assert!(fault(Joint::Wishart, &[3, 3], &[&MATRIX, &[2.0]]).contains("must be above 2"));
    assert!(fault(Joint::Lkj, &[3], &[&[1.0]]).contains("must be a square matrix"));
    assert!(fault(Joint::Dirichlet, &[2], &[&[1.0, -1.0]]).contains("concentration is -1"));
    assert!(fault(Joint::Ordered(Family::Poisson(Log)), &[2], &[&[1.0]]).contains("continuous"));
}
