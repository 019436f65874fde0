//! The tables of functions.

use statrs::distribution::{ContinuousCDF, Normal};
use statrs::function::gamma::ln_gamma;

use super::distributions;

/// When a function's value is a whole number by construction.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Wholeness {
    Always,
    IfArguments,
    Never,
}

use Wholeness::{Always, IfArguments, Never};

/// A function of numbers, which goes element by element over arrays.
pub(crate) struct Scalar {
    pub names: &'static [&'static str],
    pub rust: &'static str,
    pub arity: usize,
    pub whole: Wholeness,
    pub value: fn(&[f64]) -> f64,
}

const fn scalar(
    names: &'static [&'static str],
    rust: &'static str,
    arity: usize,
    whole: Wholeness,
    value: fn(&[f64]) -> f64,
) -> Scalar {
    Scalar { names, rust, arity, whole, value }
}

fn truth(holds: bool) -> f64 {
    f64::from(u8::from(holds))
}

fn probit(p: f64) -> f64 {
    if (0.0..=1.0).contains(&p) { Normal::standard().inverse_cdf(p) } else { f64::NAN }
}

#[rustfmt::skip]
static SCALARS: &[Scalar] = &[
    scalar(&["+"], "+", 2, IfArguments, |x| x[0] + x[1]),
    scalar(&["-"], "-", 2, IfArguments, |x| if x.len() == 1 { -x[0] } else { x[0] - x[1] }),
    scalar(&["*"], "*", 2, IfArguments, |x| x[0] * x[1]),
    scalar(&["/"], "/", 2, Never, |x| x[0] / x[1]),
    scalar(&["%%"], "%", 2, IfArguments, |x| x[0] - x[1] * (x[0] / x[1]).floor()),
    scalar(&["<"], "<", 2, Always, |x| truth(x[0] < x[1])),
    scalar(&["<="], "<=", 2, Always, |x| truth(x[0] <= x[1])),
    scalar(&[">"], ">", 2, Always, |x| truth(x[0] > x[1])),
    scalar(&[">="], ">=", 2, Always, |x| truth(x[0] >= x[1])),
    scalar(&["=="], "==", 2, Always, |x| truth(x[0] == x[1])),
    scalar(&["!="], "!=", 2, Always, |x| truth(x[0] != x[1])),
    scalar(&["&&"], "&&", 2, Always, |x| truth(x[0] != 0.0 && x[1] != 0.0)),
    scalar(&["||"], "||", 2, Always, |x| truth(x[0] != 0.0 || x[1] != 0.0)),
    scalar(&["!"], "!", 1, Always, |x| truth(x[0] == 0.0)),
    scalar(&["abs"], "abs", 1, IfArguments, |x| x[0].abs()),
    scalar(&["arccos", "acos"], "acos", 1, Never, |x| x[0].acos()),
    scalar(&["arccosh", "acosh"], "acosh", 1, Never, |x| x[0].acosh()),
    scalar(&["arcsin", "asin"], "asin", 1, Never, |x| x[0].asin()),
    scalar(&["arcsinh", "asinh"], "asinh", 1, Never, |x| x[0].asinh()),
    scalar(&["arctan", "atan"], "atan", 1, Never, |x| x[0].atan()),
    scalar(&["arctanh", "atanh"], "atanh", 1, Never, |x| x[0].atanh()),
    scalar(&["cloglog"], "cloglog", 1, Never, |x| (-(-x[0]).ln_1p()).ln()),
    scalar(&["cos"], "cos", 1, Never, |x| x[0].cos()),
    scalar(&["cosh"], "cosh", 1, Never, |x| x[0].cosh()),
    scalar(&["dround"], "", 2, Never, |x| (x[0] * 10_f64.powf(x[1])).round() / 10_f64.powf(x[1])),
    scalar(&["equals"], "equals", 2, Always, |x| truth(x[0] == x[1])),
    scalar(&["exp"], "exp", 1, Never, |x| x[0].exp()),
    scalar(&["icloglog"], "icloglog", 1, Never, |x| -(-x[0].exp()).exp_m1()),
    scalar(&["ifelse"], "", 3, IfArguments, |x| if x[0] == 0.0 { x[2] } else { x[1] }),
    scalar(&["ilogit"], "ilogit", 1, Never, |x| 1.0 / (1.0 + (-x[0]).exp())),
    scalar(&["log"], "log", 1, Never, |x| x[0].ln()),
    scalar(&["logfact"], "ln_factorial", 1, Never, |x| ln_gamma(x[0] + 1.0)),
    scalar(&["loggam"], "ln_gamma", 1, Never, |x| ln_gamma(x[0])),
    scalar(&["logit"], "logit", 1, Never, |x| (x[0] / (1.0 - x[0])).ln()),
    scalar(&["phi"], "phi", 1, Never, |x| Normal::standard().cdf(x[0])),
    scalar(&["pow"], "pow", 2, Never, |x| x[0].powf(x[1])),
    scalar(&["probit"], "probit", 1, Never, |x| probit(x[0])),
    // JAGS takes halves upward, though its manual says away from zero. Only `dround` does that.
    scalar(&["round"], "round", 1, Always, |x| (x[0] + 0.5).floor()),
    scalar(&["round away"], "round", 1, Always, |x| x[0].round()),
    scalar(&["round down"], "floor", 1, Always, |x| x[0].floor()),
    scalar(&["sin"], "sin", 1, Never, |x| x[0].sin()),
    scalar(&["sinh"], "sinh", 1, Never, |x| x[0].sinh()),
    scalar(&["sqrt"], "sqrt", 1, Never, |x| x[0].sqrt()),
    scalar(&["step"], "step", 1, Always, |x| truth(x[0] >= 0.0)),
    scalar(&["tan"], "tan", 1, Never, |x| x[0].tan()),
    scalar(&["tanh"], "tanh", 1, Never, |x| x[0].tanh()),
    scalar(&["trunc"], "trunc", 1, Always, |x| x[0].trunc()),
];

/// A function of whole arrays. One with no name in `model!` is spelled out there.
pub(crate) struct Aggregate {
    pub name: &'static str,
    pub rust: &'static str,
    pub arity: (usize, usize),
    pub whole: Wholeness,
}

const fn aggregate(
    name: &'static str,
    rust: &'static str,
    arity: (usize, usize),
    whole: Wholeness,
) -> Aggregate {
    Aggregate { name, rust, arity, whole }
}

const ANY: (usize, usize) = (1, usize::MAX);

static AGGREGATES: &[Aggregate] = &[
    aggregate(":", "", (2, 2), Always),
    aggregate("[", "", (2, 2), IfArguments),
    aggregate("%*%", "matmul", (2, 2), Never),
    aggregate("c", "concat", ANY, IfArguments),
    aggregate("dim", "", (1, 1), Always),
    aggregate("dinterval", "", (2, 2), Always),
    aggregate("inprod", "dot", (2, 2), Never),
    aggregate("interp.lin", "interp", (3, 3), Never),
    aggregate("inverse", "inverse", (1, 1), Never),
    aggregate("length", "len", (1, 1), Always),
    aggregate("logdet", "logdet", (1, 1), Never),
    aggregate("max", "max", ANY, IfArguments),
    aggregate("mean", "mean", (1, 1), Never),
    aggregate("mexp", "mexp", (1, 1), Never),
    aggregate("min", "min", ANY, IfArguments),
    aggregate("order", "order", (1, 1), Always),
    aggregate("prod", "product", ANY, IfArguments),
    aggregate("rank", "rank", (1, 2), Always),
    aggregate("ranked", "", (2, 2), IfArguments),
    aggregate("rep", "rep", (2, 2), IfArguments),
    aggregate("sd", "sd", (1, 1), Never),
    aggregate("sort", "sort", (1, 1), IfArguments),
    aggregate("sum", "sum", ANY, IfArguments),
    aggregate("t", "transpose", (1, 1), IfArguments),
];

/// The log densities that `model!` has no method for, in BUGS. `X` is the value, and `A`, `B` and
/// `C` are the arguments.
pub(crate) const LOG_DENSITIES: [(&str, usize, &str); 7] = [
    ("logdensity.cat", 2, "log(sum(A * (1:length(A) == X)) / sum(A))"),
    ("logdensity.dirch", 2, "loggam(sum(A)) + sum((A - 1) * log(X) - loggam(A))"),
    ("logdensity.multi", 3, "logfact(B) + sum(X * log(A / sum(A) + (X == 0)) - logfact(X))"),
    (
        "logdensity.mnorm",
        3,
        "(logdet(B) - inprod(X - A, B %*% (X - A)) - length(X) * log(6.283185307179586)) / 2",
    ),
    (
        "logdensity.mnorm.vcov",
        3,
        "-(logdet(B) + inprod(X - A, inverse(B) %*% (X - A)) + length(X) * log(6.283185307179586)) / 2",
    ),
    (
        "logdensity.mt",
        4,
        "loggam((C + length(X)) / 2) - loggam(C / 2) + (logdet(B) - length(X) * log(C * 3.141592653589793) \
         - (C + length(X)) * log(1 + inprod(X - A, B %*% (X - A)) / C)) / 2",
    ),
    (
        "logdensity.wish",
        3,
        "((B - sqrt(length(X)) - 1) * logdet(X) + B * logdet(A) - sum(A * X) - B * sqrt(length(X)) * log(2)) / 2 \
         - (length(X) - sqrt(length(X))) * log(3.141592653589793) / 4 \
         - sum(loggam((B + 1 - 1:round(sqrt(length(X)))) / 2))",
    ),
];

pub(crate) fn find_scalar(name: &str) -> Option<&'static Scalar> {
    SCALARS.iter().find(|function| function.names.contains(&name))
}

pub(crate) fn find_aggregate(name: &str) -> Option<&'static Aggregate> {
    AGGREGATES.iter().find(|function| function.name == name)
}

/// The function that undoes a link.
pub(crate) fn inverse_link(link: &str) -> &'static str {
    match link {
        "log" => "exp",
        "logit" => "ilogit",
        "probit" => "phi",
        _ => "icloglog",
    }
}

/// The least and the most arguments that a function takes.
pub(super) fn arity(name: &str) -> Option<(usize, usize)> {
    if name == "-" {
        return Some((1, 2));
    }
    let exact = find_scalar(name)
        .map(|function| function.arity)
        .or_else(|| distributions::behind(name).map(|(law, _)| law.parameters.len() + 1))
        .or_else(|| LOG_DENSITIES.iter().find(|row| row.0 == name).map(|row| row.1));
    exact.map(|count| (count, count)).or(find_aggregate(name).map(|function| function.arity))
}

pub(super) fn names<'a>() -> impl Iterator<Item = &'a str> {
    let scalars = SCALARS.iter().map(|function| function.names[0]);
    scalars
        .filter(|name| !name.contains(' '))
        .chain(AGGREGATES.iter().map(|function| function.name))
}
