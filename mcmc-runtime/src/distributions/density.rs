//! Log densities. The usual families have one formula that serves a number and a column alike.

use std::f64::consts::LN_2;

use super::columns::{A, B, C, Columns, RowFormula, Terms, X, part, row_formula};
use super::family::leading;
use super::{Family, Link, Varying, rare};
use crate::math::functions::{LN_SQRT_2PI, ln_beta, ln_gamma, ln_scaled_bessel};
use crate::math::kernels::{Cloglog, Lanes, Likelihood, Logit, Probit};

/// Evaluates `$with` on the family's formula, or `$otherwise` if it has none.
macro_rules! with_formula {
    ($family:expr, |$formula:ident| $with:expr, $otherwise:expr) => {
        with_formula!(@ $family, $formula, $with, $otherwise;
            Binomial(link), NegativeBinomial(link), Poisson(link), Gamma(link), Weibull(link),
            BetaBinomial, Normal, LogNormal, StudentT, Laplace, Logistic, Uniform, Beta, InverseGamma)
    };
    (@ $family:expr, $formula:ident, $with:expr, $otherwise:expr; $($name:ident $(($link:ident))?),*) => {
        match $family {
            $(Family::$name $(($link))? => {
                let $formula = Checked($name { $($link)? }, move || Family::$name $(($link))?);
                $with
            })*
            _ => $otherwise,
        }
    };
}

impl Family {
    /// The log density, with all its constants.
    ///
    /// It is minus infinity for invalid arguments, outside the support, and at a pole on the
    /// support's edge (a gamma of shape below 1, at zero). It is never NaN.
    pub fn log_density(self, x: f64, args: &[f64]) -> f64 {
        with_formula!(self, |formula| formula.once(x, args), self.checked_scalar(x, args))
    }

    /// Each row's log density. A column of one value serves every row, and terms that involve no
    /// varying column may be dropped.
    #[inline]
    pub(crate) fn log_densities(
        self,
        x: &[f64],
        args: &[&[f64]],
        varying: Varying,
        out: &mut [f64],
    ) {
        let columns = Columns { x, args, varying, out };
        with_formula!(
            self,
            |formula| columns.fill(formula),
            columns.fill_by_row(|row| self.log_density(row[0], &row[1..]))
        );
    }

    /// The families that have no vector formula.
    #[inline(never)]
    fn checked_scalar(self, x: f64, args: &[f64]) -> f64 {
        let is_valid = self.accepts(args) && (self.values().holds(x) || matches!(self, Self::Term));
        let value = if is_valid { self.scalar_log_density(x, args) } else { f64::NAN };
        if value < f64::INFINITY { value } else { f64::NEG_INFINITY }
    }

    fn scalar_log_density(self, x: f64, args: &[f64]) -> f64 {
        let [a, b, c] = leading(args);
        let (lower, upper) = self.support(args);
        match self {
            Self::Term => a,
            // Rounding must not break a sum of reals.
            Self::Sum if (x - a).abs() <= (1e-9 * a.abs()).clamp(1e-9, 0.25) => 0.0,
            _ if x < lower || x > upper => f64::NEG_INFINITY,
            Self::Flat => 0.0,
            Self::DiscreteUniform => -(b - a + 1.0).ln(),
            Self::Hypergeometric => rare::Hypergeometric::new(args).log_density(x),
            Self::Gumbel => b.ln() - b * (x - a) - (-b * (x - a)).exp(),
            Self::GeneralisedGamma => {
                (c * b).ln() + (a * c - 1.0).weighs((b * x).ln()) - (b * x).powf(c) - ln_gamma(a)
            }
            Self::NoncentralChiSquared => rare::noncentral_chi_squared_log_density(x, a, b),
            Self::NoncentralT => {
                0.5 * b.ln() + rare::noncentral_t_log_density(x * b.sqrt(), a * b.sqrt(), c)
            }
            Self::F => {
                0.5 * a * (a / b).ln() + (0.5 * a - 1.0).weighs(x.ln())
                    - 0.5 * (a + b) * (a * x / b).ln_1p()
                    - ln_beta(0.5 * a, 0.5 * b)
            }
            Self::Pareto => a.ln() - x.ln() - a * (x / b).ln(),
            Self::VonMises => {
                -2.0 * b * (0.5 * (x - a)).sin().powi(2) - 2.0 * LN_SQRT_2PI - ln_scaled_bessel(b)
            }
            Self::Custom(custom) => (custom.log_density)(x, args),
            _ => f64::NEG_INFINITY,
        }
    }
}

/// A family's formula, with minus infinity wherever a column is out of its domain. The family
/// comes from a closure so that its domains are constants in each compiled loop.
#[derive(Clone, Copy)]
struct Checked<F, G>(F, G);

impl<F: RowFormula, G: Fn() -> Family + Copy> Checked<F, G> {
    #[inline(never)]
    fn once(self, x: f64, args: &[f64]) -> f64 {
        if args.len() < F::ARGUMENTS {
            return f64::NEG_INFINITY;
        }
        self.at(x, leading(args), &mut Terms::new(0.0, Varying::ALL, 0))
    }
}

impl<F: RowFormula, G: Fn() -> Family + Copy> RowFormula for Checked<F, G> {
    const ARGUMENTS: usize = F::ARGUMENTS;

    #[inline(always)]
    fn at<L: Lanes>(self, x: L, args: [L; 3], terms: &mut Terms<L>) -> L {
        let (value, family) = (self.0.at(x, args, terms), self.1());
        let mut valid = value.below(f64::INFINITY) & family.values().holds(x);
        for (k, &argument) in args[..F::ARGUMENTS].iter().enumerate() {
            valid = valid & family.parameters()[k].1.holds(argument);
        }
        value.or(valid, f64::NEG_INFINITY)
    }
}

/// `a ln(p) + b ln(1 - p)`, where `eta` is `p` on the link's scale.
#[inline(always)]
fn outcomes<L: Lanes>(link: Link, a: L, b: L, eta: L) -> L {
    match link {
        Link::Logit => Logit::value(a, b, eta),
        Link::Probit => Probit::value(a, b, eta),
        Link::Cloglog => Cloglog::value(a, b, eta),
        Link::Identity | Link::Log => {
            let p = if link == Link::Log { eta.exp() } else { eta };
            let (rest, failed) = (-p + 1.0, a.is(0.0));
            let rounding = -p - (rest - 1.0);
            if L::all(failed | b.is(0.0)) {
                (a + b).weighs(L::select(failed, rest, p).ln() + rounding.only(failed))
            } else {
                a.weighs(p.ln()) + b.weighs(rest.ln() + rounding)
            }
        }
    }
}

row_formula! {
    Binomial { link: Link } |x, [eta, trials], terms| {
        let ways = part!(terms[0], X | B, trials.ln_choose(x));
        (ways + outcomes(link, x, trials - x, eta)).or(x.at_most(trials), f64::NEG_INFINITY)
    }
}

row_formula! {
    BetaBinomial {} |x, [a, b, trials], terms| {
        let ways = part!(terms[0], X | C, trials.ln_choose(x));
        let value = ways + (a + x).ln_beta(b + (trials - x)) - part!(terms[1], A | B, a.ln_beta(b));
        value.or(x.at_most(trials), f64::NEG_INFINITY)
    }
}

row_formula! {
    NegativeBinomial { link: Link } |x, [eta, size], terms| {
        let ways = part!(terms[0], X | B, -(x + size).ln() - size.ln_beta(x + 1.0));
        ways + outcomes(link, size, x, eta)
    }
}

row_formula! {
    Poisson { link: Link } |x, [eta], terms| {
        let is_log = link == Link::Log;
        let other = part!(terms[0], A, A | X, if is_log { eta.exp() } else { eta.ln() });
        let (rate, ln_rate) = if is_log { (other, eta) } else { (eta, other) };
        x.weighs(ln_rate) - rate - part!(terms[1], X, (x + 1.0).ln_gamma().only(x.above(1.0)))
    }
}

row_formula! {
    Normal {} |x, [mean, precision], terms| {
        let gap = x - mean;
        (part!(terms[0], B, precision.ln()) - precision * gap * gap) * 0.5 - LN_SQRT_2PI
    }
}

row_formula! {
    LogNormal {} |x, [mean, precision], terms| {
        let ln_x = part!(terms[1], X, X | A | B, x.ln());
        Normal {}.at(ln_x, [mean, precision, x], terms) - ln_x
    }
}

row_formula! {
    StudentT {} |x, [location, precision, df], terms| {
        let gap = x - location;
        let constant = part!(terms[0], C, df.ln() * -0.5 - (df * 0.5).ln_beta(df.splat(0.5)));
        let kernel = (df + 1.0) * (precision * gap * gap / df).ln_1p();
        constant + (part!(terms[1], B, precision.ln()) - kernel) * 0.5
    }
}

row_formula! {
    Laplace {} |x, [location, rate], terms| {
        part!(terms[0], B, rate.ln() - LN_2) - rate * (x - location).abs()
    }
}

row_formula! {
    Logistic {} |x, [location, rate], terms| {
        let z = -(rate * (x - location)).abs();
        part!(terms[0], B, rate.ln()) + z - z.exp().ln_1p() * 2.0
    }
}

row_formula! {
    Uniform {} |x, [lower, upper], terms| {
        let inside = lower.at_most(x) & x.at_most(upper) & lower.less(upper);
        part!(terms[0], A | B, -(upper - lower).ln()).or(inside, f64::NEG_INFINITY)
    }
}

row_formula! {
    Beta {} |x, [a, b], terms| {
        (a - 1.0).weighs(part!(terms[0], X, X | A, x.ln()))
            + (b - 1.0).weighs(part!(terms[1], X, X | B, (-x).ln_1p()))
            - part!(terms[2], A | B, a.ln_beta(b))
    }
}

row_formula! {
    Gamma { link: Link } |x, [shape, eta], terms| {
        let is_log = link == Link::Log;
        let involved = if is_log { B | X } else { B | A };
        let other = part!(terms[0], B, involved, if is_log { eta.exp() } else { eta.ln() });
        let (rate, ln_rate) = if is_log { (other, eta) } else { (eta, other) };
        let value = shape * ln_rate - x.weighs(rate);
        if L::all(shape.is(1.0)) {
            return value;
        }
        value + (shape - 1.0).weighs(part!(terms[1], X, X | A, x.ln()))
            - part!(terms[2], A, shape.ln_gamma())
    }
}

row_formula! {
    InverseGamma {} |x, [shape, scale], terms| {
        shape * part!(terms[0], B, A | B, scale.ln())
            - (shape + 1.0) * part!(terms[1], X, X | A, x.ln())
            - scale / x
            - part!(terms[2], A, shape.ln_gamma())
    }
}

row_formula! {
    Weibull { link: Link } |x, [shape, eta], terms| {
        let ln_rate = if link == Link::Log { eta } else { part!(terms[0], B, X | A | B, eta.ln()) };
        let ln_x = part!(terms[1], X, X | A | B, x.ln());
        part!(terms[2], A, shape.ln()) + ln_rate + (shape - 1.0).weighs(ln_x)
            - shape.mul_add(ln_x, ln_rate).exp()
    }
}
