//! Writes CmdStan's CSV format.

use std::io::{self, Write};
use std::path::Path;

use super::{Number, require_distinct, write_chains};
use crate::draws::LOG_POSTERIOR;
use crate::{Draws, Result, Trace};

/// An array is padded out to its full shape if that adds at most this many columns, or doubles it.
const MOST_GAPS: usize = 2000;

/// A heading, and the draws under it unless it is a gap in an array.
type Column<'a> = (String, Option<&'a Trace>);

impl Draws {
    /// Writes `chain-1.csv` onward in CmdStan's format, for Python's `arviz.from_cmdstan`.
    ///
    /// Subscripts follow Stan and count from one: `move[0][1]` is written `move.1.2`. The log
    /// posterior is `lp__`, and a character that Stan does not allow in a name becomes `_`.
    /// Elements of an array that have no draws are NaN. If there are thousands of those, the
    /// others are written as scalars, such as `y_5017`.
    ///
    /// # Errors
    /// If a file cannot be written, or the directory holds more chains from an earlier export.
    pub fn write_stan_csv(&self, directory: impl AsRef<Path>) -> Result<()> {
        let (names, traces): (Vec<_>, Vec<_>) = self.stan_columns().into_iter().unzip();
        require_distinct(&names, "Stan's format")?;
        let path = |number| directory.as_ref().join(format!("chain-{number}.csv"));
        write_chains(self, path, |k, file| {
            self.write_stan_settings(k, file)?;
            writeln!(file, "{}", names.join(","))?;
            let chains: Vec<_> = traces.iter().map(|trace| Some((*trace)?.chain(k))).collect();
            for t in 0..self.draws_per_chain() {
                for (column, chain) in chains.iter().enumerate() {
                    let value = Number(chain.map_or(f64::NAN, |chain| chain[t]));
                    write!(file, "{}{value}", if column == 0 { "" } else { "," })?;
                }
                writeln!(file)?;
            }
            Ok(())
        })
    }

    /// The log posterior, then each array in the order of its first element.
    fn stan_columns(&self) -> Vec<Column<'_>> {
        let mut first_seen = rustc_hash::FxHashMap::from_iter([(LOG_POSTERIOR, 0)]);
        let mut traces: Vec<_> = self.monitored().collect();
        traces.sort_by_cached_key(|&trace| {
            let next = first_seen.len();
            (*first_seen.entry(trace.variable()).or_insert(next), trace.index().len())
        });
        let together = |a: &&Trace, b: &&Trace| {
            a.variable() == b.variable() && a.index().len() == b.index().len()
        };
        traces.chunk_by(together).flat_map(array_columns).collect()
    }

    /// The comments from which readers learn that no row is warm-up.
    fn write_stan_settings(&self, k: usize, file: &mut dyn Write) -> io::Result<()> {
        writeln!(file, "# method = sample\n#   sample")?;
        writeln!(file, "#     num_samples = {}", self.draws_per_chain())?;
        writeln!(file, "#     num_warmup = 0\n#     save_warmup = 0\n#     thin = 1")?;
        writeln!(file, "# id = {}", k + 1)
    }
}

/// Every element of an array, the first subscript moving fastest. ArviZ would read a column that
/// is left out as zeros.
fn array_columns<'a>(array: &[&'a Trace]) -> Vec<Column<'a>> {
    let variable = match array[0].variable() {
        LOG_POSTERIOR => "lp__".into(),
        name => name.replace(|c: char| !c.is_alphanumeric(), "_"),
    };
    let name = |index: &[usize], mark: char| {
        index.iter().fold(variable.clone(), |name, i| format!("{name}{mark}{}", i + 1))
    };
    let length = |axis| array.iter().fold(0, |length, t| length.max(t.index()[axis] + 1));
    let shape: Vec<usize> = (0..array[0].index().len()).map(length).collect();
    let size = shape.iter().fold(1, |size: usize, &length| size.saturating_mul(length));
    if size < array.len() || size - array.len() > MOST_GAPS.max(array.len()) {
        return array.iter().map(|&trace| (name(trace.index(), '_'), Some(trace))).collect();
    }
    let stride = |axis: usize| shape[..axis].iter().product::<usize>();
    let index_of = |cell| -> Vec<_> {
        shape.iter().enumerate().map(|(axis, length)| cell / stride(axis) % length).collect()
    };
    let mut columns: Vec<_> = (0..size).map(|cell| (name(&index_of(cell), '.'), None)).collect();
    for &trace in array {
        let cell: usize = trace.index().iter().enumerate().map(|(axis, i)| i * stride(axis)).sum();
        columns[cell].1 = Some(trace);
    }
    columns
}
