//! Intrinsic fields, which sum to zero.

use super::*;

#[test]
fn a_map_with_an_island_moves_in_pairs() {
    model! {
        struct Map { y: [u64; N], neighbours: [[0..N]; N] }

        u[0..N] ~ IntrinsicCar(neighbours, precision = 1.5);
        for i in 0..N { y[i] ~ Poisson(exp(0.5 + u[i])); }
    }
    let y = [6, 0, 2, 4];
    let model = Map { y: y.to_vec(), neighbours: vec![vec![1], vec![0, 2], vec![1], vec![]] };
    let exact = Exact::on(&vec![grid(-3.5, 3.5, 40); 3], |x| {
        let u = [x[0], x[1], -x[0] - x[1], x[2]];
        -0.75 * ((u[0] - u[1]).powi(2) + (u[1] - u[2]).powi(2) + u[3].powi(2))
            + sum(4, |i| poisson(y[i] as f64, (0.5 + u[i]).exp()))
    });
    let mut fits = with_and_without(&model, FastPath::Summaries, "keep the field's sum");
    fits.push(run(sampler(&model).update("u", "slice"), "slice in pairs"));
    // A start that does not sum to zero must not shift the posterior.
    fits.push(sampler(&model).start(|_, at| at.u = vec![1.0; 4]).run().unwrap().table().clone());
    exact.check(&fits, "u[0]", |x| x[0]);
    exact.check(&fits, "u[2]", |x| -x[0] - x[1]);
    exact.check(&fits, "u[3]", |x| x[2]);
}

#[test]
fn a_walk_has_normal_or_other_children() {
    model! {
        struct Walk { y: [f64; N], at: [0..3; N], heavy: bool }

        u[0..3] ~ RandomWalk1(sd = 0.8);
        for i in 0..N {
            if heavy { y[i] ~ Laplace(2 * u[at[i]], rate = 1); } else { y[i] ~ Normal(2 * u[at[i]], sd = 1); }
        }
    }
    let (y, at) = ([1.4, 0.6, -0.9, 1.4], [0, 0, 2, 0]);
    for heavy in [false, true] {
        let exact = Exact::on(&vec![grid(-3.0, 3.0, 300); 2], |x| {
            let u = [x[0], x[1], -x[0] - x[1]];
            let gap = |i: usize| y[i] - 2.0 * u[at[i]];
            normal(u[1], u[0], 0.8)
                + normal(u[2], u[1], 0.8)
                + sum(4, |i| if heavy { -gap(i).abs() } else { normal(gap(i), 0.0, 1.0) })
        });
        let model = Walk { y: y.to_vec(), at: at.to_vec(), heavy };
        let fits = [run(sampler(&model), ""), run(sampler(&model).classic(), "in pairs")];
        exact.check(&fits, "u[1]", |x| x[1]);
    }
}
