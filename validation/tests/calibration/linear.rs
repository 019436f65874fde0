//! Coefficients that enter a predictor jointly and linearly.

use mcmc::FastPath;
use mcmc::prelude::*;

use crate::{check, covariate, groups};

fn design(rows: usize) -> Vec<Vec<f64>> {
    let (x, w) = (covariate(1, rows), covariate(2, rows));
    x.into_iter().zip(w).map(|(x, w)| vec![1.0, x, 0.5 * (x + w)]).collect()
}

#[test]
fn a_vector_in_a_normal_mean() {
    model! {
        struct Regression { x: [[f64; P]; N], y: [f64; N] }

        tau ~ Gamma(3, rate = 2);
        for k in 0..P {
            beta[k] ~ Normal(0.3 * k, sd = 1.5);
        }
        for i in 0..N {
            y[i] ~ Normal(dot(x[i], beta), precision = tau);
        }
    }
    check(Regression { x: design(8), y: vec![0.0; 8] }, &[FastPath::GaussianBlocks]);
}

#[test]
fn scalars_through_nodes_with_missing_values() {
    model! {
        struct Scattered { x: [Option<f64>; N], w: [f64; N], y: [Option<f64>; N] }

        for i in 0..N {
            y[i] ~ Normal(mean[i], sd = sigma * (1 + 0.1 * i));
            mean[i] = 0.7 - part[i] + a;
            part[i] = w[i] * c / 2 - x[i] * b;
            x[i] ~ Normal(0.4 * w[i], sd = 1.2);
        }
        sigma ~ Uniform(0.3, 2);
        c ~ Normal(-0.4, sd = 0.8);
        b ~ Normal(0.9, sd = 0.6);
        a ~ Normal(0.2, sd = 2);
    }
    let holed = |hole| (0..9).map(|i| (i % 4 != hole).then_some(0.0)).collect();
    check(Scattered { x: holed(1), w: covariate(1, 9), y: holed(3) }, &[FastPath::GaussianBlocks]);
}

#[test]
fn crossed_effects() {
    model! {
        struct Crossed { row: [0..R; N], column: [0..C; N], x: [f64; N], y: [f64; N] }

        a ~ Normal(1, sd = 2);
        b ~ Normal(-0.5, sd = 1);
        tau ~ Gamma(4, rate = 2);
        tau_row ~ Gamma(3, rate = 2);
        sd_column ~ HalfNormal(sd = 1);
        u[0..R] ~ Normal(0, precision = tau_row);
        v[0..C] ~ Normal(0, sd = sd_column);
        for i in 0..N {
            y[i] ~ Normal(v[column[i]] + a + u[row[i]] + b * x[i], precision = tau);
        }
    }
    let (row, column, x) = (groups(1, 30, 9), groups(2, 30, 5), covariate(3, 30));
    check(Crossed { R: 9, C: 5, row, column, x, y: vec![0.0; 30] }, &[FastPath::GaussianBlocks]);
}

#[test]
fn a_chain_of_normal_states() {
    model! {
        struct Level { y: [f64; N] }

        noise ~ Uniform(0.3, 1.5);
        drift ~ Uniform(0.1, 1);
        level[0] ~ Normal(2, sd = 1.5);
        for t in 1..=N {
            level[t] ~ Normal(0.3 + 0.9 * level[t - 1], sd = drift);
        }
        for t in 0..N {
            y[t] ~ Normal(level[t], sd = noise);
        }
    }
    check(Level { y: vec![0.0; 15] }, &[FastPath::GaussianBlocks]);
}

#[test]
fn correlated_intercepts_and_slopes() {
    model! {
        struct Lines { subject: [0..S; N], x: [f64; N], y: [f64; N] }

        centre[0..2] ~ Normal(0.5, sd = 1.5);
        omega ~ Wishart(rate = [[2, 0.7], [0.7, 1.2]], df = 5);
        tau ~ Gamma(4, rate = 2);
        for s in 0..S {
            line[s] ~ MultivariateNormal(centre, precision = omega);
        }
        for i in 0..N {
            y[i] ~ Normal(line[subject[i]][0] + line[subject[i]][1] * x[i], precision = tau);
        }
    }
    let (subject, x) = (groups(1, 16, 4), covariate(2, 16));
    check(Lines { S: 4, subject, x, y: vec![0.0; 16] }, &[FastPath::GaussianBlocks]);
}

/// So few rows are often separated, and the posterior is then far from normal.
#[test]
fn a_logistic_regression() {
    model! {
        struct Logit { x: [[f64; P]; N], y: [u8; N] }

        beta[0..P] ~ Normal(0.4, sd = 2.5);
        for i in 0..N {
            y[i] ~ Bernoulli(ilogit(dot(x[i], beta)));
        }
    }
    check(Logit { x: design(12), y: vec![0; 12] }, &[FastPath::LinearBlocks]);
}

#[test]
fn a_probit_regression_with_identical_rows() {
    model! {
        struct Probit { treated: [usize; N], y: [u8; N] }

        a ~ Normal(-0.3, sd = 1);
        b ~ Normal(0.5, sd = 1.2);
        for i in 0..N {
            probit(p[i]) = b * treated[i] + a;
            y[i] ~ Bernoulli(p[i]);
        }
    }
    check(Probit { treated: groups(1, 40, 2), y: vec![0; 40] }, &[FastPath::LinearBlocks]);
}

#[test]
fn a_poisson_regression_with_heavy_tailed_priors() {
    model! {
        struct Counts { x: [[f64; P]; N], y: [u64; N] }

        beta[0..P] ~ StudentT(0.1, scale = 0.3, df = 7);
        for i in 0..N {
            y[i] ~ Poisson((0.5 + 0.2 * i) * exp(dot(x[i], beta)));
        }
    }
    check(Counts { x: design(10), y: vec![0; 10] }, &[FastPath::LinearBlocks]);
}
