//! Works out every shape and every constant.

use std::cell::Cell;
use std::collections::BTreeMap;

use super::value::{ELEMENT_LIMIT, describe};
use super::{Evaluator, Halt, Variables};
use crate::fault::Result;
use crate::syntax::{Draw, Expr, Kind, Right, Site};
use crate::vocabulary::functions::inverse_link;

/// Alternates between shapes and values, since each may need the other, until neither changes.
pub(crate) fn settle(sites: &[Site<'_>], variables: &mut Variables) -> Result<()> {
    let work = Cell::new(0);
    let mut definitions: BTreeMap<&str, Vec<&Site<'_>>> = BTreeMap::new();
    for site in sites {
        definitions.entry(site.relation.target.name().unwrap_or_default()).or_default().push(site);
    }
    let mut open: Vec<&Site<'_>> = sites.iter().collect();
    loop {
        let mut progress = false;
        let mut still_open = Vec::new();
        for site in open {
            let Some(name) = site.relation.target.name() else { continue };
            if variables[name].shape.is_none() {
                progress |= lay_out(name, &definitions[name], variables, &Cell::new(0))?;
            }
            let (advanced, finished) = assign(site, variables, &work)?;
            progress |= advanced;
            still_open.extend((!finished || variables[name].shape.is_none()).then_some(site));
        }
        if !progress {
            return Ok(());
        }
        open = still_open;
    }
}

/// Gives a node the smallest shape that holds every element defined.
fn lay_out(
    name: &str,
    sites: &[&Site<'_>],
    variables: &mut Variables,
    work: &Cell<usize>,
) -> Result<bool> {
    let mut shape = vec![0; variables[name].rank()];
    for site in sites {
        let evaluator = Evaluator::new(variables, site, work);
        let Some(rows) = Halt::sift(evaluator.rows())? else { return Ok(false) };
        for row in rows.iter() {
            let Some(reach) = Halt::sift(reach(&evaluator, site, row, shape.len()))? else {
                return Ok(false);
            };
            shape.resize(shape.len().max(reach.len()), 0);
            shape.iter_mut().zip(reach).for_each(|(length, reach)| *length = reach.max(*length));
        }
    }
    let count = shape.iter().fold(1_usize, |count, &length| count.saturating_mul(length.max(1)));
    let held: usize =
        variables.values().filter(|it| it.data.is_none()).map(|it| it.values.len()).sum();
    if count.saturating_add(held) > ELEMENT_LIMIT {
        let message = format!(
            "`{name}` would be {}, past the limit of {ELEMENT_LIMIT} elements in all",
            describe(&shape)
        );
        return Err(sites[0].relation.place().fault(message));
    }
    variables.entry(name.to_owned()).and_modify(|variable| {
        variable.values = vec![f64::NAN; shape.iter().product()];
        variable.shape = Some(shape);
    });
    Ok(true)
}

/// The highest subscript that one row defines on each axis.
fn reach(
    evaluator: &Evaluator<'_>,
    site: &Site<'_>,
    row: &[i32],
    rank: usize,
) -> Result<Vec<usize>, Halt> {
    let target = &site.relation.target;
    let (name, subscripts) = target.read().ok_or(Halt::Unknown)?;
    if subscripts.is_empty() {
        let scalar = site.relation.draw().is_some_and(|draw| shaping_argument(draw).is_none());
        let mut shape = if scalar { Vec::new() } else { right_shape(evaluator, site, row)? };
        if shape.iter().all(|&length| length == 1) {
            shape = vec![1; rank];
        }
        if shape.len() != rank && rank > 0 {
            return Err(target
                .place
                .fault(format!(
                    "`{name}` is {} here, but has {rank} subscripts elsewhere",
                    describe(&shape)
                ))
                .into());
        }
        return Ok(shape);
    }
    let (mut reach, mut free) = (Vec::new(), 0);
    for subscript in subscripts {
        if subscript.kind == Kind::All {
            reach.push(right_shape(evaluator, site, row)?.get(free).copied().unwrap_or(1));
            free += 1;
            continue;
        }
        let indices = evaluator.indices(name, subscript, ELEMENT_LIMIT, row)?;
        if !indices.is_known() {
            return Err(Halt::Unknown);
        }
        free += indices.shape().len();
        reach.push(
            indices.elements().iter().fold(0, |most, index| most.max(index.round() as usize)),
        );
    }
    Ok(reach)
}

/// The argument whose shape a distribution's value has.
pub(super) fn shaping_argument(draw: &Draw) -> Option<&Expr> {
    let joint = draw.law().is_some_and(|law| law.support.rank() > 0);
    draw.arguments
        .get(if draw.name == "car.normal" { 2 } else { 0 })
        .filter(|_| joint || draw.name == "dsum")
}

fn right_shape(
    evaluator: &Evaluator<'_>,
    site: &Site<'_>,
    row: &[i32],
) -> Result<Vec<usize>, Halt> {
    let shaping = match &site.relation.right {
        Right::Value { value, .. } => Some(value),
        Right::Draw(draw) => shaping_argument(draw),
        Right::Term(_) => None,
    };
    shaping.map_or(Ok(Vec::new()), |expr| Ok(evaluator.value(expr, row)?.shape().to_vec()))
}

/// Stores what a `<-` gives. It says whether any element became known, and whether all are.
fn assign(site: &Site<'_>, variables: &mut Variables, work: &Cell<usize>) -> Result<(bool, bool)> {
    let Right::Value { link, value } = &site.relation.right else { return Ok((false, true)) };
    let target = &site.relation.target;
    let value = link
        .as_ref()
        .map_or(value.clone(), |link| value.place.call(inverse_link(link), [value.clone()]));
    // Most statements read an unknown, which shows without a pass through their rows.
    let hopeless = |part: &Expr| {
        let other = part.name().filter(|&name| Some(name) != target.name());
        other.is_some_and(|name| variables[name].values.iter().all(|value| value.is_nan()))
    };
    let strict =
        |part: &Expr| ["length", "dim", "ifelse", "c"].iter().all(|name| part.call(name).is_none());
    if value.parts().all(strict) && value.parts().any(hopeless) {
        return Ok((false, false));
    }
    let Some(rows) = Halt::sift(Evaluator::new(variables, site, work).rows())? else {
        return Ok((false, false));
    };
    let (mut advanced, mut finished) = (false, true);
    for row in rows.iter() {
        let evaluator = Evaluator::new(variables, site, work);
        let both =
            evaluator.select(target, row).and_then(|at| Ok((at, evaluator.value(&value, row)?)));
        let Some((selection, result)) = Halt::sift(both)? else { return Ok((advanced, false)) };
        let Some(variable) = target.name().and_then(|name| variables.get_mut(name)) else { break };
        for (at, &element) in selection.positions.iter().zip(result.elements().iter().cycle()) {
            match at.filter(|_| !element.is_nan()) {
                Some(at) if variable.values[at].is_nan() => {
                    (variable.values[at], advanced) = (element, true)
                }
                Some(_) => {}
                None => finished = false,
            }
        }
    }
    Ok((advanced, finished))
}
