//! Any model's data and unknowns, by element name.

use std::collections::BTreeMap;

use mcmc::__private::{Fields, Program, Record};
use mcmc::Model;

/// Numbers under names such as `line[2][0]`.
#[derive(Clone, Debug, Default)]
pub struct Values(BTreeMap<String, f64>);

impl Values {
    /// The elements of a model's data or of its unknowns, apart from missing ones.
    pub fn of<M: Model>(record: &impl Record) -> Self {
        let mut values = Self::default();
        rewrite(M::program(), &mut fields(record), &mut |name, value| {
            values.0.insert(name, value);
            value
        });
        values
    }

    /// These values and another set's.
    pub fn and(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }

    /// One element.
    pub fn get(&self, name: &str) -> Option<f64> {
        self.0.get(name).copied()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&str, f64)> {
        self.0.iter().map(|(name, value)| (name.as_str(), *value))
    }
}

/// A copy of some unknowns, with each element that `lookup` knows replaced.
pub(crate) fn replaced<M: Model>(
    unknowns: &M::Unknowns,
    lookup: impl Fn(&str) -> Option<f64>,
) -> M::Unknowns {
    let mut fields = fields(unknowns);
    rewrite(M::program(), &mut fields, &mut |name, value| lookup(&name).unwrap_or(value));
    M::Unknowns::read(&fields)
}

fn fields(record: &impl Record) -> Fields {
    let mut fields = Fields::default();
    record.write(&mut fields);
    fields
}

type Change<'a> = &'a mut dyn FnMut(String, f64) -> f64;

/// Passes each element through `change`. An element that no statement defines is a NaN.
fn rewrite(program: &Program, fields: &mut Fields, change: Change<'_>) {
    for (id, variable) in program.variables.iter().enumerate() {
        let name = variable.name;
        match variable.axes.len() {
            0 => fields.put(id, &element(name.into(), fields.get(id), change)),
            1 => fields.put(id, &vector(name, fields.get(id), change)),
            2 => {
                let rows = fields.get::<Vec<_>>(id).into_iter().enumerate();
                let rows = rows.map(|(i, row)| vector(&format!("{name}[{i}]"), row, change));
                fields.put(id, &rows.collect::<Vec<_>>());
            }
            _ => panic!("`{name}` has more than two axes"),
        }
    }
}

fn vector(name: &str, values: Vec<Option<f64>>, change: Change<'_>) -> Vec<Option<f64>> {
    let values = values.into_iter().enumerate();
    values.map(|(i, value)| element(format!("{name}[{i}]"), value, change)).collect()
}

fn element(name: String, value: Option<f64>, change: Change<'_>) -> Option<f64> {
    value.map(|value| if value.is_nan() { value } else { change(name, value) })
}
