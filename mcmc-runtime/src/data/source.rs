//! One file, and what the user can say about it where its content leaves doubt.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::array::File;
use super::{Array, decode, formats, refusal};
use crate::{Result, disk};

/// The largest file that is read, in bytes.
const SIZE_LIMIT: u64 = 1 << 30;

/// The layout of a data file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A header and rows, parted by commas, semicolons, tabs, bars or spaces.
    Table,
    /// An object of numbers and nested arrays, or an array of records.
    Json,
    /// R's `dump` or `dput`, or BUGS's `list(...)`.
    List,
    /// BUGS's rectangular format: a header such as `n[] y[,1] y[,2]`, the rows, and `END`.
    Rectangular,
}

/// The order in which `structure(.Data = ..., .Dim = ...)` lists an array's elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// BUGS's: the last index changes fastest.
    ByRow,
    /// R's: the first index changes fastest.
    ByColumn,
}

/// The mark between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decimal {
    /// `1.5`
    Point,
    /// `1,5`
    Comma,
}

/// A data file. Its options are needed only when an error asks for one.
#[derive(Clone, Debug)]
pub struct Source {
    path: PathBuf,
    bytes: Option<Vec<u8>>,
    encoding: Option<String>,
    pub(super) format: Option<Format>,
    pub(super) order: Option<Order>,
    pub(super) decimal: Option<Decimal>,
}

impl Source {
    /// The file at a path.
    pub fn file(path: impl AsRef<Path>) -> Self {
        let path = path.as_ref().to_owned();
        Self { path, bytes: None, encoding: None, format: None, order: None, decimal: None }
    }

    /// A file's content, with a name for messages.
    pub fn bytes(name: &str, content: impl Into<Vec<u8>>) -> Self {
        Self { bytes: Some(content.into()), ..Self::file(name) }
    }

    /// States the format.
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// States how `structure(...)` orders its elements.
    pub fn order(self, order: Order) -> Self {
        Self { order: Some(order), ..self }
    }

    /// States a table's decimal mark. The other mark then parts thousands.
    pub fn decimal(self, decimal: Decimal) -> Self {
        Self { decimal: Some(decimal), ..self }
    }

    /// States the encoding, such as `windows-1251` or `shift_jis`. A byte-order mark overrides it.
    pub fn encoding(self, name: &str) -> Self {
        Self { encoding: Some(name.to_owned()), ..self }
    }

    /// The file's text, decoded and with `\n` for each line end.
    #[doc(hidden)]
    pub fn text(&self) -> Result<String> {
        self.decode().map(|(text, _)| text)
    }

    pub(super) fn read(&self, notes: &mut Vec<String>) -> Result<Vec<Array>> {
        let (text, encoding_assumed) = self.decode()?;
        let file = File { name: self.name(), encoding_assumed, ..File::default() };
        if encoding_assumed {
            notes.push(format!("{} is not UTF-8, so it is read as Windows-1252", file.name));
        }
        formats::read(&text, file, self, notes)
    }

    pub(super) fn has_extension(&self, extension: &str) -> bool {
        self.path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
    }

    fn name(&self) -> String {
        self.path.display().to_string()
    }

    fn decode(&self) -> Result<(String, bool)> {
        let encoding = self.encoding.as_deref();
        match &self.bytes {
            Some(bytes) => {
                self.check_size(bytes.len() as u64)?;
                decode::decode(&self.name(), bytes, encoding)
            }
            None => decode::decode(&self.name(), &self.load()?, encoding),
        }
    }

    fn load(&self) -> Result<Vec<u8>> {
        let failed = |error| disk::failure("read", &self.path, &error);
        let file = std::fs::File::open(&self.path).map_err(failed)?;
        self.check_size(file.metadata().map_err(failed)?.len())?;
        let mut bytes = Vec::new();
        // A pipe has no length to check beforehand.
        file.take(SIZE_LIMIT + 1).read_to_end(&mut bytes).map_err(failed)?;
        self.check_size(bytes.len() as u64)?;
        Ok(bytes)
    }

    fn check_size(&self, size: u64) -> Result<()> {
        if size > SIZE_LIMIT {
            return Err(refusal(format!("{} is larger than the limit of 1 GiB", self.name())));
        }
        Ok(())
    }
}

impl<P: AsRef<Path>> From<P> for Source {
    fn from(path: P) -> Self {
        Self::file(path)
    }
}
