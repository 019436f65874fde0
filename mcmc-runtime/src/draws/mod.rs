//! Draws, whatever made them: one scalar's [`Trace`], a table of them, and its summary.

mod figures;
mod subscripts;
mod summary;
mod table;
mod text_table;
mod trace;

pub(crate) use figures::{Figures, grouped};
pub use summary::Summary;
pub(crate) use summary::printable;
pub use table::Draws;
pub(crate) use table::LOG_POSTERIOR;
pub(crate) use text_table::write_table;
pub use trace::Trace;
