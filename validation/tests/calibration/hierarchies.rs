//! The location and scale of a group of effects, and hyperparameters above a conjugate layer.

use mcmc::FastPath;
use mcmc::prelude::*;

use crate::{check, check_on_data, covariate, groups};

#[test]
fn a_funnel() {
    model! {
        struct Funnel { y: [f64; J] }

        mu ~ Normal(1, sd = 2);
        spread ~ HalfCauchy(scale = 1);
        for j in 0..J {
            theta[j] ~ Normal(mu, sd = spread);
            y[j] ~ Normal(theta[j], sd = 1 + 0.3 * j);
        }
    }
    check(Funnel { y: vec![0.0; 6] }, &[]);
}

#[test]
fn variance_components() {
    model! {
        struct Batches { y: [[f64; S]; B] }

        grand ~ Normal(-1, sd = 3);
        within ~ Gamma(2, rate = 3);
        between ~ InverseGamma(1.5, scale = 0.4);
        for b in 0..B {
            batch[b] ~ Normal(grand, variance = between);
            y[b][..] ~ Normal(batch[b], precision = within);
        }
    }
    check(Batches { y: vec![vec![0.0; 3]; 5] }, &[]);
}

#[test]
fn binomial_counts_with_group_effects() {
    model! {
        struct Herds { herd: [0..H; N], x: [f64; N], sick: [u64; N] }

        a ~ Normal(-0.5, sd = 1);
        b ~ Normal(0.3, sd = 0.7);
        sigma ~ Uniform(0, 2);
        u[0..H] ~ Normal(0, sd = sigma);
        for i in 0..N {
            sick[i] ~ Binomial(4 + i, ilogit(a + u[herd[i]] + b * x[i]));
        }
    }
    let (herd, x) = (groups(1, 14, 6), covariate(2, 14));
    check(Herds { H: 6, herd, x, sick: vec![0; 14] }, &[FastPath::Interweaving]);
}

#[test]
fn poisson_counts_with_nested_effects() {
    model! {
        struct Visits { patient: [0..S; N], treated: [f64; S], y: [u64; N] }

        a ~ Normal(1, sd = 0.7);
        b ~ Normal(-0.2, sd = 0.4);
        tau_patient ~ Gamma(4, rate = 1);
        tau_visit ~ Gamma(5, rate = 0.7);
        u[0..S] ~ Normal(0, precision = tau_patient);
        for i in 0..N {
            e[i] ~ Normal(0, precision = tau_visit);
            log(rate[i]) = a + b * treated[patient[i]] + u[patient[i]] + e[i];
            y[i] ~ Poisson(rate[i]);
        }
    }
    let model = Visits { patient: groups(1, 14, 5), treated: covariate(2, 5), y: vec![0; 14] };
    check(model, &[FastPath::Interweaving]);
}

#[test]
fn effects_written_in_the_non_centred_form() {
    model! {
        struct Rasch { right: [[u8; K]; N] }

        easiness[0..K] ~ Normal(0.5, sd = 1.2);
        spread ~ Uniform(0, 2.5);
        for i in 0..N {
            ability[i] ~ Normal(0, sd = 1);
            for k in 0..K {
                right[i][k] ~ Bernoulli(ilogit(easiness[k] + spread * ability[i]));
            }
        }
    }
    check(Rasch { right: vec![vec![0; 3]; 17] }, &[]);
}

/// An intrinsic field cannot be simulated, so its data are invented.
#[test]
fn a_field_on_a_graph() {
    model! {
        struct Map { neighbours: [[0..N]; N], deaths: [u64; N] }

        a ~ Normal(1.2, sd = 0.6);
        tau ~ Gamma(4, rate = 1.5);
        u[0..N] ~ IntrinsicCar(neighbours, precision = tau);
        for i in 0..N {
            deaths[i] ~ Poisson((1 + 0.3 * i) * exp(a + u[i]));
        }
    }
    // A triangle with a tail, a pair, and an island.
    let neighbours = [&[1, 2][..], &[0, 2], &[0, 1, 3], &[2], &[5], &[4], &[]];
    let neighbours = neighbours.map(<[_]>::to_vec).into();
    check_on_data(
        &Map { neighbours, deaths: vec![2, 7, 4, 13, 3, 9, 15] },
        &[FastPath::Interweaving],
    );
}

#[test]
fn gamma_rates_under_poisson_counts() {
    model! {
        struct Rates { failures: [u64; N] }

        shape ~ Gamma(4, rate = 2);
        rate ~ Gamma(3, rate = 2.5);
        for i in 0..N {
            theta[i] ~ Gamma(shape, rate);
            failures[i] ~ Poisson(theta[i] * (0.4 + 0.7 * i));
        }
    }
    check(Rates { failures: vec![0; 6] }, &[FastPath::Collapsing]);
}

#[test]
fn beta_probabilities_under_binomial_counts() {
    model! {
        struct Shares { unit: [0..U; N], hits: [u64; N] }

        mean ~ Beta(4, 6);
        size ~ Gamma(8, rate = 1);
        p[0..U] ~ Beta(mean * size, (1 - mean) * size);
        for i in 0..N {
            hits[i] ~ Binomial(3 + i, p[unit[i]]);
        }
    }
    check(Shares { U: 5, unit: groups(1, 9, 5), hits: vec![0; 9] }, &[FastPath::Collapsing]);
}

#[test]
fn spike_and_slab_coefficients() {
    model! {
        struct Selection { x: [[f64; N]; P], y: [f64; N] }

        a ~ Normal(0.5, sd = 1);
        tau ~ Gamma(4, rate = 2);
        for k in 0..P {
            included[k] ~ Bernoulli(0.35);
            beta[k] ~ Normal(0, sd = if included[k] == 1 { 1.2 } else { 0.15 });
        }
        for i in 0..N {
            y[i] ~ Normal(a + dot(x[..][i], beta), precision = tau);
        }
    }
    let x = (0..4).map(|k| covariate(k, 10)).collect();
    check(Selection { x, y: vec![0.0; 10] }, &[]);
}

#[test]
fn the_loadings_of_one_factor() {
    model! {
        struct Factor { y: [[f64; J]; N] }

        for j in 0..J {
            loading[j] ~ Gamma(3 + j, rate = 3);
        }
        for i in 0..N {
            score[i] ~ Normal(0.4, sd = 1);
            for j in 0..J {
                y[i][j] ~ Normal(0.3 + loading[j] * score[i], sd = 0.6);
            }
        }
    }
    check(Factor { y: vec![vec![0.0; 3]; 6] }, &[FastPath::Interweaving]);
}

#[test]
fn frailties_with_an_unknown_shape() {
    model! {
        struct Frail { patient: [0..S; N], time: [f64; N] }

        a ~ Normal(-0.4, sd = 0.8);
        shape ~ Gamma(9, rate = 6);
        tau ~ Gamma(3, rate = 2);
        u[0..S] ~ Normal(0, precision = tau);
        for i in 0..N {
            time[i] ~ Weibull(shape, rate = exp(a + u[patient[i]]));
        }
    }
    let frail = Frail { S: 5, patient: groups(3, 11, 5), time: vec![1.0; 11] };
    assert!(frail.sampler().plan().unwrap().to_string().contains("each standardised"));
    check(frail, &[]);
}

#[test]
fn random_lines_under_a_collapsed_wishart() {
    model! {
        struct Lines { group: [0..S; N], x: [f64; N], y: [f64; N], R: [[f64; 2]; 2] }

        centre[0..2] ~ Normal(0.5, sd = 2);
        omega[0..2][0..2] ~ Wishart(rate = R, df = 5);
        tau ~ Gamma(3, rate = 2);
        for s in 0..S {
            line[s][0..2] ~ MultivariateNormal(centre, precision = omega);
        }
        for i in 0..N {
            y[i] ~ Normal(line[group[i]][0] + line[group[i]][1] * x[i], precision = tau);
        }
    }
    let (group, x, r) = (groups(4, 14, 4), covariate(5, 14), vec![vec![3.0, 0.8], vec![0.8, 1.5]]);
    let lines = Lines { S: 4, group, x, y: vec![0.0; 14], R: r };
    assert!(lines.sampler().plan().unwrap().to_string().contains("collapsed"));
    check(lines, &[]);
}

/// Checks a model whose effects move in one normal approximation.
#[track_caller]
fn check_approximated<M: Model + Clone>(model: M) {
    let plan = mcmc::Sampler::new(&model.simulate(0).unwrap().0).plan().unwrap().to_string();
    assert!(plan.contains("normal approximation"), "{plan}");
    check(model, &[FastPath::Interweaving]);
}

#[test]
fn stochastic_volatility() {
    model! {
        struct Returns { y: [f64; N] }

        level ~ Normal(-0.5, sd = 0.8);
        persistence ~ Beta(5, 2);
        tau ~ Gamma(4, rate = 1.5);
        h[0] ~ Normal(level, precision = tau * (1 - persistence * persistence));
        for t in 1..N {
            h[t] ~ Normal(level + persistence * (h[t - 1] - level), precision = tau);
        }
        for t in 0..N {
            y[t] ~ Normal(0, sd = exp(h[t] / 2));
        }
    }
    check_approximated(Returns { y: vec![0.0; 18] });
}

#[test]
fn crossed_effects_under_heavy_tails() {
    model! {
        struct Ratings { judge: [0..J; N], item: [0..K; N], y: [f64; N] }

        a ~ Normal(0.5, sd = 1);
        sd_judge ~ Gamma(3, rate = 4);
        sd_item ~ Uniform(0.1, 2);
        scale ~ Gamma(6, rate = 9);
        u[0..J] ~ Normal(0, sd = sd_judge);
        v[0..K] ~ Normal(0, sd = sd_item);
        for i in 0..N {
            y[i] ~ StudentT(a + u[judge[i]] + v[item[i]], scale = scale, df = 4);
        }
    }
    let (judge, item) = (groups(1, 16, 4), groups(2, 16, 5));
    check_approximated(Ratings { J: 4, K: 5, judge, item, y: vec![0.0; 16] });
}

/// With so many effects, each is standardised by its own conditional.
#[test]
fn many_group_effects() {
    model! {
        struct Litters { x: [f64; N], y: [u64; N] }

        b ~ Normal(0.3, sd = 0.7);
        sigma ~ Uniform(0, 2);
        for i in 0..N {
            u[i] ~ Normal(0, sd = sigma);
            y[i] ~ Binomial(3, ilogit(u[i] + b * x[i]));
        }
    }
    let litters = Litters { x: covariate(2, 52), y: vec![0; 52] };
    assert!(litters.sampler().plan().unwrap().to_string().contains("each standardised"));
    check(litters, &[]);
}
