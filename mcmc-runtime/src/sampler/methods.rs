//! The builder's other ways to run a sweep: the user's own updaters, scans and tempering.

use super::Sampler;
use crate::model::Model;
use crate::plan::{Asked, Override};
use crate::updaters::{BlockUpdater, Scan, Tempering, Updater};

impl<M: Model> Sampler<M> {
    /// Gives an unknown, or each element of an array, a copy of this updater: one of your own, or
    /// one of ours with your tuning. Its target is the element's full conditional.
    pub fn update_with(
        mut self,
        unknown: &str,
        updater: impl Updater + Clone + Sync + 'static,
    ) -> Self {
        let request = Override { unknowns: vec![unknown.to_owned()], updater: Asked::own(updater) };
        self.job.planning.overrides.push(request);
        self
    }

    /// Updates these real unknowns as one block, by a copy of this updater in each chain.
    ///
    /// The updater sees them in the order given, on a scale with no bounds: `ln(x - lower)`,
    /// `ln(upper - x)`, or the log odds between two bounds. Its target includes the Jacobian. The
    /// free coordinates of a simplex or another constrained array come last. An element with no
    /// observed descendant is simulated after the sweep, and is not in the block.
    pub fn block_with(
        mut self,
        unknowns: impl IntoIterator<Item = impl AsRef<str>>,
        updater: impl BlockUpdater + Clone + Sync + 'static,
    ) -> Self {
        let unknowns = unknowns.into_iter().map(|name| name.as_ref().to_owned()).collect();
        self.job.planning.overrides.push(Override { unknowns, updater: Asked::own_block(updater) });
        self
    }

    /// The order in which a sweep takes the plan's steps after warm-up. A step may update a block
    /// or a whole plate, and keeps its own order within that.
    pub fn scan(mut self, scan: Scan) -> Self {
        self.job.planning.scan = scan;
        self
    }

    /// Takes each step that updates this unknown so many times in a sweep.
    pub fn repeat(mut self, unknown: &str, times: usize) -> Self {
        self.job.planning.repeats.push((unknown.to_owned(), times));
        self
    }

    /// Lets each chain cross between distant modes, by way of powers of the likelihood. The fit
    /// holds draws from the posterior alone.
    ///
    /// What is flattened is as for [`likelihood_power`](Self::likelihood_power). Each chain has a
    /// ladder of its own, so a sweep takes about as many times the time and memory as it has rungs.
    pub fn tempering(mut self, method: Tempering) -> Self {
        self.job.planning.tempering = Some(method);
        self
    }
}
