//! Integers that their children see through one comparison.

use super::*;

const Y: [f64; 9] = [0.3, -0.5, 0.9, 0.1, 1.4, 0.6, 2.0, 1.1, 1.7];

fn after(t: usize, point: f64) -> f64 {
    f64::from(t as f64 > point)
}

#[test]
fn a_change_point_is_found_however_it_is_spelled() {
    model! {
        struct Indexed { y: [f64; N] }

        k ~ DiscreteUniform(0, N - 1);
        level[0] = 0;
        level[1] ~ Normal(1, sd = 1);
        for t in 0..N { y[t] ~ Normal(level[t > k], sd = 1 - 0.3 * (t > k)); }
    }
    model! {
        struct Stepped { y: [f64; N] }

        k ~ Categorical([1.0; N]);
        jump ~ Normal(1, sd = 1);
        for t in 0..N {
            late[t] = step(t - k - 0.5);
            y[t] ~ Normal(jump * late[t], sd = if k < t { 0.7 } else { 1 });
        }
    }
    let exact = Exact::on(&[values(9), grid(-5.0, 7.0, 400)], |x| {
        let child = |t| normal(Y[t], x[1] * after(t, x[0]), 1.0 - 0.3 * after(t, x[0]));
        normal(x[1], 1.0, 1.0) + sum(9, child)
    });
    let mut fits =
        with_and_without(&Indexed { y: Y.to_vec() }, FastPath::DiscreteStates, "change point");
    exact.check(&fits, "level[1]", |x| x[1]);
    fits.push(run(sampler(&Stepped { y: Y.to_vec() }), "change point"));
    exact.check(&fits, "k", |x| x[0]);
}

#[test]
fn switches_follow_other_unknowns() {
    model! {
        /// The second change comes an unknown time after the first, and alone alters the sd.
        struct Lagged { y: [f64; N], z: [f64; N] }

        k ~ Poisson(3).truncated(..=8);
        lag ~ Uniform(-1, 2);
        for t in 0..N {
            y[t] ~ Normal(1.2 * (t > k + lag), sd = 0.8);
            z[t] ~ Normal(0.5 * (t > k), sd = 1 + 0.5 * (t > k + lag));
        }
    }
    let exact = Exact::on(&[values(9), grid(-1.0, 2.0, 300)], |x| {
        let late = |t| after(t, x[0] + x[1]);
        let children = |t| {
            normal(Y[t], 1.2 * late(t), 0.8)
                + normal(Y[t], 0.5 * after(t, x[0]), 1.0 + 0.5 * late(t))
        };
        poisson(x[0], 3.0) + sum(9, children)
    });
    let fits = with_and_without(
        &Lagged { y: Y.to_vec(), z: Y.to_vec() },
        FastPath::DiscreteStates,
        "change point",
    );
    exact.check(&fits, "k", |x| x[0]);
    exact.check(&fits, "lag", |x| x[1]);
}

#[test]
fn two_ordered_change_points_and_an_impossible_regime() {
    model! {
        struct Twice { y: [f64; N] }

        first ~ DiscreteUniform(0, 6);
        second ~ DiscreteUniform(first + 1, 8).truncated(1..=8);
        for t in 0..N {
            y[t] ~ Normal(0.7 * (t > first) + 0.8 * (t > second), sd = 0.9).bounded(..1.5 + 9 * (t > second));
        }
    }
    let exact = Exact::on(&[values(7), values(9)], |x| {
        let child = |t| normal(Y[t], 0.7 * after(t, x[0]) + 0.8 * after(t, x[1]), 0.9);
        if x[1] <= x[0] || x[1] >= 6.0 {
            f64::NEG_INFINITY
        } else {
            sum(9, child) - (8.0 - x[0]).ln()
        }
    });
    let fits = with_and_without(&Twice { y: Y.to_vec() }, FastPath::DiscreteStates, "change point");
    exact.check(&fits, "first", |x| x[0]);
    exact.check(&fits, "second", |x| x[1]);
}
