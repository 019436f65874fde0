//! A run whose draws are on disk.

use std::fmt;
use std::marker::PhantomData;
use std::path::PathBuf;
use std::sync::Arc;

use super::traces::described;
use super::{Fit, Run, RunningSummary};
use crate::draws::{Draws, Trace};
use crate::error::{Error, ErrorKind, Result};
use crate::graph::{Evaluator, Position};
use crate::memory::Bytes;
use crate::model::Model;
use crate::program::VariableId;
use crate::sampler::{Output, Prepared, Settings, read_draws};

/// The draws that [`Sampler::stream`](crate::Sampler::stream) wrote, to be read a part at a time.
pub struct Streamed<M: Model> {
    /// It holds no draws.
    run: Run,
    directory: PathBuf,
    summary: RunningSummary,
    model: PhantomData<fn() -> M>,
}

impl<M: Model> Streamed<M> {
    pub(crate) fn new(run: Run, directory: PathBuf) -> Self {
        Self { summary: RunningSummary::of(&run), run, directory, model: PhantomData }
    }

    /// The running summary of every draw.
    pub fn summary(&self) -> &RunningSummary {
        &self.summary
    }

    /// Reads every draw of some variables or elements.
    ///
    /// # Errors
    /// If a name was not stored, the draws would pass the memory limit, or a file has changed.
    pub fn select(&self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Draws> {
        let (run, mut elements) = (&self.run, Vec::new());
        for name in names {
            elements.extend(stored_elements(run, name.as_ref())?);
        }
        check_size(run, run.settings.draws, elements.len())?;
        let mut columns = vec![Vec::new(); elements.len()];
        for chain in &run.chains {
            self.read(chain, run.settings.draws, |_, row| {
                columns.iter_mut().zip(&elements).for_each(|(own, at)| own.push(row[at.column]));
            })?;
        }
        let mut evaluator = Evaluator::default();
        let traces = elements.iter().zip(columns).map(|(at, values)| {
            let trace = Trace::from_flat(run.graph.name(at.position), run.chains.len(), values);
            described(trace, &run.graph, (at.variable, at.position), &mut evaluator)
        });
        let Settings { warmup, thin, .. } = run.settings;
        Ok(Draws::new(traces.collect())?.numbered(warmup.saturating_add(thin), thin))
    }

    /// Reads an ordinary fit of `draws` draws in all, evenly spaced in each chain.
    ///
    /// # Errors
    /// As for [`Fit::thinned`] and [`select`](Self::select).
    pub fn thinned(&self, draws: usize) -> Result<Fit<M>> {
        let run = &self.run;
        let (settings, step) = run.settings.thinned(run.chains.len(), draws)?;
        check_size(run, settings.draws, run.storage.width())?;
        let read = |chain: &Output| {
            let mut draws = Vec::new();
            self.read(chain, settings.draws * step, |number, row| {
                draws.extend(row.iter().filter(|_| (number + 1).is_multiple_of(step)));
            })?;
            Ok(Output { draws, running: None, ..chain.clone() })
        };
        let chains = run.chains.iter().map(read).collect::<Result<_>>()?;
        Ok(Fit::new(Run {
            stop: run.stop,
            ..Run::new(prepared(run), settings, chains, run.timings)
        }))
    }

    /// Passes a chain's first `count` draws to `visit`, each with its number.
    fn read(&self, chain: &Output, count: usize, visit: impl FnMut(usize, &[f64])) -> Result<()> {
        read_draws(&self.directory, (&prepared(&self.run), chain.index), count, visit)
    }
}

/// An element, and its place in each draw.
struct Stored {
    variable: VariableId,
    position: Position,
    column: usize,
}

fn stored_elements(run: &Run, name: &str) -> Result<Vec<Stored>> {
    let stored = |position| {
        let (variable, column) = (run.graph.variable_at(position)?, run.column_of(position)?);
        Some(Stored { variable, position, column })
    };
    let elements: Vec<_> = run.graph.find(name)?.into_iter().filter_map(stored).collect();
    if elements.is_empty() {
        let message = format!("`{name}` was not stored; add it to `.store(..)`");
        return Err(Error::new(ErrorKind::Setting, message));
    }
    Ok(elements)
}

fn prepared(run: &Run) -> Prepared {
    Prepared {
        job: Arc::clone(&run.job),
        graph: Arc::clone(&run.graph),
        schedule: Arc::clone(&run.schedule),
        storage: run.storage.clone(),
        data_digest: run.data_digest,
    }
}

fn check_size(run: &Run, draws: usize, width: usize) -> Result<()> {
    let (size, limit) = (Bytes::of_values([run.chains.len(), draws, width]), run.job.keeping.limit);
    if size <= limit {
        return Ok(());
    }
    let message = format!(
        "these draws need {size}, and the limit is {limit}. Read fewer elements or fewer draws, or \
         raise `.memory_limit(..)`"
    );
    Err(Error::new(ErrorKind::Setting, message))
}

impl<M: Model> fmt::Debug for Streamed<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Streamed").field("directory", &self.directory).finish_non_exhaustive()
    }
}
