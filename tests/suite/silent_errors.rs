//! Models on which a careless sampler gives a wrong answer and no error.
//!
//! Each is fitted under the default and the classic plan, and compared with a closed form or with
//! quadrature of a density written out here.

use mcmc::nalgebra::{DMatrix, DVector, Matrix2, Vector2};
use mcmc::prelude::*;
use mcmc::{Draws, Sampler, Trace};

use crate::checking::exact::grid;

fn fits<M: Model>(model: &M) -> [Draws; 2] {
    let sampler = || Sampler::new(model).seed(3).draws(5000);
    [sampler(), sampler().classic()].map(|sampler| sampler.run().unwrap().table().clone())
}

#[track_caller]
fn assert_mean(trace: &Trace, exact: f64) {
    let (name, found, error) = (trace.name(), trace.mean(), trace.mcse_mean());
    assert!(trace.ess_mean() > 400.0, "{name} has an ESS of {}", trace.ess_mean());
    assert!((found - exact).abs() < 4.5 * error, "{name} is {found} ± {error}, not {exact}");
}

#[track_caller]
fn assert_moments(fits: &[Draws; 2], name: &str, (mean, variance): (f64, f64)) {
    for trace in fits.iter().map(|draws| draws.get(name).unwrap()) {
        assert_mean(trace, mean);
        assert_mean(&trace.map(format!("{name}'s variance"), |x| (x - mean).powi(2)), variance);
    }
}

/// The mean and variance of values with log weights.
fn moments(points: impl Iterator<Item = (f64, f64)>) -> (f64, f64) {
    let sums = points.fold([0.0; 3], |sums, (x, log_weight)| {
        let weight = f64::exp(log_weight);
        [sums[0] + weight, sums[1] + weight * x, sums[2] + weight * x * x]
    });
    (sums[1] / sums[0], sums[2] / sums[0] - (sums[1] / sums[0]).powi(2))
}

fn quadrature(lower: f64, upper: f64, log_density: impl Fn(f64) -> f64) -> (f64, f64) {
    moments(grid(lower, upper, 20_000).map(|x| (x, log_density(x))))
}

fn sum(rows: usize, term: impl Fn(usize) -> f64) -> f64 {
    (0..rows).map(term).sum()
}

fn normal(x: f64, mean: f64, variance: f64) -> f64 {
    -0.5 * (variance.ln() + (x - mean).powi(2) / variance)
}

#[test]
fn the_first_row_does_not_prove_conjugacy() {
    model! {
        struct FirstRow { share: [f64; N], hits: [u64; N], power: [f64; N], y: [f64; N] }

        p ~ Beta(2, 3);
        b ~ Normal(1, sd = 0.5);
        for i in 0..N {
            hits[i] ~ Binomial(10, share[i] * p);
            y[i] ~ Normal(pow(b, power[i]), sd = 1);
        }
    }
    let (share, power) = (vec![1.0, 0.4, 0.6], vec![1.0, 3.0, 2.0]);
    let m = FirstRow { share, hits: vec![6, 3, 5], power, y: vec![0.8, 3.1, 2.4] };
    let fits = fits(&m);
    let binomial = |hits: u64, p: f64| hits as f64 * p.ln() + (10 - hits) as f64 * (1.0 - p).ln();
    let p =
        |p: f64| p.ln() + 2.0 * (1.0 - p).ln() + sum(3, |i| binomial(m.hits[i], m.share[i] * p));
    assert_moments(&fits, "p", quadrature(0.0, 1.0, p));
    let b = |b: f64| normal(b, 1.0, 0.25) + sum(3, |i| normal(m.y[i], b.powf(m.power[i]), 1.0));
    assert_moments(&fits, "b", quadrature(-3.0, 4.0, b));
}

#[test]
fn a_sum_is_not_a_scale() {
    model! {
        struct Background { background: [f64; N], clicks: [u64; N] }

        rate ~ Gamma(2, rate = 1.5);
        for i in 0..N {
            clicks[i] ~ Poisson(rate * (i + 1) + background[i]);
        }
    }
    let m = Background { background: vec![0.0, 4.0, 2.5], clicks: vec![2, 7, 9] };
    let exact = quadrature(0.0, 12.0, |rate| {
        let mean = |i: usize| rate * (i + 1) as f64 + m.background[i];
        rate.ln() - 1.5 * rate + sum(3, |i| m.clicks[i] as f64 * mean(i).ln() - mean(i))
    });
    assert_moments(&fits(&m), "rate", exact);
}

#[test]
fn an_unknown_may_be_in_two_arguments_of_one_child() {
    model! {
        struct Twice { y: [f64; N], shift: [f64; 3], z: f64 }

        tau ~ Gamma(3, rate = 2);
        y[..] ~ Normal(tau, precision = tau);
        pick ~ Categorical([2, 3, 4]);
        z ~ Normal(shift[pick] + 0.7 * pick, sd = 1);
    }
    let m = Twice { y: vec![2.9, 0.4, 3.8], shift: vec![0.3, -1.5, 0.6], z: 1.1 };
    let fits = fits(&m);
    let tau = |tau: f64| 2.0 * tau.ln() - 2.0 * tau + sum(3, |i| normal(m.y[i], tau, 1.0 / tau));
    assert_moments(&fits, "tau", quadrature(0.0, 10.0, tau));
    let picks = [0.0, 1.0, 2.0].into_iter().zip(&m.shift);
    let picks = picks.map(|(k, shift)| (k, f64::ln(k + 2.0) + normal(m.z, shift + 0.7 * k, 1.0)));
    assert_moments(&fits, "pick", moments(picks));
}

#[test]
fn a_matrix_plus_its_transpose_doubles_the_diagonal() {
    model! {
        struct Symmetric { y: [[f64; N]; N] }

        for i in 0..N {
            for j in 0..N {
                w[i][j] ~ Normal(0.5, sd = 1);
                y[i][j] ~ Normal(w[i][j] + w[j][i], sd = 1);
            }
        }
    }
    let fits = fits(&Symmetric { y: vec![vec![2.5, -1.2], vec![0.4, -3.0]] });
    assert_moments(&fits, "w[0][0]", ((0.5 + 2.0 * 2.5) / 5.0, 1.0 / 5.0));
    // The sum of the pair has precision 1/2 + 2, and their difference keeps its variance of 2.
    let total = (0.5 - 1.2 + 0.4) / 2.5;
    assert_moments(&fits, "w[0][1]", (total / 2.0, (1.0 / 2.5 + 2.0) / 4.0));
}

#[test]
fn a_child_may_read_a_slice_that_overlaps_the_prior() {
    model! {
        struct Overlap { omega: [[f64; 3]; 3], y: [f64; 3] }

        mu[0..3] ~ MultivariateNormal([1, 1, 1], precision = omega);
        mu[3] ~ Normal(1, precision = 2);
        y ~ MultivariateNormal(mu[1..4], precision = omega);
    }
    let omega = vec![vec![2.0, 0.8, 0.3], vec![0.8, 1.5, -0.5], vec![0.3, -0.5, 1.2]];
    let m = Overlap { omega, y: vec![2.2, -0.7, 3.1] };
    let placed = |corner: usize| {
        let mut matrix = DMatrix::zeros(4, 4);
        matrix.view_mut((corner, corner), (3, 3)).copy_from_slice(&m.omega.concat());
        matrix
    };
    let (mut prior, likelihood) = (placed(0), placed(1));
    prior[(3, 3)] = 2.0;
    let covariance = (&prior + &likelihood).try_inverse().unwrap();
    let y = DVector::from_vec(vec![0.0, m.y[0], m.y[1], m.y[2]]);
    let mean = &covariance * (prior * DVector::repeat(4, 1.0) + likelihood * y);
    let fits = fits(&m);
    (0..4).for_each(|k| assert_moments(&fits, &format!("mu[{k}]"), (mean[k], covariance[(k, k)])));
}

#[test]
fn a_family_is_not_its_relatives() {
    model! {
        struct Relatives { y: [f64; N] }

        tau ~ Exponential(rate = 0.7);
        df ~ Gamma(3, rate = 0.8);
        for i in 0..N {
            log(y[i]) ~ Normal(0, precision = tau);
            2 * y[i] ~ ChiSquared(df);
        }
    }
    let m = Relatives { y: vec![2.9, 0.4, 3.8, 1.7] };
    let fits = fits(&m);
    let rate = 0.7 + sum(4, |i| m.y[i].ln().powi(2)) / 2.0;
    assert_moments(&fits, "tau", (3.0 / rate, 3.0 / rate / rate));
    let ln_gamma = statrs::function::gamma::ln_gamma;
    let df = |df: f64| {
        2.0 * df.ln() - 0.8 * df + sum(4, |i| df / 2.0 * m.y[i].ln() - ln_gamma(df / 2.0))
    };
    assert_moments(&fits, "df", quadrature(0.0, 30.0, df));
}

/// The components are so far apart that every label is certain.
#[test]
fn a_component_counts_only_its_own_rows() {
    model! {
        struct Apart { y: [f64; N], pair: [[f64; 2]; N] }

        for k in 0..2 {
            tau[k] ~ Gamma(30, rate = 20);
            omega[k] ~ Wishart(rate = 10 * identity(2), df = 20);
            centre[k][0..2] = [15 * k, 15 * k];
        }
        for i in 0..N {
            label[i] ~ Categorical([1, 2]);
            y[i] ~ Normal(15 * label[i], precision = tau[label[i]]);
            pair[i] ~ MultivariateNormal(centre[label[i]], precision = omega[label[i]]);
        }
    }
    let pair = [[0.5, 1.5], [15.2, 13.0], [-2.0, -0.7], [16.1, 15.4], [14.0, 14.5]];
    let fits =
        fits(&Apart { y: vec![1.2, 15.5, -2.1, 13.0, 15.8], pair: pair.map(Vec::from).into() });
    let rate = 20.0 + (1.2 * 1.2 + 2.1 * 2.1) / 2.0;
    assert_moments(&fits, "tau[0]", (31.0 / rate, 31.0 / rate / rate));
    let scatter = |row: usize| Vector2::from(pair[row]) * Vector2::from(pair[row]).transpose();
    let scale =
        (10.0 * Matrix2::<f64>::identity() + scatter(0) + scatter(2)).try_inverse().unwrap();
    let variance = 22.0 * (scale.m12 * scale.m12 + scale.m11 * scale.m22);
    assert_moments(&fits, "omega[0][0][1]", (22.0 * scale.m12, variance));
}

/// A recursion cannot be inlined, so its nodes are kept, and two updates must each refresh them.
#[test]
fn a_deterministic_node_is_never_stale() {
    model! {
        struct Recursion { y: [f64; N] }

        first ~ Normal(1, sd = 0.7);
        growth ~ Uniform(0, 2);
        size[0] = first;
        for t in 1..N {
            size[t] = growth * tanh(size[t - 1]) + 0.2;
        }
        y[..] ~ Normal(size, sd = 0.5);
    }
    let m = Recursion { y: vec![1.4, 0.7, 1.2, 0.9] };
    let size =
        |first: f64, growth: f64, t| (0..t).fold(first, |size, _| growth * size.tanh() + 0.2);
    let points = grid(-2.0, 4.0, 600).flat_map(|a| grid(0.0, 2.0, 400).map(move |b| (a, b)));
    let exact =
        moments(points.map(|(a, b)| {
            (b, normal(a, 1.0, 0.49) + sum(4, |t| normal(m.y[t], size(a, b, t), 0.25)))
        }));
    assert_moments(&fits(&m), "growth", exact);

    let sampler = || m.sampler().seed(3).store(["first", "growth", "size"]);
    for sampler in [sampler(), sampler().classic(), sampler().update("first", "arms")] {
        let draws = sampler.run().unwrap().table().clone();
        let [a, b, last] = ["first", "growth", "size[3]"].map(|it| draws.get(it).unwrap().values());
        assert_eq!(last.len(), a.len());
        assert!((0..a.len()).all(|s| (last[s] - size(a[s], b[s], 3)).abs() < 1e-12));
    }
}

#[test]
fn the_observed_part_of_a_vector_is_not_redrawn() {
    model! {
        struct Partly { y: [Option<f64>; 2], z: f64 }

        mu ~ Normal(0, sd = 1);
        y ~ MultivariateNormal([mu, 0], covariance = [[1, 0.6], [0.6, 1]]);
        z ~ Normal(y[1], sd = 1);
    }
    let m = Partly { y: vec![Some(2.5), None], z: -0.4 };
    let fits = fits(&m);
    // The observed pair (y[0], z) has covariance [[2, 0.6], [0.6, 2]].
    let inverse = Matrix2::new(2.0, 0.6, 0.6, 2.0).try_inverse().unwrap();
    let given = |with: Vector2<f64>| {
        (with.dot(&(inverse * Vector2::new(2.5, -0.4))), 1.0 - with.dot(&(inverse * with)))
    };
    assert_moments(&fits, "mu", given(Vector2::new(1.0, 0.0)));
    assert_moments(&fits, "y[1]", given(Vector2::new(0.6, 1.0)));
    let fit = m.sampler().seed(3).run().unwrap();
    assert_eq!(fit.draws().y[0].interval(1.0), (2.5, 2.5));
}

#[test]
fn a_prediction_uses_the_fitted_parameter() {
    model! {
        struct Forecast { x: [f64; N], y: [Option<f64>; N] }

        b ~ Normal(0, sd = 10);
        y[..] ~ Normal(b * x, sd = 1);
    }
    let fits = fits(&Forecast { x: vec![2.0, 3.0, 5.0], y: vec![Some(4.4), Some(5.7), None] });
    let (mean, variance) = ((2.0 * 4.4 + 3.0 * 5.7) / 13.01, 1.0 / 13.01);
    assert_moments(&fits, "b", (mean, variance));
    assert_moments(&fits, "y[2]", (5.0 * mean, 1.0 + 25.0 * variance));
}
