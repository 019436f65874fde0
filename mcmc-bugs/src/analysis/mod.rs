//! What the model and its data together say about each variable: its shape, its known values,
//! its type and the sizes that it runs over.

mod check;
mod evaluate;
mod labels;
mod load;
mod settle;
mod sizes;
mod types;
mod value;

use std::collections::BTreeMap;

pub(crate) use check::{Definers, check};
pub(crate) use evaluate::{Evaluator, Halt};
pub(crate) use load::load;
pub(crate) use settle::settle;
pub(crate) use sizes::{Sizes, links};
pub(crate) use types::{Element, Types};
pub(crate) use value::Value;

use mcmc_runtime::data::Array;

use crate::fault::{Fault, Place};

pub(crate) type Variables = BTreeMap<String, Variable>;

/// NaN stands for an element that is missing or not known.
#[derive(Clone, Debug, Default)]
pub(crate) struct Variable {
    /// Where the model first names it.
    pub place: Place,
    /// The number of subscripts that the model gives it, if it ever gives any.
    pub subscripts: Option<usize>,
    pub shape: Option<Vec<usize>>,
    /// What the field holds, by row, if the variable is a field.
    pub data: Option<Vec<f64>>,
    /// The data, and whatever follows from the data alone.
    pub values: Vec<f64>,
    /// The array in the user's files, for messages.
    pub source: Option<Array>,
    /// For each censored element, the bound that it is above and the bound that it is not.
    pub windows: BTreeMap<usize, (f64, f64)>,
    /// Each region's neighbours, from one, if the field is a graph.
    pub neighbours: Option<Vec<Vec<usize>>>,
    /// The names of the members, if the variable is a size that labels fix.
    pub labels: Option<Vec<String>>,
}

impl Variable {
    /// A field that the translation adds.
    pub fn field(place: Place, shape: Vec<usize>, data: Vec<f64>) -> Self {
        Self {
            place,
            shape: Some(shape),
            values: data.clone(),
            data: Some(data),
            ..Self::default()
        }
    }

    pub fn rank(&self) -> usize {
        self.shape.as_ref().map(Vec::len).or(self.subscripts).unwrap_or(0)
    }

    /// An element's name in BUGS, such as `move[1,2]`.
    pub fn element_name(&self, name: &str, position: usize) -> String {
        let mut rest = position;
        let mut indices = Vec::new();
        for length in self.shape.iter().flatten().rev() {
            indices.insert(0, (rest % length.max(&1) + 1).to_string());
            rest /= length.max(&1);
        }
        if indices.is_empty() { name.to_owned() } else { format!("{name}[{}]", indices.join(",")) }
    }

    /// A fault at a statement, which also gives the datum's place in its file.
    pub fn fault(&self, name: &str, position: usize, place: Place, cause: &str) -> Fault {
        let message = format!("`{}` {cause}", self.element_name(name, position));
        place.fault(match &self.source {
            Some(array) => format!("{message}\n  {}", array.error(position, "is its value")),
            None => message,
        })
    }
}

/// A name that no variable has, made from `stem`.
pub(crate) fn fresh_name(variables: &Variables, stem: &str) -> String {
    let names = (1..).map(|k| if k == 1 { stem.to_owned() } else { format!("{stem}.{k}") });
    names.into_iter().find(|name| !variables.contains_key(name)).unwrap_or_default()
}
