//! Fills a model's struct from named arrays, by the description that `model!` gives of its fields.

mod elements;
mod labelled;
mod members;
mod new_rows;

use std::borrow::Cow;
use std::sync::Arc;

pub use labelled::Labelled;
pub(super) use members::is_key;
pub(super) use new_rows::fill_new;

use super::{Array, Data, quoted, refusal};
use crate::model::{Cell, Fields, Flat, fields_of};
use crate::program::{Element, Field, Kind, Known, Program, VariableId};
use crate::spelling::nearest;
use crate::{Model, Result};

pub(super) fn fill<M: Model>(data: &Data) -> Result<Labelled<M>> {
    let mut filler = Filler::new(data, M::program())?;
    let notes = [data.notes.clone(), filler.check_stated_members()?, filler.check_set()?].concat();
    filler.measure()?;
    filler.label()?;
    filler.convert(|_, field| field.optional)?;
    filler.supply_sizes()?;
    filler.check_indices()?;
    let model = M::read(&filler.fields);
    filler.check_widths(&fields_of(&model))?;
    let names = filler.program.variables.iter().map(|variable| variable.name);
    let labels = names.zip(filler.members).filter_map(|(name, members)| Some((name, members?)));
    Ok(Labelled { model, labels: labels.collect(), notes })
}

/// Each vector has an entry for every variable of the program.
struct Filler<'a> {
    data: &'a Data,
    program: &'static Program,
    arrays: Vec<Option<Cow<'a, Array>>>,
    /// A size's value, and what fixed it.
    sizes: Vec<Option<(usize, String)>>,
    members: Vec<Option<Vec<String>>>,
    fields: Fields,
}

impl<'a> Filler<'a> {
    fn new(data: &'a Data, program: &'static Program) -> Result<Self> {
        let count = program.variables.len();
        let names: Vec<&str> = program.variables.iter().map(|variable| variable.name).collect();
        let mut arrays = vec![None; count];
        for (id, field) in program.fields() {
            let rank =
                field.lengths.len() + usize::from(matches!(field.element, Element::Neighbours));
            arrays[id] = data.find(names[id], Some(rank), &names)?;
        }
        // A file's own `N` is checked even where the struct has no field for it.
        for (id, variable) in program.variables.iter().enumerate() {
            let stated = |array: &&Array| array.name == variable.name && array.shape.is_empty();
            if matches!(variable.kind, Kind::Size) {
                arrays[id] = data.arrays.iter().find(stated).map(Cow::Borrowed);
            }
        }
        let (sizes, members) = (vec![None; count], vec![None; count]);
        Ok(Self { data, program, arrays, sizes, members, fields: Fields::default() })
    }

    fn name(&self, id: VariableId) -> &'static str {
        self.program.variables[id].name
    }

    /// The size whose members a field's values name.
    fn indexed(&self, id: VariableId) -> Option<VariableId> {
        let variable = &self.program.variables[id];
        match &variable.kind {
            Kind::Field(Field { element: Element::Index { size, .. }, .. }) => *size,
            Kind::Field(Field { element: Element::Neighbours, .. }) => *variable.axes.first()?,
            _ => None,
        }
    }

    fn is_size(&self, id: VariableId) -> bool {
        let variables = self.program.variables;
        (0..variables.len())
            .any(|k| variables[k].axes.contains(&Some(id)) || self.indexed(k) == Some(id))
    }

    fn size_ids(&self) -> Vec<VariableId> {
        (0..self.arrays.len()).filter(|&id| self.is_size(id)).collect()
    }

    /// The arrays of some of the fields.
    fn select(&self, wanted: impl Fn(VariableId) -> bool) -> Vec<&Array> {
        let ids = self.program.fields().map(|(id, _)| id).filter(|&id| wanted(id));
        ids.filter_map(|id| self.arrays[id].as_deref()).collect()
    }

    /// The arrays whose labels name members of a size.
    fn naming(&self, size: VariableId) -> Vec<&Array> {
        let mut indices = self.select(|id| self.indexed(id) == Some(size));
        indices.retain(|array| array.is_text());
        indices
    }

    /// The arrays that hold something for each member of a size.
    fn along(&self, size: VariableId) -> Vec<&Array> {
        self.select(|id| self.program.variables[id].axes.contains(&Some(size)))
    }

    /// The names in a table that has a row for each member of a size.
    fn row_names(&self, size: VariableId) -> Option<Vec<String>> {
        let is_table =
            |id: VariableId| self.program.variables[id].axes.first() == Some(&Some(size));
        self.data.row_names(&self.select(is_table))
    }

    /// Takes each size from the arrays that run over it, which must agree.
    fn measure(&mut self) -> Result<()> {
        for size in self.size_ids() {
            let Some(array) = self.arrays[size].as_deref() else { continue };
            match array.numbers()?[..] {
                [Some(value)] if value.fract() == 0.0 && (0.0..=1e9).contains(&value) => {
                    self.sizes[size] = Some((value as usize, array.position()));
                }
                _ => return Err(array.error(0, "cannot be a size")),
            }
        }
        for (id, field) in self.program.fields() {
            let Some(array) = self.arrays[id].as_deref() else { continue };
            let axes = self.program.variables[id].axes.iter().zip(field.lengths);
            for ((size, declared), &length) in axes.zip(&array.shape) {
                let fault =
                    |wanted: String| array.fault(format!("has length {length}, but {wanted}"));
                match (size.map(|size| (size, &self.sizes[size])), declared) {
                    (Some((size, Some((value, place)))), _) if *value != length => {
                        return Err(fault(format!(
                            "`{}` is {value}, from {place}",
                            self.name(size)
                        )));
                    }
                    (Some((size, None)), _) => {
                        let origin =
                            format!("the length of `{}` in {}", self.name(id), array.position());
                        self.sizes[size] = Some((length, origin));
                    }
                    (None, Known::Number(value)) if *value != length as f64 => {
                        return Err(fault(format!("the model declares {value}")));
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }

    /// Members that were given for a field in place of its size are an error. Those for a name
    /// that the model lacks may be meant for another model, so they get a note.
    fn check_stated_members(&self) -> Result<Vec<String>> {
        let mut notes = Vec::new();
        for (name, _) in &self.data.members {
            let id = self.program.variables.iter().position(|variable| variable.name == name);
            if let Some(size) = id.and_then(|id| self.indexed(id)).map(|size| self.name(size)) {
                return Err(refusal(format!(
                    "`members` takes a size, but `{name}` is a field; write `.members(\"{size}\", ..)`"
                )));
            }
            if id.is_none() {
                let (model, name) = (self.program.name, quoted(name));
                notes.push(format!("{model} has no size {name}, so its members are not used"));
            }
        }
        Ok(notes)
    }

    /// A number that was set but fills nothing is an error if a size or a scalar with a like name
    /// has no value. Otherwise it may be meant for another model, so it gets a note.
    fn check_set(&self) -> Result<Vec<String>> {
        let is_used = |array: &Array| {
            let mut used = self.arrays.iter().flatten();
            used.any(|own| Arc::ptr_eq(&own.file, &array.file) || own.name == array.name)
        };
        let is_open = |&id: &VariableId| {
            let variable = &self.program.variables[id];
            matches!(variable.kind, Kind::Field(_) | Kind::Size)
                && variable.axes.is_empty()
                && self.arrays[id].is_none()
        };
        let spare = self.data.arrays.iter().filter(|array| array.was_set() && !is_used(array));
        let note = |array: &Array| {
            let (model, name) = (self.program.name, quoted(&array.name));
            let note = format!("{model} has no field or size {name}, so the value set is not used");
            let open = (0..self.arrays.len()).filter(is_open).map(|id| self.name(id));
            match nearest(&array.name, open) {
                Some(meant) => Err(refusal(format!("{note}. Did you mean `{meant}`?"))),
                None => Ok(note),
            }
        };
        spare.map(note).collect()
    }

    /// Finds the members of each size that the data name.
    fn label(&mut self) -> Result<()> {
        for size in self.size_ids() {
            let indices = self.naming(size);
            if indices.is_empty() && self.data.stated_members(self.name(size)).is_none() {
                self.members[size] = self.row_names(size);
                continue;
            }
            let members = self.data.members_of(self.name(size), &indices, &self.along(size))?;
            self.adopt(size, members)?;
        }
        Ok(())
    }

    /// Gives a size its members, which must be as many as anything else makes it.
    fn adopt(&mut self, size: VariableId, members: Vec<String>) -> Result<()> {
        let (name, count) = (self.name(size), members.len());
        if let Some((value, place)) = self.sizes[size].as_ref().filter(|(n, _)| *n != count) {
            let cause = format!("has {count} labels, but `{name}` is {value}, from {place}");
            return Err(match self.naming(size).first() {
                Some(array) => array.fault(cause),
                None => refusal(format!("the list of members {cause}")),
            });
        }
        self.sizes[size] = Some((count, "the labels".to_owned()));
        self.members[size] = Some(members);
        Ok(())
    }

    fn convert(&mut self, may_be_missing: impl Fn(VariableId, &Field) -> bool) -> Result<()> {
        for (id, field) in self.program.fields() {
            let Some(array) = self.arrays[id].as_deref() else { continue };
            let members = self.indexed(id).and_then(|size| self.members[size].as_deref());
            let members = members.filter(|_| array.is_text());
            let (whole, optional) = (self.program.variables[id].integer, may_be_missing(id, field));
            let cells =
                elements::read(array, field, whole, optional, members, self.program.origin)?;
            let mut flat = Flat::rectangular(&array.shape, cells);
            if let Some(lengths) = &array.ragged {
                flat.lengths[1].clone_from(lengths);
            }
            self.fields.insert(id, flat);
        }
        Ok(())
    }

    /// Fills the size fields that no file gives. Any other field without data is an error.
    fn supply_sizes(&mut self) -> Result<()> {
        let absent =
            self.program.fields().map(|(id, _)| id).filter(|&id| self.arrays[id].is_none());
        let (sizes, others): (Vec<_>, Vec<_>) = absent.partition(|&id| self.is_size(id));
        if !others.is_empty() {
            return Err(self.absent(&others));
        }
        for size in sizes {
            let value = match &self.sizes[size] {
                Some((value, _)) => *value,
                None => self.count_members(size)?,
            };
            self.fields.put(size, &value);
        }
        Ok(())
    }

    fn absent(&self, fields: &[VariableId]) -> crate::Error {
        let names: Vec<String> = fields.iter().map(|&id| format!("`{}`", self.name(id))).collect();
        let (model, contents) = (self.program.name, self.data.contents());
        let is_spare =
            |array: &&Array| !self.arrays.iter().flatten().any(|used| used.name == array.name);
        let spare = || self.data.arrays.iter().filter(is_spare).map(Array::name);
        let meant = fields.iter().find_map(|&id| nearest(self.name(id), spare()));
        let guess =
            meant.map_or_else(String::new, |name| format!("Did you mean {}? ", quoted(name)));
        refusal(format!(
            "the data have no {}, which `{model}` needs. {guess}{contents}",
            names.join(" or ")
        ))
    }

    /// Numbered members give their size only if none is skipped: codes such as 1, 2, 3 for a
    /// model that counts from zero would otherwise add a member that nobody meant.
    fn count_members(&self, size: VariableId) -> Result<usize> {
        let indices: Vec<_> =
            (0..self.arrays.len()).filter(|&id| self.indexed(id) == Some(size)).collect();
        let Some(array) = indices.first().and_then(|&id| self.arrays[id].as_deref()) else {
            return Err(self.absent(&[size]));
        };
        let cells = indices.iter().flat_map(|&id| &self.fields.flat(id).cells);
        let mut codes: Vec<usize> = cells.filter_map(value).map(|code| code as usize).collect();
        codes.retain(|&code| code >= self.program.origin);
        codes.sort_unstable();
        codes.dedup();
        match codes.iter().zip(self.program.origin..).find(|(code, expected)| *code != expected) {
            None => Ok(codes.len()),
            Some((_, 0)) if codes.last() == Some(&codes.len()) => Err(array.fault(format!(
                "never holds 0, and the model counts from 0. {}",
                codes_from_one(array)
            ))),
            Some((_, skipped)) => Err(array.fault(format!(
                "never holds {skipped}, and the model counts from {}, so `{}` is not clear. If \
                 the numbers are labels, use `Data::as_labels`; otherwise give it with `Data::set`",
                self.program.origin,
                self.name(size)
            ))),
        }
    }

    /// A zero under `#[one_based]` passes: by custom it marks a value that is never read.
    fn check_indices(&self) -> Result<()> {
        for (id, _) in self.program.fields() {
            let Some(size) = self.indexed(id) else { continue };
            let (Some(array), Some((count, _))) = (&self.arrays[id], &self.sizes[size]) else {
                continue;
            };
            let (origin, name) = (self.program.origin, self.name(size));
            let beyond =
                |cell: &Cell| value(cell).is_some_and(|code| code >= (origin + count) as f64);
            let cells = &self.fields.flat(id).cells;
            if let Some(k) = cells.iter().position(beyond) {
                let mut cause = format!(
                    "is too large: `{name}` is {count}, and the model counts from {origin}"
                );
                if cells.iter().filter_map(value).all(|code| (1.0..=*count as f64).contains(&code))
                {
                    cause = format!("{cause}. {}", codes_from_one(array));
                }
                return Err(array.error(k, cause));
            }
        }
        Ok(())
    }

    /// A narrow integer field would clip a value, and a censored count would round its bound.
    fn check_widths(&self, held: &Fields) -> Result<()> {
        for (id, field) in self.program.fields() {
            let (Some(array), false) = (&self.arrays[id], matches!(field.element, Element::Real))
            else {
                continue;
            };
            let mut pairs = self.fields.flat(id).cells.iter().zip(&held.flat(id).cells);
            if let Some(k) = pairs.position(|(given, held)| given != held) {
                return Err(array.error(k, "does not fit the field's type"));
            }
        }
        Ok(())
    }
}

/// The advice for codes 1 to K in a model that counts from 0. A larger size would be accepted, but
/// would add a member that nobody meant.
fn codes_from_one(array: &Array) -> String {
    format!(
        "Its codes start at 1, so write `.as_labels({:?})`, or mark the model `#[one_based]`",
        array.name
    )
}

fn value(cell: &Cell) -> Option<f64> {
    if let Cell::Value(value) = cell { Some(*value) } else { None }
}
