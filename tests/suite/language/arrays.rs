//! Slices, whole-array arithmetic and functions of arrays.

use super::{GLIMPSE, assert_all_close, at, glimpse};
use mcmc::prelude::*;

/// Compares each vector with its formula twice: with `x` unknown, and with `x` data.
macro_rules! assert_vectors {
    ($x:ident, $v:ident, $m:ident, $g:ident; $($name:ident = [$($written:tt)*] => $expected:expr,)*) => {{
        model! {
            #[allow(unused)]
            struct Drawn { #[allow(unused)] $g: [0..3; 2] }
            $x ~ Uniform(0.1, 0.9);
            $v = [3, $x, 2];
            $m = [[1, 2, $x], [4, 5, 6]];
            $($name = $($written)*;)*
        }
        model! {
            struct Given { $x: f64, #[allow(unused)] $g: [0..3; 2] }
            noise ~ Uniform(0, 1);
            $v = [3, $x, 2];
            $m = [[1, 2, $x], [4, 5, 6]];
            $($name = $($written)*;)*
        }
        let (drawn, given) = (glimpse(&Drawn { $g: vec![2, 0] }), glimpse(&Given { $x: 0.3, $g: vec![2, 0] }));
        $(
            let expected = |#[allow(unused)] $x: f64| $expected;
            for draw in 0..GLIMPSE {
                assert_all_close(&at(&drawn.draws().$name, draw), &expected(drawn.draws().$x.values()[draw]));
            }
            assert_all_close(&at(&given.draws().$name, 0), &expected(0.3));
        )*
    }};
}

#[test]
fn slices_and_arithmetic() {
    assert_vectors! { x, v, m, g;
        row = [m[0]] => [1.0, 2.0, x],
        column = [m[..][2]] => [x, 6.0],
        ends = [concat(v[1..], v[..1], v[1..=1], 7)] => [x, 2.0, 3.0, x, 7.0],
        gathered = [v[g] + m[1][g]] => [8.0, 7.0],
        mixed = [2 * v - m[1] / x + 1] => [7.0 - 4.0 / x, 2.0 * x + 1.0 - 5.0 / x, 5.0 - 6.0 / x],
        chosen = [if v > 1 { log(v) } else { 0 }] => [3f64.ln(), 0.0, 2f64.ln()],
        picked = [[(v + 1)[1], (v[1..3])[1], sort(v)[0], m[x > 2][2]]] => [x + 1.0, 2.0, x, x],
        repeated = [concat(rep(x, 2), rep(v[0..2], 2), [v; 2][1])] => [x, x, 3.0, x, 3.0, x, 3.0, x, 2.0],
        each = [rep(v, [1, 2, 0])] => [3.0, x, x],
    }
}

#[test]
fn summaries() {
    assert_vectors! { x, v, m, g;
        totals = [[sum(v), sum(m), sum(m[..][1..3], 1), product(v, 2)]] => [5.0 + x, 18.0 + x, 14.0 + x, 12.0 * x],
        extremes = [[min(v), max(m[0]), min(m, -1), max(-v)]] => [x, 2.0, -1.0, -x],
        moments = [[mean(v), variance(v[0..2]), sd(v[0..2])]] => {
            [(5.0 + x) / 3.0, (3.0 - x).powi(2) / 2.0, (3.0 - x) / 2f64.sqrt()]
        },
        products = [[dot(v, m[1]), sum(v * v), dot(m, m), sum(x * v)]] => {
            [24.0 + 5.0 * x, 13.0 + x * x, 82.0 + x * x, x * (5.0 + x)]
        },
        lengths = [[len(m), len(m[0]), len(g)]] => [2.0, 3.0, 2.0],
        curve = [[interp(x + 4, m[1], v), interp(0, m[1], v), interp(9 * x + 6, m[1], v), interp(5, m[1], v)]] => {
            [3.0 + x * (x - 3.0), 3.0, 2.0, x]
        },
        sorted = [concat(sort(v), rank(v), order(v))] => [x, 2.0, 3.0, 2.0, 0.0, 1.0, 1.0, 2.0, 0.0],
    }
}

#[test]
fn matrix_algebra() {
    assert_vectors! { x, v, m, g;
        right = [matmul(m, v)] => [3.0 + 4.0 * x, 24.0 + 5.0 * x],
        left = [matmul(v[1..3], m[..][1..3])] => [2.0 * x + 10.0, x * x + 12.0],
        gram = [matmul(m, transpose(m))[0] + matmul(v, v)] => [18.0 + 2.0 * x * x, 27.0 + 6.0 * x + x * x],
        inverted = [inverse(m[..][0..2] * x)[0]] => [-5.0 / (3.0 * x), 2.0 / (3.0 * x)],
        factor = [cholesky([[4, x], [x, 1]])[1]] => [x / 2.0, (1.0 - x * x / 4.0).sqrt()],
        rotated = [mexp([[0, x], [-x, 0]])[0]] => [x.cos(), x.sin()],
        diagonal = [diag(diag(v) + identity(3)) * logdet(diag(v))] => [4.0, x + 1.0, 3.0].map(|d| d * (6.0 * x).ln()),
    }
}

#[test]
fn arrays_within_ragged_plates_keep_their_own_lengths() {
    model! {
        struct Windows { from: [u64; N], to: [u64; N] }

        x[0..4] ~ Uniform(0, 1);
        for i in 0..N {
            let window = x[from[i]..to[i]];
            spread[i] = sum(pow(window - mean(window), 2));
            least[i] = sort(window)[0];
        }
        shifted[0] = 0;
        shifted[1..] = x[2..4];
    }
    let fit = glimpse(&Windows { from: vec![0, 1], to: vec![2, 4] });
    for draw in 0..GLIMPSE {
        let x = at(&fit.draws().x, draw);
        let squares = |part: &[f64]| {
            let mean = part.iter().sum::<f64>() / part.len() as f64;
            part.iter().map(|value| (value - mean).powi(2)).sum()
        };
        assert_all_close(&at(&fit.draws().spread, draw), &[squares(&x[..2]), squares(&x[1..])]);
        assert_all_close(
            &at(&fit.draws().least, draw),
            &[x[0].min(x[1]), x[1].min(x[2]).min(x[3])],
        );
        assert_all_close(&at(&fit.draws().shifted, draw), &[0.0, x[2], x[3]]);
    }
}
