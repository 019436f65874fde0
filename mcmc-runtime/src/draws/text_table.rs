//! Lays out a small table as text.

use std::fmt;

use super::printable;

/// Writes a line of headings and then the rows, with no line break after the last. The first
/// column is set to the left, and the others to the right.
pub(crate) fn write_table<const N: usize>(
    f: &mut fmt::Formatter<'_>,
    headings: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> fmt::Result {
    let mut lines = vec![headings.map(String::from)];
    lines.extend(rows.into_iter().map(|row| row.map(|cell| printable(&cell))));
    let widths: [usize; N] = std::array::from_fn(|column| {
        lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0)
    });
    for (number, line) in lines.iter().enumerate() {
        let mut text = format!("{:1$}", line[0], widths[0]);
        line.iter()
            .zip(widths)
            .skip(1)
            .for_each(|(cell, width)| text += &format!("  {cell:>width$}"));
        write!(f, "{}{}", if number == 0 { "" } else { "\n" }, text.trim_end())?;
    }
    Ok(())
}
