//! A table of traces, looked up by name.

use std::sync::Arc;

use nalgebra::DMatrix;
use rustc_hash::FxHashMap;

use super::subscripts::place_in_arrays;
use super::{Summary, Trace};
use crate::{Error, ErrorKind, Result};

/// The name of the trace of the joint log density.
pub(crate) const LOG_POSTERIOR: &str = "log_posterior";

/// The draws of many scalars from the same chains, looked up by name. Clones share the draws.
///
/// A fit's table leaves out a deterministic node as large as the data, unless the sampler was told
/// to [`store`](crate::Sampler::store) it. The typed draws compute such a node when it is read. If
/// its trace is put in a table, summaries, warnings and exports pass over it until
/// [`select`](Self::select) names it.
#[derive(Clone, Debug)]
pub struct Draws {
    traces: Arc<[Trace]>,
    positions: Arc<FxHashMap<String, usize>>,
    first_sweep: usize,
    thin: usize,
}

impl Draws {
    /// Gathers traces into a table.
    ///
    /// # Errors
    /// If two traces share a name, or differ in their number of chains or draws.
    pub fn new(mut traces: Vec<Trace>) -> Result<Self> {
        check_shapes(&traces)?;
        place_in_arrays(&mut traces);
        let mut positions = FxHashMap::default();
        for (position, trace) in traces.iter().enumerate() {
            if positions.insert(trace.name().to_owned(), position).is_some() {
                let message = format!("two traces are named `{}`. Rename one.", trace.name());
                return Err(Error::new(ErrorKind::Data, message));
            }
        }
        Ok(Self { traces: traces.into(), positions: Arc::new(positions), first_sweep: 1, thin: 1 })
    }

    /// Records the sweep that gave the first draw, and the sweeps between draws.
    pub(crate) fn numbered(self, first_sweep: usize, thin: usize) -> Self {
        Self { first_sweep, thin, ..self }
    }

    /// The same table with each trace replaced by one of its name and shape.
    pub(crate) fn map(&self, replace: impl FnMut(&Trace) -> Trace) -> Self {
        Self { traces: self.traces.iter().map(replace).collect(), ..self.clone() }
    }

    /// The sweep that gave draw `t` of each chain.
    pub(crate) fn sweep_of(&self, t: usize) -> usize {
        self.first_sweep.saturating_add(t.saturating_mul(self.thin))
    }

    /// A table of only these quantities. Each name is an element's or a whole array's.
    ///
    /// # Errors
    /// If a name matches no stored trace.
    pub fn select(&self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self> {
        let mut chosen = Vec::new();
        for name in names {
            let (name, before) = (name.as_ref(), chosen.len());
            let stored = self.traces.iter().filter(|trace| trace.is_stored());
            let matching = stored.filter(|trace| trace.name() == name || trace.variable() == name);
            chosen.extend(matching.map(|trace| trace.clone().monitored()));
            if chosen.len() == before {
                return Err(self.no_such(name));
            }
        }
        Ok(Self::new(chosen)?.numbered(self.first_sweep, self.thin))
    }

    /// Like [`get`](Self::get), with an error that lists what is stored.
    ///
    /// # Errors
    /// If no stored trace has this name.
    pub fn scalar(&self, name: &str) -> Result<&Trace> {
        if let Some(trace) = self.get(name).filter(|trace| trace.is_stored()) {
            return Ok(trace);
        }
        let element = self.select([name])?.traces[0].name().to_owned();
        let message = format!("`{name}` is an array. Name one element, such as `{element}`.");
        Err(Error::new(ErrorKind::Setting, message))
    }

    fn no_such(&self, name: &str) -> Error {
        let stored = || self.traces.iter().filter(|trace| trace.is_stored());
        // A wrong subscript is answered with the array's own elements, which may go by labels.
        let stem = name.split('[').next().unwrap_or(name);
        let mut known: Vec<_> =
            stored().filter(|trace| trace.variable() == stem).map(Trace::name).collect();
        if known.is_empty() {
            known = stored().map(Trace::variable).collect();
        }
        known.dedup();
        let more = if known.len() > 20 { ", and more" } else { "" };
        known.truncate(20);
        let message =
            format!("no draws of `{name}` are stored. There are: {}{more}.", known.join(", "));
        Error::new(ErrorKind::Setting, message)
    }

    /// The trace of a function of several quantities, which it is given in the order named.
    ///
    /// # Errors
    /// If a name matches no stored trace.
    pub fn derive(
        &self,
        name: impl Into<String>,
        arguments: impl IntoIterator<Item = impl AsRef<str>>,
        mut function: impl FnMut(&[f64]) -> f64,
    ) -> Result<Trace> {
        let rows = self.select(arguments)?.to_matrix().transpose();
        let values = rows.as_slice().chunks(rows.nrows().max(1)).map(&mut function).collect();
        Ok(Trace::from_flat(name.into(), self.chain_count(), values).derived())
    }

    /// The names of the rows of the summary, and of the columns of [`to_matrix`](Self::to_matrix).
    pub fn names(&self) -> Vec<&str> {
        self.monitored().map(Trace::name).collect()
    }

    /// A matrix with a row for each draw, chain after chain, and a column for each name.
    pub fn to_matrix(&self) -> DMatrix<f64> {
        let values = self.monitored().flat_map(Trace::values).copied();
        let rows = self.chain_count() * self.draws_per_chain();
        DMatrix::from_iterator(rows, self.monitored().count(), values)
    }

    /// Gathers traces of one shape. Of two with one name, `get` finds the first.
    pub(crate) fn from_traces(traces: Vec<Trace>) -> Self {
        let positions = traces
            .iter()
            .enumerate()
            .rev()
            .map(|(position, trace)| (trace.name().to_owned(), position));
        let positions = Arc::new(positions.collect());
        Self { positions, traces: traces.into(), first_sweep: 1, thin: 1 }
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
    fn a_wrong_subscript_is_answered_with_the_elements() {
        let draws = Draws::new(vec![trace("a[1]", 3), trace("a[2]", 3), trace("b", 3)]).unwrap();
        assert!(draws.scalar("a[0]").unwrap_err().to_string().ends_with("There are: a[1], a[2]."));
        assert!(draws.scalar("c[0]").unwrap_err().to_string().ends_with("There are: a, b."));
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
