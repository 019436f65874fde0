//! Blocks with no linear or conjugate structure.

use mcmc::FastPath;
use mcmc::prelude::*;

use crate::{check, covariate};

#[test]
fn curves_with_random_effects() {
    model! {
        struct Decay { y: [[f64; J]; S] }

        tau ~ Gamma(6, rate = 1);
        for k in 0..2 {
            centre[k] ~ Normal(1 - 2 * k, sd = 0.4);
            spread[k] ~ HalfNormal(sd = 0.4);
        }
        for s in 0..S {
            for k in 0..2 {
                effect[s][k] ~ Normal(centre[k], sd = spread[k]);
            }
            for j in 0..J {
                y[s][j] ~ Normal(exp(effect[s][0] - exp(effect[s][1]) * j), precision = tau);
            }
        }
    }
    check(Decay { y: vec![vec![0.0; 4]; 3] }, &[]);
}

#[test]
fn a_recursion_with_bounds_that_are_unknowns() {
    model! {
        struct Volatility { y: [f64; N] }

        mu ~ Normal(0.3, sd = 0.5);
        least ~ Uniform(0.1, 1);
        shock ~ Uniform(0, 0.8);
        memory ~ Uniform(0, 1 - shock);
        level[0] = 1;
        for t in 1..N {
            level[t] = least + shock * pow(y[t - 1] - mu, 2) + memory * level[t - 1];
        }
        for t in 0..N {
            y[t] ~ Normal(mu, variance = level[t]);
        }
    }
    check(Volatility { y: vec![0.0; 15] }, &[FastPath::SmoothBlocks]);
}

#[test]
fn ordered_cuts() {
    model! {
        struct Ordinal { x: [f64; N], count: [[u64; 3]; N] }

        cut[0..2] ~ Ordered(Normal(0.3, sd = 1.2));
        b ~ Normal(0.4, sd = 0.7);
        for i in 0..N {
            let low = ilogit(cut[0] - b * x[i]);
            let high = ilogit(b * x[i] - cut[1]);
            count[i] ~ Multinomial(6, [low, 1 - low - high, high]);
        }
    }
    check(Ordinal { x: covariate(1, 5), count: vec![vec![2; 3]; 5] }, &[]);
}

#[test]
fn a_covariate_measured_with_error() {
    model! {
        struct Noisy { rough: [f64; N], ill: [u8; N] }

        a ~ Normal(-0.3, sd = 1);
        b ~ Normal(0.8, sd = 0.8);
        bias ~ Normal(0.2, sd = 0.5);
        gain ~ Normal(1.2, sd = 0.25);
        mu ~ Normal(0.5, sd = 0.8);
        tau_true ~ Gamma(5, rate = 4);
        tau_rough ~ Gamma(5, rate = 2);
        for i in 0..N {
            truth[i] ~ Normal(mu, precision = tau_true);
            rough[i] ~ Normal(bias + gain * truth[i], precision = tau_rough);
            ill[i] ~ Bernoulli(ilogit(a + b * truth[i]));
        }
    }
    check(Noisy { rough: vec![0.0; 10], ill: vec![0; 10] }, &[]);
}

#[test]
fn survival_times_with_frailties() {
    model! {
        struct Frailty { time: [[f64; J]; S] }

        a ~ Normal(-2, sd = 0.8);
        shape ~ Gamma(10, rate = 7);
        sigma ~ Uniform(0, 1.5);
        for s in 0..S {
            frailty[s] ~ Normal(0, sd = sigma);
            time[s][..] ~ Weibull(shape, rate = exp(a + frailty[s]));
        }
    }
    check(Frailty { time: vec![vec![1.0; 2]; 6] }, &[]);
}

fn saturation(dose: f64, top: f64, half: f64) -> f64 {
    top * dose / (half + dose)
}

#[test]
fn an_outside_function_with_no_gradient() {
    model! {
        struct Enzyme { y: [f64; N] }

        top ~ LogNormal(1.5, sd = 0.5);
        half ~ Gamma(3, rate = 0.7);
        for i in 0..N {
            y[i] ~ Normal(self::saturation(1 + i, top, half), sd = 0.3);
        }
    }
    check(Enzyme { y: vec![0.0; 8] }, &[]);
}
