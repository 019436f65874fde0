//! Passes an argument on the scale of its link, where the runtime's family has one.
//!
//! The likelihood is then exact in the tails, and a linear predictor is seen to be linear.

use super::regroup::{Term, factors};
use crate::ir::{Body, BodyKind, Family, Graph, Id, Link, Operator};
use crate::tables::distributions::linked_argument;

pub fn strip(graph: &mut Graph, body: &mut Body) {
    let BodyKind::Scalar(Family::BuiltIn { name, link, .. }) = &mut body.kind else { return };
    let Some(position) = linked_argument(name) else { return };
    let argument = body.arguments[position];
    let found = match *name {
        _ if graph.is_data(argument) => None,
        "Binomial" => {
            let of =
                |inverse, link| graph.arguments(argument, inverse).map(|inner| (link, inner[0]));
            let direct = of("phi", Link::Probit).or_else(|| of("icloglog", Link::Cloglog));
            direct.or_else(|| Some((Link::Logit, log_odds(graph, argument, None)?)))
        }
        "NegativeBinomial" => {
            log_odds(graph, argument, Some(body.arguments[1])).map(|eta| (Link::Logit, eta))
        }
        _ => has_exponential(graph, argument).then(|| (Link::Log, logarithm(graph, argument))),
    };
    if let Some((found, predictor)) = found {
        (*link, body.arguments[position]) = (found, predictor);
    }
}

/// The log odds of `ilogit(x)`, or of `a / (a + b)` where a part holds an exponential.
///
/// One part must be positive, or two negative parts would give a valid probability but no
/// logarithm. `positive` is an expression that the family already requires to be so.
fn log_odds(graph: &mut Graph, probability: Id, positive: Option<Id>) -> Option<Id> {
    if let Some(inner) = graph.arguments(probability, "ilogit") {
        return Some(inner[0]);
    }
    let &[success, total] = graph.operands(probability, Operator::Divide)? else { return None };
    let failure = match *graph.operands(total, Operator::Add)? {
        [first, other] | [other, first] if first == success => other,
        _ => return None,
    };
    let is_positive = |part: Id| {
        Some(part) == positive
            || graph.literal(part).is_some_and(|value| value > 0.0)
            || graph.arguments(part, "exp").is_some()
    };
    let parts = [success, failure];
    if !parts.into_iter().any(is_positive)
        || !parts.iter().any(|&part| has_exponential(graph, part))
    {
        return None;
    }
    let [success, failure] = parts.map(|part| logarithm(graph, part));
    Some(graph.subtract(success, failure))
}

fn has_exponential(graph: &Graph, product: Id) -> bool {
    let is_exponential =
        |factor: &Term| !graph.is_data(factor.id) && graph.arguments(factor.id, "exp").is_some();
    factors(graph, product).iter().any(is_exponential)
}

/// The other factors share one logarithm, since only their product need be positive.
fn logarithm(graph: &mut Graph, product: Id) -> Id {
    let (mut exponents, mut others) = (Vec::new(), Vec::new());
    for factor in factors(graph, product) {
        match graph.arguments(factor.id, "exp") {
            Some(inner) => exponents.push(Term { id: inner[0], ..factor }),
            None => others.push(factor),
        }
    }
    let rest = super::regroup::product(graph, &others);
    if graph.literal(rest) != Some(1.0) {
        exponents.push(Term { id: graph.call("log", vec![rest]), inverted: false });
    }
    super::regroup::sum(graph, &exponents)
}
