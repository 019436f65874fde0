//! Finds the array that a model's name asks for.

use std::borrow::Cow;
use std::sync::Arc;

use super::array::Cells;
use super::{Array, Data, number, quoted};
use crate::Result;

/// A name without its spaces, dots and underscores. A table's headers lose their case too.
fn plain(name: &str, column: bool) -> String {
    let letters = name.chars().filter(|letter| letter.is_alphanumeric());
    if column { letters.flat_map(char::to_lowercase).collect() } else { letters.collect() }
}

/// Splits `y[,2,1]`, `y[2]`, `y.2` or `y2` into its subscripts, if it is a column of `name`.
fn subscripts(header: &str, name: &str) -> Option<Vec<usize>> {
    let wanted = plain(name, true);
    let mut ends = header.char_indices().map(|(at, _)| at).take(name.len() + 20);
    let end = ends.find(|&end| plain(&header[..end], true) == wanted)?;
    let suffix = &header[end..];
    let runs_on =
        name.ends_with(|c: char| c.is_ascii_digit()) && suffix.starts_with(char::is_numeric);
    if runs_on || suffix.contains(char::is_alphabetic) {
        return None;
    }
    let numbers = suffix.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty());
    numbers.map(|digits| digits.parse().ok()).collect()
}

impl Data {
    /// The array that fills a variable with `rank` axes, or with any number if that is `None`.
    ///
    /// An exact name wins. Otherwise punctuation is ignored, and in a table's header so is case,
    /// but an array whose name is exactly one of `others` is left for that variable. Columns such
    /// as `y[,1]` and `y[,2]`, or `y.1` and `y.2`, make a matrix.
    #[doc(hidden)]
    pub fn find(
        &self,
        name: &str,
        rank: Option<usize>,
        others: &[&str],
    ) -> Result<Option<Cow<'_, Array>>> {
        let free = |array: &&Array| !others.contains(&array.name.as_str()) || array.name == name;
        let exact: Vec<_> = self.arrays.iter().filter(|array| array.name == name).collect();
        let alike = |array: &&Array| {
            !array.name.contains("[,")
                && plain(&array.name, array.column) == plain(name, array.column)
        };
        let matches = match exact.is_empty() {
            true => self.arrays.iter().filter(free).filter(alike).collect(),
            false => exact,
        };
        // A key column may be in two tables: once for each group, and once for each observation.
        let keys = |array: &Array| matches.len() > 1 && super::fill::is_key(array);
        let candidates: Vec<_> = matches.iter().filter(|array| !keys(array)).collect();
        let Some(first) = candidates.first().copied().or(matches.first()) else {
            return match rank {
                Some(0 | 1) => Ok(None),
                Some(rank) => {
                    Ok(gather(self.arrays.iter().filter(free), name, rank)?.map(Cow::Owned))
                }
                None => {
                    Ok(gather(self.arrays.iter().filter(|it| it.name.contains("[,")), name, 2)?
                        .map(Cow::Owned))
                }
            };
        };
        let rivals = if candidates.is_empty() { matches.iter().collect() } else { candidates };
        if let Some(other) = rivals[1..].iter().find(|other| !other.agrees_with(first)) {
            let (rival, place) = (quoted(&first.name), first.position());
            let cause = format!("and {rival} ({place}) both give `{name}`, and differ. Keep one");
            return Err(other.fault(cause));
        }
        conform(first, name, rank.unwrap_or(first.shape.len())).map(Some)
    }

    /// A sentence that lists what the files hold.
    #[doc(hidden)]
    pub fn contents(&self) -> String {
        let named = self.arrays.iter().filter(|array| !array.name.is_empty());
        let mut text = String::new();
        let mut file = None;
        for array in named.take(40) {
            text += &match file.replace(&array.file) {
                Some(same) if Arc::ptr_eq(same, &array.file) => ", ".to_owned(),
                Some(_) => format!("; {} has ", array.file.name),
                None => format!("{} has ", array.file.name),
            };
            text += &quoted(&array.name);
        }
        match self.arrays.len() {
            0 => "No data were read".to_owned(),
            1..=40 => text,
            _ => text + " and more",
        }
    }
}

/// Gives an array the rank asked for, where that needs no guess. R has no scalars, and a table
/// can hold one only as a column that repeats it or is otherwise empty.
fn conform<'a>(array: &'a Array, name: &str, rank: usize) -> Result<Cow<'a, Array>> {
    let cells = &array.cells;
    if array.shape.len() == rank {
        return Ok(Cow::Borrowed(array));
    }
    let repeats = |text: &str| text == cells.text(0) || number::is_missing(text);
    if rank == 0 && array.column && cells.len() > 0 && cells.iter().all(repeats) {
        let mut first = Cells::default();
        first.copy(cells, 0);
        return Ok(Cow::Owned(Array { cells: first, shape: Vec::new(), ..array.clone() }));
    }
    let mut shape = array.shape.clone();
    while shape.len() > rank && array.ragged.is_none() {
        let Some(axis) = shape.iter().rposition(|&length| length == 1) else { break };
        shape.remove(axis);
    }
    if cells.len() <= 1 && shape.len() < rank {
        shape.resize(rank, cells.len());
    }
    if shape.len() == rank {
        return Ok(Cow::Owned(Array { shape, ..array.clone() }));
    }
    let wanted = match rank {
        0 => "one number".to_owned(),
        1 => "a vector".to_owned(),
        _ => format!("an array with {rank} indices"),
    };
    let lengths: Vec<String> = array.shape.iter().map(usize::to_string).collect();
    let found = if lengths.is_empty() { "1".to_owned() } else { lengths.join(" by ") };
    Err(array.fault(format!("has {found} values, but the model's `{name}` is {wanted}")))
}

/// Joins numbered columns into one array, whose first axis is the table's rows.
fn gather<'a>(
    arrays: impl Iterator<Item = &'a Array>,
    name: &str,
    rank: usize,
) -> Result<Option<Array>> {
    let numbered = |array: &'a Array| Some((subscripts(&array.name, name)?, array));
    let mut columns: Vec<_> = arrays.filter(|array| array.column).filter_map(numbered).collect();
    columns.retain(|(subscripts, _)| subscripts.len() == rank - 1);
    if columns.iter().any(|(_, array)| array.name.starts_with(name)) {
        columns.retain(|(_, array)| array.name.starts_with(name));
    }
    columns.sort_by(|a, b| a.0.cmp(&b.0));
    let Some((least, first)) = columns.first() else { return Ok(None) };
    let origin = least[0].min(1);
    let length =
        |axis: usize| columns.iter().map(|(at, _)| at[axis].saturating_add(1) - origin).max();
    let mut shape: Vec<usize> = (0..rank - 1).filter_map(length).collect();
    let complete = shape.iter().try_fold(1_usize, |total, &length| total.checked_mul(length));
    let sound = columns.windows(2).all(|pair| pair[0].0 != pair[1].0)
        && columns.iter().all(|(at, _)| at.iter().all(|&subscript| subscript >= origin));
    if complete != Some(columns.len()) || !sound {
        let cause = format!("is a column of `{name}`, but the columns' numbers skip or repeat");
        return Err(first.fault(cause));
    }
    let rows = first.cells.len();
    if let Some((_, odd)) = columns.iter().find(|(_, array)| array.cells.len() != rows) {
        return Err(odd.fault(format!("must have {rows} rows, as {} has", quoted(&first.name))));
    }
    let mut cells = Cells::default();
    for row in 0..rows {
        columns.iter().for_each(|(_, column)| cells.copy(&column.cells, row));
    }
    shape.insert(0, rows);
    Ok(Some(Array { shape, column: true, ..Array::new(name, &first.file, first.place, cells) }))
}
