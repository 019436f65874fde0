//! The one error type.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, in words that name the cause and the fix.
///
/// The words may change in any release. Match on the [`kind`](Self::kind).
#[derive(Clone, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
    /// What a failed run still produced.
    salvage: Option<Arc<dyn Any + Send + Sync>>,
}

/// The stage that an [`Error`] comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The data do not fit the model.
    Data,
    /// A setting is out of range, or asks for something that does not apply.
    Setting,
    /// No starting values could be found, or those given are impossible.
    Start,
    /// A chain or an updater could not go on.
    Sampling,
    /// A run was cancelled, or ran out of time, before it had any draws.
    Stopped,
    /// A file could not be read or written.
    Io,
    /// A saved file ends too soon.
    Truncated,
    /// A saved file is not as it was written, or is some other kind of file.
    Corrupt,
    /// A saved file is in a format newer than this release reads.
    Newer,
    /// A saved file belongs to another model.
    OtherModel,
}

impl Error {
    /// An error of your own, for an [`Updater`](crate::updaters::Updater) or a closure to return.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), salvage: None }
    }

    pub(crate) fn with_salvage(self, salvage: impl Any + Send + Sync, note: &str) -> Self {
        Self { message: format!("{self}\n{note}"), salvage: Some(Arc::new(salvage)), ..self }
    }

    pub(crate) fn salvage(&self) -> Option<&Arc<dyn Any + Send + Sync>> {
        self.salvage.as_ref()
    }

    /// The stage that the error comes from.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl PartialEq for Error {
    fn eq(&self, other: &Self) -> bool {
        (self.kind, &self.message) == (other.kind, &other.message)
    }
}

impl Eq for Error {}

/// Shows the message, because `main` prints a returned error with `Debug`.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}
