//! Numbers as people type them: missing values, truth values, decimal commas and digit groups.

use super::Decimal;

const MISSING: [&str; 9] = ["", "NA", ".", "N/A", "#N/A", "NaN", "null", "<NA>", "#NV"];
const TRUE: [&str; 4] = ["true", "yes", "t", "y"];
const FALSE: [&str; 4] = ["false", "no", "f", "n"];
/// Marks that can only part digit groups: spaces of several widths, and the Swiss apostrophe.
const GROUPING: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}'];

fn among(words: &[&str], text: &str) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(text))
}

/// `Na` and `Nan` are left as labels, since one is an element and the other a name.
pub(super) fn is_missing(text: &str) -> bool {
    among(&MISSING, text) && !matches!(text, "Na" | "Nan")
}

pub(super) fn truth(text: &str) -> Option<bool> {
    among(&TRUE, text).then_some(true).or(among(&FALSE, text).then_some(false))
}

/// Whether the text is a number in digits under either decimal mark.
pub(super) fn is_numeral(text: &str) -> bool {
    parse(text, Decimal::Point).or_else(|| parse(text, Decimal::Comma)).is_some()
}

/// Reads digits with the given decimal mark, allowing well-formed groups of three.
fn parse(text: &str, decimal: Decimal) -> Option<f64> {
    let (sign, digits) = match text.strip_prefix(['-', '\u{2212}', '\u{2013}']) {
        Some(digits) => (-1.0, digits),
        None => (1.0, text.strip_prefix('+').unwrap_or(text)),
    };
    let (mark, other) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    if !digits.starts_with(|first: char| first.is_ascii_digit() || first == mark) {
        return None;
    }
    if let (Decimal::Point, Ok(value)) = (decimal, digits.parse::<f64>()) {
        return Some(sign * value);
    }
    let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
    let groups: Vec<&str> = whole.split(|c| c == other || GROUPING.contains(&c)).collect();
    let grouped = (1..=3).contains(&groups[0].len())
        && !groups[0].starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3)
        && groups.iter().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()));
    if groups.len() > 1 && !grouped {
        return None;
    }
    let point = if fraction.is_empty() { "" } else { "." };
    format!("{}{point}{fraction}", groups.concat()).parse::<f64>().ok().map(|value| sign * value)
}

/// The decimal marks that some values prove, as `0,5` does and `1,500` does not.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Evidence {
    point: usize,
    comma: usize,
}

impl Evidence {
    pub fn of<'a>(texts: impl Iterator<Item = &'a str>) -> Self {
        let mut evidence = Self::default();
        for text in texts.filter(|text| text.contains(['.', ','])) {
            match (parse(text, Decimal::Point), parse(text, Decimal::Comma)) {
                (Some(_), None) => evidence.point += 1,
                (None, Some(_)) => evidence.comma += 1,
                _ => {}
            }
        }
        evidence
    }
}

/// What a file says about its decimal mark.
#[derive(Clone, Copy, Debug)]
pub(super) enum Marks {
    /// The format or the user fixes it.
    Fixed(Decimal),
    /// A table's values and its separator are all there is to go by.
    Table { evidence: Evidence, semicolons: bool },
}

impl Default for Marks {
    fn default() -> Self {
        Self::Fixed(Decimal::Point)
    }
}

impl Marks {
    /// How to read one column of the file.
    pub fn notation<'a>(self, column: impl Iterator<Item = &'a str> + Clone) -> Notation {
        // Beside any other text, a lone `F` or `N` is more likely a sex or a compass point.
        let answers = column.clone().all(|text| truth(text).is_some() || is_missing(text));
        let (mark, proved) = match self {
            Self::Fixed(mark) => (mark, true),
            Self::Table { evidence: file, semicolons } => match Evidence::of(column) {
                Evidence { point: 0, comma: 0 } if file.point + file.comma == 0 && semicolons => {
                    (Decimal::Comma, false)
                }
                Evidence { point: 0, comma: 0 } => (commoner(file), false),
                own => (commoner(own), true),
            },
        };
        Notation { mark, proved, answers }
    }
}

fn commoner(evidence: Evidence) -> Decimal {
    if evidence.comma > evidence.point { Decimal::Comma } else { Decimal::Point }
}

/// How one column writes its numbers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Notation {
    mark: Decimal,
    /// Whether the mark is sure enough for the other one to be read as parting thousands.
    proved: bool,
    /// Whether every value is a yes or a no.
    answers: bool,
}

impl Notation {
    /// The value, `None` if it is missing, or why it is no number.
    pub fn read(self, text: &str) -> Result<Option<f64>, &'static str> {
        let other = if self.mark == Decimal::Point { ',' } else { '.' };
        match parse(text, self.mark) {
            Some(_) if !self.proved && text.contains(other) => Err(
                "could hold a decimal mark or a thousands separator. Remove the separators, or \
                 state the decimal mark (`Source::decimal`, or `--decimal` for mcmc-bugs)",
            ),
            Some(value) if value.is_infinite() => Err("is too large for a 64-bit number"),
            Some(value) => Ok(Some(value)),
            None if is_missing(text) => Ok(None),
            None if is_numeral(text) => Err("has a different decimal mark from the other numbers"),
            None => self.word(text).map(Some),
        }
    }

    fn word(self, text: &str) -> Result<f64, &'static str> {
        if let Some(value) = truth(text).filter(|_| self.answers || text.len() > 1) {
            return Ok(f64::from(u8::from(value)));
        }
        match text.parse::<f64>() {
            Ok(value) if value.is_infinite() => Ok(value),
            _ if text.ends_with('%') => Err("is a percentage. Write it as a plain number"),
            _ => Err("is not a number. Correct it, or write NA if it is missing"),
        }
    }
}
