//! Fills the struct of new data for a prediction, numbering labels as the fit did.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Filler;
use crate::data::{Data, number, quoted, refusal};
use crate::model::{Record, fields_of};
use crate::program::{Element, VariableId};
use crate::{Fit, Predict, Result};

pub(in crate::data) fn fill_new<M: Predict>(data: &Data, fit: &Fit<M>) -> Result<M::New> {
    let program = M::program();
    let mut filler = Filler::new(data, program)?;
    filler.check_stated_members()?;
    filler.check_set()?;
    if filler.select(|_| true).is_empty() {
        let (model, contents) = (program.name, data.contents());
        return Err(refusal(format!("the data have no field of `{model}`. {contents}")));
    }
    filler.measure()?;
    for size in filler.size_ids() {
        match fit.labels(filler.name(size)) {
            Some(fitted) => filler.label_as_fitted(size, fitted)?,
            None => filler.label_as_stated(size)?,
        }
    }
    let is_response = |id| program.definitions(id).any(|own| !own.is_deterministic());
    filler.convert(|id, field| field.optional || field.lengths.is_empty() || is_response(id))?;
    for (size, members) in filler.members.iter().enumerate() {
        if let Some(members) = members {
            filler.fields.put(size, &members.len());
        }
    }
    let new = M::New::read(&filler.fields);
    filler.check_widths(&fields_of(&new))?;
    Ok(new)
}

impl Filler<'_> {
    /// The members are the fitted ones, and then any others that the user listed.
    fn label_as_fitted(&mut self, size: VariableId, fitted: &[String]) -> Result<()> {
        if fitted.iter().any(|label| number::is_numeral(label)) {
            self.read_numbers_as_labels(size);
        }
        let (name, indices, rows) = (self.name(size), self.naming(size), self.along(size));
        let is_stated = self.data.stated_members(name).is_some();
        if indices.is_empty() && !is_stated {
            // Fewer rows than were fitted cannot be taken for the fitted ones.
            let own = self.row_names(size).filter(|own| own.len() >= fitted.len());
            return own.map_or(Ok(()), |own| check_places(name, &own, fitted));
        }
        let mut members = fitted.to_vec();
        if is_stated || !rows.is_empty() {
            let own = self.data.members_of(name, &indices, &rows)?;
            if let Some(row) = rows.first().filter(|_| !own.starts_with(fitted)) {
                return Err(row.fault(format!(
                    "runs over `{name}`, so it must list the {} fitted members in the order of \
                     `fit.labels(\"{name}\")`, and then any new ones",
                    fitted.len()
                )));
            }
            let known: FxHashSet<&String> = fitted.iter().collect();
            members.extend(own.into_iter().filter(|label| !known.contains(label)));
        }
        for array in indices {
            array.positions(&members).map_err(|error| {
                refusal(format!(
                    "{error}. If it is a new member, list it with `.members(\"{name}\", ..)`, and \
                     predict with `.some_new(\"{name}\")`"
                ))
            })?;
        }
        self.adopt(size, members)
    }

    /// Where the fit has no labels, only the user can say which member each one is.
    fn label_as_stated(&mut self, size: VariableId) -> Result<()> {
        let (name, indices) = (self.name(size), self.naming(size));
        if self.data.stated_members(name).is_some() {
            let members = self.data.members_of(name, &indices, &[])?;
            return self.adopt(size, members);
        }
        indices.first().map_or(Ok(()), |array| {
            Err(array.fault(format!(
                "holds labels, but the fit has none for `{name}`. List them all in the fitted \
                 order, with `.members(\"{name}\", ..)`"
            )))
        })
    }

    fn read_numbers_as_labels(&mut self, size: VariableId) {
        for (id, field) in self.program.fields() {
            if matches!(field.element, Element::Index { size: Some(own), .. } if own == size)
                && let Some(array) = &mut self.arrays[id]
            {
                array.to_mut().labelled = true;
            }
        }
    }
}

/// A row that bears a fitted member's name must not take another member's place.
fn check_places(size: &str, own: &[String], fitted: &[String]) -> Result<()> {
    let places: FxHashMap<&String, usize> = fitted.iter().zip(0..).collect();
    let is_moved = |&(k, label): &(usize, &String)| places.get(label).is_some_and(|&at| at != k);
    own.iter().enumerate().find(is_moved).map_or(Ok(()), |(_, label)| {
        Err(refusal(format!(
            "the row {} is not where it was in the fit. List the fitted members in the order of \
             `fit.labels(\"{size}\")`, and then any new ones",
            quoted(label)
        )))
    })
}
