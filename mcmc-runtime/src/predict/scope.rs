//! Tells the new elements from the fitted ones.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Axes, Set};
use crate::error::{Error, ErrorKind, Result};
use crate::program::{Element, Field, Kind, Program, VariableId};
use crate::saved::{Outline, Saved};

/// How the members of a size differ from the fitted ones. The later variants override the earlier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Change {
    /// The fitted members come first, and the data cover them too.
    SomeNew,
    /// The fitted members come first, and the data cover only the rest.
    Continuing,
    AllNew,
}

/// What every prediction from one fit looks up.
#[derive(Clone, Debug)]
pub(crate) struct Guide {
    pub axes: Axes,
    columns: FxHashMap<(VariableId, usize), u32>,
}

impl Guide {
    pub fn new(outline: &Outline) -> Self {
        let elements = outline.columns.iter().map(|column| (column.variable, column.offset));
        Self { axes: Axes::new(outline.program), columns: elements.zip(0..).collect() }
    }
}

/// A fit, and what the caller says is new.
#[derive(Clone, Debug)]
pub(crate) struct Scope {
    pub saved: Arc<Saved>,
    changes: Vec<(VariableId, Change)>,
}

impl Scope {
    pub fn new(saved: &Arc<Saved>, named: &[(String, Change)]) -> Result<Self> {
        let mut scope = Self { saved: Arc::clone(saved), changes: Vec::new() };
        for (name, change) in named {
            let size = scope.size_named(name)?;
            if scope.change(size).is_some_and(|earlier| earlier != *change) {
                let message = format!("`{name}` is said to be new in two ways; keep one");
                return Err(Error::new(ErrorKind::Setting, message));
            }
            scope.changes.push((size, *change));
        }
        Ok(scope)
    }

    pub fn size_named(&self, name: &str) -> Result<VariableId> {
        let name_of = |size: &VariableId| self.program().variables[*size].name;
        let sizes = &self.axes().sizes;
        sizes.iter().copied().find(|size| name_of(size) == name).ok_or_else(|| {
            let names: Vec<&str> = sizes.iter().map(name_of).collect();
            let names = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
            let message = format!("{} has no size `{name}`; it has {names}", self.program().name);
            Error::new(ErrorKind::Setting, message)
        })
    }

    pub fn program(&self) -> &'static Program {
        self.saved.outline.program
    }

    pub fn axes(&self) -> &Axes {
        &self.saved.guide().axes
    }

    /// Whether nothing is new, so that the fitted observations are replicated.
    pub fn replicates(&self) -> bool {
        self.changes.is_empty()
    }

    pub fn change(&self, size: VariableId) -> Option<Change> {
        self.changes.iter().find(|(own, _)| *own == size).map(|&(_, change)| change)
    }

    /// The size among these that changes most, and how.
    pub fn change_among(&self, sizes: &Set) -> Option<(VariableId, Change)> {
        let own = self.changes.iter().filter(|(size, _)| sizes.contains(size));
        own.copied().max_by_key(|&(_, change)| change)
    }

    pub fn change_along(&self, variable: VariableId, axis: usize) -> Option<(VariableId, Change)> {
        self.change_among(&self.axes().of_variables[variable][axis])
    }

    /// The value that a size had when it was fitted.
    pub fn fitted_size(&self, size: VariableId) -> Option<f64> {
        self.saved.outline.frozen.elements.get(&(size, 0)).copied()
    }

    /// A clause that says how to add the member that an index field names, if it lies past the
    /// fitted ones.
    pub fn how_to_add(&self, field: VariableId, value: f64) -> Option<String> {
        let program = self.program();
        let Kind::Field(Field { element: Element::Index { size: Some(size), .. }, .. }) =
            program.variables[field].kind
        else {
            return None;
        };
        let (name, count) = (program.variables[size].name, value + 1.0 - program.origin as f64);
        let give = if program.is_field(size) {
            format!("`{name}: Some({count})`")
        } else {
            format!("the fields along `{name}` for {count} members")
        };
        (self.change(size).is_none() && count > self.fitted_size(size)?)
            .then(|| format!("; for a new member, give {give} and say `.some_new(\"{name}\")`"))
    }

    /// The length that an axis had. The compiler's own variables have none on record.
    pub fn fitted_length(&self, variable: VariableId, axis: usize) -> Option<usize> {
        self.saved.outline.shapes[variable].get(axis).copied()
    }

    /// Whether a position along an axis is a new member.
    pub fn is_new_along(&self, variable: VariableId, axis: usize, at: usize) -> bool {
        self.change_along(variable, axis).is_some_and(|(size, change)| {
            let fitted = self.fitted_length(variable, axis);
            let fitted = fitted.or_else(|| Some(self.fitted_size(size)? as usize));
            change == Change::AllNew || at >= fitted.unwrap_or(0)
        })
    }

    pub fn is_new(&self, variable: VariableId, index: &[usize]) -> bool {
        index.iter().enumerate().any(|(axis, &at)| self.is_new_along(variable, axis, at))
    }

    /// For each axis, the number of positions that lie before a continuation.
    pub fn past(&self, variable: VariableId) -> Vec<usize> {
        let past = |axis| match self.change_along(variable, axis) {
            Some((_, Change::Continuing)) => self.fitted_length(variable, axis).unwrap_or(0),
            _ => 0,
        };
        (0..self.program().variables[variable].axes.len()).map(past).collect()
    }

    /// The offset in the fit of an element that is not new, if the fit has such an element.
    pub fn fitted_offset(&self, variable: VariableId, index: &[usize]) -> Option<usize> {
        if self.program().is_hidden(variable) || self.is_new(variable, index) {
            return None;
        }
        let mut axes = index.iter().zip(&self.saved.outline.shapes[variable]);
        axes.try_fold(0, |offset, (&at, &length)| (at < length).then_some(offset * length + at))
    }

    /// The column of a fitted element's draws.
    pub fn column(&self, variable: VariableId, index: &[usize]) -> Option<u32> {
        let offset = self.fitted_offset(variable, index)?;
        self.saved.guide().columns.get(&(variable, offset)).copied()
    }

    /// The frozen value of a last lag.
    pub fn lag(&self, variable: VariableId, index: &[usize]) -> Option<f64> {
        let offset = self.fitted_offset(variable, index)?;
        self.saved.outline.frozen.elements.get(&(variable, offset)).copied()
    }
}

/// Whether an element lies before a continuation, given [`Scope::past`].
pub(crate) fn is_past(index: &[usize], past: &[usize]) -> bool {
    index.iter().zip(past).any(|(at, past)| at < past)
}
