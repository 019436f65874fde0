//! Precision, covariance and correlation matrices.

use super::*;

const Y: [[f64; 2]; 5] = [[0.9, 1.7], [-0.6, 0.2], [1.8, 2.4], [0.1, 1.5], [0.9, 1.7]];
const MEAN: [f64; 2] = [0.5, 1.0];
const PRIOR: [[f64; 2]; 2] = [[2.0, 0.4], [0.4, 1.0]];

fn rows() -> Vec<Vec<f64>> {
    Y.map(Vec::from).to_vec()
}

/// The prior's matrix plus some observations' squared deviations.
fn scatter(rows: &[[f64; 2]]) -> [[f64; 2]; 2] {
    let entry = |i: usize, j: usize| {
        PRIOR[i][j] + sum(rows.len(), |r| (rows[r][i] - MEAN[i]) * (rows[r][j] - MEAN[j]))
    };
    [[entry(0, 0), entry(0, 1)], [entry(1, 0), entry(1, 1)]]
}

fn determinant(m: [[f64; 2]; 2]) -> f64 {
    m[0][0] * m[1][1] - m[0][1] * m[1][0]
}

/// The mean and variance of a Wishart's off-diagonal entry.
fn corner(rate: [[f64; 2]; 2], df: f64) -> (f64, f64) {
    let d = determinant(rate);
    (-df * rate[0][1] / d, df * (rate[0][1].powi(2) + rate[0][0] * rate[1][1]) / (d * d))
}

#[test]
fn a_precision_and_a_covariance_are_conjugate() {
    model! {
        struct Precision { y: [[f64; 2]; N] }

        omega ~ Wishart(rate = [[2.0, 0.4], [0.4, 1.0]], df = 4);
        for i in 0..N { y[i] ~ MultivariateNormal([0.5, 1.0], precision = omega); }
    }
    model! {
        struct Covariance { y: [[f64; 2]; N] }

        #[update(conjugate)]
        sigma ~ InverseWishart(scale = [[2.0, 0.4], [0.4, 1.0]], df = 4);
        omega = inverse(sigma);
        for i in 0..N { y[i] ~ MultivariateNormal([0.5, 1.0], covariance = sigma); }
    }
    let precision = Precision { y: rows() };
    let mut fits = with_and_without(&precision, FastPath::Conjugate, "conjugate: Wishart");
    fits.push(run(
        sampler(&precision).classic().without(FastPath::Conjugate).draws(20_000),
        "slice",
    ));
    fits.push(run(sampler(&Covariance { y: rows() }), "conjugate: InverseWishart"));
    check(&fits, "omega[0][1]", corner(scatter(&Y), 9.0));
}

#[test]
fn a_wishart_covariance_is_not_conjugate() {
    model! {
        struct Inverted { y: [[f64; 2]; N] }

        sigma ~ Wishart(rate = identity(2), df = 4);
        for i in 0..N { y[i] ~ MultivariateNormal([0.5, 1.0], covariance = sigma); }
    }
    run(sampler(&Inverted { y: rows() }).draws(10), "free coordinates");
}

#[test]
fn a_mixture_counts_only_its_active_children() {
    model! {
        struct Mixed { y: [[f64; 2]; N] }

        for k in 0..2 {
            sigma[k][0..2][0..2] ~ InverseWishart(scale = [[2.0, 0.4], [0.4, 1.0]], df = 4);
        }
        omega = inverse(sigma[1]);
        for i in 0..N {
            z[i] ~ Bernoulli(0.3);
            y[i] ~ MultivariateNormal([0.5, 1.0], covariance = sigma[z[i]]);
        }
    }
    let members =
        |z: &[f64], k: f64| (0..5).filter(|&i| z[i] == k).map(|i| Y[i]).collect::<Vec<_>>();
    // The bivariate gamma function at `df / 2` is a constant times `gamma(df - 1) / 2^df`.
    let evidence = |rows: &[[f64; 2]]| {
        sum(rows.len(), |r| (r as f64 + 3.0).ln())
            - 0.5 * (4.0 + rows.len() as f64) * determinant(scatter(rows)).ln()
    };
    let exact = Exact::on(&vec![values(2); 5], |z| {
        sum(5, |i| bernoulli(z[i], 0.3)) + evidence(&members(z, 0.0)) + evidence(&members(z, 1.0))
    });
    let model = Mixed { y: rows() };
    let fits =
        [run(sampler(&model).classic(), "conjugate: InverseWishart"), run(sampler(&model), "")];
    exact.check(&fits, "z[2]", |z| z[2]);
    let given = |z: &[f64]| corner(scatter(&members(z, 1.0)), 4.0 + z.iter().sum::<f64>());
    let mean = exact.mean(|z| given(z).0);
    check(&fits, "omega[0][1]", (mean, exact.mean(|z| given(z).1 + (given(z).0 - mean).powi(2))));
}

#[test]
fn a_correlation_matrix_is_drawn_whole_or_in_part() {
    model! {
        struct Correlated { r: [[Option<f64>; 2]; 2], y: [[f64; 2]; N] }

        r ~ Lkj(2);
        for i in 0..N { y[i] ~ MultivariateNormal([0.5, 1.0], covariance = r); }
    }
    let exact = Exact::on(&[grid(-1.0, 1.0, 2000)], |x| {
        let (r, rest) = (x[0], 1.0 - x[0] * x[0]);
        rest.ln() + sum(5, |i| normal(Y[i][1] - MEAN[1], r * (Y[i][0] - MEAN[0]), rest.sqrt()))
    });
    let model = |corner| Correlated { r: vec![vec![corner, None], vec![None, None]], y: rows() };
    let fits =
        [run(sampler(&model(None)), "correlation"), run(sampler(&model(Some(1.0))), "pairs")];
    exact.check(&fits, "r[1][0]", |x| x[0]);
}

#[test]
fn a_matrix_that_lacks_only_its_diagonal_keeps_its_data() {
    model! {
        struct Unrelated { omega: [[Option<f64>; 2]; 2], y: [[f64; 2]; N] }

        omega ~ Wishart(rate = [[2, 0.4], [0.4, 1]], df = 4);
        for i in 0..N { y[i] ~ MultivariateNormal([0.5, 1.0], precision = omega); }
    }
    let model = Unrelated { omega: vec![vec![None, Some(0.0)], vec![Some(0.0), None]], y: rows() };
    let fits = [run(sampler(&model), "each moves alone")];
    // With no covariance, each precision is a gamma of shape (df + N - 1) / 2.
    let (shape, rate) = (4.0, scatter(&Y)[0][0] / 2.0);
    check(&fits, "omega[0][0]", (shape / rate, shape / (rate * rate)));
}
