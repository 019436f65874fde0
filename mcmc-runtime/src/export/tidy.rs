//! Writes a CSV file with one row for each value.

use std::path::Path;

use super::{Number, require_draws, write_file};
use crate::{Draws, Result};

impl Draws {
    /// Writes a tidy CSV file with the columns `chain`, `draw`, `variable`, `name` and `value`.
    ///
    /// Chains and draws count from one. Names are those of the summary, with their labels.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn write_csv(&self, path: impl AsRef<Path>) -> Result<()> {
        require_draws(self)?;
        write_file(path.as_ref(), |file| {
            writeln!(file, "chain,draw,variable,name,value")?;
            for trace in self.monitored() {
                let (variable, name) = (cell(trace.variable()), cell(trace.name()));
                for (k, chain) in (1..).zip(trace.chains()) {
                    for (t, &value) in (1..).zip(chain) {
                        writeln!(file, "{k},{t},{variable},{name},{}", Number(value))?;
                    }
                }
            }
            Ok(())
        })
    }
}

/// Text as one cell, which a spreadsheet will not run as a formula.
///
/// A spreadsheet set to split at semicolons or tabs starts a new cell after each of those too.
fn cell(text: &str) -> String {
    let mut safe = String::new();
    let mut starts_cell = true;
    for c in text.chars() {
        if starts_cell && "=+-@".contains(c) {
            safe.push('\'');
        }
        safe.push(c);
        starts_cell = ";\t\r\n".contains(c) || (starts_cell && " \"".contains(c));
    }
    let needs_quotes = safe.contains([',', '"', ';', '\t', '\r', '\n']);
    if needs_quotes { format!("\"{}\"", safe.replace('"', "\"\"")) } else { safe }
}

#[cfg(test)]
mod tests {
    use super::cell;

    #[test]
    fn text_stays_text() {
        assert_eq!(cell("effect[Leeds]"), "effect[Leeds]");
        assert_eq!(cell("effect[a,\"b\"]"), "\"effect[a,\"\"b\"\"]\"");
        assert_eq!(cell("=1+1"), "'=1+1");
        assert_eq!(cell("u[a;=1+1]"), "\"u[a;'=1+1]\"");
    }
}
