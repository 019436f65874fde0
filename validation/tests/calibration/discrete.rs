//! Chains and mixtures of discrete states.

use mcmc::FastPath;
use mcmc::prelude::*;

use crate::{check, covariate};

#[test]
fn a_hidden_markov_model() {
    model! {
        struct Regimes { count: [u64; N] }

        rate[0] ~ Gamma(6, rate = 3);
        gap ~ Gamma(8, rate = 2);
        rate[1] = rate[0] + gap;
        moves[0] ~ Dirichlet([5, 2]);
        moves[1] ~ Dirichlet([1.5, 3]);
        state[0] ~ Categorical([1, 3]);
        for t in 1..N {
            state[t] ~ Categorical(moves[state[t - 1]]);
        }
        for t in 0..N {
            count[t] ~ Poisson(rate[state[t]]);
        }
    }
    check(Regimes { count: vec![0; 16] }, &[FastPath::DiscreteStates]);
}

#[test]
fn ragged_chains_with_an_absorbing_state() {
    model! {
        struct Survival { first: [0..K; N], caught: [[Option<u8>; K]; N] }

        survival[0..K - 1] ~ Beta(5, 2);
        capture ~ Beta(3, 2.5);
        for i in 0..N {
            alive[i][first[i]] = 1;
            for t in first[i] + 1..K {
                alive[i][t] ~ Bernoulli(survival[t - 1] * alive[i][t - 1]);
                caught[i][t] ~ Bernoulli(capture * alive[i][t]);
            }
        }
    }
    let first = vec![0, 0, 0, 0, 0, 1, 1, 1, 2, 2];
    let history = |&first: &usize| (0..4).map(|t| (t > first).then_some(0)).collect();
    let caught = first.iter().map(history).collect();
    check(Survival { first, caught }, &[FastPath::DiscreteStates]);
}

#[test]
fn a_normal_mixture() {
    model! {
        struct Mixture { y: [f64; N] }

        weight ~ Dirichlet([2, 3, 1.5]);
        for k in 0..3 {
            centre[k] ~ Normal(2 * k, sd = 0.7);
            tau[k] ~ Gamma(4 + k, rate = 2);
        }
        for i in 0..N {
            label[i] ~ Categorical(weight);
            y[i] ~ Normal(centre[label[i]], precision = tau[label[i]]);
        }
    }
    check(Mixture { y: vec![0.0; 12] }, &[]);
}

#[test]
fn a_mixture_by_stick_breaking() {
    model! {
        struct Sticks { y: [f64; N] }

        concentration ~ Uniform(0.7, 3);
        left[0] = 1;
        for k in 0..3 {
            v[k] ~ Beta(1, concentration);
            weight[k] = v[k] * left[k];
            left[k + 1] = left[k] * (1 - v[k]);
        }
        weight[3] = left[3];
        centre[0..4] ~ Normal(1, sd = 1.5);
        for i in 0..N {
            label[i] ~ Categorical(weight);
            y[i] ~ Normal(centre[label[i]], sd = 1);
        }
    }
    check(Sticks { y: vec![0.0; 7] }, &[]);
}

#[test]
fn presence_with_imperfect_detection() {
    model! {
        struct Sites { cover: [f64; N], seen: [[u8; J]; N] }

        a ~ Normal(0.2, sd = 1);
        b ~ Normal(0.5, sd = 1);
        detection ~ Beta(2, 3);
        for i in 0..N {
            present[i] ~ Bernoulli(ilogit(a + b * cover[i]));
            for j in 0..J {
                seen[i][j] ~ Bernoulli(present[i] * detection);
            }
        }
    }
    let model = Sites { cover: covariate(1, 14), seen: vec![vec![0; 3]; 14] };
    check(model, &[FastPath::DiscreteStates]);
}

#[test]
fn a_change_point() {
    model! {
        struct Change { count: [u64; N] }

        rate[0] ~ Gamma(8, rate = 2);
        rate[1] ~ Gamma(3, rate = 2);
        last ~ Binomial(N - 1, 0.4);
        for t in 0..N {
            count[t] ~ Poisson(rate[t > last] * (1 + 0.02 * t));
        }
    }
    check(Change { count: vec![0; 20] }, &[]);
}

#[test]
fn states_with_two_parents() {
    model! {
        struct Family { mother: [0..N; C], father: [0..N; C], y: [f64; N] }

        frequency ~ Beta(3, 5);
        effect ~ Normal(1.5, sd = 0.5).truncated(0.0..);
        for i in 0..N - C {
            genes[i] ~ Binomial(2, frequency);
        }
        for c in 0..C {
            let m = genes[mother[c]] / 2;
            let f = genes[father[c]] / 2;
            genes[N - C + c] ~ Categorical([(1 - m) * (1 - f), m + f - 2 * m * f, m * f]);
        }
        for i in 0..N {
            y[i] ~ Normal(effect * genes[i], sd = 1);
        }
    }
    check(Family { mother: vec![0, 0, 3, 3], father: vec![1, 1, 2, 4], y: vec![0.0; 7] }, &[]);
}
