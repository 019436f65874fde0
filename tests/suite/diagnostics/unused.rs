//! A plate `1..N`, written as if it were R's `1:N`.

use mcmc::prelude::*;
use mcmc::{Sampler, WarningKind};

fn unused<M: Model>(sampler: Sampler<M>) -> Vec<String> {
    let warnings = sampler.draws(20).run().unwrap().warnings();
    let unused = warnings.iter().filter(|warning| warning.kind() == WarningKind::UnusedData);
    unused.flat_map(|warning| warning.names().to_vec()).collect()
}

#[test]
fn the_observation_that_is_left_out_is_named() {
    model! {
        struct First { x: [f64; N], y: [Option<f64>; N] }

        b ~ Normal(0, sd = 1);
        for i in 1..N { y[i] ~ Normal(b * x[i], sd = 1); }
    }
    model! {
        #[one_based]
        struct Last { y: [[f64; T]; N] }

        m ~ Normal(0, sd = 1);
        for i in 1..N {
            for t in 1..=T { y[i][t] ~ Normal(m, sd = 1); }
        }
    }
    let first = |y| First { x: vec![1.0; 3], y: vec![y, Some(1.0), None] }.sampler();
    assert_eq!(unused(first(Some(1.0))), ["y[0]"]);
    assert_eq!(unused(first(Some(1.0)).leave_out(["y[1]"])), ["y[0]"]);
    assert!(unused(first(None)).is_empty());
    assert_eq!(unused(Last { y: vec![vec![1.0; 2]; 3] }.sampler()), ["y[3][1]", "y[3][2]"]);
}

#[test]
fn a_plate_that_is_short_on_purpose_is_let_be() {
    model! {
        struct Meant {
            series: [f64; A],
            x: [f64; B],
            lagged: [f64; B],
            based: [f64; C],
            pairs: [[f64; D]; D],
            early: [f64; E],
            split: [f64; F],
        }

        b ~ Normal(0, sd = 1);
        for t in 1..A { series[t] ~ Normal(b * series[t - 1], sd = 1); }
        for t in 1..B { lagged[t] ~ Normal(b * x[t - 1], sd = 1); }
        for t in 1..C { based[t] ~ Normal(b + based[0], sd = 1); }
        for i in 1..D {
            for j in 0..i { pairs[i][j] ~ Normal(b, sd = 1); }
        }
        for i in 0..E - 1 { early[i] ~ Normal(b, sd = 1); }
        split[0] ~ Normal(b, sd = 2);
        for i in 1..F { split[i] ~ Normal(b, sd = 1); }
    }
    let row = || vec![0.5, 1.0, 2.0];
    let (series, x, lagged, based, early, split) = (row(), row(), row(), row(), row(), row());
    let meant = Meant { series, x, lagged, based, pairs: vec![row(); 3], early, split };
    assert!(unused(meant.sampler()).is_empty());
}
