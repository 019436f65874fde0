//! Numbers and text as bytes, and the checksummed envelope around them.

use twox_hash::XxHash64;

use crate::error::{Error, ErrorKind, Result};

/// The version of the format that this release writes. It reads every earlier one.
pub(crate) const FORMAT_VERSION: u32 = 1;
/// The bytes before an envelope's body: its signature, version, length and their checksum.
pub(crate) const HEADER: usize = 28;
const TRAILER: usize = 8;

/// What an envelope holds.
#[derive(Clone, Copy)]
pub(crate) struct Contents {
    pub signature: &'static [u8; 8],
    pub noun: &'static str,
}

pub(crate) fn checksum(bytes: &[u8]) -> u64 {
    XxHash64::oneshot(0, bytes)
}

/// The error for bytes that are not what was written.
pub(crate) fn corrupt(detail: &str) -> Error {
    let message = format!("the file is corrupt: {detail}. Restore it from a copy, or fit again");
    Error::new(ErrorKind::Corrupt, message)
}

fn truncated(found: usize, wanted: impl std::fmt::Display) -> Error {
    let message = format!("the file is truncated: it has {found} of {wanted} bytes. Copy it again");
    Error::new(ErrorKind::Truncated, message)
}

/// Builds a body, in little-endian order.
pub(crate) struct Writer(Vec<u8>);

impl Writer {
    pub fn new() -> Self {
        Self(vec![0; HEADER])
    }

    pub fn byte(&mut self, byte: u8) {
        self.0.push(byte);
    }

    pub fn word(&mut self, word: u64) {
        self.0.extend(word.to_le_bytes());
    }

    pub fn count(&mut self, count: usize) {
        self.word(count as u64);
    }

    pub fn real(&mut self, real: f64) {
        self.word(real.to_bits());
    }

    pub fn text(&mut self, text: &str) {
        self.count(text.len());
        self.0.extend(text.as_bytes());
    }

    pub fn reals(&mut self, reals: &[f64]) {
        self.count(reals.len());
        self.0.reserve(8 * reals.len() + 64);
        self.0.extend(reals.iter().flat_map(|real| real.to_le_bytes()));
    }

    pub fn counts(&mut self, counts: &[usize]) {
        self.list(counts, |out, &count| out.count(count));
    }

    pub fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T),
    ) {
        let (start, mut count) = (self.0.len(), 0_u64);
        self.word(0);
        for item in items {
            write(self, item);
            count += 1;
        }
        self.0[start..start + 8].copy_from_slice(&count.to_le_bytes());
    }

    /// The checksum of the body so far.
    pub fn digest(&self) -> u64 {
        checksum(&self.0[HEADER..])
    }

    /// The body in its envelope.
    pub fn seal(mut self, contents: Contents) -> Vec<u8> {
        let length = (self.0.len() - HEADER) as u64;
        self.word(self.digest());
        self.0[..8].copy_from_slice(contents.signature);
        self.0[8..12].copy_from_slice(&FORMAT_VERSION.to_le_bytes());
        self.0[12..20].copy_from_slice(&length.to_le_bytes());
        let check = checksum(&self.0[..20]);
        self.0[20..HEADER].copy_from_slice(&check.to_le_bytes());
        self.0
    }
}

/// The bytes in the envelope that `bytes` start with, as its header states them.
pub(crate) fn sealed_length(bytes: &[u8], contents: Contents) -> Result<u64> {
    let start = &bytes[..bytes.len().min(8)];
    if !contents.signature.starts_with(start) {
        let message = format!("the file is not {}, or its first bytes are corrupt", contents.noun);
        return Err(Error::new(ErrorKind::Corrupt, message));
    }
    if bytes.len() < HEADER {
        return Err(truncated(bytes.len(), format_args!("more than {HEADER}")));
    }
    let mut header = Reader(&bytes[8..]);
    let (version, length) = (u32::from_le_bytes(header.array()?), header.word()?);
    if header.word()? != checksum(&bytes[..20]) || version == 0 {
        return Err(corrupt("its header does not match its checksum"));
    }
    if version > FORMAT_VERSION {
        let message = format!(
            "the file is from a newer version: its format is {version}, and this release reads up \
             to {FORMAT_VERSION}. Update `mcmc-dsl`"
        );
        return Err(Error::new(ErrorKind::Newer, message));
    }
    Ok(length.saturating_add((HEADER + TRAILER) as u64))
}

/// Reads a body. Every length is checked against the bytes that are left before it is used.
pub(crate) struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    /// Checks an envelope, and starts at its body.
    pub fn open(bytes: &'a [u8], contents: Contents) -> Result<Self> {
        let length = sealed_length(bytes, contents)?;
        if (bytes.len() as u64) < length {
            return Err(truncated(bytes.len(), length));
        } else if bytes.len() as u64 > length {
            return Err(corrupt("it goes on past its end"));
        }
        let (body, trailer) = bytes[HEADER..].split_at(bytes.len() - HEADER - TRAILER);
        if Reader(trailer).word()? != checksum(body) {
            return Err(corrupt("its contents do not match their checksum"));
        }
        Ok(Self(body))
    }

    fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        self.0.split_off(..length).ok_or_else(|| corrupt("a length in it runs past its end"))
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        self.take(N).map(|bytes| std::array::from_fn(|k| bytes[k]))
    }

    pub fn byte(&mut self) -> Result<u8> {
        self.array().map(u8::from_le_bytes)
    }

    pub fn flag(&mut self) -> Result<bool> {
        Ok(self.byte()? != 0)
    }

    pub fn word(&mut self) -> Result<u64> {
        self.array().map(u64::from_le_bytes)
    }

    pub fn count(&mut self) -> Result<usize> {
        usize::try_from(self.word()?).map_err(|_| corrupt("a count in it is too large"))
    }

    pub fn real(&mut self) -> Result<f64> {
        self.word().map(f64::from_bits)
    }

    pub fn text(&mut self) -> Result<&'a str> {
        let length = self.count()?;
        str::from_utf8(self.take(length)?).map_err(|_| corrupt("text in it is not UTF-8"))
    }

    pub fn texts(&mut self) -> Result<Vec<String>> {
        self.list(|from| from.text().map(str::to_owned))
    }

    pub fn reals(&mut self) -> Result<Vec<f64>> {
        let count = self.count()?;
        let (words, _) = self.take(count.saturating_mul(8))?.as_chunks();
        Ok(words.iter().map(|&word| f64::from_le_bytes(word)).collect())
    }

    pub fn counts(&mut self) -> Result<Vec<usize>> {
        self.list(Self::count)
    }

    /// The list grows as items are read, and each takes bytes, so a false count allocates nothing.
    pub fn list<T>(&mut self, mut read: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..self.count()?).map(|_| read(self)).collect()
    }

    pub fn finish(self) -> Result<()> {
        if self.0.is_empty() { Ok(()) } else { Err(corrupt("it has bytes to spare")) }
    }
}
