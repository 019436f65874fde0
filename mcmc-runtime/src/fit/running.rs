//! Summaries that are updated draw by draw, in memory that does not grow.

use std::fmt;

use super::Run;
use crate::diagnostics::Warning;
use crate::draws::printable;

/// A summary is doubted above this R-hat, or below this many effective draws.
const MOST_RHAT: f64 = 1.05;
const FEWEST_EFFECTIVE: f64 = 400.0;

/// A mean and a sum of squares about it, by Welford's update.
#[derive(Clone, Copy, Debug, Default)]
struct Moments {
    count: f64,
    mean: f64,
    squares: f64,
}

impl Moments {
    #[inline]
    fn add(&mut self, value: f64) {
        let gap = value - self.mean;
        self.count += 1.0;
        self.mean += gap / self.count;
        self.squares += gap * (value - self.mean);
    }

    fn pooled(self, other: Self) -> Self {
        let (count, gap) = (self.count + other.count, other.mean - self.mean);
        let share = other.count / count.max(1.0);
        let squares = self.squares + other.squares + gap * gap * self.count * share;
        Self { count, mean: self.mean + gap * share, squares }
    }

    fn variance(self) -> f64 {
        if self.count > 1.0 { self.squares / (self.count - 1.0) } else { f64::NAN }
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Column {
    draws: Moments,
    batches: Moments,
    /// The sum of the batch in hand.
    partial: f64,
    least: f64,
    greatest: f64,
}

/// One chain's running summaries.
#[derive(Clone, Debug)]
pub(crate) struct Running {
    columns: Vec<Column>,
    count: usize,
    /// Draws past this many, which a longer run left in a checkpoint, are ignored.
    wanted: usize,
    batch: usize,
}

impl Running {
    pub fn new(width: usize, wanted: usize) -> Self {
        let empty =
            Column { least: f64::INFINITY, greatest: f64::NEG_INFINITY, ..Column::default() };
        Self { columns: vec![empty; width], count: 0, wanted, batch: wanted.isqrt().max(1) }
    }

    pub fn add(&mut self, row: &[f64]) {
        if self.count == self.wanted {
            return;
        }
        self.count += 1;
        let ends_batch = self.count.is_multiple_of(self.batch);
        for (column, &value) in self.columns.iter_mut().zip(row) {
            column.draws.add(value);
            (column.least, column.greatest) = (column.least.min(value), column.greatest.max(value));
            column.partial += value;
            if ends_batch {
                column.batches.add(std::mem::take(&mut column.partial) / self.batch as f64);
            }
        }
    }
}

/// What is left of a run that kept no draws in memory. Printing it gives a table, and any warnings.
#[derive(Clone, Debug, PartialEq)]
pub struct RunningSummary {
    entries: Vec<RunningEntry>,
    warnings: Vec<Warning>,
}

/// One element of a [`RunningSummary`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RunningEntry {
    /// Its name, such as `theta[2]`.
    pub name: String,
    /// The mean of all draws.
    pub mean: f64,
    /// Their standard deviation.
    pub sd: f64,
    /// The least of them.
    pub least: f64,
    /// The greatest of them.
    pub greatest: f64,
    /// The Monte Carlo error of the mean, from batches of the square root of a chain's length.
    pub mcse: f64,
    /// The number of independent draws that would give that error.
    pub ess: f64,
    /// Gelman and Rubin's ratio of the pooled sd to that within chains. It is NaN for one chain.
    pub rhat: f64,
}

impl RunningSummary {
    pub(crate) fn of(run: &Run) -> Self {
        let chains: Vec<&Running> =
            run.chains.iter().filter_map(|chain| chain.running.as_ref()).collect();
        let shown = run
            .storage
            .shown
            .iter()
            .filter_map(|&at| Some((run.graph.name(at), run.column_of(at)?)));
        let entries: Vec<_> =
            shown.map(|(name, column)| RunningEntry::new(name, column, &chains)).collect();
        let doubted = entries.iter().filter(|own| {
            own.rhat > MOST_RHAT || own.ess < FEWEST_EFFECTIVE || !own.sd.is_finite()
        });
        let names: Vec<String> = doubted.map(|entry| entry.name.clone()).collect();
        let unsettled =
            (!names.is_empty()).then(|| Warning::unsettled(names, MOST_RHAT, FEWEST_EFFECTIVE));
        let stopped = run.stop.map(|stop| Warning::stopped(stop, run.settings.draws));
        let warnings = [stopped, run.resumption_warning(), run.divergence_warning(), unsettled];
        Self { entries, warnings: warnings.into_iter().flatten().collect() }
    }

    /// The element with this name, such as `theta[2]`.
    pub fn get(&self, name: &str) -> Option<&RunningEntry> {
        self.entries.iter().find(|entry| entry.name == name)
    }

    /// Every stored element.
    pub fn entries(&self) -> &[RunningEntry] {
        &self.entries
    }

    /// Reasons to distrust the run. Without the draws, fewer can be found than for a fit.
    pub fn warnings(&self) -> Vec<Warning> {
        self.warnings.clone()
    }
}

impl RunningEntry {
    fn new(name: String, column: usize, chains: &[&Running]) -> Self {
        let each = || chains.iter().map(|chain| chain.columns[column]);
        let draws = each().map(|own| own.draws).fold(Moments::default(), Moments::pooled);
        let batches = each().map(|own| own.batches).fold(Moments::default(), Moments::pooled);
        let mut between = Moments::default();
        each().for_each(|own| between.add(own.draws.mean));
        let within = each().map(|own| own.draws.variance()).sum::<f64>() / between.count;
        let mcse = (batches.variance() / batches.count).sqrt();
        Self {
            name,
            mean: draws.mean,
            sd: draws.variance().sqrt(),
            least: each().map(|own| own.least).fold(f64::INFINITY, f64::min),
            greatest: each().map(|own| own.greatest).fold(f64::NEG_INFINITY, f64::max),
            mcse,
            ess: if draws.squares > 0.0 { draws.variance() / (mcse * mcse) } else { f64::NAN },
            rhat: (1.0 - between.count / draws.count + between.variance() / within).sqrt(),
        }
    }
}

impl fmt::Display for RunningSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = self.entries.iter().map(|entry| entry.name.chars().count()).max().unwrap_or(0);
        write!(
            f,
            "{:width$}  {:>11}  {:>10}  {:>8}  {:>9}  {:>6}",
            "", "mean", "sd", "mcse", "ESS", "R-hat"
        )?;
        for RunningEntry { name, mean, sd, mcse, ess, rhat, .. } in &self.entries {
            let name = printable(name);
            write!(
                f,
                "\n{name:width$}  {mean:>11.4e}  {sd:>10.3e}  {mcse:>8.1e}  {ess:>9.0}  {rhat:>6.3}"
            )?;
        }
        self.warnings.iter().try_for_each(|warning| write!(f, "\n\n{warning}"))
    }
}
