//! What the language has built in. A new distribution or function is one row of a table.

pub mod distributions;
pub mod functions;
pub mod updaters;
