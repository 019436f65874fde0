//! Tests that several updaters share.

mod block;
mod exact;
mod joint;
pub(super) mod judge;
mod scalar;
