//! Saves, loads, thins and merges fits.

use std::borrow::Borrow;
use std::path::Path;

use super::{Fit, Source};
use crate::disk;
use crate::error::{Error, ErrorKind, Result};
use crate::model::{Fields, Model, fields_of};
use crate::saved::{Saved, digest_of_data};

impl<M: Model> Fit<M> {
    /// Writes the fit to a file, without its training data. A kill or a full disk leaves any old
    /// file whole.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        disk::replace(path.as_ref(), &self.to_bytes())
    }

    /// The bytes that [`save`](Self::save) writes.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.saved().to_bytes()
    }

    /// Reads a fit that [`save`](Self::save) wrote.
    ///
    /// # Errors
    /// If the file cannot be read, or as for [`from_bytes`](Self::from_bytes).
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::from_bytes(&disk::read(path)?).map_err(|error| disk::about(path, &error))
    }

    /// Reads a fit from memory, as from `include_bytes!`. It uses no file system and no clock.
    ///
    /// # Errors
    /// If the bytes are truncated, corrupt, from a newer version or from another model. The
    /// error's [`kind`](Error::kind) says which.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Saved::from_bytes(M::program(), bytes).map(Self::from_saved)
    }

    /// A smaller fit for shipping, with `draws` draws in all, evenly spaced in each chain. Like a
    /// loaded fit, it is apart from its data.
    ///
    /// # Errors
    /// Unless `draws` is a multiple of the number of chains, and no more than the fit has.
    pub fn thinned(&self, draws: usize) -> Result<Self> {
        self.saved().thinned(draws).map(Self::from_saved)
    }

    /// Joins the shares of one run into what one machine would have saved.
    ///
    /// # Errors
    /// If a chain is missing, two hold the same chain, or they differ in their data or settings.
    pub fn merge(shares: impl IntoIterator<Item = impl Borrow<Self>>) -> Result<Self> {
        Self::joined(shares, false)
    }

    /// Joins some of the shares of one run. Chains that failed may differ from those that did not,
    /// so find out why any are missing.
    ///
    /// # Errors
    /// If two hold the same chain, or they differ in their data or settings.
    pub fn merge_partial(shares: impl IntoIterator<Item = impl Borrow<Self>>) -> Result<Self> {
        Self::joined(shares, true)
    }

    fn joined(
        shares: impl IntoIterator<Item = impl Borrow<Self>>,
        allow_gaps: bool,
    ) -> Result<Self> {
        let shares: Vec<_> = shares.into_iter().collect();
        let saved: Vec<&Saved> = shares.iter().map(|share| &**share.borrow().saved()).collect();
        Saved::merged(&saved, allow_gaps).map(Self::from_saved)
    }

    /// A copy that is saved together with its training data, which [`data`](Self::data) returns.
    ///
    /// # Errors
    /// If these are not the data that were fitted.
    pub fn including_data(&self, data: &M) -> Result<Self> {
        if !self.was_fitted_to(data) {
            let message =
                "these are not the data that were fitted; pass the struct that was sampled";
            return Err(Error::new(ErrorKind::Data, message));
        }
        Ok(Self::from_saved(Saved { data: Some(fields_of(data)), ..Saved::clone(self.saved()) }))
    }

    /// The training data, if they were [included](Self::including_data).
    pub fn data(&self) -> Option<M> {
        self.saved().data.as_ref().map(M::read)
    }

    /// Whether these are the very data that were fitted.
    ///
    /// If the run held unknowns fixed, left observations out or raised the likelihood to a power,
    /// a fit that is apart from its data matches none, unless they were
    /// [included](Self::including_data) first.
    pub fn was_fitted_to(&self, data: &M) -> bool {
        let digest = |fields: &Fields| digest_of_data(M::program(), fields);
        let fitted = match &self.source {
            Source::Run { run, .. } => digest(&run.job.data),
            Source::Saved(saved, _) => {
                saved.data.as_ref().map_or(saved.outline.data_digest, digest)
            }
        };
        digest(&fields_of(data)) == fitted
    }

    /// The seed that the chains were run with.
    pub fn seed(&self) -> u64 {
        self.settings().seed
    }

    /// The index in the run of each chain that the fit holds.
    pub fn chain_indices(&self) -> Vec<usize> {
        self.saved().chains.iter().map(|chain| chain.index).collect()
    }

    /// The names of a size's members, in order, if they were given.
    pub fn labels(&self, size: &str) -> Option<&[String]> {
        let size = M::program().variables.iter().position(|variable| variable.name == size)?;
        self.saved().outline.labels.get(&size).map(Vec::as_slice)
    }

    /// Every number that a saved fit takes from the training data, by name: the sizes, summaries
    /// such as `mean(day)`, and the last lags of a series.
    pub fn frozen(&self) -> Vec<(String, f64)> {
        let outline = &self.saved().outline;
        let elements = outline.frozen.elements.iter().map(|(&(variable, offset), &value)| {
            (outline.name(variable, &outline.index(variable, offset)), value)
        });
        let summaries = outline.frozen.summaries.iter().map(|((text, pins), &value)| {
            let pins: Vec<usize> =
                pins.iter().map(|pin| pin.saturating_add(M::program().origin)).collect();
            (if pins.is_empty() { text.clone() } else { format!("{text} at {pins:?}") }, value)
        });
        elements.chain(summaries).collect()
    }
}
