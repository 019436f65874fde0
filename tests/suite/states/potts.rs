//! Ising and Potts fields, against enumeration.

use mcmc::updaters::{Potts, Tempering};
use mcmc::{Generator, Trace};

use super::*;
use crate::assertions::assert_refused;

/// The four nearest neighbours on a grid.
fn lattice(rows: usize, columns: usize) -> Vec<Vec<usize>> {
    let around = |i: usize| {
        let (row, column) = (i / columns, i % columns);
        let sides = [
            (row > 0, i.wrapping_sub(columns)),
            (column > 0, i.wrapping_sub(1)),
            (column + 1 < columns, i + 1),
            (row + 1 < rows, i + columns),
        ];
        sides.into_iter().filter_map(|(is_there, j)| is_there.then_some(j)).collect()
    };
    (0..rows * columns).map(around).collect()
}

fn agreements(neighbours: &[Vec<usize>], z: &[f64]) -> f64 {
    let agreeing = |i: usize| neighbours[i].iter().filter(|&&j| z[j] == z[i]).count() as f64;
    0.5 * sum(neighbours.len(), agreeing)
}

const Y: [f64; 6] = [0.2, 1.9, 1.1, -0.4, 0.8, 2.3];

model! {
    struct Regions { y: [f64; N], neighbours: [[0..N]; N], strength: f64 }

    z[0..N] ~ Potts(neighbours, 3, interaction = strength);
    step_up ~ Normal(1, sd = 0.3);
    for i in 0..N { y[i] ~ Normal(step_up * z[i], sd = 1); }
    pair = z[1] == z[4];
}

fn regions(strength: f64) -> Regions {
    Regions { y: Y.to_vec(), neighbours: lattice(2, 3), strength }
}

#[test]
fn a_latent_potts_field_matches_enumeration() {
    for strength in [0.9, -0.6] {
        let model = regions(strength);
        let axes = [vec![values(3); 6], vec![grid(-0.6, 2.6, 40)]].concat();
        let exact = Exact::on(&axes, |x| {
            strength * agreements(&model.neighbours, x)
                + normal(x[6], 1.0, 0.3)
                + sum(6, |i| normal(Y[i], x[6] * x[i], 1.0))
        });
        let mut fits = vec![run(sampler(&model).update("z", "enumerate"), "single-site")];
        if strength > 0.0 {
            fits.extend(with_and_without(&model, FastPath::DiscreteStates, "then clusters"));
            fits.push(run(sampler(&model).update("z", "swendsen_wang"), "Swendsen-Wang"));
            fits.push(run(sampler(&model).without(FastPath::Summaries), "then clusters"));
            fits.push(run(sampler(&model).tempering(Tempering::coupled().rungs(3)), "coupled"));
        } else {
            fits.push(run(sampler(&model), "each site in turn"));
        }
        exact.check(&fits, "z[0]", |x| x[0]);
        exact.check(&fits, "z[5]", |x| x[5]);
        exact.check(&fits, "step_up", |x| x[6]);
        exact.check(&fits, "pair", |x| f64::from(x[1] == x[4]));
    }
}

#[test]
fn observed_sites_pin_their_clusters() {
    model! {
        struct Holes { spin: [Option<u8>; N], neighbours: [[0..N]; N] }

        #[update(swendsen_wang)]
        spin ~ Ising(neighbours, interaction = 0.7);
        total = sum(spin);
    }
    let mut spin = vec![None; 9];
    (spin[0], spin[1], spin[8]) = (Some(1), Some(1), Some(0));
    let axes: Vec<_> =
        spin.iter().map(|own| own.map_or(values(2), |x| vec![f64::from(x)])).collect();
    let model = Holes { spin, neighbours: lattice(3, 3) };
    let exact = Exact::on(&axes, |x| 0.7 * agreements(&model.neighbours, x));
    let fits = [
        run(sampler(&model), "Swendsen-Wang"),
        run(sampler(&model).update("spin", "enumerate"), "single-site"),
    ];
    exact.check(&fits, "spin[4]", |x| x[4]);
    exact.check(&fits, "total", |x| x.iter().sum());
}

#[test]
fn sites_may_share_children_and_count_from_one() {
    model! {
        #[one_based]
        struct Blurred { y: [f64; M], level: [f64; K], neighbours: [[1..=N]; N] }

        z[1..=N] ~ Potts(neighbours, K, interaction = 0.5);
        for i in 1..=M { y[i] ~ Laplace(level[z[i + 0]] + level[z[i + 1]], rate = 1); }
    }
    let (level, neighbours) = ([0.0, 0.4, 1.3], lattice(2, 3));
    let exact = Exact::on(&vec![values(3); 6], |x| {
        0.5 * agreements(&neighbours, x)
            - sum(5, |i| (Y[i] - level[x[i] as usize] - level[x[i + 1] as usize]).abs())
    });
    let neighbours = neighbours.iter().map(|list| list.iter().map(|j| j + 1).collect()).collect();
    let model = Blurred { y: Y[..5].to_vec(), level: level.to_vec(), neighbours };
    let fits = [run(sampler(&model), "each site in turn")];
    exact.check(&fits, "z[2]", |x| x[1] + 1.0);
    exact.check(&fits, "z[6]", |x| x[5] + 1.0);
    assert_refused(sampler(&model).update("z", "swendsen_wang").run(), "share a child");
}

#[test]
fn children_that_rule_out_a_colour_still_give_a_start() {
    model! {
        struct Present { seen: [u64; N], neighbours: [[0..N]; N] }

        z[0..N] ~ Ising(neighbours, interaction = 0.4);
        for i in 0..N { seen[i] ~ Poisson(2 * z[i]); }
    }
    let model = Present { seen: (0..400).map(|i| i % 3).collect(), neighbours: lattice(20, 20) };
    let fit = model.sampler().chains(1).warmup(20).draws(50).run().unwrap();
    assert!((0..400).all(|i| i % 3 == 0 || fit.draws().z[i].mean() == 1.0));
}

#[test]
fn what_needs_the_constant_is_refused() {
    model! {
        struct Unsure { beta: Option<f64>, spin: [u8; N], neighbours: [[0..N]; N] }

        beta ~ Uniform(0, 1);
        spin ~ Ising(neighbours, interaction = beta);
    }
    let unsure = |beta| Unsure { beta, spin: vec![0, 1, 1, 1], neighbours: lattice(2, 2) };
    assert_refused(unsure(None).sampler().run(), "its interaction must be");
    assert_refused(sampler(&unsure(Some(0.5))).run().unwrap().log_likelihood(), "constant");
    let short = |strength| sampler(&regions(strength)).warmup(10).draws(100);
    assert_refused(
        short(0.5).run().unwrap().marginal_likelihood(),
        "constant of an Ising or Potts",
    );
    assert_refused(short(0.5).calibrate(20), "no exact variate");
    assert_refused(short(-0.5).update("z", "swendsen_wang").run(), "is negative");
    assert_refused(short(0.5).update("z", "slice").run(), "takes only");
    assert_refused(short(0.5).update("z[0]", "enumerate").run(), "named whole");
    assert_refused(short(0.5).update("step_up", "swendsen_wang").run(), "not part of");
}

#[test]
fn both_updates_work_on_a_closure() {
    let (neighbours, external) =
        (lattice(2, 3), |site: usize, colour: usize| 0.3 * Y[site] * colour as f64);
    let exact = Exact::on(&vec![values(3); 6], |x| {
        1.1 * agreements(&neighbours, x) + sum(6, |i| external(i, x[i] as usize))
    });
    let mut field = Potts::new(&neighbours, 3, 1.1).unwrap();
    let fits = [Potts::single_site, Potts::swendsen_wang].map(|update| {
        let (mut colours, mut rng) = ([0; 6], Generator::new(4));
        let draws = (0..30_000).map(|_| {
            update(&mut field, &mut colours, external, &mut rng).unwrap();
            agreements(&neighbours, &colours.map(|colour| colour as f64)) + colours[3] as f64
        });
        Draws::new(vec![Trace::new("both", vec![draws.collect()]).unwrap()]).unwrap()
    });
    exact.check(&fits, "both", |x| agreements(&neighbours, x) + x[3]);
    assert_refused(Potts::new(&[vec![1], vec![]], 2, 1.0), "symmetric");
    assert_refused(field.single_site(&mut [3; 6], external, &mut Generator::new(1)), "below 3");
}
