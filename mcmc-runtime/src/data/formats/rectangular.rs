//! BUGS's rectangular format: a header such as `n[] y[,1] y[,2]`, rows of numbers, and `END`.

use super::{COLUMN_LIMIT, Scanner};
use crate::Result;
use crate::data::Array;
use crate::data::array::Cells;

pub(super) fn starts(scanner: &Scanner<'_>) -> bool {
    let mut ahead = scanner.clone();
    heading(&mut ahead).is_some() && !matches!(ahead.peek(), Some(',' | ';'))
}

/// Reads one block after another.
pub(super) fn read(scanner: &mut Scanner<'_>) -> Result<Vec<Array>> {
    let mut arrays = block(scanner)?;
    while starts(scanner) {
        arrays.extend(block(scanner)?);
    }
    if scanner.peek().is_some() && !scanner.rest().starts_with("list") {
        return Err(scanner.expected("nothing after `END`"));
    }
    Ok(arrays)
}

/// A name with its brackets, whose first subscript is empty.
fn heading(scanner: &mut Scanner<'_>) -> Option<String> {
    let mut ahead = scanner.clone();
    ahead.peek().filter(|first| first.is_alphabetic())?;
    let name = ahead.take_while(|c| c.is_alphanumeric() || c == '.' || c == '_');
    if !ahead.eat("[") || !matches!(ahead.peek(), Some(',' | ']')) {
        return None;
    }
    let subscripts = ahead.take_while(|c| c.is_ascii_digit() || c == ',' || c == ' ');
    let subscripts = subscripts.replace(' ', "");
    ahead.eat("]").then(|| {
        *scanner = ahead;
        if subscripts.is_empty() { name.to_owned() } else { format!("{name}[{subscripts}]") }
    })
}

fn block(scanner: &mut Scanner<'_>) -> Result<Vec<Array>> {
    let mut columns = Vec::new();
    while let (place, Some(name)) = (scanner.place(), heading(scanner)) {
        columns.push(Array::new(&name, &scanner.file, place, Cells::default()));
    }
    if columns.is_empty() || columns.len() > COLUMN_LIMIT {
        return Err(scanner.expected("a header such as `n[] y[,1]`, of at most 100,000 columns"));
    }
    while !at_end(scanner) {
        row(scanner, &mut columns)?;
    }
    let _ = scanner.eat("END") || scanner.eat("end");
    let finish = |array: Array| Array { shape: vec![array.cells.len()], column: true, ..array };
    Ok(columns.into_iter().map(finish).collect())
}

fn at_end(scanner: &mut Scanner<'_>) -> bool {
    scanner.peek().is_none() || matches!(scanner.clone().word(), "END" | "end")
}

/// A long row may run over several lines, but it must finish at the end of one.
fn row(scanner: &mut Scanner<'_>, columns: &mut [Array]) -> Result<()> {
    let start = scanner.place();
    let mut line = start.line;
    let mut taken = 0;
    while taken < columns.len() && !at_end(scanner) {
        let place = scanner.place();
        columns[taken].cells.push(scanner.take_while(|c| !c.is_whitespace() && c != '#'), place);
        (line, taken) = (place.line, taken + 1);
    }
    if taken < columns.len() || (!at_end(scanner) && scanner.place().line == line) {
        let cause = format!("this row does not have {} values, as the header does", columns.len());
        return Err(scanner.file.error(start, cause + ". Write NA for a missing value"));
    }
    Ok(())
}
