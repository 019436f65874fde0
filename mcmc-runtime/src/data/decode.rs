//! Turns a file's bytes into text with plain line ends.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::refusal;
use crate::Result;

/// A file's text, and whether its encoding had to be assumed.
pub(super) fn decode(name: &str, bytes: &[u8], label: Option<&str>) -> Result<(String, bool)> {
    if let Some(kind) = binary_kind(bytes) {
        return Err(refusal(format!("{name} is {kind}, not text. Save it as CSV or plain text")));
    }
    let stated = label.map(|label| {
        Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
            refusal(format!("`{label}` is no encoding. Give a name such as `windows-1251`"))
        })
    });
    let (encoding, skip, assumed) = match (Encoding::for_bom(bytes), stated.transpose()?) {
        (Some((encoding, length)), _) => (encoding, length, false),
        (None, Some(encoding)) => (encoding, 0, false),
        (None, None) => match unmarked_utf16(bytes) {
            Some(encoding) => (encoding, 0, false),
            None if std::str::from_utf8(bytes).is_ok() => (UTF_8, 0, false),
            None => (WINDOWS_1252, 0, true),
        },
    };
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[skip..]);
    let text = if text.contains('\r') { plain_line_ends(&text) } else { text.into_owned() };
    if let Some(at) = text.find(|c| c == '\0' || (damaged && c == '\u{fffd}')) {
        let line = text[..at].matches('\n').count() + 1;
        let encoding = encoding.name();
        let cause = format!("these bytes are not {encoding} text. Save the file as UTF-8");
        return Err(refusal(format!("{name}, line {line}: {cause}")));
    }
    // DOS programs end a file with control-Z, and a second editor may add a second mark.
    Ok((text.trim_end_matches('\u{1a}').trim_start_matches('\u{feff}').to_owned(), assumed))
}

fn plain_line_ends(text: &str) -> String {
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}

fn binary_kind(bytes: &[u8]) -> Option<&'static str> {
    let kinds: [(&[u8], &str); 6] = [
        (b"PK\x03\x04", "a workbook or a zip archive"),
        (b"\xd0\xcf\x11\xe0", "an Excel workbook"),
        (b"\x1f\x8b", "compressed (gzip, .rds or .RData)"),
        (b"CDOo", "a WinBUGS document (.odc)"),
        (b"\xff\xfe\0\0", "UTF-32"),
        (b"\0\0\xfe\xff", "UTF-32"),
    ];
    kinds.iter().find(|(magic, _)| bytes.starts_with(magic)).map(|(_, kind)| *kind)
}

/// Digits and separators in UTF-16 have a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = || bytes.chunks_exact(2).take(500);
    let mostly_zero = |half: usize| 2 * pairs().filter(|p| p[half] == 0).count() > pairs().count();
    mostly_zero(1).then_some(UTF_16LE).or(mostly_zero(0).then_some(UTF_16BE))
}

/// Whether text read as Windows-1252 looks like a western European word. Other code pages come
/// out as runs of accented letters, or as symbols amid letters.
pub(super) fn looks_western(text: &str) -> bool {
    let letters: Vec<char> = text.chars().collect();
    let run = letters.windows(3).any(|three| three.iter().all(|c| !c.is_ascii()));
    let odd = |c: char| !c.is_ascii() && !c.is_alphabetic() && !"’‘“”–—°\u{a0}".contains(c);
    let symbol = letters.windows(2).any(|two| {
        (odd(two[0]) && two[1].is_alphabetic()) || (two[0].is_lowercase() && odd(two[1]))
    });
    let capital = letters
        .windows(2)
        .any(|two| two[0].is_lowercase() && two[1].is_uppercase() && !two[1].is_ascii());
    !(run || symbol || capital)
}
