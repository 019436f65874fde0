//! Reads data files into any `model!` struct.
//!
//! [`Data`] gathers named arrays from CSV, TSV, JSON, R and BUGS files, and [`Data::fill`] builds
//! the struct from them. `docs/data.md` describes the formats.

mod array;
mod decode;
mod fill;
mod formats;
mod lookup;
mod number;
mod source;
mod start;

pub use array::Array;
pub use fill::Labelled;
pub use source::{Decimal, Format, Order, Source};
#[doc(hidden)]
pub use start::StartingValues;

use crate::{Error, ErrorKind, Fit, Model, Predict, Result};

/// Named arrays from one or more files, each value with its place in its file.
#[derive(Clone, Debug, Default)]
pub struct Data {
    arrays: Vec<Array>,
    /// Members of sizes, in an order that the user gave.
    members: Vec<(String, Vec<String>)>,
    notes: Vec<String>,
}

impl Data {
    /// Reads a file, given by its path or as a [`Source`]. Its content tells its format.
    ///
    /// # Errors
    /// If the file cannot be read, or is malformed. The error names the line and the column.
    pub fn read(source: impl Into<Source>) -> Result<Self> {
        Self::default().and(source)
    }

    /// Adds another file.
    ///
    /// # Errors
    /// As for [`read`](Self::read).
    pub fn and(mut self, source: impl Into<Source>) -> Result<Self> {
        self.arrays.extend(source.into().read(&mut self.notes)?);
        Ok(self)
    }

    /// Adds a number that no file holds.
    ///
    /// If the model has no such name, [`fill`](Self::fill) gives an error where it looks misspelt,
    /// and otherwise a note.
    pub fn set(mut self, name: &str, value: f64) -> Self {
        self.arrays.push(Array::scalar(name, value));
        self
    }

    /// Lets the column or array called `from` fill the field called `to`.
    ///
    /// # Errors
    /// If no array has exactly that name.
    pub fn rename(mut self, from: &str, to: &str) -> Result<Self> {
        self.named(from)?.for_each(|array| array.name = to.to_owned());
        Ok(self)
    }

    /// Treats a column of numbers, such as patients' numbers, as labels.
    ///
    /// # Errors
    /// If no array has exactly that name.
    pub fn as_labels(mut self, name: &str) -> Result<Self> {
        self.named(name)?.for_each(|array| array.labelled = true);
        Ok(self)
    }

    /// Fixes the members of a size and their order. Any other label is then an error.
    pub fn members(mut self, size: &str, labels: impl IntoIterator<Item = impl ToString>) -> Self {
        self.members.retain(|(name, _)| name != size);
        self.members
            .push((size.to_owned(), labels.into_iter().map(|label| label.to_string()).collect()));
        self
    }

    /// Builds a model's struct. Arrays that the model has no field for are left alone.
    ///
    /// # Errors
    /// If a field has no array, lengths disagree, or a value does not suit its field.
    pub fn fill<M: Model>(&self) -> Result<Labelled<M>> {
        fill::fill(self)
    }

    /// Builds the new data for [`Fit::predict`], with each label numbered as it was in the fit.
    ///
    /// A field that has no array is left out. A response may be absent or missing, and is then
    /// predicted; one that is given is an observation. Where the fit's labels are numbers, a column
    /// of numbers is read as labels. Labels given to [`members`](Self::members) that the fit lacks
    /// are new members, after the fitted ones.
    ///
    /// # Errors
    /// If a label is neither fitted nor listed, a table of the members is not in the fitted order,
    /// lengths disagree, or a value does not suit its field.
    pub fn fill_new<M: Predict>(&self, fit: &Fit<M>) -> Result<M::New> {
        fill::fill_new(self, fit)
    }

    /// One column or array as numbers, by row, for use outside a model.
    ///
    /// # Errors
    /// If there is no such array, or an element is missing or is not a number.
    pub fn numbers(&self, name: &str) -> Result<Vec<f64>> {
        let array = self.find(name, None, &[])?.ok_or_else(|| self.lacks(name))?;
        let present = |(k, number): (usize, Option<f64>)| {
            number.ok_or_else(|| array.error(k, "is missing. Fill it in, or remove it"))
        };
        array.numbers()?.into_iter().enumerate().map(present).collect()
    }

    /// Every column and array read, in order.
    pub fn arrays(&self) -> &[Array] {
        &self.arrays
    }

    /// What was passed over or assumed in reading, such as a title or a code page.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    fn named(&mut self, name: &str) -> Result<impl Iterator<Item = &mut Array>> {
        if !self.arrays.iter().any(|array| array.name == name) {
            return Err(self.lacks(name));
        }
        Ok(self.arrays.iter_mut().filter(move |array| array.name == name))
    }

    fn lacks(&self, name: &str) -> Error {
        refusal(format!("the data have no `{name}`. {}", self.contents()))
    }
}

fn refusal(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Data, message)
}

/// A user's text made fit for a message: short, on one line, and free of control characters.
fn quoted(text: &str) -> String {
    let mut shown = String::from("`");
    for letter in text.chars().take(40) {
        if letter.is_control() { shown.extend(letter.escape_default()) } else { shown.push(letter) }
    }
    shown + if text.chars().nth(40).is_some() { "...`" } else { "`" }
}
