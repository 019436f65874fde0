//! A table of traces, looked up by name.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Summary, Trace};
use crate::{Error, ErrorKind, Result};

/// The name of the trace of the joint log density.
pub(crate) const LOG_POSTERIOR: &str = "log_posterior";

/// The draws of many scalars from the same chains, looked up by name. Clones share the draws.
///
/// A deterministic node as large as the data is computed only when it is read. [`get`](Self::get)
/// finds it, but summaries, warnings and exports pass over it.
#[derive(Clone, Debug)]
pub struct Draws {
    traces: Arc<[Trace]>,
    positions: Arc<FxHashMap<String, usize>>,
}

impl Draws {
    /// Gathers traces into a table.
    ///
    /// # Errors
    /// If two traces share a name, or differ in their number of chains or draws.
    pub fn new(traces: Vec<Trace>) -> Result<Self> {
        check_shapes(&traces)?;
        let mut positions = FxHashMap::default();
        for (position, trace) in traces.iter().enumerate() {
            if positions.insert(trace.name().to_owned(), position).is_some() {
                let message = format!("two traces are named `{}`. Rename one.", trace.name());
                return Err(Error::new(ErrorKind::Data, message));
            }
        }
        Ok(Self { traces: traces.into(), positions: Arc::new(positions) })
    }

    /// The trace with this name, such as `theta[2]`.
    pub fn get(&self, name: &str) -> Option<&Trace> {
        self.positions.get(name).map(|&position| &self.traces[position])
    }

    /// Every trace, in order.
    pub fn traces(&self) -> &[Trace] {
        &self.traces
    }

    /// The number of chains.
    pub fn chain_count(&self) -> usize {
        self.traces.iter().map(Trace::chain_count).max().unwrap_or(0)
    }

    /// The number of draws in each chain.
    pub fn draws_per_chain(&self) -> usize {
        let any = || self.traces.iter().find(|trace| trace.is_stored());
        self.monitored().next().or_else(any).map_or(0, Trace::draws_per_chain)
    }

    /// The table of means, quantiles and convergence diagnostics, for printing.
    pub fn summary(&self) -> Summary {
        Summary::new(self.diagnosed())
    }

    /// The traces that summaries, warnings and exports cover.
    pub(crate) fn monitored(&self) -> impl Iterator<Item = &Trace> + Clone {
        self.traces.iter().filter(|trace| trace.is_monitored())
    }

    /// The monitored traces, with their diagnostics worked out.
    pub(crate) fn diagnosed(&self) -> Vec<Trace> {
        let traces: Vec<_> = self.monitored().cloned().collect();
        #[cfg(feature = "threads")]
        diagnose_side_by_side(&traces);
        traces.iter().for_each(|trace| _ = trace.rhat());
        traces
    }
}

#[cfg(feature = "threads")]
fn diagnose_side_by_side(traces: &[Trace]) {
    const DRAWS_WORTH_A_THREAD: usize = 500_000;
    let draws: usize = traces.iter().map(|trace| trace.values().len()).sum();
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let threads = cores.min(draws / DRAWS_WORTH_A_THREAD);
    if threads < 2 {
        return;
    }
    std::thread::scope(|scope| {
        for share in traces.chunks(traces.len().div_ceil(threads)) {
            let diagnose = move || share.iter().for_each(|trace| _ = trace.rhat());
            // A share whose thread cannot start is left to the caller.
            _ = std::thread::Builder::new().spawn_scoped(scope, diagnose);
        }
    });
}

fn check_shapes(traces: &[Trace]) -> Result<()> {
    let shape = |trace: &Trace| (trace.chain_count(), trace.draws_per_chain());
    let mut monitored = traces.iter().filter(|trace| trace.is_monitored());
    let Some(first) = monitored.next() else { return Ok(()) };
    let Some(odd) = monitored.find(|trace| shape(trace) != shape(first)) else { return Ok(()) };
    let [first, odd] = [first, odd].map(|trace| {
        let (chains, draws) = shape(trace);
        format!("`{}` has {chains} chains of {draws} draws", trace.name())
    });
    let message = format!("{first}, but {odd}. A table holds traces from the same chains.");
    Err(Error::new(ErrorKind::Data, message))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn trace(name: &str, draws: usize) -> Trace {
        Trace::new(name, vec![vec![0.0; draws]; 2]).unwrap()
    }

    #[test]
    fn traces_must_agree_in_shape_and_differ_in_name() {
        assert!(Draws::new(vec![trace("a", 3), trace("b", 4)]).is_err());
        assert!(Draws::new(vec![trace("a", 3), trace("a", 3)]).is_err());
        let draws = Draws::new(vec![Trace::absent("b".into()), trace("a", 3)]).unwrap();
        assert_eq!((draws.chain_count(), draws.draws_per_chain()), (2, 3));
        assert_eq!(draws.get("a").map(Trace::name), Some("a"));
    }
}
