//! Plates, guards, left sides and fields.

use super::{assert_close, normal, poisson};
use mcmc::prelude::*;

/// The standard normal distribution function at 1 and at 2.
const PHI: [f64; 2] = [0.841_344_746_068_542_9, 0.977_249_868_051_820_8];

#[test]
fn plates_may_be_ragged_guarded_and_in_any_order() {
    model! {
        struct Ragged { y: [[f64; T]; N], first: [0..T; N], used: [bool; N] }

        for i in 0..N {
            for t in first[i]..=T - 1 {
                if !used[i] {
                    y[i][t] ~ Normal(0, sd = 3);
                } else if t == first[i] {
                    y[i][t] ~ Normal(level, sd = 1);
                } else {
                    y[i][t] ~ Normal(level + change, sd = 2);
                }
                let change = y[i][t - 1] / 2;
            }
        }
        level ~ Flat();
    }
    let y = vec![vec![1.0, 2.0, 4.0], vec![9.0, 9.0, 5.0], vec![9.0, 0.5, 1.5]];
    let data = Ragged { y, first: vec![0, 2, 1], used: vec![true, true, false] };
    let expected = normal(1.0, 0.3, 1.0)
        + normal(2.0, 0.8, 2.0)
        + normal(4.0, 1.3, 2.0)
        + normal(5.0, 0.3, 1.0)
        + normal(0.5, 0.0, 3.0)
        + normal(1.5, 0.0, 3.0);
    assert_close(data.log_density(&RaggedUnknowns { level: 0.3 }).unwrap(), expected);
}

#[test]
fn links_invert_and_an_exposure_may_be_zero() {
    model! {
        struct Links { count: [u64; N], exposure: [f64; N], hit: [bool; 3] }

        eta ~ Flat();
        log(rate) = eta;
        logit(p[0]) = eta;
        probit(p[1]) = eta;
        cloglog(p[2]) = eta;
        for i in 0..N { count[i] ~ Poisson(exposure[i] * rate); }
        hit[0] ~ Bernoulli(p[0]);
        hit[1] ~ Bernoulli(p[1]);
        hit[2] ~ Bernoulli(p[2]);
    }
    let data = Links { count: vec![3, 0], exposure: vec![2.0, 0.0], hit: vec![true, true, false] };
    let e = 1f64.exp();
    let expected = poisson(3, 2.0 * e) + (e / (1.0 + e)).ln() + PHI[0].ln() - e;
    assert_close(data.log_density(&LinksUnknowns { eta: 1.0 }).unwrap(), expected);
    super::glimpse(&data);
}

#[test]
fn truncation_renormalises_and_a_bound_does_not() {
    model! {
        struct Limited { y: [f64; 4], count: u64 }

        edge ~ Flat();
        y[0] ~ Normal(0, sd = 1).truncated(edge..);
        y[1] ~ Normal(0, sd = 1).truncated(edge..=2 * edge);
        y[2] ~ Normal(0, sd = 1).bounded(..edge);
        y[3] ~ HalfNormal(sd = 1).truncated(-5..edge);
        count ~ Poisson(2).truncated(1..=2);
    }
    let data = Limited { y: vec![1.5, 1.2, 0.5, 0.25], count: 2 };
    let kernels: f64 = data.y.iter().map(|&y| normal(y, 0.0, 1.0)).sum();
    let masses = (1.0 - PHI[0]) * (PHI[1] - PHI[0]) * (PHI[0] - 0.5);
    let at = |edge| data.log_density(&LimitedUnknowns { edge }).unwrap();
    assert_close(at(1.0), kernels - masses.ln() + 0.5f64.ln());
    assert_eq!(at(1.3), f64::NEG_INFINITY);
}

#[test]
fn values_may_be_censored_missing_or_filled() {
    model! {
        struct Partial { time: [Censored<f64>; N], x: [Option<f64>; 2], dose: [Option<f64>; 2] }

        rate ~ Flat().truncated(0..);
        time[..] ~ Exponential(rate);
        for i in 0..2 {
            dose[i] = 2 * rate;
            x[i] ~ Normal(dose[i], sd = 1);
        }
    }
    use Censored::{Above, Below, Between, Exact};
    let time = vec![Exact(1.0), Above(2.0), Below(1.0), Between(1.0, 3.0)];
    let data = Partial { time, x: vec![Some(0.2), None], dose: vec![None, Some(4.0)] };
    let survival = |time: f64| (-0.5 * time).exp();
    let times = 0.5
        * survival(1.0)
        * survival(2.0)
        * (1.0 - survival(1.0))
        * (survival(1.0) - survival(3.0));
    let found = data.log_density(&PartialUnknowns { rate: 0.5, x: vec![0.2, 3.0] }).unwrap();
    assert_close(found, times.ln() + normal(0.2, 1.0, 1.0) + normal(3.0, 4.0, 1.0));
}

#[test]
fn the_left_side_may_be_a_function_a_sum_or_the_density_itself() {
    model! {
        struct Lefts { y: [f64; N], total: u64 }

        m ~ Flat();
        for i in 0..N {
            log(y[i]) ~ Normal(m, sd = 1);
            log_density += -m * i;
        }
        part[0..2] ~ Poisson(2);
        rest ~ Poisson(1);
        total ~ Sum(part, rest);
    }
    let data = Lefts { y: vec![2.0, 5.0, 1.0], total: 6 };
    let at = |rest| data.log_density(&LeftsUnknowns { m: 0.5, part: vec![1, 3], rest }).unwrap();
    let logs: f64 = data.y.iter().map(|y| normal(y.ln(), 0.5, 1.0)).sum();
    assert_close(at(2), logs - 1.5 + poisson(1, 2.0) + poisson(3, 2.0) + poisson(2, 1.0));
    assert_eq!(at(1), f64::NEG_INFINITY);
}

#[test]
fn recursions_run_in_either_direction() {
    model! {
        struct Walks { y: [f64; N] }

        a ~ Flat();
        for t in 0..N {
            up[t] = if t == 0 { a } else { a * up[t - 1] };
            doubling[t] = if t == 0 { 1 } else { 2 * doubling[t - 1] };
            y[t] ~ Normal(up[t] + down[t], sd = doubling[t]);
        }
        down[N - 1] = a;
        for t in 0..N - 1 { down[t] = down[t + 1] + a; }
    }
    let data = Walks { y: vec![1.0, 2.0, 3.0] };
    let expected = normal(1.0, 2.0, 1.0) + normal(2.0, 1.25, 2.0) + normal(3.0, 0.625, 4.0);
    assert_close(data.log_density(&WalksUnknowns { a: 0.5 }).unwrap(), expected);
}

#[test]
fn one_based_models_shift_subscripts_slices_and_categories() {
    model! {
        #[one_based]
        struct Ported { y: [f64; N], group: [1..=G; N], odds: [f64; K] }

        pick ~ Categorical(odds);
        for k in 1..=K { shift[k] = k * base; }
        for g in 1..=G { effect[g] ~ Normal(g, sd = 1); }
        for i in 1..=N { y[i] ~ Normal(effect[group[i]] + shift[pick], sd = sum(odds[2..=3])); }
        base ~ Normal(rank(odds)[1] + order(odds)[1] * 10, sd = 1);
    }
    let data = Ported { y: vec![1.0, 2.0], group: vec![2, 1], odds: vec![5.0, 1.0, 2.0], G: 2 };
    let unknowns = PortedUnknowns { pick: 3, effect: vec![0.5, 0.25], base: 22.0 };
    let expected = 0.25f64.ln()
        + normal(0.5, 1.0, 1.0)
        + normal(0.25, 2.0, 1.0)
        + normal(1.0, 66.25, 3.0)
        + normal(2.0, 66.5, 3.0)
        + normal(22.0, 23.0, 1.0);
    assert_close(data.log_density(&unknowns).unwrap(), expected);
}

#[test]
fn a_subscript_out_of_range_has_density_zero_even_under_a_step() {
    model! {
        struct Lookup { table: [f64; 2], y: f64 }

        k ~ Poisson(1);
        y ~ Normal(step(table[k]), sd = 1);
    }
    let data = Lookup { table: vec![-1.0, 1.0], y: 0.3 };
    let at = |k| data.log_density(&LookupUnknowns { k }).unwrap();
    assert_close(at(1), poisson(1, 1.0) + normal(0.3, 1.0, 1.0));
    assert_eq!(at(2), f64::NEG_INFINITY);
}

#[test]
fn what_only_the_data_show_is_an_error_with_its_line() {
    const START: u32 = line!();
    model! {
        struct Late { x: [f64; N], w: [f64; M], pick: u64 }

        for i in 0..dot(x > 0, w > 0) { m[i] = a * i; }
        a ~ Normal(0, sd = 1);
        b ~ Normal(m[pick], sd = 1);
    }
    let error = |w, pick| {
        Late { x: vec![1.0; 2], w, pick }.sampler().plan().err().map(|error| error.to_string())
    };
    assert_eq!(error(vec![1.0; 2], 1), None);
    let message = error(vec![1.0; 2], 2).unwrap();
    assert!(message.contains(&format!("statements.rs:{}", START + 6)), "{message}");
    let message = error(vec![1.0; 3], 1).unwrap();
    assert!(message.contains(&format!("statements.rs:{}", START + 4)), "{message}");
}

#[test]
fn a_branch_that_the_data_rule_out_is_not_read() {
    model! {
        struct Lagged { x: [[f64; 2]; N], used: [u64; N], y: [f64; N] }

        b[0..2] ~ Flat();
        for i in 0..N {
            y[i] ~ Normal(if i > 0 { sum(exp(x[i - 1][0..used[i - 1]] * b)) } else { 0 }, sd = 1);
            if i > 0 {
                for j in 0..used[i - 1] { log_density += b[j]; }
            }
        }
    }
    let data =
        Lagged { x: vec![vec![1.0, 2.0], vec![9.0, 9.0]], used: vec![2, 1], y: vec![0.5, 3.0] };
    let found = data.log_density(&LaggedUnknowns { b: vec![0.0, 0.5] }).unwrap();
    assert_close(found, 0.5 + normal(0.5, 0.0, 1.0) + normal(3.0, 1.0 + 1f64.exp(), 1.0));
}
