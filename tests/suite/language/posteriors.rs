//! Constructs that change how an unknown is sampled, against exact posterior means.

use mcmc::prelude::*;

#[track_caller]
fn assert_mean(trace: &mcmc::Trace, exact: f64) {
    let (mean, error) = (trace.mean(), trace.mcse_mean());
    assert!(error < 0.02 * (1.0 + exact.abs()), "{} mixes poorly: {error}", trace.name());
    assert!((mean - exact).abs() < 5.0 * error, "{} has mean {mean}, not {exact}", trace.name());
}

#[test]
fn inlined_hoisted_and_stored_nodes_give_the_same_posterior() {
    model! {
        struct Routes { y: [f64; N], position: [u64; N] }

        a[0..3] ~ Normal(0, sd = 1);
        b[0..2] ~ Normal(0, variance = 0.5);
        for i in 0..N {
            inlined[i] = 2 * a[0];
            stored[i] = 2 * a[1];
            y[i] + 0 ~ Normal(inlined[i], sd = 1);
            y[i] * 1 ~ Normal(stored[position[i]], sd = 1);
            y[i] / 1 ~ Normal(2 * sum(b), sd = 1);
        }
        total = sum(b);
    }
    let fit = Routes { y: vec![1.0, 3.0], position: vec![1, 0] }.sampler().seed(1).run().unwrap();
    for trace in [&fit.draws().a[0], &fit.draws().a[1], &fit.draws().total] {
        assert_mean(trace, 8.0 / 9.0);
    }
}

#[test]
fn a_discrete_unknown_may_choose_a_node_a_row_or_a_branch() {
    model! {
        struct Choices { y: f64, table: [[f64; 2]; 2], seen: 0..2 }

        z ~ Categorical([1, 3]);
        noise ~ Normal(0, sd = 1);
        for k in 0..2 { centre[k] = 2 * k + noise; }
        y ~ Normal(centre[z], sd = 1);
        seen ~ Categorical(table[z]);
        log_density += if z == 1 { -1 } else { 0 };
    }
    let data = Choices { y: 0.5, table: vec![vec![1.0, 1.0], vec![1.0, 3.0]], seen: 1 };
    let odds = 3.0 * (-0.5f64).exp() * 1.5 * (-1f64).exp();
    assert_mean(&data.sampler().seed(2).run().unwrap().draws().z, odds / (1.0 + odds));
}

#[test]
fn sums_orders_and_terms() {
    model! {
        struct Constrained { total: u64 }

        first ~ Poisson(1);
        second ~ Poisson(3);
        total ~ Sum(first, second);
        cut[0..2] ~ Ordered(Uniform(0, 1));
        #[update(slice)]
        x ~ Flat().truncated(0..);
        log_density += 2 * log(x) - x;
    }
    let fit = Constrained { total: 10 }.sampler().seed(3).run().unwrap();
    assert_mean(&fit.draws().first, 2.5);
    assert_mean(&fit.draws().cut[1], 2.0 / 3.0);
    assert_mean(&fit.draws().x, 3.0);
    assert!(
        fit.plan()
            .entries()
            .iter()
            .any(|entry| entry.unknowns() == "x" && entry.updater() == "slice")
    );
}
