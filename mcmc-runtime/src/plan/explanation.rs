//! The plan as users read it.

use std::fmt;

use super::{Need, Schedule};
use crate::graph::{Duty, Graph, Role};

/// How each unknown is updated, and why. Printing it gives one line for each.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    pub(crate) entries: Vec<PlanEntry>,
    /// The most passes that any chain's sweep was made of.
    pub(crate) passes: usize,
}

/// One line of a [`Plan`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PlanEntry {
    pub(crate) unknowns: String,
    pub(crate) updater: String,
    pub(crate) reason: String,
    /// The steps of the sweep that the line stands for.
    pub(crate) steps: Vec<usize>,
}

impl Plan {
    /// `active` says which remedies any chain kept. Before a run it is `None`.
    pub(crate) fn new(
        graph: &Graph,
        schedule: &Schedule,
        active: Option<&[bool]>,
        passes: usize,
    ) -> Self {
        let mut entries: Vec<PlanEntry> = Vec::new();
        for (step, entry) in schedule.entries.iter().enumerate() {
            let reason = match active {
                Some(active) if !active[step] => continue,
                None if matches!(entry.need, Need::Remedy | Need::LastResort) => {
                    format!("{} (if warm-up shows the need)", entry.reason)
                }
                _ => entry.reason.clone(),
            };
            // Elements with different numbers of children still share a line.
            let words = |text: &str| {
                text.replace(|c: char| c.is_ascii_digit(), "").replace("children", "child")
            };
            let same = |line: &&mut PlanEntry| {
                line.unknowns == entry.unknowns
                    && line.updater == entry.updater
                    && words(&line.reason) == words(&reason)
            };
            match entries.iter_mut().rev().take(8).find(same) {
                Some(line) => line.steps.push(step),
                None => entries.push(PlanEntry {
                    unknowns: entry.unknowns.clone(),
                    updater: entry.updater.to_owned(),
                    reason,
                    steps: vec![step],
                }),
            }
        }
        entries.extend(simulated(graph));
        Self { entries, passes }
    }

    /// The lines, in the order of the sweep.
    pub fn entries(&self) -> &[PlanEntry] {
        &self.entries
    }
}

/// A line for each statement with unknowns that no step draws.
fn simulated(graph: &Graph) -> impl Iterator<Item = PlanEntry> + '_ {
    let is_simulated = |row| {
        graph.duty(row) == Duty::Forward && graph.role(graph.target(row).start()) == Role::Unknown
    };
    let statements = graph.program.statements.iter().zip(&graph.tables);
    statements.filter(move |(_, table)| table.rows().any(is_simulated)).map(
        move |(statement, table)| {
            let which = if table.rows().all(is_simulated) { "no" } else { "the elements with no" };
            PlanEntry {
                unknowns: statement.target_text.to_owned(),
                updater: "forward".to_owned(),
                reason: format!("simulated after the sweep: {which} observed descendant"),
                steps: Vec::new(),
            }
        },
    )
}

impl PlanEntry {
    /// The unknowns, such as `theta[i]` or `a, b`.
    pub fn unknowns(&self) -> &str {
        &self.unknowns
    }

    /// The updater's short name, such as `conjugate` or `ARS`.
    pub fn updater(&self) -> &str {
        &self.updater
    }

    /// Why it was chosen. The wording may improve between releases.
    pub fn reason(&self) -> &str {
        &self.reason
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |text: fn(&PlanEntry) -> &str| {
            self.entries.iter().map(|entry| text(entry).chars().count()).max().unwrap_or(0)
        };
        let (first, second) = (width(PlanEntry::unknowns).min(32), width(PlanEntry::updater));
        for (line, PlanEntry { unknowns, updater, reason, .. }) in self.entries.iter().enumerate() {
            write!(
                f,
                "{}{unknowns:first$}  {updater:second$}  {reason}",
                if line > 0 { "\n" } else { "" }
            )?;
        }
        if self.passes > 1 {
            write!(
                f,
                "\nWarm-up mixed slowly, so each sweep is up to {} passes through these.",
                self.passes
            )?;
        }
        Ok(())
    }
}
