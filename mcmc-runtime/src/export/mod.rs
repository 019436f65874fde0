//! Draws in the formats that other programs read.
//!
//! Every number is written with enough figures to be read back exactly.

mod coda;
mod coda_reader;
mod stan;
mod tidy;

use std::fmt;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::disk::failure;
use crate::{Draws, Error, ErrorKind, Result};

/// Writes a file, making its directory if need be, and names the path in any error.
pub(crate) fn write_file(
    path: &Path,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let write = || {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        let mut file = BufWriter::new(File::create(path)?);
        contents(&mut file)?;
        file.flush()
    };
    write().map_err(|error| failure("write", path, &error))
}

/// Writes a file for each chain, at the path that `path` gives for its number from one.
///
/// A further file from an earlier export would be read as one more chain of this fit, and may be
/// wanted, so it is an error.
fn write_chains(
    draws: &Draws,
    path: impl Fn(usize) -> PathBuf,
    contents: impl Fn(usize, &mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    require_draws(draws)?;
    let stale = path(draws.chain_count() + 1);
    if stale.exists() {
        let message = format!(
            "{} is left from a run with more chains, and would be read as part of this one. \
             Remove the old files, or write to another directory.",
            stale.display()
        );
        return Err(Error::new(ErrorKind::Io, message));
    }
    (0..draws.chain_count()).try_for_each(|k| write_file(&path(k + 1), |file| contents(k, file)))
}

fn require_draws(draws: &Draws) -> Result<()> {
    match draws.monitored().next() {
        Some(trace) if trace.draws_per_chain() > 0 => Ok(()),
        _ => Err(Error::new(ErrorKind::Setting, "there are no stored draws to write")),
    }
}

/// Refuses columns that a format cannot tell apart.
fn require_distinct(names: &[String], format: &str) -> Result<()> {
    let mut seen = rustc_hash::FxHashSet::default();
    names.iter().find(|name| !seen.insert(name.as_str())).map_or(Ok(()), |name| {
        let message = format!("two quantities would both be `{name}` in {format}. Rename one.");
        Err(Error::new(ErrorKind::Setting, message))
    })
}

/// The shortest text that reads back as the same number, in R and in Python.
struct Number(f64);

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            plain if plain == 0.0 || (1e-4..1e15).contains(&plain.abs()) => write!(f, "{plain}"),
            extreme => write!(f, "{extreme:e}"),
        }
    }
}
