//! Warnings about what is estimated from a fit, as opposed to the fit itself.

use std::fmt;

use super::wording::listed;
use super::{Warning, WarningKind};

impl Warning {
    /// `NAMES` in the finding stands for the first few names.
    pub(crate) fn unreliable(names: Vec<String>, finding: &str, advice: &'static str) -> Self {
        let finding = finding.replace("NAMES", &listed(&names));
        Self { kind: WarningKind::Unreliable, names, finding, advice }
    }

    /// Writes each warning after a blank line.
    pub(crate) fn write_all(warnings: &[Self], f: &mut fmt::Formatter<'_>) -> fmt::Result {
        warnings.iter().try_for_each(|warning| write!(f, "\n\n{warning}"))
    }
}
