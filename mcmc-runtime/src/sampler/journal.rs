//! One chain's checkpoint file: a heading, and then entries of draws, each with the state after them.
//!
//! Entries are only appended, and each has its own checksum. So a kill costs at most the entry
//! being written, which is drawn again.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

use super::{Job, Prepared, Settings};
use crate::disk::{self, failure};
use crate::error::{Error, ErrorKind, Result};
use crate::graph::Position;
use crate::saved::check_model;
use crate::saved::wire::{Contents, HEADER, Reader, Writer, corrupt, sealed_length};

const HEADING: Contents = Contents { signature: b"\x89MCMCRUN", noun: "a checkpoint" };
const ENTRY: Contents = Contents { signature: b"\x89MCMCDRW", noun: "an entry of draws" };

/// A checkpoint file that this process alone is writing.
pub(super) struct Journal {
    path: PathBuf,
    file: File,
}

fn path_of(directory: &Path, index: usize) -> PathBuf {
    directory.join(format!("chain-{index}.checkpoint"))
}

impl Journal {
    /// Opens or starts a chain's file, and passes each whole entry to `visit`.
    pub fn open(
        directory: &Path,
        (job, prepared, index): (&Job, &Prepared, usize),
        mut visit: impl FnMut(&mut Reader<'_>) -> Result<()>,
    ) -> Result<Self> {
        let path = path_of(directory, index);
        let file = fs::create_dir_all(directory)
            .and_then(|()| {
                File::options().read(true).write(true).create(true).truncate(false).open(&path)
            })
            .map_err(|error| failure("open", &path, &error))?;
        // Some network file systems have no locks, which is no reason to stop.
        if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
            let message = format!(
                "another run is using {}. Wait for it, or use another directory",
                path.display()
            );
            return Err(Error::new(ErrorKind::Io, message));
        }
        let mut journal = Self { path, file };
        let heading = Heading::new(job, prepared, index);
        let end = journal
            .recover(&heading, &mut visit)
            .map_err(|error| disk::about(&journal.path, &error))?;
        let cut =
            journal.file.set_len(end).and_then(|()| journal.file.seek(io::SeekFrom::Start(end)));
        cut.map_err(|error| failure("write", &journal.path, &error))?;
        if end == 0 {
            journal.write(&heading.to_bytes())?;
            disk::sync_directory(directory);
        }
        Ok(journal)
    }

    /// Returns the length of the part that is whole.
    fn recover(
        &mut self,
        heading: &Heading,
        visit: &mut dyn FnMut(&mut Reader<'_>) -> Result<()>,
    ) -> Result<u64> {
        let first = match next_envelope(&mut self.file, HEADING) {
            Err(error) if error.kind() == ErrorKind::Truncated => return Ok(0),
            first => first?,
        };
        heading.check(&first)?;
        let mut end = first.len() as u64;
        loop {
            let bytes = match next_envelope(&mut self.file, ENTRY) {
                Err(error) if error.kind() == ErrorKind::Io => return Err(error),
                bytes => bytes.unwrap_or_default(),
            };
            let Ok(mut entry) = Reader::open(&bytes, ENTRY) else { return Ok(end) };
            visit(&mut entry)?;
            end += bytes.len() as u64;
        }
    }

    /// Adds an entry, whose body starts with its draws.
    pub fn append(&mut self, entry: Writer) -> Result<()> {
        self.write(&entry.seal(ENTRY))
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let written = self.file.write_all(bytes).and_then(|()| self.file.sync_data());
        written.map_err(|error| failure("write", &self.path, &error))
    }
}

/// The next envelope's bytes. Only as many are allocated as the file holds.
fn next_envelope(file: &mut File, contents: Contents) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut read = |length: u64, bytes: &mut Vec<u8>| {
        let outcome = Read::by_ref(file).take(length).read_to_end(bytes);
        outcome.map_err(|error| Error::new(ErrorKind::Io, error.to_string()))
    };
    read(HEADER as u64, &mut bytes)?;
    let length = sealed_length(&bytes, contents)?;
    read(length - HEADER as u64, &mut bytes)?;
    if (bytes.len() as u64) < length {
        return Err(Error::new(ErrorKind::Truncated, "the file is truncated"));
    }
    Ok(bytes)
}

/// Passes a chain's first `count` draws to `visit`, each with its number.
pub(crate) fn read_draws(
    directory: &Path,
    (prepared, index): (&Prepared, usize),
    count: usize,
    mut visit: impl FnMut(usize, &[f64]),
) -> Result<()> {
    let (path, width) = (path_of(directory, index), prepared.storage.width());
    let mut file = File::open(&path).map_err(|error| failure("read", &path, &error))?;
    let mut read = || {
        Heading::new(&prepared.job, prepared, index).check(&next_envelope(&mut file, HEADING)?)?;
        let mut numbers = 0..if width == 0 { 0 } else { count };
        while !numbers.is_empty() {
            let draws = Reader::open(&next_envelope(&mut file, ENTRY)?, ENTRY)?.reals()?;
            draws
                .chunks_exact(width)
                .zip(&mut numbers)
                .for_each(|(row, number)| visit(number, row));
        }
        Ok(())
    };
    read().map_err(|error| disk::about(&path, &error))
}

/// Whether the draws in a chain's file end with the log posterior, if there is such a file.
pub(super) fn holds_log_posterior(directory: &Path, index: usize) -> Option<bool> {
    let bytes = next_envelope(&mut File::open(path_of(directory, index)).ok()?, HEADING).ok()?;
    Reader::open(&bytes, HEADING).and_then(|mut heading| heading.flag()).ok()
}

/// What a file must share with the run that resumes it.
struct Heading {
    program: &'static crate::program::Program,
    holds_log_posterior: bool,
    data_digest: u64,
    settings: Settings,
    index: usize,
    /// Of the names of the elements in a draw and in a state.
    elements_digest: u64,
}

impl Heading {
    fn new(job: &Job, prepared: &Prepared, index: usize) -> Self {
        let Prepared { graph, storage, data_digest, .. } = prepared;
        let mut names = Writer::new();
        for positions in [&storage.held, &state_positions(prepared)] {
            names.list(
                graph.layouts.iter().zip(job.program.variables).filter(|(layout, _)| {
                    positions.iter().any(|at| layout.positions().contains(at))
                }),
                |out, (layout, variable)| {
                    out.text(variable.name);
                    let own = positions.iter().filter(|at| layout.positions().contains(at));
                    out.list(own, |out, &at| out.count(at as usize - layout.start));
                },
            );
        }
        Self {
            program: job.program,
            holds_log_posterior: storage.holds_log_posterior,
            data_digest: *data_digest,
            settings: job.settings,
            index,
            elements_digest: names.digest(),
        }
    }

    fn to_bytes(&self) -> Vec<u8> {
        let mut out = Writer::new();
        out.byte(self.holds_log_posterior.into());
        out.text(self.program.text);
        out.word(self.data_digest);
        out.word(self.settings.seed);
        [self.settings.warmup, self.settings.thin, self.index]
            .into_iter()
            .for_each(|own| out.count(own));
        out.word(self.elements_digest);
        out.seal(HEADING)
    }

    fn check(&self, bytes: &[u8]) -> Result<()> {
        let mut from = Reader::open(bytes, HEADING)?;
        let holds_log_posterior = from.flag()?;
        check_model(self.program, from.text()?)?;
        let data_digest = from.word()?;
        let settings = Settings {
            seed: from.word()?,
            warmup: from.count()?,
            thin: from.count()?,
            ..self.settings
        };
        let (kind, difference) = if from.count()? != self.index {
            return Err(corrupt("it holds another chain than its name says"));
        } else if data_digest != self.data_digest {
            (ErrorKind::Data, "was made from other data".to_owned())
        } else if let Some(difference) = settings.difference(&self.settings) {
            (ErrorKind::Setting, difference)
        } else if (holds_log_posterior, from.word()?)
            != (self.holds_log_posterior, self.elements_digest)
        {
            (ErrorKind::Setting, "stores other elements".to_owned())
        } else {
            return Ok(());
        };
        let message = format!(
            "the checkpoint {difference}. Go back to what it was made with, or start afresh in another directory"
        );
        Err(Error::new(kind, message))
    }
}

/// The elements that make up a chain's state.
pub(super) fn state_positions(prepared: &Prepared) -> Vec<Position> {
    let mut positions = prepared.graph.sampled();
    positions.sort_unstable();
    positions
}

/// A child process may hold the descriptor for a moment, so closing it would not free the lock.
impl Drop for Journal {
    fn drop(&mut self) {
        _ = self.file.unlock();
    }
}
