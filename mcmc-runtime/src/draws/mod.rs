//! Draws, whatever made them: one scalar's [`Trace`], a table of them, and its summary.

mod figures;
mod subscripts;
mod summary;
mod table;
mod trace;

pub(crate) use figures::{Figures, grouped};
pub use summary::Summary;
pub(crate) use summary::printable;
pub use table::Draws;
pub(crate) use table::LOG_POSTERIOR;
pub use trace::Trace;
