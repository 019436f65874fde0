use nalgebra::DMatrix;

use super::assert_close;
use crate::Generator;
use crate::math::{Array, JointScratch, Operation};

fn apply(operation: Operation, values: &[f64], shape: &[usize], out_shape: &[usize]) -> Vec<f64> {
    let (args, mut out) = ([Array { values, shape }], vec![7.0; out_shape.iter().product()]);
    operation.check(&args, out_shape).unwrap();
    operation.apply(&args, &mut JointScratch::default(), &mut out);
    out
}

fn on_matrix(operation: Operation, matrix: &DMatrix<f64>) -> DMatrix<f64> {
    let n = matrix.nrows();
    DMatrix::from_row_slice(
        n,
        n,
        &apply(operation, matrix.transpose().as_slice(), &[n, n], &[n, n]),
    )
}

#[test]
fn matrix_operations_match_nalgebra() {
    let mut rng = Generator::new(1);
    for n in [1, 2, 5, 23] {
        let general = DMatrix::from_fn(n, n, |_, _| rng.normal());
        let symmetric = &general + general.transpose();
        let definite = &general * general.transpose() + DMatrix::identity(n, n);
        let agree = |found: DMatrix<f64>, expected: DMatrix<f64>| {
            assert!((found - &expected).amax() < 1e-11 * expected.amax())
        };
        for matrix in [&general, &symmetric, &definite] {
            let inverse = on_matrix(Operation::Inverse, matrix);
            assert_eq!(inverse == inverse.transpose(), *matrix == matrix.transpose());
            agree(inverse, matrix.clone().try_inverse().unwrap());
        }
        agree(on_matrix(Operation::Exponential, &general), general.exp());
        agree(on_matrix(Operation::Cholesky, &definite), definite.clone().cholesky().unwrap().l());
        let found = apply(Operation::LogDeterminant, definite.as_slice(), &[n, n], &[])[0];
        assert_close(found, definite.determinant().ln(), 1e-12, n);
    }
}

#[test]
fn failures_give_nan() {
    let fails = |operation, values: [f64; 4]| {
        apply(operation, &values, &[2, 2], &[2, 2]).iter().all(|x| x.is_nan())
    };
    assert!(fails(Operation::Inverse, [1.0, 2.0, 2.0, 4.0]));
    assert!(fails(Operation::Cholesky, [1.0, 2.0, 2.0, 1.0]));
    assert!(fails(Operation::Cholesky, [1.0, 0.2, 0.1, 1.0]));
    assert!(fails(Operation::Exponential, [1.0, f64::INFINITY, 0.0, 1.0]));
    assert!(apply(Operation::Sort, &[1.0, f64::NAN], &[2], &[2])[0].is_nan());
}

#[test]
fn ties_go_by_position() {
    let arrange = |operation| apply(operation, &[3.0, 0.0, 3.0, -0.0, -2.0], &[5], &[5]);
    assert_eq!(arrange(Operation::Sort), [-2.0, 0.0, 0.0, 3.0, 3.0]);
    assert_eq!(arrange(Operation::Rank(1)), [4.0, 2.0, 5.0, 3.0, 1.0]);
    assert_eq!(arrange(Operation::Order(0)), [4.0, 1.0, 3.0, 0.0, 2.0]);
}

#[test]
fn wrong_shapes_are_named() {
    let fault = |operation: Operation, shape, out| {
        operation.check(&[Array { values: &[], shape }], out).unwrap_err()
    };
    assert_eq!(
        fault(Operation::Inverse, &[2, 3], &[2, 3]),
        "it needs a square matrix, and has a 2 by 3 matrix"
    );
    assert_eq!(
        fault(Operation::Sort, &[4], &[3]),
        "it gives a vector of 4, and the left side is a vector of 3"
    );
}
