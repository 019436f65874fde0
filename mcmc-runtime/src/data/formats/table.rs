//! Tables as spreadsheets and R save them: finds the separator and the header, and reads columns.

use std::sync::Arc;

use super::records::{Record, Records, SPACES};
use crate::Result;
use crate::data::array::{Cells, File, Place};
use crate::data::number::{self, Evidence, Marks};
use crate::data::{Array, Decimal, quoted, refusal};

/// In order of trust: a comma may be a decimal mark, and a space part of a label.
const SEPARATORS: [char; 5] = ['\t', ';', ',', '|', SPACES];
/// The separator of a table with one column, which decoded text never holds.
const NONE: char = '\0';
/// How many rows are looked at to find the layout.
const SAMPLE: usize = 200;

struct Layout<'a> {
    separator: char,
    header: Record<'a>,
    /// The first line above the header that holds text.
    title: Option<u32>,
}

pub(super) fn read(
    text: &str,
    mut file: File,
    decimal: Option<Decimal>,
    notes: &mut Vec<String>,
) -> Result<Vec<Array>> {
    let (stated, text, line) = separator_line(text);
    let layout = match stated {
        Some(separator) => layout(text, line, separator),
        None => SEPARATORS.iter().chain([&NONE]).find_map(|&mark| layout(text, line, mark)),
    };
    let Some(layout) = layout else { return Err(headless(text, line, &file)) };
    if let Some(title) = layout.title {
        let (name, header) = (&file.name, layout.header.line);
        notes.push(format!(
            "{name}: the header is line {header}; the text from line {title} is a title"
        ));
    }
    let (columns, gap) = columns(text, line, &layout, &file)?;
    file.marks = decimal.map(Marks::Fixed).unwrap_or_else(|| Marks::Table {
        evidence: Evidence::of(columns.iter().flat_map(Cells::iter)),
        semicolons: layout.separator == ';',
    });
    let file = Arc::new(file);
    let mut arrays = Vec::new();
    for (k, (name, cells)) in layout.header.cells.iter().zip(columns).enumerate() {
        let array = Array::new(name, &file, layout.header.place(k), cells);
        let filled = array.cells.bytes() > 0;
        if name.is_empty() && filled && k > 0 {
            notes.push(format!("{}: this column has no name, so it is not used", array.position()));
        }
        if !name.is_empty() || (filled && k == 0) {
            arrays.push(Array { column: true, gap, ..array });
        }
    }
    Ok(arrays)
}

/// Excel's first line, `sep=;`.
fn separator_line(text: &str) -> (Option<char>, &str, u32) {
    let (first, rest) = text.split_once('\n').unwrap_or((text, ""));
    let mark = first.trim_matches('"').strip_prefix("sep=").and_then(|mark| mark.parse().ok());
    if mark.is_some() { (mark, rest, 2) } else { (None, text, 1) }
}

fn headless(text: &str, line: u32, file: &File) -> crate::Error {
    match Records::new(text, line, ',').take(SAMPLE).find_map(Result::err) {
        Some((place, cause)) => file.error(place, cause),
        None => {
            refusal(format!("{}, line {line}: no header names the columns. Add one", file.name))
        }
    }
}

fn is_value(cell: &str) -> bool {
    number::is_numeral(cell) || (cell.len() > 1 && number::truth(cell).is_some())
}

/// Whether a row could only be names.
fn is_names(record: &Record<'_>) -> bool {
    let value = |cell: &str| is_value(cell) || (!cell.is_empty() && number::is_missing(cell));
    !record.cells.iter().any(|cell| value(cell))
}

/// The header under one separator, if that separator makes a table of the text.
fn layout(text: &str, line: u32, separator: char) -> Option<Layout<'_>> {
    let records = Records::new(text, line, separator).map_while(Result::ok);
    let rows: Vec<_> = records.filter(|record| record.extent() > 0).take(SAMPLE).collect();
    let frequency = |width: usize| rows.iter().filter(|row| row.cells.len() == width).count();
    let widths = rows.iter().filter(|row| !row.is_comment()).map(|row| row.cells.len());
    let width = widths.max_by_key(|&width| (frequency(width), width))?;
    if (width < 2 && separator != NONE) || (separator == SPACES && !spaced(&rows, width)) {
        return None;
    }
    let wide = rows.iter().any(|row| row.extent() > 1);
    let remark = |row: &Record<'_>| row.is_comment() || (wide && row.extent() == 1);
    let numbers = rows.iter().position(|row| !remark(row) && !is_names(row));
    let mut at = match numbers {
        // The header is the last row of names above the numbers, unless that row has gaps.
        Some(first) => {
            let names = || (0..first).filter(|&k| !remark(&rows[k]));
            let filled = |k: usize| rows[k].cells.iter().filter(|cell| !cell.is_empty()).count();
            names().max_by_key(|&k| (filled(k).min(width), k)).unwrap_or(first)
        }
        None => rows.iter().position(|row| !remark(row) && row.cells.len() + 1 >= width)?,
    };
    if Some(at) == numbers {
        if at > 0 && has_row_names(&rows[at - 1], &rows[at..], separator) {
            at -= 1;
        } else if !has_numbered_columns(&rows[at], &rows[at + 1..]) {
            return None;
        }
    }
    let mut header = rows[at].clone();
    if separator == NONE && !header.cells[0].contains(char::is_alphabetic) {
        return None;
    }
    if has_row_names(&header, &rows[at + 1..], separator) {
        header.cells.insert(0, "".into());
    }
    Some(Layout { separator, header, title: (at > 0).then(|| rows[0].line) })
}

/// Spaces part columns only if some column is numbers throughout, or cells are quoted.
fn spaced(rows: &[Record<'_>], width: usize) -> bool {
    let mut full = rows.iter().filter(|row| row.cells.len() == width).skip(1);
    let numeric = |row: &Record<'_>| row.cells.iter().any(|c| is_value(c) || number::is_missing(c));
    full.all(|row| row.quoted || numeric(row))
}

/// A header such as `id,dose,1990,1991` has names above columns of numbers.
fn has_numbered_columns(header: &Record<'_>, rows: &[Record<'_>]) -> bool {
    let name = |cell: &str| !is_value(cell) && !number::is_missing(cell);
    let Some(first) = rows.first() else { return false };
    header.cells.iter().zip(&first.cells).any(|(above, below)| name(above) && is_value(below))
}

/// R's `write.table` gives its row names no cell in the header. They are distinct, and either
/// quoted, text, or a count. Otherwise a short header is a mistake, or the commas are decimal.
fn has_row_names(header: &Record<'_>, rows: &[Record<'_>], separator: char) -> bool {
    let width = header.cells.len() + 1;
    let counts = |(k, row): (usize, &Record<'_>)| row.cells[0] == (k + 1).to_string();
    let names = rows.iter().all(|row| row.quoted || !is_value(&row.cells[0]));
    let distinct =
        (1..rows.len()).all(|k| rows[..k].iter().all(|row| row.cells[0] != rows[k].cells[0]));
    rows.iter().all(|row| row.cells.len() == width)
        && rows.iter().any(|row| row.extent() == width)
        && distinct
        && (names || (separator != ',' && rows.iter().enumerate().all(counts)))
}

/// The cells of each column, and a blank line that could be a missing value.
fn columns(
    text: &str,
    line: u32,
    layout: &Layout<'_>,
    file: &File,
) -> Result<(Vec<Cells>, Option<Place>)> {
    let header = &layout.header;
    let mut columns = vec![Cells::default(); header.extent()];
    let (mut blank, mut gap, mut last) = (None, None, None);
    for record in Records::new(text, line, layout.separator) {
        let record = record.map_err(|(place, cause)| file.error(place, cause))?;
        if record.line <= header.line || (record.is_comment() && columns.len() > 1) {
            continue;
        }
        if record.extent() == 0 && !(record.quoted && columns.len() == 1) {
            blank = blank.or(Some(record.place(0)));
            continue;
        }
        gap = gap.or(blank).filter(|_| columns.len() == 1);
        check_row(&record, header, columns.len(), file)?;
        for (k, column) in columns.iter_mut().enumerate() {
            column.push(&record.cells[k], record.place(k));
        }
        last = Some(record);
    }
    match last {
        None => Err(file.error(header.place(0), "the table has a header but no rows")),
        Some(record) => refuse_totals(&record, file).map(|()| (columns, gap)),
    }
}

fn check_row(record: &Record<'_>, header: &Record<'_>, width: usize, file: &File) -> Result<()> {
    if record.extent() > width {
        let cause = format!(
            "{} lies beyond the header's {width} columns. Put a cell that holds the separator in \
             double quotes",
            quoted(&record.cells[record.extent() - 1])
        );
        return Err(file.error(record.place(record.extent() - 1), cause));
    }
    if record.cells.len() < width {
        let cause = format!(
            "the row that starts {} has no cell for {}. Write NA for a missing value, and delete \
             any footnote",
            quoted(&record.cells[0]),
            quoted(&header.cells[record.cells.len()])
        );
        return Err(file.error(record.place(record.cells.len()), cause));
    }
    if width > 1 && record.cells == header.cells {
        return Err(file.error(record.place(0), "this row repeats the header. Delete it"));
    }
    Ok(())
}

fn refuse_totals(last: &Record<'_>, file: &File) -> Result<()> {
    let first = last.cells[0].trim_end_matches(':').to_lowercase();
    if ["total", "totals", "grand total", "sum"].contains(&first.as_str()) {
        let cause = "looks like a row of totals. Delete the row, or rename it if it is data";
        return Err(file.error(last.place(0), format!("{} {cause}", quoted(&last.cells[0]))));
    }
    Ok(())
}
