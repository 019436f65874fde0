//! Hidden Markov chains, trees and pedigrees.

use super::*;

const SUMMED: &str = "summed out";

#[test]
fn a_hidden_chain_is_found_however_it_is_spelled() {
    model! {
        struct Forward { y: [f64; N] }

        p ~ Beta(2, 3);
        step[0][0..2] = [1 - p, p];
        step[1][0..2] = [0.2, 0.8];
        z[0] ~ Categorical([0.7, 0.3]);
        for t in 1..N { z[t] ~ Categorical(step[z[t - 1]]); }
        for t in 0..N { y[t] ~ Normal(1.5 * z[t], sd = 1); }
    }
    model! {
        struct Backward { y: [f64; N] }

        p ~ Beta(2, 3);
        z[N - 1] ~ Bernoulli(0.3);
        for t in 0..N - 1 { z[t] ~ Bernoulli(if z[t + 1] == 1 { 0.8 } else { p }); }
        for t in 0..N {
            level[t] = 3 * z[N - 1 - t];
            y[t] ~ Normal(level[t] / 2, sd = 1);
        }
    }
    let y = vec![0.3, 1.9, 1.9, -0.4, 0.8, 2.2];
    let mut axes = vec![values(2); 6];
    axes.push(grid(0.0, 1.0, 200));
    let exact = Exact::on(&axes, |x| {
        let chance = |t: usize| {
            if t == 0 {
                0.3
            } else if x[t - 1] == 1.0 {
                0.8
            } else {
                x[6]
            }
        };
        x[6].ln()
            + 2.0 * (1.0 - x[6]).ln()
            + sum(6, |t| bernoulli(x[t], chance(t)) + normal(y[t], 1.5 * x[t], 1.0))
    });
    let (forward, backward) = (Forward { y: y.clone() }, Backward { y: y.clone() });
    let mut fits = with_and_without(&forward, FastPath::DiscreteStates, "forward algorithm");
    fits.push(run(sampler(&forward).update("p", "slice"), "FFBS"));
    exact.check(&fits, "p", |x| x[6]);
    exact.check(&fits, "z[3]", |x| x[3]);
    let fits =
        [run(sampler(&backward), SUMMED), run(sampler(&backward).update("p", "slice"), "FFBS")];
    exact.check(&fits, "p", |x| x[6]);
    exact.check(&fits, "z[2]", |x| x[3]);
}

#[test]
fn ragged_chains_fold_identical_histories() {
    model! {
        struct Marked { first: [0..K; N], caught: [[Option<u8>; K]; N] }

        survival ~ Beta(2, 1);
        capture ~ Beta(1, 2);
        for i in 0..N {
            alive[i][first[i]] = 1;
            for t in first[i] + 1..K {
                alive[i][t] ~ Bernoulli(survival * alive[i][t - 1]);
                caught[i][t] ~ Bernoulli(capture * alive[i][t]);
            }
        }
    }
    let histories =
        ["1000", "1000", "1101", "1101", "1100", "0100", "0110", "0010", "1000", "0101"];
    let first = |history: &str| history.find('1').unwrap();
    let marks = |history: &&str| {
        let seen = history.bytes().enumerate();
        seen.map(|(t, mark)| (t > first(history)).then_some(mark - b'0')).collect()
    };
    let model = Marked {
        first: histories.map(first).to_vec(),
        caught: histories.iter().map(marks).collect(),
    };
    // The probability of a history, and of being alive up to `end` and no longer.
    let lifetime = |history: &str, end: usize, x: &[f64]| {
        let lived =
            |t: usize| x[0] * bernoulli(f64::from(history.as_bytes()[t] - b'0'), x[1]).exp();
        (first(history) + 1..=end).map(lived).product::<f64>()
            * if end < 3 { 1.0 - x[0] } else { 1.0 }
    };
    let chance = |history: &str, x: &[f64]| -> f64 {
        (history.rfind('1').unwrap()..4).map(|end| lifetime(history, end, x)).sum()
    };
    let exact = Exact::on(&vec![grid(0.0, 1.0, 150); 2], |x| {
        (x[0] * (1.0 - x[1])).ln() + sum(10, |i| chance(histories[i], x).ln())
    });
    let fits = with_and_without(&model, FastPath::DiscreteStates, SUMMED);
    exact.check(&fits, "survival", |x| x[0]);
    exact.check(&fits, "capture", |x| x[1]);
    let alive = exact.mean(|x| lifetime("1000", 3, x) / chance("1000", x));
    check(&fits, "alive[1][3]", (alive, alive * (1.0 - alive)));
}

#[test]
fn evidence_that_underflows_and_returns_is_kept() {
    model! {
        /// A state that never changes, so that only a joint draw can move it.
        struct Frozen { y: [f64; N] }

        z[0] ~ Bernoulli(0.3);
        for t in 1..N { z[t] ~ Bernoulli(z[t - 1]); }
        for t in 0..N { y[t] ~ Normal(z[t], sd = 0.1); }
    }
    // Each half is worth 1,500 on the log scale, and together they cancel.
    for (length, shift) in [(30, 0.0), (1, 14.5)] {
        let y = [vec![-shift; length], vec![1.0 + shift; length]].concat();
        check(&[run(sampler(&Frozen { y }), "FFBS")], "z[1]", (0.3, 0.21));
    }
}

#[test]
fn a_pedigree_with_a_loop_is_peeled() {
    model! {
        struct Kin { F: usize, mother: [Option<0..N>; N], father: [Option<0..N>; N], y: [f64; N] }

        effect ~ Normal(1, sd = 0.5);
        for i in 0..F { g[i] ~ Binomial(2, 0.4); }
        for i in F..N { g[i] ~ Binomial(2, 0.1 + 0.25 * g[mother[i]] + 0.15 * g[father[i]]); }
        for i in 0..N { y[i] ~ Normal(effect * g[i], sd = 0.8); }
    }
    let (mother, father) = ([0, 0, 2, 4], [1, 1, 3, 4]);
    let parents = |own: [usize; 4]| [None, None].into_iter().chain(own.map(Some)).collect();
    let y = vec![0.2, 2.1, 1.3, 0.7, 2.4, 1.2];
    let model = Kin { F: 2, mother: parents(mother), father: parents(father), y: y.clone() };
    let mut axes = vec![values(3); 6];
    axes.push(grid(-2.0, 4.0, 60));
    let exact = Exact::on(&axes, |x| {
        let binomial = |i: usize| {
            let p =
                if i < 2 { 0.4 } else { 0.1 + 0.25 * x[mother[i - 2]] + 0.15 * x[father[i - 2]] };
            [(1.0 - p) * (1.0 - p), 2.0 * p * (1.0 - p), p * p][x[i] as usize].ln()
        };
        normal(x[6], 1.0, 0.5) + sum(6, |i| binomial(i) + normal(y[i], x[6] * x[i], 0.8))
    });
    let mut fits = with_and_without(&model, FastPath::DiscreteStates, "by peeling");
    fits.push(run(sampler(&model).update("effect", "conjugate"), "peeling"));
    exact.check(&fits, "effect", |x| x[6]);
    [0, 3, 5].into_iter().for_each(|i| exact.check(&fits, &format!("g[{i}]"), |x| x[i]));
}

#[test]
fn states_that_one_child_joins_are_left_to_move_alone() {
    model! {
        struct Crowd { y: [f64; N], total: f64 }

        for i in 0..7 { z[i] ~ Bernoulli(0.4); }
        for i in 7..N { z[i] ~ Bernoulli(0.2 + 0.6 * z[i - 1]); }
        for i in 0..N { y[i] ~ Normal(z[i], sd = 1); }
        total ~ Normal(sum(z[0..7]), sd = 1);
    }
    let y = vec![0.4, 1.2, -0.3, 0.9, 0.4, 1.6, 0.1, 1.1, 0.2, 0.7];
    let exact = Exact::on(&vec![values(2); 10], |z| {
        let prior = |i: usize| bernoulli(z[i], if i < 7 { 0.4 } else { 0.2 + 0.6 * z[i - 1] });
        sum(10, |i| prior(i) + normal(y[i], z[i], 1.0)) + normal(4.5, sum(7, |i| z[i]), 1.0)
    });
    let fits =
        with_and_without(&Crowd { y: y.clone(), total: 4.5 }, FastPath::DiscreteStates, "FFBS");
    [2, 6, 8].into_iter().for_each(|i| exact.check(&fits, &format!("z[{i}]"), |z| z[i]));
}
