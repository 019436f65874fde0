//! JSON as Stan writes it: an object of numbers and arrays nested by row.
//!
//! General JSON libraries keep no place for a value, and refuse Stan's bare `NaN` and `Inf`.

use rustc_hash::FxHashMap;

use super::Scanner;
use crate::Result;
use crate::data::array::{Cells, Place};
use crate::data::{Array, number, quoted};

pub(super) fn read(mut scanner: Scanner<'_>) -> Result<Vec<Array>> {
    let arrays = match scanner.peek() {
        Some('[') => records(&mut scanner)?,
        _ => object(&mut scanner, 0)?,
    };
    match scanner.peek() {
        None => Ok(arrays),
        Some(_) => Err(scanner.expected("the end of the file")),
    }
}

/// Calls `item` for each member of a bracketed list.
fn each<'a>(
    scanner: &mut Scanner<'a>,
    [open, close]: [&str; 2],
    mut item: impl FnMut(&mut Scanner<'a>) -> Result<()>,
) -> Result<()> {
    scanner.expect(open)?;
    while !scanner.eat(close) {
        item(scanner)?;
        if !scanner.eat(",") {
            let closed = scanner.eat(close);
            return if closed {
                Ok(())
            } else {
                Err(scanner.expected(&format!("`,` or `{close}`")))
            };
        }
    }
    Ok(())
}

fn key(scanner: &mut Scanner<'_>) -> Result<(String, Place)> {
    let place = scanner.place();
    if scanner.peek() != Some('"') {
        return Err(scanner.expected("a name in double quotes"));
    }
    let name = scanner.string()?;
    scanner.expect(":")?;
    Ok((name, place))
}

/// The members of an inner object are named `outer.inner`.
fn object(scanner: &mut Scanner<'_>, depth: usize) -> Result<Vec<Array>> {
    scanner.check_depth(depth)?;
    let mut arrays = Vec::new();
    each(scanner, ["{", "}"], |scanner| {
        let (name, place) = key(scanner)?;
        let mut ahead = scanner.clone();
        if ahead.eat("[") && ahead.peek() == Some('{') {
            arrays.extend(records(scanner)?);
        } else if scanner.peek() == Some('{') {
            let prefix: String = name.chars().take(100).collect();
            let inner = object(scanner, depth + 1)?.into_iter();
            arrays.extend(inner.map(|a| Array { name: format!("{prefix}.{}", a.name), ..a }));
        } else {
            arrays.push(array(scanner, &name, place)?);
        }
        Ok(())
    })?;
    Ok(arrays)
}

/// `[{"x": 1, "y": 2}, ...]`: a table with an object for each row.
fn records(scanner: &mut Scanner<'_>) -> Result<Vec<Array>> {
    let mut columns: Vec<Array> = Vec::new();
    let mut positions = FxHashMap::default();
    let mut rows = 0;
    each(scanner, ["[", "]"], |scanner| {
        let start = scanner.place();
        each(scanner, ["{", "}"], |scanner| {
            let (name, place) = key(scanner)?;
            let k = *positions.entry(name.clone()).or_insert(columns.len());
            if k == columns.len() {
                columns.push(Array::new(&name, &scanner.file, place, Cells::default()));
            }
            scalar(scanner, &mut columns[k].cells)
        })?;
        rows += 1;
        let Some(odd) = columns.iter().find(|column| column.cells.len() != rows) else {
            return Ok(());
        };
        let cause = "must be in every record once. Write null where it is missing";
        Err(scanner.file.error(start, format!("{} {cause}", quoted(&odd.name))))
    })?;
    Ok(columns
        .into_iter()
        .map(|array| Array { shape: vec![rows], column: true, ..array })
        .collect())
}

/// An array's elements, and the length of every list at each depth.
#[derive(Default)]
struct Nest {
    cells: Cells,
    lengths: Vec<Vec<usize>>,
    rank: Option<usize>,
}

fn array(scanner: &mut Scanner<'_>, name: &str, place: Place) -> Result<Array> {
    let mut nest = Nest::default();
    nested(scanner, 0, &mut nest)?;
    let Nest { cells, mut lengths, .. } = nest;
    let shape = lengths.iter().map(|all| all.iter().copied().max().unwrap_or(0)).collect();
    let even = lengths.iter().all(|all| all.iter().all(|&length| length == all[0]));
    let array = Array { shape, ..Array::new(name, &scanner.file, place, cells) };
    match lengths.len() {
        _ if even => Ok(array),
        2 => Ok(Array { ragged: lengths.pop(), ..array }),
        _ => Err(array.fault("has rows that differ in length. Pad short rows with null")),
    }
}

fn nested(scanner: &mut Scanner<'_>, depth: usize, nest: &mut Nest) -> Result<()> {
    scanner.check_depth(depth)?;
    if scanner.peek() != Some('[') {
        if depth < nest.lengths.len() {
            return Err(scanner.expected("`[`, as in the rows before"));
        }
        nest.rank = Some(depth);
        return scalar(scanner, &mut nest.cells);
    }
    if nest.rank.is_some_and(|rank| depth >= rank) {
        return Err(scanner.expected("a value, as in the elements before"));
    }
    if nest.lengths.len() == depth {
        nest.lengths.push(Vec::new());
    }
    let mut length = 0;
    each(scanner, ["[", "]"], |scanner| {
        length += 1;
        nested(scanner, depth + 1, nest)
    })?;
    nest.lengths[depth].push(length);
    Ok(())
}

fn scalar(scanner: &mut Scanner<'_>, cells: &mut Cells) -> Result<()> {
    let place = scanner.place();
    if scanner.peek() == Some('"') {
        cells.push(scanner.string()?.trim(), place);
        return Ok(());
    }
    let mut before = scanner.clone();
    let word = scanner.word();
    let literal = matches!(word, "null" | "true" | "false" | "NA");
    if !literal && word.parse::<f64>().is_err() && !number::is_numeral(word) {
        return Err(before.expected("a number, a string, true, false or null"));
    }
    cells.push(word, place);
    Ok(())
}
