//! Writes CODA, the output format of BUGS and JAGS.

use std::path::Path;

use super::{Number, require_distinct, write_chains, write_file};
use crate::{Draws, Result, Trace};

pub(super) const INDEX_FILE: &str = "CODAindex.txt";

pub(super) fn chain_file(number: usize) -> String {
    format!("CODAchain{number}.txt")
}

impl Draws {
    /// Writes `CODAindex.txt`, and `CODAchain1.txt` onward, for R's `coda::read.coda`.
    ///
    /// Subscripts follow BUGS and count from one: `move[0][1]` is written `move[1,2]`.
    ///
    /// # Errors
    /// If a file cannot be written, or the directory holds more chains from an earlier export.
    pub fn write_coda(&self, directory: impl AsRef<Path>) -> Result<()> {
        let directory = directory.as_ref();
        let names: Vec<_> = self.monitored().map(coda_name).collect();
        require_distinct(&names, "CODA")?;
        write_chains(
            self,
            |number| directory.join(chain_file(number)),
            |k, file| {
                let mut draws =
                    self.monitored().flat_map(|trace| trace.chain(k).iter().enumerate());
                draws.try_for_each(|(t, &x)| writeln!(file, "{} {}", self.sweep_of(t), Number(x)))
            },
        )?;
        let length = self.draws_per_chain();
        write_file(&directory.join(INDEX_FILE), |file| {
            let mut lines = names.iter().enumerate();
            lines.try_for_each(|(i, name)| {
                writeln!(file, "{name} {} {}", i * length + 1, (i + 1) * length)
            })
        })
    }
}

/// R splits the index at spaces, and gives quotes and `#` a meaning, so those become `_`.
fn coda_name(trace: &Trace) -> String {
    let is_special = |c: char| c.is_whitespace() || c.is_control() || "\"'#\\".contains(c);
    let variable = trace.variable().replace(is_special, "_");
    let subscripts: Vec<_> = trace.index().iter().map(|i| (i + 1).to_string()).collect();
    match (variable.is_empty(), subscripts.is_empty()) {
        (true, true) => "_".into(),
        (_, true) => variable,
        (_, false) => format!("{variable}[{}]", subscripts.join(",")),
    }
}
