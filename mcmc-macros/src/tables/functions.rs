//! The functions: their code, their derivatives, and the kind of number that they give.

/// A function of one or two numbers.
///
/// Its code is Rust in terms of the arguments `x` and `y`, and for a slope also the value `v`.
/// `__f` is the runtime's special functions and `__p` its prelude.
#[derive(Debug)]
pub struct Function {
    pub name: &'static str,
    pub arity: usize,
    pub code: &'static str,
    /// The derivative with respect to each argument. Empty if the function is not continuous.
    pub slopes: &'static [&'static str],
    pub gives: Gives,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gives {
    Real,
    Whole,
    /// A whole number when its arguments are.
    Alike,
}

impl PartialEq for Function {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Function {}

impl std::hash::Hash for Function {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

const fn smooth(
    name: &'static str,
    code: &'static str,
    slopes: &'static [&'static str],
) -> Function {
    Function { name, arity: slopes.len(), code, slopes, gives: Gives::Real }
}

const fn stepped(name: &'static str, code: &'static str) -> Function {
    Function { name, arity: 1, code, slopes: &[], gives: Gives::Whole }
}

impl Function {
    const fn alike(self) -> Self {
        Self { gives: Gives::Alike, ..self }
    }
}

#[rustfmt::skip]
pub const FUNCTIONS: &[Function] = &[
    smooth("exp", "f64::exp(x)", &["v"]),
    smooth("log", "f64::ln(x)", &["1.0 / x"]),
    smooth("log2", "f64::log2(x)", &["::core::f64::consts::LOG2_E / x"]),
    smooth("log10", "f64::log10(x)", &["::core::f64::consts::LOG10_E / x"]),
    smooth("log1p", "f64::ln_1p(x)", &["1.0 / (1.0 + x)"]),
    smooth("expm1", "f64::exp_m1(x)", &["f64::exp(x)"]),
    smooth("log1p_exp", "__f::log1p_exp(x)", &["__f::ilogit(x)"]),
    smooth("sqrt", "f64::sqrt(x)", &["0.5 / v"]),
    smooth("pow", "__p::pow(x, y)", &["__p::pow_slope(x, y)", "if v == 0.0 { 0.0 } else { v * f64::ln(x) }"]),
    smooth("abs", "f64::abs(x)", &["__p::sign(x)"]).alike(),
    smooth("logit", "__f::logit(x)", &["1.0 / (x * (1.0 - x))"]),
    smooth("ilogit", "__f::ilogit(x)", &["v * (1.0 - v)"]),
    smooth("probit", "__f::probit(x)", &["1.0 / __f::normal_density(v)"]),
    smooth("phi", "__f::phi(x)", &["__f::normal_density(x)"]),
    smooth("cloglog", "__f::cloglog(x)", &["f64::exp(-v) / (1.0 - x)"]),
    smooth("icloglog", "__f::icloglog(x)", &["f64::exp(x - f64::exp(x))"]),
    smooth("sin", "f64::sin(x)", &["f64::cos(x)"]),
    smooth("cos", "f64::cos(x)", &["-f64::sin(x)"]),
    smooth("tan", "f64::tan(x)", &["1.0 + v * v"]),
    smooth("asin", "f64::asin(x)", &["1.0 / f64::sqrt(1.0 - x * x)"]),
    smooth("acos", "f64::acos(x)", &["-1.0 / f64::sqrt(1.0 - x * x)"]),
    smooth("atan", "f64::atan(x)", &["1.0 / (1.0 + x * x)"]),
    smooth("atan2", "f64::atan2(x, y)", &["y / (x * x + y * y)", "-x / (x * x + y * y)"]),
    smooth("sinh", "f64::sinh(x)", &["f64::cosh(x)"]),
    smooth("cosh", "f64::cosh(x)", &["f64::sinh(x)"]),
    smooth("tanh", "f64::tanh(x)", &["1.0 - v * v"]),
    smooth("asinh", "f64::asinh(x)", &["1.0 / f64::sqrt(x * x + 1.0)"]),
    smooth("acosh", "f64::acosh(x)", &["1.0 / f64::sqrt(x * x - 1.0)"]),
    smooth("atanh", "f64::atanh(x)", &["1.0 / (1.0 - x * x)"]),
    smooth("gamma", "__p::gamma(x)", &["v * __f::digamma(x)"]),
    smooth("ln_gamma", "__f::ln_gamma(x)", &["__f::digamma(x)"]),
    smooth("ln_factorial", "__f::ln_factorial(x)", &["__f::digamma(x + 1.0)"]),
    smooth("ln_beta", "__f::ln_beta(x, y)", &[
        "__f::digamma(x) - __f::digamma(x + y)", "__f::digamma(y) - __f::digamma(x + y)",
    ]),
    smooth("ln_choose", "__f::ln_choose(x, y)", &[
        "__f::digamma(x + 1.0) - __f::digamma(x - y + 1.0)", "__f::digamma(x - y + 1.0) - __f::digamma(y + 1.0)",
    ]),
    smooth("min", "__p::lesser(x, y)", &["f64::from(x <= y)", "f64::from(x > y)"]).alike(),
    smooth("max", "__p::greater(x, y)", &["f64::from(x >= y)", "f64::from(x < y)"]).alike(),
    stepped("round", "f64::round(x)"),
    stepped("trunc", "f64::trunc(x)"),
    stepped("floor", "f64::floor(x)"),
    stepped("ceil", "f64::ceil(x)"),
    stepped("sign", "__p::sign(x)"),
];

/// `1 / x^2` for positive `x`, and otherwise NaN. Only the compiler calls it.
pub const PRECISION_FROM_SD: Function =
    smooth("precision_from_sd", "__p::precision_from_sd(x)", &["-2.0 * v / x"]);

/// The functions that `check` expands by itself, with their numbers of arguments. `None` is one
/// or more.
pub const EXPANDED: &[(&str, Option<usize>)] = &[
    ("step", Some(1)),
    ("equals", Some(2)),
    ("sum", None),
    ("product", None),
    ("min", None),
    ("max", None),
    ("mean", Some(1)),
    ("sd", Some(1)),
    ("variance", Some(1)),
    ("dot", Some(2)),
    ("len", Some(1)),
    ("interp", Some(3)),
    ("sort", Some(1)),
    ("rank", Some(1)),
    ("order", Some(1)),
    ("rep", Some(2)),
    ("concat", None),
    ("matmul", Some(2)),
    ("transpose", Some(1)),
    ("inverse", Some(1)),
    ("cholesky", Some(1)),
    ("mexp", Some(1)),
    ("logdet", Some(1)),
    ("identity", Some(1)),
    ("diag", Some(1)),
];

/// What BUGS, R or Rust call a function, and what to write here.
pub const FOREIGN_NAMES: &[(&str, &str)] = &[
    ("inprod", "dot(a, b)"),
    ("loggam", "ln_gamma(x)"),
    ("lgamma", "ln_gamma(x)"),
    ("logfact", "ln_factorial(x)"),
    ("ifelse", "if condition { a } else { b }"),
    ("prod", "product(x)"),
    ("var", "variance(x)"),
    ("length", "len(x)"),
    ("t", "transpose(m)"),
    ("c", "[a, b]"),
    ("powf", "pow(x, y)"),
    ("powi", "pow(x, y)"),
    ("inv_logit", "ilogit(x)"),
    ("expit", "ilogit(x)"),
    ("sigmoid", "ilogit(x)"),
    ("pnorm", "Normal(mean, precision = ..).cdf(x)"),
    ("qnorm", "Normal(mean, precision = ..).quantile(p)"),
    ("arcsin", "asin(x)"),
    ("arccos", "acos(x)"),
    ("arctan", "atan(x)"),
];

/// Each link that may wrap a left side, with its inverse.
pub const LINKS: [(&str, &str); 4] =
    [("log", "exp"), ("logit", "ilogit"), ("probit", "phi"), ("cloglog", "icloglog")];

pub fn find(name: &str) -> Option<&'static Function> {
    let name = if name == "ln" { "log" } else { name };
    FUNCTIONS.iter().find(|function| function.name == name)
}

/// The inverse of a link.
pub fn inverse_link(name: &str) -> Option<&'static str> {
    let name = if name == "ln" { "log" } else { name };
    LINKS.iter().find(|link| link.0 == name).map(|link| link.1)
}

pub fn names() -> impl Iterator<Item = &'static str> {
    FUNCTIONS.iter().map(|function| function.name).chain(EXPANDED.iter().map(|entry| entry.0))
}
