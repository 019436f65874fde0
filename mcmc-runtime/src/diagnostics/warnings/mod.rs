//! Warnings in plain words.
//!
//! `mixing` asks whether the chains agree and hold enough information. The other files look for a
//! cause. Every message is written in `wording`.

mod estimates;
mod labels;
mod mixing;
mod ridge;
mod wording;

use std::fmt;

use super::moments::varies;
use crate::{Draws, Trace};

/// A reason to doubt a fit, with the unknowns that it concerns and what to try.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    kind: WarningKind,
    names: Vec<String>,
    finding: String,
    advice: &'static str,
}

/// What a [`Warning`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WarningKind {
    /// The chains, or the halves of a chain, disagree.
    NotConverged,
    /// The draws are too few or too correlated to pin down the summaries.
    FewEffectiveDraws,
    /// Each chain is steady, but they are in different places.
    SeparateModes,
    /// The components of a mixture trade places.
    LabelSwitching,
    /// The data fix a combination of unknowns, but not each of them.
    Ridge,
    /// A chain wanders without coming back, as it does when the posterior is improper.
    Drift,
    /// Hamiltonian trajectories diverged.
    Divergences,
    /// Some draws are infinite or NaN.
    NotFinite,
    /// The run ended before it had what was asked for.
    StoppedEarly,
    /// The run was resumed with other tuning. Its draws are valid, but not those of an unbroken run.
    Retuned,
    /// Something estimated from the draws, such as a criterion, cannot be trusted.
    Unreliable,
    /// A plate `1..N` leaves out an observation, which nothing else reads.
    UnusedData,
}

impl Warning {
    /// What the warning is about.
    pub fn kind(&self) -> WarningKind {
        self.kind
    }

    /// Every quantity concerned, the worst first. The message names only a few.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// What was seen, in a sentence or two.
    pub fn finding(&self) -> &str {
        &self.finding
    }

    /// What to try.
    pub fn advice(&self) -> &str {
        self.advice
    }
}

/// The kind and the finding, then the advice on a line of its own.
impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "warning: {}. {}\n  help: {}", self.kind, self.finding, self.advice)
    }
}

impl Draws {
    /// Every reason found to doubt these draws, causes before symptoms. Constants are skipped.
    pub fn warnings(&self) -> Vec<Warning> {
        self.warnings_given(None)
    }

    /// The same, with the unknowns that the model shows to lie on a ridge, if it could be asked.
    pub(crate) fn warnings_given(&self, ridge: Option<Vec<String>>) -> Vec<Warning> {
        let traces = self.diagnosed();
        if self.draws_per_chain() < mixing::FEWEST_DRAWS && !traces.is_empty() {
            return vec![Warning::too_short(self.draws_per_chain(), &traces)];
        }
        let is_finite = |trace: &&Trace| trace.values().iter().all(|value| value.is_finite());
        let (mut moving, broken): (Vec<_>, Vec<_>) = traces.iter().partition(is_finite);
        moving.retain(|trace| moves(trace));

        let mixing = mixing::Mixing::of(&moving);
        let switching = labels::switching(&traces);
        let unexplained: Vec<_> = (mixing.unconverged.iter().copied())
            .filter(|trace| !switching.iter().any(|array| array[0].variable() == trace.variable()))
            .collect();
        let select = |test: fn(&Trace) -> bool| -> Vec<_> {
            unexplained.iter().copied().filter(|trace| test(trace)).collect()
        };
        // A slow drift carries other unknowns with it, which then look settled in separate modes.
        let drifting = select(mixing::drifts);
        let apart =
            if drifting.is_empty() { select(mixing::has_separate_modes) } else { Vec::new() };
        let causes = [
            Warning::not_finite(&broken),
            Warning::label_switching(&switching),
            Warning::ridge(ridge.unwrap_or_else(|| ridge::find(&moving))),
            Warning::drift(&drifting),
            Warning::separate_modes(&apart),
        ];
        let symptoms = [
            Warning::not_converged(&mixing.unconverged, causes[1..].iter().any(Option::is_some)),
            Warning::few_effective_draws(&mixing.scarce),
        ];
        causes.into_iter().chain(symptoms).flatten().collect()
    }
}

/// Whether a trace varies by more than rounding, as the sum of a simplex does not.
pub(crate) fn moves(trace: &Trace) -> bool {
    varies(trace.values()) && trace.sd() / trace.mean().abs() > 1e-14
}
