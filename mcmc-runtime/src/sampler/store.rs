//! Holds one chain's draws: in memory, on disk, in running summaries, or in two of those.

use super::checkpoint::Checkpoint;
use super::{Job, Prepared};
use crate::chain::Chain;
use crate::error::{Error, ErrorKind, Result};
use crate::fit::Running;
use crate::updaters::Tally;

/// One chain's draws.
pub(super) struct Store {
    /// The draws in memory, one after another.
    pub draws: Vec<f64>,
    /// If there are running summaries, draws stay in memory only until they are written.
    pub running: Option<Running>,
    checkpoint: Option<Checkpoint>,
    width: usize,
}

impl Store {
    /// A store with whatever draws the chain's checkpoints hold.
    pub fn open(job: &Job, prepared: &Prepared, index: usize) -> Result<Self> {
        let (width, mut draws) = (prepared.storage.width(), Vec::new());
        let mut running = job.keeping.forgets.then(|| Running::new(width, job.settings.draws));
        let recall = |earlier: &[f64]| match &mut running {
            Some(running) => earlier.chunks_exact(width.max(1)).for_each(|row| running.add(row)),
            None => draws.extend_from_slice(earlier),
        };
        let directory = job.keeping.directory.as_deref();
        let checkpoint = directory
            .map(|own| Checkpoint::open(own, (job, prepared, index), recall))
            .transpose()?;
        Ok(Self { draws, running, checkpoint, width })
    }

    /// Makes room for `target` draws.
    pub fn reserve(&mut self, target: usize) -> Result<()> {
        let width = self.width;
        let wanted = if self.running.is_some() { 0 } else { target.saturating_mul(width) };
        self.draws.try_reserve_exact(wanted.saturating_sub(self.draws.len())).map_err(|_| {
            let message = format!(
                "{target} draws of {width} values do not fit in memory; use `.store(..)`, `.thin(..)` or `.stream(..)`"
            );
            Error::new(ErrorKind::Setting, message)
        })
    }

    /// Moves a chain that has warmed up to its last checkpoint, and returns the draws made by then.
    pub fn resume(&mut self, chain: &mut Chain) -> usize {
        self.checkpoint.as_mut().map_or(0, |checkpoint| {
            checkpoint.resume(chain);
            checkpoint.written
        })
    }

    /// Deals with draw number `drawn`, from one, which was just appended.
    #[inline]
    pub fn settle(&mut self, chain: &mut Chain, drawn: usize) -> Result<()> {
        if let Some(running) = &mut self.running {
            running.add(&self.draws[self.draws.len() - self.width..]);
        }
        match &self.checkpoint {
            Some(own) if own.is_due((drawn - own.written) * self.width) => {
                return self.flush(chain, drawn);
            }
            None if self.running.is_some() => self.draws.clear(),
            _ => {}
        }
        Ok(())
    }

    /// Writes a checkpoint, if any draws are waiting for one.
    pub fn flush(&mut self, chain: &mut Chain, drawn: usize) -> Result<()> {
        if self.checkpoint.as_ref().is_none_or(|checkpoint| checkpoint.written >= drawn) {
            return Ok(());
        }
        let tallies = self.tallies(chain);
        if let Some(checkpoint) = &mut self.checkpoint {
            let first = self.draws.len() - (drawn - checkpoint.written) * self.width;
            checkpoint.write(chain, &self.draws[first..], drawn, &tallies)?;
        }
        if self.running.is_some() {
            self.draws.clear();
        }
        Ok(())
    }

    /// By step, the work behind all the draws, whichever process made them.
    pub fn tallies(&self, chain: &Chain) -> Vec<Tally> {
        let mut tallies = chain.tallies();
        let earlier = self.checkpoint.iter().flat_map(|checkpoint| &checkpoint.earlier);
        tallies.iter_mut().zip(earlier).for_each(|(tally, &earlier)| *tally += earlier);
        tallies
    }

    pub fn was_retuned(&self) -> bool {
        self.checkpoint.as_ref().is_some_and(|checkpoint| checkpoint.retuned)
    }
}
