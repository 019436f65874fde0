//! Errors and notes that point into the BUGS file.

use std::fmt;

/// What stopped a translation or a run, in words for the person at the terminal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(pub(crate) String);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

impl From<mcmc_runtime::Error> for Error {
    fn from(error: mcmc_runtime::Error) -> Self {
        Self(error.to_string())
    }
}

/// A line and a column of the BUGS file, from one. Column zero stands for the whole line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    pub line: usize,
    pub column: usize,
}

impl Place {
    pub fn fault(self, message: impl fmt::Display) -> Fault {
        Fault { place: self, message: message.to_string() }
    }
}

/// Something to say about one place in the model.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Fault {
    pub place: Place,
    pub message: String,
}

pub(crate) type Result<T, E = Fault> = std::result::Result<T, E>;

/// A BUGS file, kept for quoting.
#[derive(Clone, Debug)]
pub(crate) struct Listing {
    pub name: String,
    pub text: String,
}

impl Listing {
    /// The message, then the line that it is about.
    pub fn show(&self, Fault { place, message }: &Fault) -> String {
        let Place { line, column } = *place;
        let source = self.text.lines().nth(line.wrapping_sub(1)).unwrap_or_default();
        let skipped = column.saturating_sub(80);
        let source = printable(&source.chars().skip(skipped).take(160).collect::<String>());
        let margin = " ".repeat(line.to_string().len());
        match column {
            0 => format!("{}:{line}: {message}\n  {line} | {source}", self.name),
            _ => format!(
                "{}:{line}:{column}: {message}\n  {line} | {source}\n  {margin} | {}^",
                self.name,
                " ".repeat(column - skipped - 1)
            ),
        }
    }
}

/// Replaces whatever could end a line, move a terminal's cursor, or reorder text on the screen.
pub(crate) fn printable(text: &str) -> String {
    let hidden =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.chars().map(|letter| if hidden(letter) { ' ' } else { letter }).collect()
}

/// ` Did you mean ...?`, if one of the names is close to the word.
pub(crate) fn suggestion<'a>(word: &str, names: impl Iterator<Item = &'a str>) -> String {
    let distance = |name: &str| strsim::osa_distance(&word.to_lowercase(), &name.to_lowercase());
    let close = names.filter(|&name| name != word && distance(name) <= word.len() / 3);
    close
        .min_by_key(|name| distance(name))
        .map_or_else(String::new, |name| format!(". Did you mean `{name}`?"))
}
