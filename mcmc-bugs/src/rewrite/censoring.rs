//! Censoring: `I(,)`, `C(,)`, `dinterval` and `dround`.
//!
//! Where the data settle each interval, the variable becomes a `Censored` field. Otherwise the
//! interval becomes the variable's bounds, and failing that an indicator in the log density.

use super::spelling::formula;
use super::{Context, Replacement, restated, term};
use crate::analysis::{Evaluator, Halt, Variable};
use crate::fault::Result;
use crate::syntax::{Draw, Expr, Limits, Right, Site, element};

/// An element, the bound that it is above, and the bound that it is not above.
type Window = (usize, f64, f64);

/// `I(,)` and `C(,)`. On a fixed distribution they are a truncation, as JAGS reads them.
pub(super) fn limits(context: &mut Context<'_>, site: &Site<'_>) -> Replacement {
    let (Some(draw), Some(name)) = (site.relation.draw(), site.relation.target.name()) else {
        return Ok(None);
    };
    let Some(limits) = draw.limits.as_ref().filter(|limits| !limits.renormalise) else {
        return Ok(None);
    };
    let evaluator = Evaluator::new(context.variables, site, &context.work);
    if context.variables[name].data.is_none() {
        for input in site.relation.inputs() {
            if evaluator.constants(input)?.is_none() {
                return Ok(None);
            }
        }
        let limits = Some(Limits { renormalise: true, ..limits.clone() });
        return Ok(Some(vec![restated(site, Right::Draw(Draw { limits, ..draw.clone() }))]));
    }
    let discrete = draw.law().is_some_and(|law| law.is_discrete());
    let window = |row: &[i32]| {
        let at = position(&evaluator, &site.relation.target, row)?;
        let observed = !context.variables[name].values[at].is_nan();
        let end = |bound: &Option<Expr>, open: f64| match bound {
            Some(bound) => match evaluator.value(bound, row)?.single() {
                None if observed
                    && bound.name().is_some_and(|name| context.definitions(name).is_empty()) =>
                {
                    Ok(open)
                }
                value => value.ok_or(Halt::Unknown),
            },
            None => Ok(open),
        };
        let (lower, upper) =
            (end(&limits.lower, f64::NEG_INFINITY)?, end(&limits.upper, f64::INFINITY)?);
        Ok(match (discrete, observed) {
            (true, _) => (at, lower.ceil() - 1.0, upper.floor()),
            (false, true) => (at, lower.next_down(), upper),
            (false, false) => (at, lower, upper),
        })
    };
    let Some(rows) = Halt::sift(evaluator.rows())? else { return Ok(None) };
    let Some(windows) = Halt::sift(rows.iter().map(window).collect())? else { return Ok(None) };
    censor(context, site, name, windows)?;
    Ok(Some(vec![restated(site, Right::Draw(Draw { limits: None, ..draw.clone() }))]))
}

fn position(evaluator: &Evaluator<'_>, expr: &Expr, row: &[i32]) -> Result<usize, Halt> {
    if let [Some(at)] = evaluator.select(expr, row)?.positions[..] {
        Ok(at)
    } else {
        Err(Halt::Unknown)
    }
}

fn observable<'a>(site: &Site<'a>) -> Option<&'a Draw> {
    site.relation.draw().filter(|draw| draw.name == "dinterval" || draw.name == "dround")
}

/// `dinterval` or `dround` with known limits, on a variable that has a distribution of its own.
pub(super) fn to_field(context: &mut Context<'_>, site: &Site<'_>) -> Replacement {
    let Some(draw) = observable(site) else { return Ok(None) };
    let (Some(name), Some(indicator)) = (draw.arguments[0].name(), site.relation.target.name())
    else {
        return Ok(None);
    };
    let scalar = |site: &&Site<'_>| site.relation.law().is_some_and(|(_, law)| law.takes_limits());
    let definitions = context.definitions(name);
    if definitions.is_empty() || !definitions.iter().all(scalar) {
        return Ok(None);
    }
    let evaluator = Evaluator::new(context.variables, site, &context.work);
    let window = |row: &[i32]| {
        let (at, own) = (
            position(&evaluator, &draw.arguments[0], row)?,
            position(&evaluator, &site.relation.target, row)?,
        );
        let (seen, second) =
            (context.variables[indicator].values[own], evaluator.value(&draw.arguments[1], row)?);
        let cuts = second.elements();
        if seen.is_nan() {
            return Ok((at, f64::NEG_INFINITY, f64::INFINITY));
        }
        if !second.is_known() {
            return Err(Halt::Unknown);
        }
        if let ("dround", &[digits]) = (draw.name.as_str(), cuts) {
            let half = 0.5 / 10_f64.powf(digits);
            return Ok((at, seen - half, seen + half));
        }
        if seen.fract() != 0.0 || !(0.0..=cuts.len() as f64).contains(&seen) || !cuts.is_sorted() {
            let cause = format!(
                "is {seen}, but `dinterval` needs 0 to {}, and cut points that rise",
                cuts.len()
            );
            return Err(context.variables[indicator]
                .fault(indicator, own, site.relation.place(), &cause)
                .into());
        }
        let cut =
            |k: Option<usize>, open: f64| k.and_then(|k| cuts.get(k)).copied().unwrap_or(open);
        Ok((
            at,
            cut((seen as usize).checked_sub(1), f64::NEG_INFINITY),
            cut(Some(seen as usize), f64::INFINITY),
        ))
    };
    let Some(rows) = Halt::sift(evaluator.rows())? else { return Ok(None) };
    let Some(windows) = Halt::sift(rows.iter().map(window).collect())? else { return Ok(None) };
    censor(context, site, name, windows)?;
    Ok(Some(Vec::new()))
}

/// Confines each missing element to its window, and checks each observed one against it.
fn censor(
    context: &mut Context<'_>,
    site: &Site<'_>,
    name: &str,
    windows: Vec<Window>,
) -> Result<()> {
    let Some(variable) = context.variables.get_mut(name) else { return Ok(()) };
    let Variable { data, values, .. } = variable;
    data.get_or_insert_with(|| values.clone());
    for (at, lower, upper) in windows {
        let earlier = variable.windows.get(&at).copied().unwrap_or((lower, upper));
        let (lower, upper, value) =
            (lower.max(earlier.0), upper.min(earlier.1), variable.values[at]);
        if value <= lower || value > upper || lower >= upper {
            let state =
                if value.is_nan() { "is missing".to_owned() } else { format!("is {value}") };
            let cause = format!(
                "{state}, but cannot lie above {lower} and at or below {upper}, as its censoring says. A censored value is NA"
            );
            return Err(variable.fault(name, at, site.relation.place(), &cause));
        }
        if value.is_nan() && (lower.is_finite() || upper.is_finite()) {
            variable.windows.insert(at, (lower, upper));
        }
    }
    if !variable.windows.is_empty() {
        context.note(
            site,
            format!("`{name}` is a `Censored` field, which holds the limits stated here"),
        );
    }
    Ok(())
}

/// The statement that draws what a `dinterval` observes, if the two run in step and it is continuous.
fn bounded_pair(context: &Context<'_>, latent: &Site<'_>, observer: &Site<'_>) -> bool {
    let (Some(draw), Some(interval)) = (latent.relation.draw(), observable(observer)) else {
        return false;
    };
    let observers = context
        .sites
        .iter()
        .filter_map(observable)
        .filter(|it| it.arguments[0].name() == latent.relation.target.name());
    let seen = observer
        .relation
        .target
        .name()
        .is_some_and(|name| context.variables[name].values.iter().all(|x| !x.is_nan()));
    interval.name == "dinterval"
        && interval.arguments[0] == latent.relation.target
        && observers.count() == 1
        && latent.runs_with(observer)
        && seen
        && draw.limits.is_none()
        && draw.law().is_some_and(|law| law.takes_limits() && !law.is_discrete())
}

/// `dinterval` with cut points that are unknowns, as in an ordered probit.
pub(super) fn to_bounds(context: &mut Context<'_>, site: &Site<'_>) -> Replacement {
    if observable(site).is_some() {
        return Ok(context
            .sites
            .iter()
            .any(|latent| bounded_pair(context, latent, site))
            .then(Vec::new));
    }
    let Some(observer) =
        context.sites.iter().find(|observer| bounded_pair(context, site, observer))
    else {
        return Ok(None);
    };
    let (Some(draw), Some(interval)) = (site.relation.draw(), observable(observer)) else {
        return Ok(None);
    };
    let (place, seen, cuts) =
        (observer.relation.place(), &observer.relation.target, &interval.arguments[1]);
    let evaluator = Evaluator::new(context.variables, observer, &context.work);
    let rows = Halt::sift(evaluator.rows())?;
    let first = rows.as_ref().and_then(|rows| rows.iter().next());
    let single = first
        .and_then(|row| evaluator.value(cuts, row).ok())
        .is_some_and(|value| value.shape().is_empty());
    let cut = |position: Expr| if single { cuts.clone() } else { element(cuts.clone(), position) };
    let count = if single { place.number(1.0) } else { place.call("length", [cuts.clone()]) };
    let unless = |end: Expr, open: f64, cut: Expr| {
        Some(place.call("ifelse", [place.call("==", [seen.clone(), end]), place.number(open), cut]))
    };
    let lower = unless(place.number(0.0), f64::NEG_INFINITY, cut(seen.clone()));
    let upper =
        unless(count, f64::INFINITY, cut(place.call("+", [seen.clone(), place.number(1.0)])));
    context.note(observer, "the cut points are unknowns, so `dinterval` is written as bounds");
    let limits = Some(Limits { lower, upper, renormalise: false });
    Ok(Some(vec![restated(site, Right::Draw(Draw { limits, ..draw.clone() }))]))
}

/// Any other use: the log of an indicator.
pub(super) fn to_term(context: &mut Context<'_>, site: &Site<'_>) -> Replacement {
    let Some(draw) = observable(site) else { return Ok(None) };
    let text = match draw.name.as_str() {
        "dround" => "log(abs(Y - X) <= 0.5 / 10^A)",
        _ => "log(Y == dinterval(X, A))",
    };
    let bindings = [
        ("Y", site.relation.target.clone()),
        ("X", draw.arguments[0].clone()),
        ("A", draw.arguments[1].clone()),
    ];
    let indicator = formula(text, &bindings, draw.place)?;
    context.note(
        site,
        format!(
            "`{}` is written as a term that is zero where it holds, and minus infinity elsewhere",
            draw.name
        ),
    );
    Ok(Some(vec![term(site, indicator)]))
}
