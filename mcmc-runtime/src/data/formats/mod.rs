//! The file formats, and how to tell them apart.

mod json;
mod list;
mod records;
mod rectangular;
mod scanner;
mod structure;
mod table;

use std::sync::Arc;

use super::array::File;
use super::{Array, Format, Source, refusal};
use crate::Result;
use scanner::Scanner;

/// The deepest nesting of brackets or calls.
const DEPTH_LIMIT: usize = 32;
/// The most columns in a table.
const COLUMN_LIMIT: usize = 100_000;

pub(super) fn read(
    text: &str,
    file: File,
    source: &Source,
    notes: &mut Vec<String>,
) -> Result<Vec<Array>> {
    if text.trim().is_empty() {
        return Err(refusal(format!("{} is empty", file.name)));
    }
    let format = source.format.unwrap_or_else(|| detect(text, source));
    let scanner = |file| Scanner::new(text, Arc::new(file));
    match format {
        Format::Table => table::read(text, file, source.decimal, notes),
        Format::Json => json::read(scanner(file)),
        Format::List => list::read(scanner(file), source),
        Format::Rectangular => rectangular::read(&mut scanner(file)),
    }
}

fn detect(text: &str, source: &Source) -> Format {
    let mut scanner = Scanner::new(text, Arc::default());
    scanner.skip_blanks();
    let spreadsheet = source.has_extension("csv") || source.has_extension("tsv");
    let opens = |first: char, seconds: &[char]| {
        let rest = scanner.rest().strip_prefix(first);
        rest.is_some_and(|rest| rest.trim_start().starts_with(seconds))
    };
    if opens('{', &['"', '}']) || opens('[', &['{']) || source.has_extension("json") {
        Format::Json
    } else if rectangular::starts(&scanner) && !spreadsheet {
        Format::Rectangular
    } else if list::starts(&scanner, !spreadsheet) {
        Format::List
    } else {
        Format::Table
    }
}
