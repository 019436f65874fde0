//! The printed table of a set of draws.

use std::fmt;

use super::{Figures, Trace, grouped};

/// A longer table is abridged.
const MOST_ROWS: usize = 60;
/// An abridged table shows this many of its rows for being the worst.
const WORST_ROWS: usize = 10;

/// The mean, sd, Monte Carlo error of the mean, quantiles, ESS and R-hat of each trace.
///
/// `{}` abridges a long table to the start of each array and the rows that mix worst.
/// `{:#}` prints every row.
#[derive(Clone, Debug)]
pub struct Summary {
    traces: Vec<Trace>,
}

impl Summary {
    pub(crate) const HEADINGS: [&str; 9] =
        ["mean", "sd", "mcse", "2.5%", "50%", "97.5%", "bulk ESS", "tail ESS", "R-hat"];

    pub(super) fn new(traces: Vec<Trace>) -> Self {
        Self { traces }
    }

    /// One trace's row, in the order of [`Self::HEADINGS`].
    pub(crate) fn cells(trace: &Trace) -> [String; 9] {
        let figures = Figures::of(trace);
        let quantile = |p| match trace.quantile(p) {
            whole if trace.is_discrete() && whole.fract() == 0.0 => whole.to_string(),
            value => figures.show(value),
        };
        let fixed = |value: f64, decimals: usize| {
            if value.is_nan() { "-".into() } else { format!("{value:.decimals$}") }
        };
        [
            figures.show(trace.mean()),
            figures.show(trace.sd()),
            Figures::significant(trace.mcse_mean(), 2).show(trace.mcse_mean()),
            quantile(0.025),
            quantile(0.5),
            quantile(0.975),
            fixed(trace.ess_bulk(), 0),
            fixed(trace.ess_tail(), 0),
            fixed(trace.rhat(), 3),
        ]
    }

    /// The start of each array, as much as fits, and the worst rows wherever they are.
    fn abridged(&self) -> Vec<&Trace> {
        let arrays = self.traces.chunk_by(|a, b| a.variable() == b.variable());
        let depths: Vec<usize> = arrays.flat_map(|array| 0..array.len()).collect();
        let rows_within = |limit| depths.iter().filter(|&&depth| depth < limit).count();
        let room = MOST_ROWS - WORST_ROWS;
        let limit = (1..=10).rfind(|&limit| rows_within(limit) <= room).unwrap_or(1);
        let starts = (0..depths.len()).filter(|&row| depths[row] < limit).take(room);

        let mut rows: Vec<usize> = (0..self.traces.len()).collect();
        rows.sort_by(|&a, &b| self.traces[b].concern().total_cmp(&self.traces[a].concern()));
        rows.truncate(WORST_ROWS);
        rows.extend(starts);
        rows.sort_unstable();
        rows.dedup();
        rows.into_iter().map(|row| &self.traces[row]).collect()
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let whole = f.alternate() || self.traces.len() <= MOST_ROWS;
        let shown = if whole { self.traces.iter().collect() } else { self.abridged() };
        let names: Vec<_> = shown.iter().map(|trace| printable(trace.name())).collect();
        let width = names.iter().map(|name| name.chars().count()).max().unwrap_or(0);
        let rows: Vec<_> = shown.iter().map(|trace| Self::cells(trace)).collect();
        let columns: Vec<_> = (Self::HEADINGS.iter().enumerate())
            .map(|(k, heading)| column(heading, rows.iter().map(|row| row[k].as_str())))
            .collect();

        for (line, name) in std::iter::once(&String::new()).chain(&names).enumerate() {
            let cells: Vec<_> = columns.iter().map(|column| column[line].as_str()).collect();
            let text = format!("{name:width$}  {}", cells.join("  "));
            write!(f, "{}{}", if line == 0 { "" } else { "\n" }, text.trim_end())?;
        }
        if !whole {
            write!(
                f,
                "\n{} of {} rows: the start of each array, and the {WORST_ROWS} that mix worst. \
                 Format with {{:#}} for all.",
                shown.len(),
                grouped(self.traces.len()),
            )?;
        }
        Ok(())
    }
}

/// A label from a data file must not move the terminal's cursor.
pub(crate) fn printable(name: &str) -> String {
    name.replace(char::is_control, "\u{fffd}")
}

/// The heading and then the cells, all of one width, with the decimal points in line.
fn column<'a>(heading: &str, cells: impl Iterator<Item = &'a str>) -> Vec<String> {
    let parts: Vec<_> =
        cells.map(|cell| cell.split_at(cell.find('.').unwrap_or(cell.len()))).collect();
    let after = parts.iter().map(|(_, fraction)| fraction.len()).max().unwrap_or(0);
    let before = parts.iter().map(|(whole, _)| whole.len()).max().unwrap_or(0);
    let before = before.max(heading.len().saturating_sub(after));
    let cells = parts.iter().map(|(whole, fraction)| format!("{whole:>before$}{fraction:after$}"));
    std::iter::once(format!("{heading:>0$}", before + after)).chain(cells).collect()
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use crate::{Draws, Trace};

    #[test]
    fn a_long_table_keeps_its_scalars_and_its_worst_row() {
        let mut generator = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        let mut trace = |name: String, drift: f64| {
            let values = (0..400).map(|t| generator.random::<f64>() + drift * f64::from(t));
            Trace::from_flat(name, 4, values.collect())
        };
        let mut traces: Vec<_> = (0..200)
            .map(|i| trace(format!("u[{i}]"), f64::from(i == 137)).element_of("u", &[i]))
            .collect();
        traces.push(trace("sd".into(), 0.0));
        let summary = Draws::new(traces).unwrap().summary();

        let text = summary.to_string();
        assert!(text.lines().count() < 30, "{text}");
        assert!(["\nu[0] ", "\nu[137] ", "\nsd ", "of 201 rows"].iter().all(|s| text.contains(s)));
        assert_eq!(format!("{summary:#}").lines().count(), 202);
    }
}
