//! What each updater did.

use std::fmt;
use std::time::Duration;

use super::Run;
use crate::plan::PlanEntry;
use crate::saved::Saved;
use crate::updaters::Tally;

/// The work of each line of the plan after warm-up, over all chains. Printing it gives a table.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Effort {
    entries: Vec<EffortEntry>,
}

/// One line of an [`Effort`].
#[derive(Clone, Debug, PartialEq)]
pub struct EffortEntry {
    unknowns: String,
    updater: String,
    tally: Tally,
    share: f64,
}

impl Effort {
    pub(crate) const HEADINGS: [&str; 5] =
        ["unknowns", "updater", "accepted", "evaluations a draw", "share of time"];

    pub(super) fn of(run: &Run) -> Self {
        let total: Duration = run.chains.iter().flat_map(|chain| &chain.step_times).sum();
        let entry = |line: &PlanEntry| {
            let (mut tally, mut time) = (Tally::default(), Duration::ZERO);
            for chain in &run.chains {
                line.steps
                    .iter()
                    .filter_map(|&step| chain.tallies.get(step))
                    .for_each(|&own| tally += own);
                time += line.steps.iter().filter_map(|&step| chain.step_times.get(step)).sum();
            }
            let (unknowns, updater) = (line.unknowns.clone(), line.updater.clone());
            EffortEntry { unknowns, updater, tally, share: time.div_duration_f64(total) }
        };
        let updates = run.plan.entries.iter().filter(|line| !line.steps.is_empty());
        Self { entries: updates.map(entry).collect() }
    }

    /// A saved fit holds no times.
    pub(super) fn of_saved(saved: &Saved) -> Self {
        let updates = saved.work().filter(|(line, _)| !line.steps.is_empty());
        let entries = updates.map(|(line, tally)| {
            let (unknowns, updater) = (line.unknowns.clone(), line.updater.clone());
            EffortEntry { unknowns, updater, tally, share: f64::NAN }
        });
        Self { entries: entries.collect() }
    }

    /// The lines, in the order of the sweep.
    pub fn entries(&self) -> &[EffortEntry] {
        &self.entries
    }
}

impl EffortEntry {
    /// The unknowns, as the plan names them.
    pub fn unknowns(&self) -> &str {
        &self.unknowns
    }

    /// The updater, as the plan names it.
    pub fn updater(&self) -> &str {
        &self.updater
    }

    /// The share of proposals that were accepted, if the updater has a Metropolis-Hastings test.
    pub fn acceptance_rate(&self) -> Option<f64> {
        let Tally { accepted, proposals, .. } = self.tally;
        (proposals > 0).then(|| accepted as f64 / proposals as f64)
    }

    /// The mean evaluations of the conditional density for each draw of an element or a block.
    /// It is zero for an exact draw from a known family.
    pub fn evaluations_per_draw(&self) -> f64 {
        self.tally.evaluations as f64 / self.tally.updates.max(1) as f64
    }

    /// Its share of the time spent in updaters, from one sweep in 64. `None` with no clock,
    /// and in a loaded fit.
    pub fn share_of_time(&self) -> Option<f64> {
        self.share.is_finite().then_some(self.share)
    }

    /// The Hamiltonian paths that diverged.
    pub fn divergences(&self) -> usize {
        self.tally.divergences as usize
    }

    /// The row, in the order of [`Effort::HEADINGS`].
    pub(crate) fn cells(&self) -> [String; 5] {
        let percent =
            |share: Option<f64>| share.map_or("-".into(), |x| format!("{:.1}%", 100.0 * x));
        [
            crate::draws::printable(&self.unknowns),
            self.updater.clone(),
            percent(self.acceptance_rate()),
            format!("{:.1}", self.evaluations_per_draw()),
            percent(self.share_of_time()),
        ]
    }
}

impl fmt::Display for Effort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut rows = vec![Self::HEADINGS.map(String::from)];
        rows.extend(self.entries.iter().map(EffortEntry::cells));
        let [w0, w1, w2, w3, w4] = std::array::from_fn(|column| {
            rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0)
        });
        let line = |[a, b, c, d, e]: &[String; 5]| {
            format!("{a:w0$}  {b:w1$}  {c:>w2$}  {d:>w3$}  {e:>w4$}")
        };
        f.write_str(&rows.iter().map(line).collect::<Vec<_>>().join("\n"))
    }
}
