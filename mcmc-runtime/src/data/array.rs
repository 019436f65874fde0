//! An array as a file gave it: text that is read as numbers or labels only when it is needed.

use std::sync::Arc;

use super::number::{self, Marks};
use super::{quoted, refusal};
use crate::{Error, Result};

/// Stands for the file of a number that no file holds.
const SET: &str = "`Data::set`";

/// A line and a column, from one. In a table the column counts cells, and elsewhere characters.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Place {
    pub line: u32,
    pub column: u32,
}

/// What the arrays of one file share.
#[derive(Debug, Default)]
pub(super) struct File {
    pub name: String,
    pub marks: Marks,
    /// Whether it was read as Windows-1252 for want of any sign of its encoding.
    pub encoding_assumed: bool,
}

impl File {
    pub fn error(&self, place: Place, cause: impl std::fmt::Display) -> Error {
        refusal(format!("{}: {cause}", self.position(place)))
    }

    fn position(&self, Place { line, column }: Place) -> String {
        if line == 0 {
            return self.name.clone();
        }
        format!("{}, line {line}, column {column}", self.name)
    }
}

/// The text of many values, packed into one string.
#[derive(Clone, Debug, Default)]
pub(super) struct Cells {
    text: String,
    ends: Vec<usize>,
    places: Vec<Place>,
}

impl Cells {
    pub fn push(&mut self, text: &str, place: Place) {
        self.text.push_str(text);
        self.ends.push(self.text.len());
        self.places.push(place);
    }

    pub fn copy(&mut self, from: &Self, k: usize) {
        self.push(from.text(k), from.places[k]);
    }

    pub fn append(&mut self, from: &Self) {
        (0..from.len()).for_each(|k| self.copy(from, k));
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn bytes(&self) -> usize {
        self.text.len()
    }

    pub fn text(&self, k: usize) -> &str {
        &self.text[if k == 0 { 0 } else { self.ends[k - 1] }..self.ends[k]]
    }

    pub fn place(&self, k: usize) -> Place {
        self.places[k]
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.len()).map(|k| self.text(k))
    }
}

/// A named number, column or array from a file, with its elements in order by row.
#[derive(Clone, Debug)]
pub struct Array {
    pub(super) name: String,
    pub(super) file: Arc<File>,
    /// Where the name stands.
    pub(super) place: Place,
    pub(super) cells: Cells,
    pub(super) shape: Vec<usize>,
    /// The length of each row, for a list of lists that differ in length.
    pub(super) ragged: Option<Vec<usize>>,
    /// Whether it is a column of a table, whose header people spell loosely.
    pub(super) column: bool,
    /// Whether it holds labels even if they look like numbers.
    pub(super) labelled: bool,
    /// The levels of an R factor, in order.
    pub(super) levels: Option<Vec<String>>,
    /// A blank line amid a table of one column, which could be a missing value.
    pub(super) gap: Option<Place>,
}

impl Array {
    pub(super) fn new(name: &str, file: &Arc<File>, place: Place, cells: Cells) -> Self {
        Self {
            name: name.to_owned(),
            file: Arc::clone(file),
            place,
            shape: vec![cells.len()],
            cells,
            ragged: None,
            column: false,
            labelled: false,
            levels: None,
            gap: None,
        }
    }

    pub(super) fn scalar(name: &str, value: f64) -> Self {
        let file = Arc::new(File { name: SET.into(), ..File::default() });
        let mut cells = Cells::default();
        cells.push(&value.to_string(), Place::default());
        Self { shape: Vec::new(), ..Self::new(name, &file, Place::default(), cells) }
    }

    /// Whether it came from `Data::set`.
    pub(super) fn was_set(&self) -> bool {
        self.file.name == SET
    }

    /// The name, as the file spells it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The length of each axis. Rows that differ in length count as the longest.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// Whether it is a column of a table, or several side by side.
    #[doc(hidden)]
    pub fn is_column(&self) -> bool {
        self.column
    }

    /// The file, line and column where the name stands.
    #[doc(hidden)]
    pub fn position(&self) -> String {
        self.file.position(self.place)
    }

    /// The elements as numbers, with `None` for a missing one.
    ///
    /// # Errors
    /// If an element is not a number, or the rows differ in length.
    pub fn numbers(&self) -> Result<Vec<Option<f64>>> {
        self.rectangular()?;
        let notation = self.notation();
        let read = |k| notation.read(self.cells.text(k)).map_err(|cause| self.error(k, cause));
        (0..self.cells.len()).map(read).collect()
    }

    /// Whether it holds labels: no element is a number, and some are not missing.
    pub fn is_text(&self) -> bool {
        let mut present = self.cells.iter().filter(|text| !number::is_missing(text)).peekable();
        self.labelled || (present.peek().is_some() && !present.any(number::is_numeral))
    }

    /// An error about element `k`, counted by row, that gives its file, line, column and value.
    #[doc(hidden)]
    pub fn error(&self, k: usize, cause: impl std::fmt::Display) -> Error {
        if k >= self.cells.len() {
            return self.fault(cause);
        }
        let value = match self.cells.text(k) {
            "" => "an empty cell".to_owned(),
            text => quoted(text),
        };
        self.file.error(self.cells.place(k), format!("{value} in {} {cause}", quoted(&self.name)))
    }

    /// An error about the whole array.
    pub(super) fn fault(&self, cause: impl std::fmt::Display) -> Error {
        self.file.error(self.place, format!("{} {cause}", quoted(&self.name)))
    }

    pub(super) fn notation(&self) -> number::Notation {
        self.file.marks.notation(self.cells.iter())
    }

    pub(super) fn rectangular(&self) -> Result<()> {
        let Some(lengths) = &self.ragged else { return Ok(()) };
        let row = lengths.iter().position(|&length| length != lengths[0]).unwrap_or(0);
        let start: usize = lengths[..row].iter().sum();
        let place = if lengths[row] == 0 { self.place } else { self.cells.place(start) };
        let cause = format!(
            "row {} of {} has {} values, but row 1 has {}. Pad short rows with missing values",
            row + 1,
            quoted(&self.name),
            lengths[row],
            lengths[0]
        );
        Err(self.file.error(place, cause))
    }

    /// Whether both hold the same values, however they are spelled.
    pub(super) fn agrees_with(&self, other: &Self) -> bool {
        self.shape == other.shape
            && match (self.numbers(), other.numbers()) {
                (Ok(ours), Ok(theirs)) => ours == theirs,
                _ => self.cells.iter().eq(other.cells.iter()),
            }
    }
}
