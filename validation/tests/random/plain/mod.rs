//! What the plain log densities are written in. Every number is an `f64`, subscripts included.

#![allow(dead_code, reason = "the default subset of the models need not use everything")]

mod laws;

use std::ops::Index;

pub use laws::*;
use mcmc_validation::Values;

/// An array that can be passed by value, as in `model!`. The few that a test makes are leaked.
#[derive(Clone, Copy)]
pub struct Array<T: 'static>(&'static [T]);

pub type Matrix = Array<Array<f64>>;

impl<T> Index<f64> for Array<T> {
    type Output = T;

    fn index(&self, index: f64) -> &T {
        &self.0[index as usize]
    }
}

impl<T> Index<bool> for Array<T> {
    type Output = T;

    fn index(&self, index: bool) -> &T {
        &self.0[usize::from(index)]
    }
}

impl AsRef<[f64]> for Array<f64> {
    fn as_ref(&self) -> &[f64] {
        self.0
    }
}

impl std::ops::Mul<Matrix> for f64 {
    type Output = Matrix;

    fn mul(self, matrix: Matrix) -> Matrix {
        let size = matrix.0.len() as f64;
        array(size, |i| array(size, |j| self * matrix[i][j]))
    }
}

pub fn array<T>(length: f64, element: impl Fn(f64) -> T) -> Array<T> {
    Array((0..length as usize).map(|i| element(i as f64)).collect::<Vec<_>>().leak())
}

pub fn over(start: f64, end: f64, term: impl Fn(f64) -> f64) -> f64 {
    (start as usize..end as usize).map(|i| term(i as f64)).sum()
}

pub fn scalar(values: &Values, name: &str) -> f64 {
    values.get(name).unwrap_or_else(|| panic!("there is no `{name}`"))
}

pub fn vector(values: &Values, name: &str) -> Array<f64> {
    Array((0..).map_while(|i| values.get(&format!("{name}[{i}]"))).collect::<Vec<_>>().leak())
}

pub fn matrix(values: &Values, name: &str) -> Matrix {
    let rows = (0..).map(|i| vector(values, &format!("{name}[{i}]")));
    Array(rows.take_while(|row| !row.0.is_empty()).collect::<Vec<_>>().leak())
}

pub fn dot(a: Array<f64>, b: Array<f64>) -> f64 {
    a.0.iter().zip(b.0).map(|(a, b)| a * b).sum()
}

pub fn exp(x: f64) -> f64 {
    x.exp()
}

pub fn sqrt(x: f64) -> f64 {
    x.sqrt()
}

pub fn tanh(x: f64) -> f64 {
    x.tanh()
}

pub fn pow(x: f64, y: f64) -> f64 {
    x.powf(y)
}

pub fn max(x: f64, y: f64) -> f64 {
    x.max(y)
}

pub fn ilogit(x: f64) -> f64 {
    1.0 / (1.0 + exp(-x))
}

pub fn phi(x: f64) -> f64 {
    0.5 * statrs::function::erf::erfc(-x / sqrt(2.0))
}

pub fn icloglog(x: f64) -> f64 {
    -(-exp(x)).exp_m1()
}
