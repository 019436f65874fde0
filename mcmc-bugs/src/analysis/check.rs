//! Checks the model against its data.
//!
//! The compiled model repeats these checks, but a mistake found here costs no build.

use std::cell::Cell;
use std::collections::BTreeMap;

use super::settle::shaping_argument;
use super::value::{conform, describe, whole};
use super::{Evaluator, Halt, Value, Variables};
use crate::fault::Result;
use crate::syntax::Site;
use crate::vocabulary::distributions::Domain;

/// For each variable, the line that defines each element, or zero. One whose rows could not be
/// listed has `None`, and is taken to be defined throughout.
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
