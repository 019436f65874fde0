//! Warnings in plain words.

use std::fmt;

use crate::draws::grouped;
use crate::{Draws, Trace};

/// A reason to doubt a fit, with the unknowns that it concerns and what to try.
#[derive(Clone, Debug, PartialEq)]
pub struct Warning {
    kind: WarningKind,
    names: Vec<String>,
    message: String,
}

/// What a [`Warning`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WarningKind {
    /// The chains, or the halves of a chain, disagree.
    NotConverged,
    /// The draws are too correlated to pin down the summaries.
    FewEffectiveDraws,
    /// Hamiltonian trajectories diverged.
    Divergences,
}

impl Warning {
    pub(crate) fn divergences(count: usize, total_draws: usize, names: Vec<String>) -> Self {
        let (count, total) = (grouped(count), grouped(total_draws));
        let message = format!("{count} of {total} draws of {} diverged.", names.join(", "));
        Self { kind: WarningKind::Divergences, names, message }
    }

    /// What the warning is about.
    pub fn kind(&self) -> WarningKind {
        self.kind
    }

    /// The unknowns concerned.
    pub fn names(&self) -> &[String] {
        &self.names
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "warning: {}", self.message)
    }
}

impl Draws {
    /// Every reason found to doubt these draws.
    pub fn warnings(&self) -> Vec<Warning> {
        let traces = self.diagnosed();
        let check = |kind, fault: &str, fails: fn(&Trace) -> bool| {
            let names: Vec<String> =
                traces.iter().filter(|trace| fails(trace)).map(|t| t.name().into()).collect();
            let message = format!("{fault} for {}. Take more draws.", names.first()?);
            Some(Warning { kind, names, message })
        };
        let disagree = check(WarningKind::NotConverged, "chains disagree", |t| t.rhat() > 1.01);
        let scarce = check(WarningKind::FewEffectiveDraws, "low ESS", |t| t.ess_bulk() < 400.0);
        disagree.into_iter().chain(scarce).collect()
    }
}
