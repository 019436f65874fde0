//! Operators and functions of numbers.

use super::{assert_all_close, at, glimpse};
use mcmc::prelude::*;
use std::f64::consts::PI;

/// Compares each expression with its formula twice: on an unknown `x`, and on a datum `x`.
macro_rules! assert_values {
    ($x:ident; $([$($written:tt)*] => $expected:expr,)*) => {{
        model! {
            struct Drawn;
            $x ~ Uniform(0.1, 0.9);
            values = [$($($written)*),*];
        }
        model! {
            struct Given { $x: f64 }
            noise ~ Uniform(0, 1);
            values = [$($($written)*),*];
        }
        let expected = |$x: f64| [$($expected),*];
        let fit = glimpse(&Drawn {});
        for (draw, &value) in fit.draws().$x.values().iter().enumerate() {
            assert_all_close(&at(&fit.draws().values, draw), &expected(value));
        }
        assert_all_close(&at(&glimpse(&Given { $x: 0.3 }).draws().values, 0), &expected(0.3));
    }};
}

#[test]
fn arithmetic_is_a_statisticians() {
    assert_values! { x;
        [1 - x - 2 * -x / 4] => 1.0 - x / 2.0,
        [7 / 2 + x] => 3.5 + x,
        [2 / x * 3 / 4 - 1 + x + 2] => 1.5 / x + 1.0 + x,
        [(x - 7) % 3] => 2.0 + x,
        [7 % -3 * x] => -2.0 * x,
        [(x < 0.5) + 2 * (x >= 0.5) + 4 * (x != x) + 8 * (x == x)] => if x < 0.5 { 9.0 } else { 10.0 },
        [x > 0.2 && x <= 0.6 || false] => f64::from(x > 0.2 && x <= 0.6),
        [(x && 5) + !x + true] => 2.0,
        [if x < 0.3 { 1 } else if x < 0.6 { x } else { log(x - 0.6 + 1) }] => match x {
            ..0.3 => 1.0,
            ..0.6 => x,
            _ => (x + 0.4).ln(),
        },
        [step(x - 0.5) + 2 * step(0) + 4 * equals(x, x)] => f64::from(x >= 0.5) + 6.0,
        [round(10 * x) + round(-2.5)] => (10.0 * x).round() - 3.0,
        [trunc(-x) + 2 * floor(-x) + 4 * ceil(x) + 8 * sign(-x)] => -6.0,
        [min(x, 0.5, 0.7) + 10 * max(x, 0.5)] => x.min(0.5) + 10.0 * x.max(0.5),
    }
}

#[test]
fn functions_have_their_usual_meanings() {
    assert_values! { x;
        [exp(x) + 2 * log(x) + 3 * ln(x)] => x.exp() + 5.0 * x.ln(),
        [log2(x) + 2 * log10(x) + 3 * log1p(x)] => x.log2() + 2.0 * x.log10() + 3.0 * (1.0 + x).ln(),
        [expm1(x) + 2 * log1p_exp(x)] => x.exp() - 1.0 + 2.0 * (1.0 + x.exp()).ln(),
        [sqrt(x) + pow(x, 2.5) + pow(3, x) + pow(-x, 3)] => x.sqrt() + x.powf(2.5) + 3f64.powf(x) - x.powi(3),
        [pow(x, 2) + pow(x, -1) + pow(x, -2) + abs(-x)] => x * x + 1.0 / x + x.powi(-2) + x,
        [logit(x) + 2 * ilogit(x)] => (x / (1.0 - x)).ln() + 2.0 / (1.0 + (-x).exp()),
        [cloglog(x) + 2 * icloglog(x)] => (-(1.0 - x).ln()).ln() + 2.0 - 2.0 * (-x.exp()).exp(),
        [phi(probit(x)) + phi(1)] => x + 0.841_344_746_068_542_9,
        [sin(x) + 2 * cos(x) + 3 * tan(x)] => x.sin() + 2.0 * x.cos() + 3.0 * x.tan(),
        [asin(x) + 2 * acos(x) + 3 * atan(x) + atan2(x, -1)] => x.asin() + 2.0 * x.acos() + 2.0 * x.atan() + PI,
        [sinh(x) + 2 * cosh(x) + 3 * tanh(x)] => x.sinh() + 2.0 * x.cosh() + 3.0 * x.tanh(),
        [asinh(x) + 2 * acosh(1 + x) + 3 * atanh(x)] => x.asinh() + 2.0 * (1.0 + x).acosh() + 3.0 * x.atanh(),
        [gamma(x) * gamma(1 - x) + gamma(5) + gamma(-0.5)] => PI / (PI * x).sin() + 24.0 - 2.0 * PI.sqrt(),
        [ln_factorial(x) - ln_gamma(x)] => x.ln(),
        [ln_beta(x, 1) + 2 * ln_choose(x + 3, 1)] => -x.ln() + 2.0 * (x + 3.0).ln(),
    }
}

const COPIES: usize = 3;

fn decay(time: f64, rate: f64) -> f64 {
    assert!(time > 0.0, "called in a branch that is not taken");
    (-rate * time).exp()
}

fn weighted(values: &[f64], weight: f64) -> f64 {
    values.iter().fold(0.0, |total, value| total * weight + value)
}

/// Uniform on `0..width`.
struct Slab;

impl mcmc::Distribution for Slab {
    const NAME: &'static str = "Slab";

    fn log_density(_: f64, args: &[f64]) -> f64 {
        -args[0].ln()
    }

    fn support(args: &[f64]) -> (f64, f64) {
        (0.0, args[0])
    }
}

#[test]
fn outside_items_come_by_path_or_use() {
    model! {
        struct Outside { table: [[f64; 2]; 2] }

        use self::{Slab, decay as fade};
        x ~ Slab(2);
        for k in 0..self::COPIES {
            v[k] = if k > 0 && x > 1 { fade(k * (x - 1), 2) } else { std::f64::consts::PI };
        }
        digits = [self::weighted(table, 10), self::weighted(x * table[..][1], x)];
    }
    let data = Outside { table: vec![vec![1.0, 2.0], vec![3.0, 4.0]] };
    assert_eq!(data.log_density(&OutsideUnknowns { x: 0.5 }).unwrap(), -2f64.ln());
    let fit = glimpse(&data);
    for (draw, &x) in fit.draws().x.values().iter().enumerate() {
        let faded = |k: f64| if x > 1.0 { (-2.0 * k * (x - 1.0)).exp() } else { PI };
        assert_all_close(&at(&fit.draws().v, draw), &[PI, faded(1.0), faded(2.0)]);
        assert_all_close(&at(&fit.draws().digits, draw), &[1234.0, 2.0 * x * x + 4.0 * x]);
    }
}
