//! Works out every shape and every constant, and checks the model against its data.
//!
//! The compiled model repeats these checks, but a mistake found here costs no build.

use std::cell::Cell;
use std::collections::BTreeMap;

use super::value::{ELEMENT_LIMIT, conform, describe, whole};
use super::{Evaluator, Halt, Value, Variables};
use crate::fault::Result;
use crate::syntax::{Expr, Kind, Right, Site};
use crate::vocabulary::distributions::Domain;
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
fn shaping_argument(draw: &crate::syntax::Draw) -> Option<&Expr> {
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

/// For each variable, the line that defines each element, or zero. One whose rows could not be
/// listed has no entry in `lines`, and is taken to be defined throughout.
pub(crate) struct Definers {
    lines: BTreeMap<String, Option<Vec<u32>>>,
}

impl Definers {
    pub fn defines(&self, name: &str, position: usize) -> bool {
        self.lines
            .get(name)
            .is_some_and(|lines| lines.as_ref().is_none_or(|lines| lines[position] != 0))
    }

    fn new(sites: &[Site<'_>], variables: &Variables, work: &Cell<usize>) -> Result<Self> {
        let mut lines = BTreeMap::new();
        for site in sites {
            let Some(name) = site.relation.target.name() else { continue };
            let (variable, place) = (&variables[name], site.relation.place());
            let entry = lines
                .entry(name.to_owned())
                .or_insert_with(|| Some(vec![0; variable.values.len()]));
            let (Some(lines), Some(positions)) =
                (entry.as_mut(), Evaluator::new(variables, site, work).targets(site)?)
            else {
                *entry = None;
                continue;
            };
            for at in positions {
                let given = variable.data.as_ref().is_some_and(|data| !data[at].is_nan());
                if given && site.relation.draw().is_none() {
                    let cause =
                        "is defined with `<-`, but is also in the data. Remove one, or write NA";
                    return Err(variable.fault(name, at, place, cause));
                }
                if let earlier @ 1.. = std::mem::replace(&mut lines[at], place.line as u32) {
                    let element = variable.element_name(name, at);
                    return Err(place.fault(match earlier as usize == place.line {
                        true => format!("`{element}` is defined more than once here. Give it each loop's counter as a subscript"),
                        false => format!("`{element}` is defined twice, here and on line {earlier}"),
                    }));
                }
            }
        }
        Ok(Self { lines })
    }
}

impl Evaluator<'_> {
    /// Every element that a statement defines, if the data settle that.
    pub fn targets(&self, site: &Site<'_>) -> Result<Option<Vec<usize>>> {
        let Some(rows) = Halt::sift(self.rows())? else { return Ok(None) };
        let mut positions = Vec::new();
        for row in rows.iter() {
            let Some(selection) = Halt::sift(self.select(&site.relation.target, row))? else {
                return Ok(None);
            };
            positions.extend(selection.positions);
        }
        Ok(positions.into_iter().collect())
    }
}

/// Checks each row: its subscripts, what it reads, its shapes, and any count that it observes.
pub(crate) fn check(sites: &[Site<'_>], variables: &Variables) -> Result<()> {
    check_settled(sites, variables)?;
    let definers = Definers::new(sites, variables, &Cell::new(0))?;
    for site in sites {
        // Each statement has a budget of its own, so that at least its first rows are checked.
        let work = Cell::new(0);
        let evaluator = Evaluator::new(variables, site, &work).strict(&definers);
        let Some(rows) = Halt::sift(evaluator.rows())? else { continue };
        let inputs = site.relation.inputs();
        for row in rows.iter() {
            let values = inputs.iter().map(|input| evaluator.value(input, row));
            let Some(values) = Halt::sift(values.collect::<Result<Vec<_>, _>>())? else { break };
            Halt::sift(check_row(&evaluator, site, row, &values, variables))?;
        }
    }
    Ok(())
}

/// Printing relies on the checks of shapes, so every loop and shape must be known.
fn check_settled(sites: &[Site<'_>], variables: &Variables) -> Result<()> {
    for site in sites {
        let rows = Halt::sift(Evaluator::new(variables, site, &Cell::new(0)).rows())?;
        if let (None, Some(plate)) = (rows, site.plates.last()) {
            return Err(plate.place.fault(
                "the bounds of these loops must follow from the data by arithmetic. If one is an \
                 unknown, loop to a fixed maximum and switch terms off with `step`",
            ));
        }
    }
    let mut targets = sites.iter().map(|site| &site.relation.target);
    match targets.find(|target| target.name().is_some_and(|name| variables[name].shape.is_none())) {
        None => Ok(()),
        Some(target) => Err(target.place.fault(format!(
            "the data do not settle the shape of `{}`: a subscript or range depends on an \
             unknown, or its definition is part of a cycle",
            target.name().unwrap_or_default()
        ))),
    }
}

fn check_row(
    evaluator: &Evaluator<'_>,
    site: &Site<'_>,
    row: &[i32],
    inputs: &[Value],
    variables: &Variables,
) -> Result<(), Halt> {
    let target = &site.relation.target;
    let name = target.name().ok_or(Halt::Unknown)?;
    let selection = evaluator.select(target, row)?;
    let law = site.relation.law();
    let right = match law {
        Some((draw, _)) if draw.name == "car neighbours" || draw.name == "car structure" => {
            &selection.shape
        }
        Some((draw, _)) => shaping_argument(draw).map_or(&[][..], |_| inputs[0].shape()),
        None => inputs[0].shape(),
    };
    if !conform(&selection.shape, right) {
        let message = format!(
            "the left side is {}, but the right is {}",
            describe(&selection.shape),
            describe(right)
        );
        return Err(evaluator.fault(target.place, row, message).into());
    }
    let Some((draw, law)) = law.filter(|(_, law)| law.rust != "Sum") else { return Ok(()) };
    for ((argument, value), (_, domain)) in draw.arguments.iter().zip(inputs).zip(law.parameters) {
        if value.shape().iter().filter(|&&length| length != 1).count() > domain.rank() {
            let wanted =
                if domain.rank() == 0 { "one number" } else { "fewer subscripts left open" };
            let message =
                format!("this is {}, but `{}` needs {wanted}", describe(value.shape()), draw.name);
            return Err(evaluator.fault(argument.place, row, message).into());
        }
    }
    let variable = &variables[name];
    for &at in selection.positions.iter().flatten().filter(|_| variable.data.is_some()) {
        let value = variable.values[at];
        let cause = match law.support {
            _ if value.is_nan() => continue,
            Domain::Count | Domain::Counts
                if value < 0.0 || (whole(value).is_none() && value.fract() != 0.0) =>
            {
                "a count"
            }
            Domain::Positive if value < 0.0 => "no less than 0",
            Domain::Probability if !(0.0..=1.0).contains(&value) => "between 0 and 1",
            _ => continue,
        };
        let cause = format!("is {value}, but under `{}` it must be {cause}", draw.name);
        return Err(variable.fault(name, at, target.place, &cause).into());
    }
    Ok(())
}
