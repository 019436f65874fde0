//! A run whose draws are on disk.

use std::fmt;
use std::marker::PhantomData;
use std::path::PathBuf;
use std::sync::Arc;

use super::{Fit, Run, RunningSummary};
use crate::draws::{Draws, Trace};
use crate::error::{Error, ErrorKind, Result};
use crate::memory::Bytes;
use crate::model::Model;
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
            let found = run.graph.find(name.as_ref())?;
            let stored: Vec<_> =
                found.into_iter().filter_map(|at| Some((at, run.column_of(at)?))).collect();
            if stored.is_empty() {
                let message = format!("`{}` was not stored; add it to `.store(..)`", name.as_ref());
                return Err(Error::new(ErrorKind::Setting, message));
            }
            elements.extend(stored);
        }
        check_size(run, run.settings.draws, elements.len())?;
        let mut columns = vec![Vec::new(); elements.len()];
        for chain in &run.chains {
            read_draws(
                &self.directory,
                (&prepared(run), chain.index),
                run.settings.draws,
                |_, row| {
                    columns
                        .iter_mut()
                        .zip(&elements)
                        .for_each(|(own, &(_, column))| own.push(row[column]));
                },
            )?;
        }
        let trace =
            |(&(at, _), values)| Trace::from_flat(run.graph.name(at), run.chains.len(), values);
        let Settings { warmup, thin, .. } = run.settings;
        Ok(Draws::new(elements.iter().zip(columns).map(trace).collect())?
            .numbered(warmup.saturating_add(thin), thin))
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
            read_draws(
                &self.directory,
                (&prepared(run), chain.index),
                settings.draws * step,
                |number, row| {
                    draws.extend(row.iter().filter(|_| (number + 1).is_multiple_of(step)));
                },
            )?;
            Ok(Output { draws, running: None, ..chain.clone() })
        };
        let chains = run.chains.iter().map(read).collect::<Result<_>>()?;
        Ok(Fit::new(Run {
            stop: run.stop,
            ..Run::new(prepared(run), settings, chains, run.timings)
        }))
    }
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
