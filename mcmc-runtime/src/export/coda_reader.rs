//! Reads CODA files, so that draws from BUGS, JAGS or NIMBLE can be diagnosed.

use std::ops::Range;
use std::path::Path;

use super::coda::{INDEX_FILE, chain_file};
use crate::{Draws, Error, ErrorKind, Result, Trace, disk};

impl Draws {
    /// Reads `CODAindex.txt`, and `CODAchain1.txt` onward, from a directory.
    ///
    /// # Errors
    /// As for [`read_coda_files`](Self::read_coda_files).
    pub fn read_coda(directory: impl AsRef<Path>) -> Result<Self> {
        let directory = directory.as_ref();
        let path = |number| directory.join(chain_file(number));
        let later = (2..).map(path).take_while(|path| path.exists());
        Self::read_coda_files(directory.join(INDEX_FILE), std::iter::once(path(1)).chain(later))
    }

    /// Reads a CODA index and its chains. Names stay as they are written, such as `move[1,2]`.
    ///
    /// # Errors
    /// If a file cannot be read or is malformed, or the quantities were not all monitored over
    /// the same iterations. The error names the file and the line.
    pub fn read_coda_files(
        index: impl AsRef<Path>,
        chains: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<Self> {
        let index = index.as_ref();
        let entries = read_index(index)?;
        let mut columns = vec![Vec::new(); entries.len()];
        let mut sweeps = Vec::new();
        for path in chains {
            let chain = Chain::read(path.as_ref(), &entries)?;
            for (column, entry) in columns.iter_mut().zip(&entries) {
                column.push(chain.values[entry.rows.clone()].to_vec());
            }
            sweeps = chain.sweeps[entries[0].rows.clone()].to_vec();
        }
        let traces = entries.into_iter().zip(columns).map(|(entry, chains)| {
            let whole = chains.iter().flatten().all(|value| value.fract() == 0.0);
            Trace::new(entry.name, chains).map(|trace| if whole { trace.discrete() } else { trace })
        });
        let draws = Self::new(traces.collect::<Result<_>>()?)?;
        let step = sweeps.get(1).map_or(1.0, |second| second - sweeps[0]);
        Ok(draws.numbered(sweeps[0] as usize, (step as usize).max(1)))
    }
}

/// A line of the index.
struct Entry {
    name: String,
    rows: Range<usize>,
}

fn read_index(path: &Path) -> Result<Vec<Entry>> {
    let parse = |line: &str| {
        let (rest, last) = line.rsplit_once(char::is_whitespace)?;
        let (name, first) = rest.trim_end().rsplit_once(char::is_whitespace)?;
        let rows = first.parse::<usize>().ok()?.checked_sub(1)?..last.parse().ok()?;
        (!rows.is_empty()).then(|| Entry { name: name.trim().trim_matches('"').into(), rows })
    };
    let entries = read_lines(path, "a name, its first line and its last line", parse)?;
    let mut ranges: Vec<_> = entries.iter().collect();
    ranges.sort_by_key(|entry| entry.rows.start);
    if let Some([a, b]) = ranges.windows(2).find(|pair| pair[0].rows.end > pair[1].rows.start) {
        return Err(malformed(path, format!("`{}` and `{}` share lines", a.name, b.name)));
    }
    if entries.is_empty() {
        return Err(malformed(path, "the index is empty".into()));
    }
    Ok(entries)
}

struct Chain {
    sweeps: Vec<f64>,
    values: Vec<f64>,
}

impl Chain {
    fn read(path: &Path, entries: &[Entry]) -> Result<Self> {
        let parse = |line: &str| {
            let (sweep, value) = line.split_once(char::is_whitespace)?;
            let value = if value.trim() == "NA" { f64::NAN } else { value.trim().parse().ok()? };
            Some((sweep.parse::<f64>().ok().filter(|sweep| sweep.is_finite())?, value))
        };
        let (sweeps, values): (Vec<_>, Vec<_>) =
            read_lines(path, "an iteration and a value", parse)?.into_iter().unzip();
        for Entry { name, rows } in entries {
            let Some(own) = sweeps.get(rows.clone()) else {
                let (end, count) = (rows.end, sweeps.len());
                let fault = format!("`{name}` ends at line {end}, but the file has {count} lines");
                return Err(malformed(path, fault));
            };
            if *own != sweeps[entries[0].rows.clone()] {
                let fault = format!(
                    "`{}` and `{name}` cover different iterations. Monitor both from the same one",
                    entries[0].name
                );
                return Err(malformed(path, fault));
            }
        }
        Ok(Self { sweeps, values })
    }
}

/// Parses each line that is not blank.
fn read_lines<T>(path: &Path, expected: &str, parse: impl Fn(&str) -> Option<T>) -> Result<Vec<T>> {
    let bytes = disk::read(path)?;
    let text = String::from_utf8_lossy(&bytes);
    let lines = (1..).zip(text.trim_start_matches('\u{feff}').lines().map(str::trim));
    let parse = |(number, line): (usize, &str)| {
        parse(line).ok_or_else(|| {
            let start: String = line.chars().take(40).collect();
            malformed(path, format!("line {number} should hold {expected}, but is {start:?}"))
        })
    };
    lines.filter(|(_, line)| !line.is_empty()).map(parse).collect()
}

fn malformed(path: &Path, fault: String) -> Error {
    Error::new(ErrorKind::Data, format!("{}: {fault}.", path.display()))
}
