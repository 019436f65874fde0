//! Unknowns that a total ties together.

use super::*;

#[test]
fn counts_move_in_pairs_and_start_on_their_total() {
    model! {
        struct Three { total: u64 }

        a ~ Binomial(10, 0.1);
        b ~ Binomial(6, 0.2);
        c ~ Poisson(0.5);
        total ~ Sum(a, b, 2 * c);
    }
    let binomial = |x: f64, n: f64, p: f64| poisson(x, p) + poisson(n - x, 1.0 - p);
    let exact =
        Exact::on(&[values(11), values(7), values(10)], |x| match x[0] + x[1] + 2.0 * x[2] {
            15.0 => binomial(x[0], 10.0, 0.1) + binomial(x[1], 6.0, 0.2) + poisson(x[2], 0.5),
            _ => f64::NEG_INFINITY,
        });
    let model = Three { total: 15 };
    let fits = [
        run(sampler(&model), "pairs"),
        run(sampler(&model).classic().update("a", "slice"), "pairs"),
    ];
    ["a", "b", "c"]
        .into_iter()
        .enumerate()
        .for_each(|(k, name)| exact.check(&fits, name, |x| x[k]));
    (0..30).for_each(|seed| drop(sampler(&model).seed(seed).warmup(0).draws(4).run().unwrap()));
    let refusal = sampler(&model).update("a", "enumerate").plan().unwrap_err();
    assert!(refusal.to_string().contains("a total ties it"), "{refusal}");
}

#[test]
fn real_terms_share_their_total_with_a_count() {
    model! {
        struct Shares { total: f64 }

        for k in 0..3 { x[k] ~ Gamma(k + 1, rate = 0.5); }
        n ~ Poisson(2);
        total ~ Sum(x, n);
    }
    // What the count leaves is a gamma of shape 6, which the terms share as a Dirichlet.
    let exact =
        Exact::on(&[values(6)], |n| poisson(n[0], 2.0) + 5.0 * (5.5 - n[0]).ln() + 0.5 * n[0]);
    let fits = [run(sampler(&Shares { total: 5.5 }), "pairs")];
    exact.check(&fits, "n", |n| n[0]);
    let (share, spread) = beta_moments(2.0, 4.0);
    let mean = share * exact.mean(|n| 5.5 - n[0]);
    let square = (spread + share * share) * exact.mean(|n| (5.5 - n[0]).powi(2));
    check(&fits, "x[1]", (mean, square - mean * mean));
}

#[test]
fn a_table_keeps_both_margins() {
    model! {
        struct Table { rows: [u64; R], columns: [u64; C] }

        for i in 0..R {
            for j in 0..C { cell[i][j] ~ Poisson(1 + 2 * i * j); }
            rows[i] ~ Sum(cell[i]);
        }
        for j in 0..C { columns[j] ~ Sum(cell[..][j]); }
    }
    let exact = Exact::on(&[values(8), values(8)], |x| {
        let top = [x[0], x[1], 7.0 - x[0] - x[1]];
        sum(3, |j| {
            poisson(top[j], 1.0) + poisson([5.0, 4.0, 9.0][j] - top[j], 1.0 + 2.0 * j as f64)
        })
    });
    let fits = [run(sampler(&Table { rows: vec![7, 11], columns: vec![5, 4, 9] }), "cycles")];
    exact.check(&fits, "cell[0][0]", |x| x[0]);
    exact.check(&fits, "cell[1][1]", |x| 4.0 - x[1]);
}

#[test]
fn missing_counts_move_with_their_unknown_total() {
    model! {
        struct Cells { cells: [Option<u64>; 4], later: [Option<u64>; 4] }

        n ~ Poisson(10);
        cells ~ Multinomial(n, [0.2, 0.3, 0.5, 0.0]);
        later ~ Multinomial(12, [0.1, 0.2, 0.3, 0.4]);
    }
    let model =
        Cells { cells: vec![Some(4), None, None, None], later: vec![None, Some(2), None, Some(4)] };
    let fits = [run(sampler(&model), "pairs")];
    check(&fits, "n", (12.0, 8.0));
    check(&fits, "cells[1]", (3.0, 3.0));
    check(&fits, "later[0]", (1.5, 6.0 * 0.25 * 0.75));
}

#[test]
fn a_total_that_is_not_linear_is_refused() {
    model! {
        struct Curved { total: f64 }

        for k in 0..3 { x[k] ~ Normal(0, sd = 1); }
        total ~ Sum(x[0] * x[1], x[2]);
    }
    let error = sampler(&Curved { total: 1.0 }).plan().unwrap_err();
    assert!(error.to_string().contains("must be a sum of unknowns"), "{error}");
}
