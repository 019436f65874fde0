//! Starting values from files.

use std::marker::PhantomData;

use super::Data;
use crate::model::{Cell, Record, fields_of};
use crate::program::{Kind, VariableId};
use crate::{Model, Result};

/// Values for some of a model's unknowns, to hand to [`Sampler::start`](crate::Sampler::start).
#[derive(Debug)]
pub struct StartingValues<M> {
    arrays: Vec<(VariableId, Vec<Option<f64>>)>,
    model: PhantomData<fn() -> M>,
}

impl Data {
    /// The arrays that name unknowns of a model. A missing element keeps its automatic start.
    #[doc(hidden)]
    pub fn starting_values<M: Model>(&self) -> Result<StartingValues<M>> {
        let variables = M::program().variables;
        let names: Vec<&str> = variables.iter().map(|variable| variable.name).collect();
        let mut arrays = Vec::new();
        for (id, variable) in
            variables.iter().enumerate().filter(|(_, it)| !matches!(it.kind, Kind::Hidden))
        {
            if let Some(array) = self.find(variable.name, Some(variable.axes.len()), &names)? {
                arrays.push((id, array.numbers()?));
            }
        }
        Ok(StartingValues { arrays, model: PhantomData })
    }
}

impl<M: Model> StartingValues<M> {
    /// Overwrites the elements that were given, by row. The caller has checked the shapes.
    pub fn apply(&self, unknowns: &mut M::Unknowns) {
        let mut fields = fields_of(unknowns);
        for (id, values) in &self.arrays {
            let mut flat = fields.flat(*id).clone();
            for (cell, value) in flat.cells.iter_mut().zip(values) {
                *cell = value.map_or(*cell, Cell::Value);
            }
            fields.insert(*id, flat);
        }
        *unknowns = M::Unknowns::read(&fields);
    }
}
