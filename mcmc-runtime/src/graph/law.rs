//! The distribution of one scalar row, with its truncation.

use crate::distributions::{Family, variates};
use crate::generator::Generator;

/// A scalar row's distribution at the current values.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Law<'a> {
    pub(super) kind: LawKind<'a>,
    /// Truncation or bounds.
    pub(super) limits: (f64, f64),
    pub(super) renormalise: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum LawKind<'a> {
    Family(Family, &'a [f64]),
    Categorical { weights: &'a [f64], origin: f64 },
}

pub(super) const EVERYWHERE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

pub(super) fn intersect(a: (f64, f64), b: (f64, f64)) -> (f64, f64) {
    (a.0.max(b.0), a.1.min(b.1))
}

impl<'a> Law<'a> {
    pub fn family(&self) -> Option<(Family, &'a [f64])> {
        match self.kind {
            LawKind::Family(family, arguments) => Some((family, arguments)),
            LawKind::Categorical { .. } => None,
        }
    }

    pub fn is_discrete(&self) -> bool {
        self.family().is_none_or(|(family, _)| family.is_discrete())
    }

    pub fn support(&self) -> (f64, f64) {
        let own = match self.kind {
            LawKind::Family(family, arguments) => family.support(arguments),
            LawKind::Categorical { weights, origin } => {
                (origin, origin + weights.len() as f64 - 1.0)
            }
        };
        let (lower, upper) = intersect(own, self.limits);
        if self.is_discrete() { (lower.ceil(), upper.floor()) } else { (lower, upper) }
    }

    /// The part of the support that lies in a censored row's interval.
    pub fn support_within(&self, window: Option<(f64, f64)>) -> (f64, f64) {
        window.map_or(self.support(), |window| intersect(self.support(), window))
    }

    /// The support as far as it is settled, when arguments that are not known are NaN.
    pub fn known_support(&self) -> (f64, f64) {
        match self.kind {
            LawKind::Family(Family::Uniform | Family::DiscreteUniform, &[lower, upper]) => {
                intersect(intersect(EVERYWHERE, (lower, upper)), self.limits)
            }
            LawKind::Family(family, arguments)
                if family
                    .support_arguments()
                    .iter()
                    .any(|&k| arguments.get(k).is_some_and(|argument| argument.is_nan())) =>
            {
                intersect(family.widest_support(), self.limits)
            }
            LawKind::Family(family, _) if family.support_arguments().is_empty() => {
                intersect(family.widest_support(), self.limits)
            }
            _ => self.support(),
        }
    }

    /// The log probability of a closed interval, before any limits.
    fn log_mass(&self, (lower, upper): (f64, f64)) -> f64 {
        match self.kind {
            LawKind::Family(family, arguments) => family.log_between(lower, upper, arguments),
            LawKind::Categorical { weights, origin } => {
                let inside = weights_between(weights, origin, (lower, upper)).1;
                (inside.iter().sum::<f64>() / total_weight(weights)).ln()
            }
        }
    }

    fn has_undefined_limit(&self) -> bool {
        self.limits.0.is_nan() || self.limits.1.is_nan()
    }

    fn normalised(&self, log_density: f64) -> f64 {
        let constant = if self.renormalise { self.log_mass(self.limits) } else { 0.0 };
        let result = log_density - constant;
        if self.has_undefined_limit() || result.is_nan() || !constant.is_finite() {
            f64::NEG_INFINITY
        } else {
            result
        }
    }

    pub fn log_density(&self, x: f64) -> f64 {
        if x < self.limits.0 || x > self.limits.1 {
            return f64::NEG_INFINITY;
        }
        self.normalised(match self.kind {
            LawKind::Family(family, arguments) => family.log_density(x, arguments),
            LawKind::Categorical { .. } if x.is_nan() => f64::NEG_INFINITY,
            LawKind::Categorical { .. } => self.log_mass((x, x)),
        })
    }

    /// The log density at a whole number, less a constant. A categorical's weights are not summed.
    pub fn log_kernel(&self, x: f64) -> f64 {
        match self.kind {
            _ if x < self.limits.0 || x > self.limits.1 => f64::NEG_INFINITY,
            LawKind::Family(family, arguments) => family.log_density(x, arguments),
            LawKind::Categorical { weights, origin } => {
                weights_between(weights, origin, (x, x)).1.iter().sum::<f64>().ln()
            }
        }
    }

    /// The log probability of a censored observation.
    pub fn log_probability(&self, window: (f64, f64)) -> f64 {
        self.normalised(self.log_mass(intersect(window, self.limits)))
    }

    /// A draw from within the limits and `window`, or NaN if there is none.
    pub fn sample(&self, window: Option<(f64, f64)>, rng: &mut Generator) -> f64 {
        let within = intersect(self.limits, window.unwrap_or(EVERYWHERE));
        match self.kind {
            _ if self.has_undefined_limit() => f64::NAN,
            LawKind::Family(family, arguments) if within == EVERYWHERE => {
                family.sample(arguments, rng)
            }
            LawKind::Family(family, arguments) => {
                family.sample_between(within.0, within.1, arguments, rng)
            }
            LawKind::Categorical { weights, origin } => {
                let (first, inside) = weights_between(weights, origin, within);
                let total = total_weight(inside);
                if total > 0.0 {
                    first + variates::categorical(inside, total, rng) as f64
                } else {
                    f64::NAN
                }
            }
        }
    }

    /// What is wrong with the arguments, if anything.
    pub fn argument_fault(&self) -> Option<String> {
        match self.kind {
            LawKind::Family(family, arguments) => family.argument_fault(arguments),
            LawKind::Categorical { weights, .. } => total_weight(weights).is_nan().then(|| {
                let shown = &weights[..weights.len().min(10)];
                format!("its weights start {shown:?}, and must be finite, not negative, and not all zero")
            }),
        }
    }
}

/// The sum of a categorical's weights, or NaN if they are invalid.
fn total_weight(weights: &[f64]) -> f64 {
    let total: f64 = weights.iter().sum();
    let valid = total > 0.0 && total.is_finite() && weights.iter().all(|&weight| weight >= 0.0);
    if valid { total } else { f64::NAN }
}

/// The first category in an interval, and the weights of all that lie in it.
fn weights_between(weights: &[f64], origin: f64, (lower, upper): (f64, f64)) -> (f64, &[f64]) {
    let start = ((lower.ceil() - origin).max(0.0) as usize).min(weights.len());
    let end = ((upper.floor() - origin + 1.0).max(0.0) as usize).clamp(start, weights.len());
    (origin + start as f64, &weights[start..end])
}

#[cfg(test)]
mod tests {
    use super::{Family, Generator, Law, LawKind};

    #[test]
    fn an_undefined_limit_is_not_taken_for_no_limit() {
        let kind = LawKind::Family(Family::Normal, &[0.0, 1.0]);
        let above = |lower| Law { kind, limits: (lower, f64::INFINITY), renormalise: true };
        assert!(above(2.0).sample(None, &mut Generator::new(1)) >= 2.0);
        assert!(above(f64::NAN).sample(None, &mut Generator::new(1)).is_nan());
    }
}
