//! Tests that several updaters share.

mod exact;
mod judge;
mod scalar;
