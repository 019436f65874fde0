//! Binomial regressions, made Gaussian by a latent variable for each trial.
//!
//! Under a probit link that is a truncated normal (Albert and Chib 1993, "Bayesian analysis of
//! binary and polychotomous response data"), and under a logit link a Polya-Gamma variate (Polson,
//! Scott and Windle 2013, "Bayesian inference for logistic models using Polya-Gamma latent
//! variables"). The latent variables are drawn afresh in each update, and never stored.

use super::linear::{Likelihood, Linear};
use super::{BlockDensity, Oracle, Step};
use crate::chain::State;
use crate::distributions::variates::normal_between;
use crate::error::{Error, ErrorKind, Result};
use crate::generator::Generator;
use crate::math::cholesky;
use crate::math::kernels::{Curve, dot};
use crate::updaters::polya_gamma;

/// Draws the coefficients of a regression whose priors are independent normals.
#[derive(Clone, Debug)]
pub(crate) struct Augmented {
    linear: Linear,
    /// The precision matrix and linear term of the coefficients' change.
    matrix: Vec<f64>,
    change: Vec<f64>,
}

impl Augmented {
    /// The step, if every child is a whole number of trials under this curve.
    pub fn new(linear: Linear, curve: Curve) -> Option<Self> {
        let whole = |likelihood: &Likelihood| {
            likelihood
                .a
                .iter()
                .chain(&likelihood.b)
                .all(|count| count.fract() == 0.0 && *count < 1e6)
        };
        let applies = linear
            .likelihoods
            .iter()
            .all(|likelihood| likelihood.curve == curve && whole(likelihood));
        let side = linear.positions.len();
        applies.then(|| Self { linear, matrix: vec![0.0; side * side], change: vec![0.0; side] })
    }
}

/// A row's latent variables, as a precision and that precision times a residual.
fn latent(
    curve: Curve,
    successes: f64,
    failures: f64,
    predictor: f64,
    rng: &mut Generator,
) -> (f64, f64) {
    if curve == Curve::Logit {
        let precision = polya_gamma((successes + failures) as u32, predictor, rng);
        return (precision, 0.5 * (successes - failures) - precision * predictor);
    }
    let above: f64 =
        (0..successes as u32).map(|_| normal_between(-predictor, f64::INFINITY, rng)).sum();
    let below: f64 =
        (0..failures as u32).map(|_| normal_between(f64::NEG_INFINITY, -predictor, rng)).sum();
    (successes + failures, above + below)
}

impl Step for Augmented {
    fn update(&mut self, state: &mut State) -> Result<()> {
        let Self { linear, matrix, change } = self;
        let side = change.len();
        linear.prepare(state);
        linear.predict(state);
        matrix.fill(0.0);
        for (k, &position) in linear.positions.iter().enumerate() {
            let law =
                state.evaluator.law(&state.graph, state.graph.definer(position), &state.values);
            let (mean, precision) = law
                .and_then(|law| law.family())
                .map_or((0.0, 0.0), |(_, prior)| (prior[0], prior[1]));
            (matrix[k * side + k], change[k]) =
                (precision, precision * (mean - state.values[position as usize]));
        }
        for Likelihood {
            curve,
            design,
            a,
            b,
            predictor,
            expansion: [precisions, pulls, weighted],
            ..
        } in &mut linear.likelihoods
        {
            for r in 0..a.len() {
                (precisions[r], pulls[r]) =
                    latent(*curve, a[r], b[r], predictor[r], &mut state.rng);
            }
            for (i, column) in design.chunks_exact(a.len()).enumerate() {
                weighted
                    .iter_mut()
                    .zip(column)
                    .zip(&*precisions)
                    .for_each(|((out, x), precision)| *out = x * precision);
                change[i] += dot(column, pulls);
                design
                    .chunks_exact(a.len())
                    .take(i + 1)
                    .enumerate()
                    .for_each(|(j, other)| matrix[i * side + j] += dot(weighted, other));
            }
        }
        if !cholesky::factor(matrix, side) {
            return Err(Error::new(ErrorKind::Sampling, "the covariates are collinear"));
        }
        cholesky::solve_lower(matrix, side, change);
        change.iter_mut().for_each(|step| *step += state.rng.normal());
        cholesky::solve_upper(matrix, side, change);
        linear
            .positions
            .iter()
            .zip(&*change)
            .for_each(|(&position, step)| state.values[position as usize] += step);
        linear.finish(state)
    }

    fn audit(&mut self, state: &mut State, oracle: &mut Oracle) -> Result<(), String> {
        let positions = self.linear.positions.clone();
        let trial = Oracle::perturb(state, &positions);
        self.linear.prepare(state);
        self.linear.audit(state, oracle, &positions, &trial)
    }
}
