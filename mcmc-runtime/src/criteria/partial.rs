//! The likelihood of an observation that is only partly seen, with the imputed part integrated out.

use nalgebra::{DMatrix, DVector};

use crate::chain::State;
use crate::distributions::{Family, Joint, elliptical_log_density};
use crate::graph::{Graph, Role, RowId};
use crate::math::functions::{ln_factorial, ln_gamma};
use crate::program::Body;

/// Whether the sampler imputes some of a row's left side.
pub(super) fn is_partial(graph: &Graph, row: RowId) -> bool {
    graph.target(row).positions().any(|at| graph.role(at) == Role::Unknown)
}

/// Why an observation has no density of its own, if it has none.
pub(super) fn obstacle(graph: &Graph, row: RowId) -> Option<&'static str> {
    let statement = graph.statement(row);
    match statement.body {
        Body::Scalar { family: Family::Sum, .. } => {
            Some("an observed sum is certain once its terms are given")
        }
        _ if statement.limits().is_some_and(|limits| !limits.renormalise) => {
            Some("`.bounded(..)` has no constant; use `.truncated(..)`, or a `Censored` field")
        }
        Body::Joint(Joint::Potts, _) => {
            Some("the normalising constant of an Ising or Potts field cannot be computed")
        }
        _ if !is_partial(graph, row) => None,
        Body::Scalar { family, .. } if !family.has_cdf() => {
            Some("it is censored, and its distribution has no `cdf`")
        }
        Body::Joint(Joint::Normal | Joint::StudentT | Joint::Multinomial | Joint::Dirichlet, _) => {
            None
        }
        Body::Joint(..) => {
            Some("it is partly missing, and the rest has no marginal in closed form")
        }
        _ => None,
    }
}

/// The log density of what was seen of a row, which must have no [`obstacle`].
pub(super) fn log_density(state: &mut State, row: RowId) -> f64 {
    let State { graph, values, evaluator, .. } = state;
    let Body::Joint(joint, _) = graph.statement(row).body else {
        let law = evaluator.law(graph, row, values).zip(graph.window(row));
        return law.map_or(f64::NAN, |(law, window)| law.log_probability(window));
    };
    let elements = graph.target(row).positions().enumerate();
    let seen: Vec<(usize, f64)> = elements
        .filter(|&(_, at)| graph.is_known(at))
        .map(|(k, at)| (k, values[at as usize]))
        .collect();
    let arguments = evaluator.arguments(graph, row, values);
    let argument = |k: usize| arguments.get(k).values;
    match joint {
        Joint::Multinomial => multinomial(&seen, argument(0), argument(1)[0]),
        Joint::Dirichlet => dirichlet(&seen, argument(0)),
        Joint::StudentT => elliptical(&seen, argument(0), argument(1), argument(2)[0]),
        _ => elliptical(&seen, argument(0), argument(1), f64::INFINITY),
    }
}

/// The unseen elements as one: what is left of the value's total, and of the parameter's.
fn pooled(seen: &[(usize, f64)], parameter: &[f64], total: f64) -> Vec<(f64, f64)> {
    let mut pairs: Vec<(f64, f64)> = seen.iter().map(|&(k, x)| (x, parameter[k])).collect();
    let unseen = (0..parameter.len()).filter(|&k| seen.iter().all(|&(other, _)| other != k));
    let rest = total - seen.iter().map(|&(_, x)| x).sum::<f64>();
    pairs.push((rest, unseen.map(|k| parameter[k]).sum()));
    pairs
}

fn multinomial(seen: &[(usize, f64)], weights: &[f64], trials: f64) -> f64 {
    let total: f64 = weights.iter().sum();
    let pairs = pooled(seen, weights, trials).into_iter().filter(|&(count, _)| count != 0.0);
    let terms = pairs.map(|(count, weight)| match count > 0.0 {
        true => count * (weight / total).ln() - ln_factorial(count),
        false => f64::NEG_INFINITY,
    });
    ln_factorial(trials) + terms.sum::<f64>()
}

fn dirichlet(seen: &[(usize, f64)], concentration: &[f64]) -> f64 {
    let pairs = pooled(seen, concentration, 1.0).into_iter().filter(|&(_, alpha)| alpha > 0.0);
    let terms = pairs.map(|(share, alpha)| (alpha - 1.0) * share.ln() - ln_gamma(alpha));
    ln_gamma(concentration.iter().sum()) + terms.sum::<f64>()
}

/// A margin of a normal or a t keeps its degrees of freedom, and its part of the scale matrix.
fn elliptical(seen: &[(usize, f64)], location: &[f64], precision: &[f64], df: f64) -> f64 {
    let (side, size) = (location.len(), seen.len());
    let factor = DMatrix::from_row_slice(side, side, precision).cholesky().and_then(|whole| {
        let scale = whole.inverse();
        DMatrix::from_fn(size, size, |i, j| scale[(seen[i].0, seen[j].0)]).cholesky()
    });
    let Some(factor) = factor else { return f64::NEG_INFINITY };
    let gap = DVector::from_iterator(size, seen.iter().map(|&(k, x)| x - location[k]));
    elliptical_log_density(gap.dot(&factor.solve(&gap)), size, df, -factor.ln_determinant())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_seen_element_has_the_familiar_margin() {
        use crate::distributions::Link;
        let close = |a: f64, b: f64| assert!((a - b).abs() < 1e-12, "{a} and {b}");
        // This precision is the inverse of [[2, 1], [1, 3]].
        let (location, precision) = ([1.0, -1.0], [0.6, -0.2, -0.2, 0.4]);
        let t = Family::StudentT.log_density(0.5, &[-1.0, 1.0 / 3.0, 4.0]);
        close(elliptical(&[(1, 0.5)], &location, &precision, 4.0), t);
        let binomial = Family::Binomial(Link::Identity).log_density(3.0, &[0.25, 9.0]);
        close(multinomial(&[(1, 3.0)], &[1.0, 2.0, 5.0], 9.0), binomial);
        close(dirichlet(&[(1, 0.3)], &[1.0, 2.0, 5.0]), Family::Beta.log_density(0.3, &[2.0, 6.0]));
    }
}
