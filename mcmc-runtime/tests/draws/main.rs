//! Diagnostics, warnings, exports and the report, on draws that no sampler made.

mod chains;
mod exports;
mod programs;
#[cfg(feature = "report")]
mod report;
mod statistics;
mod warnings;
