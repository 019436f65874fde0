//! What only the data can show is an error before sampling, which names the cause and its line.

use mcmc::prelude::*;
use mcmc::{ErrorKind, Sampler};

/// Asserts that running fails with a message that holds each of the words.
#[track_caller]
fn refusal<M: Model>(sampler: Sampler<M>, words: &[&str]) -> mcmc::Error {
    let Err(error) = sampler.warmup(5).draws(5).run() else { panic!("the run was accepted") };
    for word in words {
        assert!(error.to_string().contains(word), "`{word}` is not in: {error}");
    }
    error
}

/// The same for a fault in the data, whose message also points at the line holding `source`.
#[track_caller]
fn refused(model: &impl Model, source: &str, words: &[&str]) {
    let line =
        include_str!("bad_input.rs").lines().position(|line| line.trim().starts_with(source));
    let place = format!("bad_input.rs:{}", line.expect("the text is in this file") + 1);
    let error = refusal(Sampler::new(model), &[words, &[&place]].concat());
    assert_eq!(error.kind(), ErrorKind::Data, "{error}");
}

model! {
    struct Trial {
        dose: [f64; N],
        site: [0..S; N],
        treated: [u64; N],
        cured: [u64; N],
        wait: [f64; N],
        weight: [[f64; T]; N],
        error: f64,
    }

    effect[0..S] ~ Normal(0, sd = 1);
    rate ~ Gamma(2, rate = 1);
    for i in 0..N {
        cured[i] ~ Binomial(treated[i], ilogit(effect[site[i]] * dose[i]));
        wait[i] ~ Exponential(rate);
        weight[i][..] ~ Normal(rate, sd = error);
    }
}

fn trial() -> Trial {
    Trial {
        dose: vec![0.5, 1.5, 2.5],
        S: 2,
        site: vec![0, 1, 1],
        treated: vec![12, 14, 16],
        cured: vec![3, 8, 9],
        wait: vec![0.7, 2.2, 1.4],
        weight: vec![vec![1.1, 0.8]; 3],
        error: 0.4,
    }
}

#[test]
fn sound_data_are_accepted() {
    let fit = trial().sampler().warmup(5).draws(5).run().unwrap();
    assert!(fit.draws().rate.mean() > 0.0);
}

#[test]
fn lengths_that_disagree() {
    refused(
        &Trial { wait: vec![1.0; 7], ..trial() },
        "wait: [f64; N]",
        &["wait", "7", "dose", "3"],
    );
}

#[test]
fn a_ragged_table() {
    let mut trial = trial();
    trial.weight[2].extend([1.0; 5]);
    refused(&trial, "weight: [[f64; T]; N]", &["weight[2]", "7"]);
}

#[test]
fn an_index_out_of_range() {
    refused(&Trial { site: vec![0, 77, 1], ..trial() }, "cured[i] ~", &["site[1]", "77"]);
}

#[test]
fn a_covariate_that_is_not_finite() {
    for (value, text) in [(f64::NAN, "NaN"), (f64::INFINITY, "inf")] {
        let trial = Trial { dose: vec![0.5, 1.5, value], ..trial() };
        refusal(trial.sampler(), &["dose[2]", text, "bad_input.rs:"]);
    }
}

#[test]
fn a_nan_response_suggests_option() {
    let trial = Trial { wait: vec![f64::NAN, 2.2, 1.4], ..trial() };
    refusal(trial.sampler(), &["wait[0]", "NaN", "Option", "bad_input.rs:"]);
}

#[test]
fn a_negative_time() {
    refused(&Trial { wait: vec![0.7, -2.25, 1.4], ..trial() }, "wait[i] ~", &["wait[1]", "-2.25"]);
}

#[test]
fn more_successes_than_trials() {
    refused(&Trial { cured: vec![3, 8, 91], ..trial() }, "cured[i] ~", &["cured[2]", "91", "16"]);
}

#[test]
fn a_negative_sd_from_the_data() {
    refused(&Trial { error: -0.25, ..trial() }, "weight[i][..] ~", &["error", "-0.25"]);
}

#[test]
fn settings_that_make_no_sense() {
    let trial = trial();
    let errors = [
        refusal(trial.sampler().chains(0), &["chain"]),
        refusal(trial.sampler().thin(0), &["thin"]),
        refusal(trial.sampler().store(["efect"]), &["efect", "effect"]),
        refusal(trial.sampler().update("rat", "slice"), &["rat", "rate"]),
        refusal(trial.sampler().update("rate", "slise"), &["slise", "slice"]),
        refusal(trial.sampler().update("effect", "conjugate"), &["effect", "cured"]),
    ];
    errors.iter().for_each(|error| assert_eq!(error.kind(), ErrorKind::Setting, "{error}"));
}

#[test]
fn a_starting_value_outside_the_support() {
    let error = refusal(trial().sampler().start(|_, start| start.rate = -3.5), &["rate", "-3.5"]);
    assert_eq!(error.kind(), ErrorKind::Start, "{error}");
}

model! {
    struct Pieces { end: usize, start: usize, lag: usize, y: [f64; N] }

    for i in 0..end {
        piece[i] ~ Normal(0, sd = 1);
    }
    for i in start..N {
        piece[i] ~ Normal(5, sd = 1);
    }
    for i in 0..N {
        y[i] ~ Normal(piece[i + lag], sd = 1);
    }
}

#[test]
fn an_element_that_is_read_but_never_defined() {
    let pieces = Pieces { end: 2, start: 3, lag: 0, y: vec![0.5; 5] };
    refused(&pieces, "y[i] ~ Normal(piece", &["piece[2]"]);
}

#[test]
fn a_subscript_past_the_end() {
    let pieces = Pieces { end: 2, start: 2, lag: 1, y: vec![0.5; 5] };
    refused(&pieces, "y[i] ~ Normal(piece", &["piece", "5"]);
}

#[test]
fn ranges_that_overlap() {
    let pieces = Pieces { end: 4, start: 3, lag: 0, y: vec![0.5; 5] };
    refused(&pieces, "piece[i] ~ Normal(5", &["piece[3]"]);
}

#[test]
fn a_missing_covariate_with_no_distribution() {
    model! {
        struct Holed { age: [Option<f64>; N], y: [f64; N] }

        b ~ Normal(0, sd = 1);
        for i in 0..N {
            y[i] ~ Normal(b * age[i], sd = 1);
        }
    }
    let holed = Holed { age: vec![Some(2.0), None], y: vec![0.5; 2] };
    refused(&holed, "y[i] ~ Normal(b * age", &["age[1]", "missing"]);
}

#[test]
fn a_cycle_through_an_index_field() {
    model! {
        struct Tree { parent: [0..N; N] }

        height[0] ~ Normal(0, sd = 1);
        for i in 1..N {
            height[i] ~ Normal(height[parent[i]], sd = 1);
        }
    }
    refused(&Tree { parent: vec![0, 0, 3, 2] }, "height[i] ~", &["height[2]", "height[3]"]);
}

#[test]
fn a_forced_updater_whose_side_condition_fails() {
    model! {
        struct Forced { shape: f64, y: f64 }

        #[update(ars)]
        spiked ~ Gamma(shape, rate = 1);
        y ~ Normal(spiked, sd = 1);
    }
    Forced { shape: 2.0, y: 0.5 }.sampler().warmup(5).draws(5).run().unwrap();
    refusal(Forced { shape: 0.5, y: 0.5 }.sampler(), &["spiked", "log-concave", "bad_input.rs:"]);
}

#[test]
fn a_neighbour_graph_that_is_not_symmetric() {
    model! {
        struct Map { neighbours: [[0..N]; N], y: [f64; N] }

        field[0..N] ~ IntrinsicCar(neighbours, sd = 1);
        y[..] ~ Normal(field, sd = 1);
    }
    let map = Map { neighbours: vec![vec![1], vec![0, 2], vec![]], y: vec![0.5; 3] };
    let error = refusal(map.sampler(), &["neighbours", "1", "2", "bad_input.rs:"]);
    assert_eq!(error.kind(), ErrorKind::Data, "{error}");
}

#[test]
fn a_matrix_that_is_not_positive_definite() {
    model! {
        struct Pair { omega: [[f64; 2]; 2] }

        pair ~ MultivariateNormal([0, 0], precision = omega);
    }
    let pair = Pair { omega: vec![vec![1.0, 2.0], vec![2.0, 1.0]] };
    refused(&pair, "pair ~", &["omega", "positive definite"]);
    let pair = Pair { omega: vec![vec![1.0, 0.5], vec![0.1, 1.0]] };
    refused(&pair, "pair ~", &["omega", "symmetric"]);
}

#[test]
fn an_interval_whose_ends_are_reversed() {
    model! {
        struct Lifetimes { life: [Censored<f64>; N] }

        rate ~ Gamma(2, rate = 1);
        life[..] ~ Exponential(rate);
    }
    let life = vec![Censored::Exact(1.5), Censored::Between(4.5, 2.5)];
    refusal(Lifetimes { life }.sampler(), &["life[1]", "4.5", "2.5", "bad_input.rs:"]);
}

#[test]
fn an_observation_that_no_unknown_can_explain() {
    model! {
        struct Impossible { serial: [f64; N] }

        top ~ Uniform(0, 10);
        serial[..] ~ Uniform(0, top);
    }
    let impossible = Impossible { serial: vec![3.5, 12.5] };
    refusal(impossible.sampler(), &["serial[1]", "12.5", "bad_input.rs:"]);
}
