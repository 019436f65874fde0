//! Reads an array's elements as the type that a field declares.

use crate::Result;
use crate::data::{Array, number::Notation};
use crate::model::Cell;
use crate::program::{Element, Field};

/// Every whole number up to this is exact in an `f64`.
const EXACT: f64 = 9_007_199_254_740_992.0;

const NO_TRUTH: &str = "is neither true nor false";

/// Reads numbers, or where `members` is given, labels that count from `origin`. `whole` says that
/// the field's type is an integer, and `optional` that it is an `Option`.
pub(super) fn read(
    array: &Array,
    field: &Field,
    whole: bool,
    optional: bool,
    members: Option<&[String]>,
    origin: usize,
) -> Result<Vec<Cell>> {
    if !matches!(field.element, Element::Neighbours) {
        array.rectangular()?;
    }
    if let Some(gap) = array.gap.filter(|_| optional) {
        let cause = "this blank line could be a missing value. Write NA, or delete the line";
        return Err(array.file.error(gap, cause));
    }
    if whole && matches!(field.element, Element::Censored) {
        check_censored_counts(array)?;
    }
    let cells: Vec<Cell> = match members {
        Some(members) => {
            let cell =
                |at: Option<usize>| at.map_or(Cell::Missing, |k| Cell::Value((k + origin) as f64));
            array.positions(members)?.into_iter().map(cell).collect()
        }
        None => {
            let notation = array.notation();
            let cell = |(k, text)| {
                element(text, notation, &field.element).map_err(|cause| match array.is_text() {
                    true if !matches!(field.element, Element::Index { .. }) => array.error(
                        k,
                        format!("{cause}. Labels need an index field, such as `[0..G; N]`"),
                    ),
                    _ => array.error(k, cause),
                })
            };
            array.cells.iter().enumerate().map(cell).collect::<Result<_>>()?
        }
    };
    match cells.iter().position(|cell| *cell == Cell::Missing).filter(|_| !optional) {
        Some(k) => {
            Err(array.error(k, "is missing. Give a value, or declare the field with `Option`"))
        }
        None => Ok(cells),
    }
}

/// Tables of counts write `<5` for at most 4, and `5+` for at least 5. Tables of times mean at
/// most 5, and more than 5. For reals the readings agree, and for whole numbers they do not.
fn check_censored_counts(array: &Array) -> Result<()> {
    for (k, text) in array.cells.iter().enumerate().filter(|(_, text)| interval(text).is_some()) {
        let fix = if text.ends_with('+') {
            "Write `>n` for more than n"
        } else if text.starts_with('<') && !text.starts_with("<=") {
            "Write `<=n` for at most n"
        } else {
            continue;
        };
        return Err(array.error(k, format!("may or may not include its bound. {fix}")));
    }
    Ok(())
}

fn element(text: &str, notation: Notation, element: &Element) -> Result<Cell, &'static str> {
    if let (Element::Censored, Some((lower, upper))) = (element, interval(text)) {
        let bound = |text: &str, open: f64| match text.trim() {
            "" => Ok(open),
            text => notation.read(text)?.ok_or("has a missing bound"),
        };
        let (lower, upper) = (bound(lower, f64::NEG_INFINITY)?, bound(upper, f64::INFINITY)?);
        let bounded = lower < upper && (lower.is_finite() || upper.is_finite());
        return if bounded { Ok(Cell::Between(lower, upper)) } else { Err("is no interval") };
    }
    let is_boolean = matches!(element, Element::Boolean);
    let read = notation.read(text).map_err(|cause| if is_boolean { NO_TRUTH } else { cause });
    let Some(value) = read? else { return Ok(Cell::Missing) };
    match element {
        Element::Real | Element::Censored => Ok(Cell::Value(value)),
        Element::Boolean if value != 0.0 && value != 1.0 => Err(NO_TRUTH),
        _ if value.fract() != 0.0 => Err("is not a whole number, which the field must be"),
        _ if value.abs() >= EXACT => Err("is too large to be held exactly"),
        Element::Integer => Ok(Cell::Value(value)),
        _ if value < 0.0 => Err("is negative, which the field cannot be"),
        _ => Ok(Cell::Value(value)),
    }
}

/// The bounds in `>5`, `5+`, `<=5`, `<5` or `2..5`. An open end is empty.
fn interval(text: &str) -> Option<(&str, &str)> {
    let above = text.strip_prefix('>').or_else(|| text.strip_suffix('+'));
    let below = text.strip_prefix("<=").or_else(|| text.strip_prefix(['<', '≤']));
    let below = below.filter(|_| text != "<NA>");
    above.map(|lower| (lower, "")).or(below.map(|upper| ("", upper))).or(text.split_once(".."))
}
