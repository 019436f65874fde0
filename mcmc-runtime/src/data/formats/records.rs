//! Splits a table's text into records.
//!
//! The `csv` crate reads an unclosed quotation mark as a cell that swallows the rows after it.
//! Here that is an error, since no row may be dropped silently.

use std::borrow::Cow;

use crate::data::array::Place;

/// The separator that stands for any run of spaces and tabs.
pub(super) const SPACES: char = ' ';

/// One row of cells, each trimmed and unquoted.
#[derive(Clone, Default)]
pub(super) struct Record<'a> {
    pub line: u32,
    pub cells: Vec<Cow<'a, str>>,
    /// Whether the first cell was in quotation marks.
    pub quoted: bool,
}

impl Record<'_> {
    /// The number of cells up to the last that is not empty.
    pub fn extent(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    pub fn is_comment(&self) -> bool {
        !self.quoted && self.extent() == 1 && self.cells[0].starts_with("# ")
    }

    pub fn place(&self, cell: usize) -> Place {
        Place { line: self.line, column: cell as u32 + 1 }
    }
}

pub(super) struct Records<'a> {
    rest: &'a str,
    line: u32,
    separator: char,
}

type Fault = (Place, &'static str);

impl<'a> Records<'a> {
    pub fn new(text: &'a str, line: u32, separator: char) -> Self {
        Self { rest: text, line, separator }
    }

    fn separates(&self, letter: char) -> bool {
        letter == self.separator || (self.separator == SPACES && letter == '\t')
    }

    fn skip_padding(&mut self) {
        let tabs = self.separator != '\t';
        self.rest = self.rest.trim_start_matches(|c| c == ' ' || (tabs && c == '\t'));
    }

    fn record(&mut self) -> Result<Record<'a>, Fault> {
        self.skip_padding();
        let quoted = self.rest.starts_with('"');
        let mut record = Record { line: self.line, cells: Vec::new(), quoted };
        loop {
            let place = record.place(record.cells.len());
            if record.cells.len() == super::COLUMN_LIMIT {
                return Err((place, "this row passes the limit of 100,000 columns"));
            }
            record.cells.push(self.cell().map_err(|cause| (place, cause))?);
            self.skip_padding();
            if self.rest.is_empty() || self.rest.starts_with('\n') {
                self.rest = self.rest.get(1..).unwrap_or("");
                self.line += 1;
                return Ok(record);
            }
            if self.separator != SPACES {
                self.rest = self.rest.strip_prefix(self.separator).ok_or((place, STRAY_QUOTE))?;
            }
        }
    }

    fn cell(&mut self) -> Result<Cow<'a, str>, &'static str> {
        self.skip_padding();
        let Some(inside) = self.rest.strip_prefix('"') else {
            let end = self.rest.find(|c| c == '\n' || self.separates(c));
            let (cell, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
            self.rest = rest;
            return Ok(trim(cell).into());
        };
        let mut end = 0;
        loop {
            end += inside[end..].find('"').ok_or("this quotation mark is never closed")?;
            if !inside[end + 1..].starts_with('"') {
                break;
            }
            end += 2;
        }
        self.rest = &inside[end + 1..];
        self.line += inside[..end].matches('\n').count() as u32;
        let cell = trim(&inside[..end]);
        Ok(if cell.contains('"') { cell.replace("\"\"", "\"").into() } else { cell.into() })
    }
}

const STRAY_QUOTE: &str =
    "text follows this cell's closing quotation mark. Double any quotation mark within a cell";

/// Takes off white space, and the invisible characters that come with pasted text.
fn trim(cell: &str) -> &str {
    cell.trim_matches(|c: char| c.is_whitespace() || "\u{feff}\u{200b}\u{200e}\u{200f}".contains(c))
}

impl<'a> Iterator for Records<'a> {
    type Item = Result<Record<'a>, Fault>;

    fn next(&mut self) -> Option<Self::Item> {
        let record = (!self.rest.is_empty()).then(|| self.record())?;
        if record.is_err() {
            self.rest = "";
        }
        Some(record)
    }
}
