//! Gives labels their numbers.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;

use crate::Result;
use crate::data::{Array, Data, decode, number, quoted, refusal};

/// Whether a column could name the members of a size: it is labels, and none repeats.
pub(in crate::data) fn is_key(array: &Array) -> bool {
    let mut seen = FxHashSet::default();
    array.shape.len() == 1 && array.is_text() && array.cells.iter().all(|text| seen.insert(text))
}

fn labels(array: &Array) -> impl Iterator<Item = &str> {
    array.cells.iter().filter(|text| !number::is_missing(text))
}

/// Labels by their values if all are numbers as `column` writes them, and otherwise alphabetically.
fn in_order(mut labels: Vec<&str>, column: Option<&Array>) -> Vec<String> {
    labels.sort_by_cached_key(|&label| (label.parse::<i64>().ok(), label.to_lowercase(), label));
    let notation = column.map(Array::notation);
    let value = |label| notation.filter(|_| number::is_numeral(label))?.read(label).ok()?;
    let valued = labels.iter().map(|&label| Some((value(label)?, label)));
    if let Some(mut valued) = valued.collect::<Option<Vec<_>>>() {
        valued.sort_by(|a, b| a.0.total_cmp(&b.0));
        labels = valued.into_iter().map(|(_, label)| label).collect();
    }
    labels.into_iter().map(str::to_owned).collect()
}

impl Data {
    /// The members of `size` in order, where the text arrays `indices` name them and the arrays
    /// `rows` hold something for each.
    ///
    /// The order is the one given to [`Data::members`] or in `<size>.labels`, or that of a key
    /// column beside `rows`, or an R factor's. Failing those it is alphabetical or numerical,
    /// unless `rows` would then be matched to the labels by a guess.
    #[doc(hidden)]
    pub fn members_of(
        &self,
        size: &str,
        indices: &[&Array],
        rows: &[&Array],
    ) -> Result<Vec<String>> {
        indices.iter().try_for_each(|array| check_encoding(array))?;
        if let Some(members) = self.stated_members(size) {
            let mut seen = FxHashSet::default();
            return match members.iter().find(|member| !seen.insert(member.as_str())) {
                Some(twice) => Err(refusal(format!("`{size}` lists {} twice", quoted(twice)))),
                None => Ok(members),
            };
        }
        check_spellings(size, indices)?;
        let used: FxHashSet<&str> = indices.iter().flat_map(|array| labels(array)).collect();
        if let Some(key) = self.key(size, &used, indices, rows)? {
            return Ok(key.cells.iter().map(str::to_owned).collect());
        }
        if let Some(levels) = indices.iter().find_map(|array| array.levels.clone()) {
            return Ok(levels);
        }
        if let (Some(index), Some(row)) = (indices.first(), rows.first()) {
            check_not_long(size, used.len(), index, row)?;
            return Err(index.fault(format!(
                "holds labels, but nothing says which element of {} ({}) belongs to which. Put \
                 that array in a table with a column of the labels",
                quoted(&row.name),
                row.position()
            )));
        }
        Ok(in_order(used.into_iter().collect(), indices.first().copied()))
    }

    /// The members given to [`Data::members`], or in an array called `<size>.labels`.
    pub(super) fn stated_members(&self, size: &str) -> Option<Vec<String>> {
        let given =
            self.members.iter().find(|(name, _)| name == size).map(|(_, members)| members.clone());
        let listed =
            self.arrays.iter().find(|array| array.name.strip_suffix(".labels") == Some(size));
        given.or(listed.map(|array| array.cells.iter().map(str::to_owned).collect()))
    }

    /// The column that names the rows of the table that holds `rows`.
    fn key(
        &self,
        size: &str,
        used: &FxHashSet<&str>,
        indices: &[&Array],
        rows: &[&Array],
    ) -> Result<Option<&Array>> {
        let mut chosen: Option<&Array> = None;
        for row in rows {
            let beside = |array: &&Array| {
                Arc::ptr_eq(&array.file, &row.file) && array.shape.first() == row.shape.first()
            };
            let shared =
                |array: &Array| array.cells.iter().filter(|text| used.contains(text)).count();
            let is_index = |array: &Array| {
                indices.iter().any(|i| Arc::ptr_eq(&i.file, &array.file) && i.place == array.place)
            };
            let keys = self.arrays.iter().filter(beside).filter(|array| is_key(array));
            let best =
                keys.filter(|key| shared(key) > 0).max_by_key(|key| (!is_index(key), shared(key)));
            match (chosen, best) {
                (Some(first), Some(other)) if !first.agrees_with(other) => {
                    let place = first.position();
                    return Err(other.fault(format!(
                        "must list the members of `{size}` in the same order as {place}"
                    )));
                }
                _ => chosen = chosen.or(best),
            }
        }
        Ok(chosen)
    }

    /// The only key column beside `rows`, which labels a size that no index field names.
    pub(super) fn row_names(&self, rows: &[&Array]) -> Option<Vec<String>> {
        let row = rows.first().filter(|row| row.column)?;
        let beside = |array: &&Array| Arc::ptr_eq(&array.file, &row.file) && is_key(array);
        let mut keys = self.arrays.iter().filter(beside).filter(|key| check_encoding(key).is_ok());
        let key = keys.next().filter(|_| keys.next().is_none())?;
        let named =
            key.shape.first() == row.shape.first() && labels(key).count() == key.cells.len();
        let answers = key.cells.iter().all(|text| number::truth(text).is_some());
        (named && !answers).then(|| key.cells.iter().map(str::to_owned).collect())
    }
}

impl Array {
    /// Each label's position among `members`, from zero, with `None` for a missing label.
    #[doc(hidden)]
    pub fn positions(&self, members: &[String]) -> Result<Vec<Option<usize>>> {
        let positions: FxHashMap<&str, usize> =
            members.iter().map(String::as_str).zip(0..).collect();
        let position = |(k, text): (usize, &str)| match positions.get(text) {
            Some(&position) => Ok(Some(position)),
            None if number::is_missing(text) => Ok(None),
            None => {
                let known: Vec<String> = members.iter().take(8).map(|name| quoted(name)).collect();
                let more = if members.len() > known.len() { " and more" } else { "" };
                Err(self.error(k, format!("is none of the labels {}{more}", known.join(", "))))
            }
        };
        self.cells.iter().enumerate().map(position).collect()
    }
}

/// A long table repeats a group's covariate on each of the group's rows.
fn check_not_long(size: &str, count: usize, index: &Array, row: &Array) -> Result<()> {
    let length = row.shape.first().copied().unwrap_or(0);
    let is_beside = row.column && Arc::ptr_eq(&index.file, &row.file) && index.place != row.place;
    if !is_beside || length <= count {
        return Ok(());
    }
    Err(row.fault(format!(
        "has {length} rows, but is declared over `{size}`, and {} has {count} labels. Declare it \
         over the table's rows, or give it in a table with one row for each label",
        quoted(&index.name)
    )))
}

fn check_encoding(array: &Array) -> Result<()> {
    let garbled = |text: &str| !text.is_ascii() && !decode::looks_western(text);
    match array.cells.iter().position(garbled).filter(|_| array.file.encoding_assumed) {
        None => Ok(()),
        Some(k) => Err(array.error(
            k,
            "is in neither UTF-8 nor Windows-1252. Save the file as UTF-8, or state its encoding \
             (`Source::encoding`, or `--encoding` for mcmc-bugs)",
        )),
    }
}

/// `Leeds`, `leeds` and `Leeds.` are more likely one group mistyped than three. Labels of one or
/// two letters are codes, such as the genotypes `AA` and `Aa`.
fn check_spellings(size: &str, indices: &[&Array]) -> Result<()> {
    let (mut seen, mut spellings) = (FxHashSet::default(), FxHashMap::default());
    for array in indices {
        for (k, label) in array.cells.iter().enumerate().filter(|&(_, label)| seen.insert(label)) {
            if label.contains(char::is_control) {
                return Err(array.error(k, "holds a line break or a control character"));
            }
            let mut folded: String =
                label.trim_end_matches('.').nfkc().filter(|c| !c.is_whitespace()).collect();
            if folded.chars().count() > 2 {
                folded = folded.to_lowercase();
            }
            if let Some(other) =
                spellings.insert(folded, label).filter(|_| !number::is_missing(label))
            {
                return Err(array.error(k, format!(
                    "differs from the label {} only in case, spacing, a stop or how a letter is \
                     encoded. Spell them alike, or list both in an array `{size}.labels`",
                    quoted(other)
                )));
            }
        }
    }
    Ok(())
}
