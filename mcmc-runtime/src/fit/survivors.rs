//! The chains that outlived one that failed.

use std::sync::Arc;

use super::{Fit, Run};
use crate::error::Error;
use crate::model::Model;

impl Error {
    /// If some chains of a run of `M` failed and others did not, the fit of those that did not.
    ///
    /// They have stayed away from wherever the failure lies, so they may not show the whole
    /// posterior. [`Fit::chain_indices`] says which they are.
    pub fn survivors<M: Model>(&self) -> Option<Fit<M>> {
        let run: Arc<Run> = Arc::clone(self.salvage()?).downcast().ok()?;
        std::ptr::eq(run.graph.program, M::program()).then(|| Fit::new(run))
    }
}
