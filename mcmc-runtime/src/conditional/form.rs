//! The table of shapes that factors take as functions of one unknown.
//!
//! Whether an update is conjugate, log-concave or a line through a likelihood is decided here and
//! nowhere else.

use super::{Censoring, Group};
use crate::distributions::{Concavity, Family, Link};
use crate::graph::{Evaluator, Graph};
use crate::math::kernels::Curve;
use crate::program::Body;

/// The shape of a group's log density in an unknown `x`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Form {
    /// The unknown's own prior, in a family that a [`Summary`](super::Summary) can hold.
    Prior,
    /// A normal child whose mean is affine in `x`.
    Gaussian,
    /// `a ln(t) - b t`, where this argument is `t = c * x^power`.
    Power { argument: usize, power: f64 },
    /// An intrinsic field whose precision is `c * x^power`.
    FieldPrecision { power: f64 },
    /// `a ln(p) + b ln(1 - p)`, where the probability is `x`, or `x` times an indicator.
    Probability,
    /// A gamma child whose shape is `x`.
    GammaShape,
    /// A generalised linear child, whose linked argument is affine in `x`.
    Curve { argument: usize, curve: Curve },
    /// Anything else. It is evaluated in full at each trial point.
    General,
}

impl Form {
    /// The form of a group, for real unknowns that always lie within `support`.
    pub fn of(graph: &Graph, group: &Group, support: (f64, f64)) -> Self {
        let family = match group.statement.body {
            Body::Scalar { family, .. } => family,
            Body::Joint(..) if support.0 >= 0.0 => return field_precision(graph, group),
            _ => return Self::General,
        };
        if group.is_prior() {
            use Family::{Beta, Flat, Gamma, InverseGamma, Normal, Uniform};
            let held = matches!(family, Normal | Gamma(_) | InverseGamma | Beta | Uniform | Flat);
            return if held { Self::Prior } else { Self::General };
        }
        let Some(argument) = plain_argument(graph, group, family) else { return Self::General };
        let dependence = &group.formulas[argument];
        let power = dependence.power().filter(|_| support.0 >= 0.0);
        match (family, argument, power) {
            (_, _, Some(power)) if is_rate(family, argument) => Self::Power { argument, power },
            (
                Family::Binomial(Link::Identity) | Family::NegativeBinomial(Link::Identity),
                0,
                Some(1.0),
            ) if support.1 <= 1.0 => Self::Probability,
            (Family::Gamma(Link::Identity), 0, Some(_)) if dependence.is_bare() => Self::GammaShape,
            _ => Self::linear(graph, group),
        }
    }

    /// The form of a group if it is `Gaussian` or a `Curve`, which hold for any values of any
    /// number of unknowns, and otherwise `General`.
    pub fn linear(graph: &Graph, group: &Group) -> Self {
        let Body::Scalar { family, .. } = group.statement.body else { return Self::General };
        let argument =
            plain_argument(graph, group, family).filter(|&k| group.formulas[k].is_affine());
        let Some(argument) = argument else { return Self::General };
        let curve = match family {
            Family::Normal | Family::LogNormal if argument == 0 => return Self::Gaussian,
            _ if family.linked_argument() != Some(argument) => return Self::General,
            Family::Poisson(Link::Log) | Family::Gamma(Link::Log) | Family::Weibull(Link::Log) => {
                Curve::Exp
            }
            Family::Binomial(Link::Logit) | Family::NegativeBinomial(Link::Logit) => Curve::Logit,
            Family::Binomial(Link::Probit) => Curve::Probit,
            Family::Binomial(Link::Cloglog) => Curve::Cloglog,
            _ => return Self::General,
        };
        Self::Curve { argument, curve }
    }

    /// Whether the group's log density is proved concave in the unknown.
    pub fn is_log_concave(self, graph: &Graph, group: &Group) -> bool {
        match self {
            Self::Gaussian | Self::Probability | Self::GammaShape | Self::Curve { .. } => true,
            Self::Power { power, .. } | Self::FieldPrecision { power } => power >= 1.0,
            Self::Prior | Self::General => is_concave_family(graph, group),
        }
    }
}

/// The one argument that moves, if neither truncation nor censoring spoils the family's formula.
fn plain_argument(graph: &Graph, group: &Group, family: Family) -> Option<usize> {
    let argument = group.sole_argument().filter(|_| !group.is_truncated())?;
    // These two survival functions are `exp(-rate * ..)`, which is of the same form in the rate.
    let survival = || match family {
        Family::Weibull(_) => true,
        Family::Gamma(_) => all_known(graph, group, &[0], |shape| shape == 1.0),
        _ => false,
    };
    let unlimited = group.statement.limits().is_none();
    match group.censoring {
        Censoring::None | Censoring::Imputed => Some(argument),
        Censoring::Above => (argument == 1 && unlimited && survival()).then_some(argument),
        Censoring::Interval => None,
    }
}

fn is_rate(family: Family, argument: usize) -> bool {
    use Family::{Gamma, InverseGamma, Laplace, LogNormal, Normal, Pareto, Poisson, Weibull};
    matches!(
        (family, argument),
        (Poisson(_) | Pareto, 0)
            | (Normal | LogNormal | Laplace | Gamma(_) | InverseGamma | Weibull(_), 1)
    )
}

fn field_precision(graph: &Graph, group: &Group) -> Form {
    let is_field = graph.prepared(group.rows[0]).structure().is_some();
    let precision = group.sole_argument().filter(|&k| is_field && k + 1 == group.arity());
    let unchosen =
        |k: &usize| group.formulas[*k].formula.sites.iter().all(|site| site.chosen_axes() == 0);
    match precision.filter(unchosen).and_then(|k| group.formulas[k].power()) {
        Some(power) => Form::FieldPrecision { power },
        None => Form::General,
    }
}

fn is_concave_family(graph: &Graph, group: &Group) -> bool {
    let Body::Scalar { family, .. } = group.statement.body else { return false };
    let untouched = !group.is_truncated() && !group.is_integrated() && !group.moves_support();
    let bit = match group.sole_argument() {
        _ if group.is_prior() => 0,
        Some(k) if untouched && group.formulas[k].is_affine() => k + 1,
        _ => return false,
    };
    match family.concavity(bit) {
        Concavity::No => false,
        Concavity::Yes => true,
        Concavity::IfAtLeastOne(arguments) => {
            all_known(graph, group, arguments, |value| value >= 1.0)
        }
    }
}

/// Checks a side condition on every row: these arguments are data, and pass the test.
fn all_known(
    graph: &Graph,
    group: &Group,
    arguments: &[usize],
    test: impl Fn(f64) -> bool,
) -> bool {
    let mut evaluator = Evaluator::default();
    group.rows.iter().all(|&row| {
        let known = evaluator.known_arguments(graph, row);
        arguments.iter().all(|&k| test(known.get(k).values[0]))
    })
}
