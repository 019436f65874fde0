//! Fills out the caller's new data, so that they can be bound like any others.
//!
//! A field that was left out becomes missing throughout. A continued axis gets its fitted past,
//! which is missing too, apart from the last lags.

use super::{Change, Scope, is_past};
use crate::bind::{MOST_ELEMENTS, elements};
use crate::error::{Error, ErrorKind, Result};
use crate::graph::{Layout, Position, element_name};
use crate::model::{Cell, Fields, Flat};
use crate::program::{Element, Field, VariableId};

/// New data with every field at its full shape.
pub(crate) struct Request {
    pub data: Fields,
    /// By variable, whether the caller gave it.
    pub given: Vec<bool>,
}

fn refusal(message: String) -> Error {
    Error::new(ErrorKind::Data, message)
}

impl Request {
    pub fn new(scope: &Scope, new: &Fields) -> Result<Self> {
        let program = scope.program();
        let given = (0..program.variables.len()).map(|variable| is_given(new.flat(variable)));
        let mut request = Self { data: Fields::default(), given: given.collect() };
        let mut scalars = vec![None; program.variables.len()];
        for &size in &scope.axes().sizes {
            scalars[size] = Some(size_of(scope, new, size)?);
        }
        for (variable, field) in program.fields() {
            let flat = match scalars[variable] {
                Some(size) => Flat::rectangular(&[], vec![Cell::Value(size)]),
                None => filled(scope, variable, field, new.flat(variable), &scalars)?,
            };
            request.data.insert(variable, flat);
        }
        Ok(request)
    }
}

fn is_given(flat: &Flat) -> bool {
    match flat.lengths.first() {
        Some(outermost) => outermost[..] != [0],
        None => matches!(flat.cells[..], [Cell::Value(_) | Cell::Between(..)]),
    }
}

/// The value of a size in the new binding.
fn size_of(scope: &Scope, new: &Fields, size: VariableId) -> Result<f64> {
    let (program, fitted) = (scope.program(), scope.fitted_size(size).unwrap_or(0.0));
    let name = program.variables[size].name;
    let stated = match new.flat(size).cells[..] {
        [Cell::Value(value)] => Some(value),
        _ => given_length(scope, new, size)?.map(|length| length as f64),
    };
    match (scope.change(size), stated) {
        (None, Some(stated)) if stated != fitted => Err(refusal(format!(
            "`{name}` is {stated} here, but was {fitted} in the fit. Say what is new: \
             `.all_new(\"{name}\")` if every member is, `.some_new(\"{name}\")` if the first \
             {fitted} are the fitted ones, or `.continuing(\"{name}\")` for later steps of a series"
        ))),
        (None, _) => Ok(fitted),
        (Some(_), None) if program.is_field(size) => {
            Err(refusal(format!("`{name}` is said to be new, so give it a value in the new data")))
        }
        (Some(_), None) => Err(refusal(format!(
            "`{name}` is said to be new, but no field gives its length. Give a covariate, or a \
             `None` for each response"
        ))),
        (Some(Change::SomeNew), Some(stated)) if stated < fitted => Err(refusal(format!(
            "`{name}` is {stated}, but with `.some_new` it counts the {fitted} fitted members as \
             well as the new ones"
        ))),
        (Some(Change::Continuing), Some(stated)) => Ok(fitted + stated),
        (Some(_), Some(stated)) => Ok(stated),
    }
}

/// The length along a size of the fields that were given, which must agree. The binder would
/// check that too, but could blame a field that was left out and then filled.
fn given_length(scope: &Scope, new: &Fields, size: VariableId) -> Result<Option<usize>> {
    let program = scope.program();
    let given = program.fields().filter(|&(id, _)| is_given(new.flat(id)));
    let mut lengths = given.filter_map(|(id, field)| {
        let axis = field.lengths.iter().position(|length| length.scalar() == Some(size))?;
        let name = element_name(program, id, &vec![0; axis], |_| None);
        Some((name, *new.flat(id).lengths.get(axis)?.first()?))
    });
    let Some((first, length)) = lengths.next() else { return Ok(None) };
    match lengths.find(|(_, own)| *own != length) {
        None => Ok(Some(length)),
        Some((name, own)) => Err(refusal(format!(
            "`{name}` has {}, but its length is `{}`, which `{first}` makes {length}",
            elements(own),
            program.variables[size].name
        ))),
    }
}

fn filled(
    scope: &Scope,
    variable: VariableId,
    field: &Field,
    flat: &Flat,
    scalars: &[Option<f64>],
) -> Result<Flat> {
    let (name, past) = (scope.program().variables[variable].name, scope.past(variable));
    let continues = past.iter().any(|&past| past > 0);
    if is_given(flat) && (!continues || matches!(field.element, Element::Neighbours)) {
        return Ok(flat.clone());
    }
    let length = |known: &crate::program::Known| known.arithmetic(&[], &|size| scalars[size]);
    let shape: Vec<usize> =
        field.lengths.iter().map(|own| length(own).unwrap_or(0.0) as usize).collect();
    if shape.iter().fold(1_usize, |count, &own| count.saturating_mul(own.max(1))) > MOST_ELEMENTS {
        return Err(refusal(format!("`{name}` would have shape {shape:?}, which is too large")));
    }
    if matches!(field.element, Element::Neighbours) {
        return Ok(Flat::rectangular(&[shape[0], 0], Vec::new()));
    }
    let later: Vec<usize> =
        shape.iter().zip(&past).map(|(all, past)| all.saturating_sub(*past)).collect();
    if is_given(flat) && flat.lengths != Flat::rectangular(&later, Vec::new()).lengths {
        return Err(refusal(format!(
            "`{name}` must have shape {later:?}, for the new steps alone"
        )));
    }
    let layout = Layout { start: 0, shape };
    let mut given = flat.cells.iter().copied();
    let cell = |position: Position| match continues.then(|| layout.index(position)) {
        Some(index) if is_past(&index, &past) => scope.lag(variable, &index).map(Cell::Value),
        _ => given.next(),
    };
    let cells = layout.positions().map(cell).map(|cell| cell.unwrap_or(Cell::Missing)).collect();
    Ok(Flat::rectangular(&layout.shape, cells))
}
