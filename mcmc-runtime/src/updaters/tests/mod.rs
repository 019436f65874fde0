//! Tests that several updaters share.

mod block;
mod classic;
mod conjugate;
mod every_method;
mod exact;
mod joint;
pub(super) mod judge;
mod measure;
mod scalar;
