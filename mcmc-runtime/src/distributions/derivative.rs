//! Derivatives of log densities.

use super::columns::{A, B, C, Columns, RowFormula, Terms, X, part, row_formula};
use super::family::leading;
use super::{Family, Link, Varying};
use crate::math::functions::digamma;
use crate::math::kernels::{Cloglog, Lanes, Likelihood, Logit, Probit};

impl Family {
    /// Whether the log density has a derivative in the value (bit 0) or in argument `bit - 1`.
    ///
    /// That in an argument which bounds the support holds only away from the bound. A user's
    /// distribution has none, since nothing says that it is smooth.
    pub(crate) fn has_derivative(self, bit: usize) -> bool {
        match (self, bit) {
            (Self::Sum | Self::Custom(_), _) => false,
            (_, 0) => !self.is_discrete(),
            _ => self.parameters().get(bit - 1).is_some_and(|(_, domain)| !domain.whole),
        }
    }

    /// The derivative of each row's log density in the value (bit 0) or in argument `bit - 1`.
    /// It means nothing in a row whose density is zero.
    pub(crate) fn derivatives(self, bit: usize, x: &[f64], args: &[&[f64]], out: &mut [f64]) {
        let columns = Columns { x, args, varying: Varying::ALL, out };
        match self {
            Self::Binomial(link) => columns.fill(Binomial { link }),
            Self::NegativeBinomial(link) if bit == 1 => columns.fill(NegativeBinomial { link }),
            Self::Poisson(link) => columns.fill(Poisson { link }),
            Self::Normal => columns.fill(Normal { bit }),
            Self::LogNormal => columns.fill(LogNormal { bit }),
            Self::StudentT => columns.fill(StudentT { bit }),
            Self::Beta => columns.fill(Beta { bit }),
            Self::Gamma(link) => columns.fill(Gamma { link, bit }),
            Self::Weibull(link) => columns.fill(Weibull { link, bit }),
            _ => columns.fill_by_row(|row| self.scalar_derivative(bit, row)),
        }
    }

    /// For the families that have no vector formula. `row` is the value, then the arguments.
    fn scalar_derivative(self, bit: usize, row: &mut [f64]) -> f64 {
        let (x, [a, b, c]) = (row[0], leading(&row[1..]));
        // For a density `rate * g(rate * (x - location))`, given the slope of ln(g).
        let standardised = |slope: f64| [b * slope, -b * slope, 1.0 / b + (x - a) * slope][bit];
        match (self, bit) {
            (Self::Laplace, _) => standardised(if x == a { 0.0 } else { (a - x).signum() }),
            (Self::Logistic, _) => standardised(-(0.5 * b * (x - a)).tanh()),
            (Self::Gumbel, _) => standardised((b * (a - x)).exp_m1()),
            (Self::Flat | Self::Term | Self::Uniform, 0) => 0.0,
            (Self::Term, _) => 1.0,
            (Self::Uniform, 1) => 1.0 / (b - a),
            (Self::Uniform, _) => 1.0 / (a - b),
            (Self::InverseGamma, 0) => (b / x - a - 1.0) / x,
            (Self::InverseGamma, 1) => (b / x).ln() - digamma(a),
            (Self::InverseGamma, _) => a / b - 1.0 / x,
            (Self::Pareto, 0) => -(a + 1.0) / x,
            (Self::Pareto, 1) => 1.0 / a - (x / b).ln(),
            (Self::Pareto, _) => a / b,
            (Self::VonMises, 0) => b * (a - x).sin(),
            (Self::VonMises, 1) => b * (x - a).sin(),
            (Self::NegativeBinomial(link), _) => digamma(x + b) - digamma(b) + link.ln_chances(a).0,
            (Self::BetaBinomial, _) => {
                let (own, count) = if bit == 1 { (a, x) } else { (b, c - x) };
                digamma(own + count) - digamma(own) + digamma(a + b) - digamma(a + b + c)
            }
            _ => self.central_difference(bit, row),
        }
    }

    fn central_difference(self, bit: usize, row: &mut [f64]) -> f64 {
        let centre = row[bit];
        let scale = match (self, bit) {
            (Self::NoncentralT, 0 | 1) => row[2].sqrt().recip(),
            _ => centre.abs(),
        };
        let step = 1e-5 * if scale > 0.0 { scale } else { 1e-2 };
        let mut at = |point: f64| {
            row[bit] = point;
            self.log_density(row[0], &row[1..])
        };
        let (below, above) = (at(centre - step), at(centre + step));
        if below.is_finite() { (above - below) / (2.0 * step) } else { (above - at(centre)) / step }
    }
}

/// The slope in `eta` of `a ln(p) + b ln(1 - p)`.
#[inline(always)]
fn outcomes<L: Lanes>(link: Link, a: L, b: L, eta: L) -> L {
    match link {
        Link::Identity => a.weighs(eta.recip()) + b.weighs((eta - 1.0).recip()),
        Link::Log => a - b.weighs(((-eta).exp() - 1.0).recip()),
        Link::Logit => Logit::expand(a, b, eta)[1],
        Link::Probit => Probit::expand(a, b, eta)[1],
        Link::Cloglog => Cloglog::expand(a, b, eta)[1],
    }
}

row_formula! {
    Binomial { link: Link } |x, [eta, trials], _terms| { outcomes(link, x, trials - x, eta) }
}

row_formula! {
    NegativeBinomial { link: Link } |x, [eta, size], _terms| { outcomes(link, size, x, eta) }
}

row_formula! {
    Poisson { link: Link } |x, [eta], _terms| {
        if link == Link::Log { x - eta.exp() } else { x.weighs(eta.recip()) - 1.0 }
    }
}

row_formula! {
    Normal { bit: usize } |x, [mean, precision], terms| {
        let gap = x - mean;
        match bit {
            0 => -precision * gap,
            1 => precision * gap,
            _ => (part!(terms[0], B, precision.recip()) - gap * gap) * 0.5,
        }
    }
}

row_formula! {
    LogNormal { bit: usize } |x, [mean, precision], terms| {
        let slope = Normal { bit }.at(part!(terms[1], X, x.ln()), [mean, precision, x], terms);
        if bit == 0 { (slope - 1.0) / x } else { slope }
    }
}

row_formula! {
    StudentT { bit: usize } |x, [location, precision, df], terms| {
        let gap = x - location;
        let square = precision * gap * gap;
        let weight = (df + 1.0) / (df + square);
        match bit {
            0 => -weight * precision * gap,
            1 => weight * precision * gap,
            2 => (precision.recip() - weight * gap * gap) * 0.5,
            _ => {
                let constant = part!(terms[0], C, ((df + 1.0) * 0.5).digamma() - (df * 0.5).digamma());
                (constant + (weight * square - 1.0) / df - (square / df).ln_1p()) * 0.5
            }
        }
    }
}

row_formula! {
    Beta { bit: usize } |x, [a, b], terms| {
        if bit == 0 {
            return (a - 1.0).weighs(x.recip()) + (b - 1.0).weighs((x - 1.0).recip());
        }
        let (own, log) = if bit == 1 { (a, x.ln()) } else { (b, (-x).ln_1p()) };
        log + part!(terms[0], A | B, (a + b).digamma() - own.digamma())
    }
}

row_formula! {
    Gamma { link: Link, bit: usize } |x, [shape, eta], terms| {
        let is_log = link == Link::Log;
        if bit == 1 {
            let ln_rate = if is_log { eta } else { part!(terms[0], B, eta.ln()) };
            return ln_rate + x.ln() - part!(terms[1], A, shape.digamma());
        }
        let rate = if is_log { part!(terms[0], B, eta.exp()) } else { eta };
        match bit {
            0 => (shape - 1.0).weighs(x.recip()) - rate,
            _ if is_log => shape - rate * x,
            _ => shape / rate - x,
        }
    }
}

row_formula! {
    Weibull { link: Link, bit: usize } |x, [shape, eta], terms| {
        let ln_rate = if link == Link::Log { eta } else { part!(terms[0], B, eta.ln()) };
        let ln_x = x.ln();
        let slack = -shape.mul_add(ln_x, ln_rate).exp() + 1.0;
        match bit {
            0 => (shape * slack - 1.0) / x,
            1 => shape.recip() + ln_x * slack,
            _ if link == Link::Log => slack,
            _ => slack / eta,
        }
    }
}
