//! Dirichlet vectors.

use super::*;

#[test]
fn counts_go_to_the_row_that_is_read() {
    model! {
        struct Rows { y: [0..3; N], cells: [u64; 3], pick: 0..3, seen: f64 }

        p[0][0..3] ~ Dirichlet([1.0, 2.0, 0.5]);
        for k in 1..3 { p[k][0..3] ~ Dirichlet([0.0, k, 3.0]); }
        for i in 0..N { y[i] ~ Categorical(p[0]); }
        cells ~ Multinomial(9, p[1]);
        z ~ Categorical([1.0, 1.0, 2.0]);
        seen ~ Normal(z, sd = 2);
        pick ~ Categorical(p[z]);
    }
    let model = Rows { y: vec![0, 0, 2, 0, 1], cells: vec![0, 2, 7], pick: 1, seen: 0.4 };
    let shapes = [(3.0, 5.5), (3.0, 10.0), (2.0, 3.0)];
    let exact = Exact::on(&[values(3)], |z| {
        let ((a, b), prior) = (shapes[z[0] as usize], [1.0, 1.0, 2.0][z[0] as usize]);
        f64::ln(prior * a / (a + b)) + normal(0.4, z[0], 2.0)
    });
    let fits = [
        run(sampler(&model).classic(), "conjugate: Dirichlet"),
        run(sampler(&model).update("p", "conjugate"), "conjugate: Dirichlet"),
        run(sampler(&model).update("p", "slice"), "free coordinates"),
        run(sampler(&model), "summed out"),
    ];
    exact.check(&fits, "z", |z| z[0]);
    for (k, (a, b)) in shapes.into_iter().enumerate() {
        let given = |z: &[f64]| beta_moments(a + f64::from(z[0] == k as f64), b);
        let mean = exact.mean(|z| given(z).0);
        let variance = exact.mean(|z| given(z).1 + (given(z).0 - mean).powi(2));
        check(&fits, &format!("p[{k}][1]"), (mean, variance));
    }
    assert!(fits.iter().all(|fit| fit.get("p[2][0]").unwrap().values().iter().all(|&x| x == 0.0)));
}

#[test]
fn a_partial_slice_is_not_conjugate() {
    model! {
        struct Partial { whole: [0..3; N], part: [0..2; M] }

        p[0..3] ~ Dirichlet([2.0, 1.0, 3.0]);
        for i in 0..N { whole[i] ~ Categorical(p); }
        for i in 0..M { part[i] ~ Categorical(p[1..3]); }
    }
    let model = Partial { whole: vec![0, 2, 0], part: vec![0, 0, 1, 0] };
    let fits = [
        run(sampler(&model), "free coordinates"),
        run(sampler(&model).classic(), "slice: on the free coordinates"),
        run(sampler(&model).update("p", "nuts"), "NUTS"),
    ];
    // The first share and the split of the rest are independent betas.
    let (rest, split) = (beta_moments(5.0, 4.0), beta_moments(4.0, 5.0));
    let (mean, square) =
        (rest.0 * split.0, (rest.1 + rest.0.powi(2)) * (split.1 + split.0.powi(2)));
    check(&fits, "p[0]", beta_moments(4.0, 5.0));
    check(&fits, "p[1]", (mean, square - mean * mean));
    let refusal =
        |name, updater| sampler(&model).update(name, updater).plan().unwrap_err().to_string();
    assert!(refusal("p", "conjugate").contains("reads it whole"));
    assert!(refusal("p", "ars").contains("cannot move alone"));
    assert!(refusal("p[1]", "slice").contains("named whole"));
}

#[test]
fn a_partly_observed_simplex_keeps_its_data_and_its_sum() {
    model! {
        struct Known { p: [Option<f64>; 4], y: [0..4; N] }

        p ~ Dirichlet([2.0, 1.5, 3.0, 1.0]);
        for i in 0..N { y[i] ~ Categorical(p); }
    }
    let model = Known { p: vec![None, Some(0.3), None, None], y: vec![0, 1, 3, 3] };
    let (mean, variance) = beta_moments(3.0, 6.0);
    check(&[run(sampler(&model), "pairs")], "p[3]", (0.7 * mean, 0.49 * variance));
}
