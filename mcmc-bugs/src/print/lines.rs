//! Breaks long lines.

/// Breaks text at its spaces.
pub(super) fn prose(text: &str, width: usize) -> Vec<&str> {
    broken(text, width, text.match_indices(' ').map(|(at, _)| (at, 0)).collect())
}

/// Breaks a statement after a comma or before an operator, as far outside brackets as it can.
pub(super) fn statement(text: &str, width: usize) -> Vec<&str> {
    let (mut depth, mut spaces) = (0_usize, Vec::new());
    for (at, letter) in text.char_indices() {
        let before = |signs: [&str; 2]| signs.iter().any(|sign| text[at..].starts_with(sign));
        match letter {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth = depth.saturating_sub(1),
            ' ' if text[..at].ends_with(',') => spaces.push((at, 3 * depth)),
            ' ' if before([" + ", " - "]) => spaces.push((at, 3 * depth + 1)),
            ' ' if before([" * ", " / "]) => spaces.push((at, 3 * depth + 2)),
            _ => {}
        }
    }
    broken(text, width, spaces)
}

/// Each space comes with a cost. A line ends at the last of the cheapest within its width.
fn broken(text: &str, width: usize, spaces: Vec<(usize, usize)>) -> Vec<&str> {
    let (mut parts, mut start, mut ahead) = (Vec::new(), 0, &spaces[..]);
    while text.len() - start > width && !ahead.is_empty() {
        let within = ahead.partition_point(|(at, _)| at - start <= width).max(1);
        let cost = |k: &usize| (ahead[*k].0 - start < width / 3, ahead[*k].1);
        let chosen = (0..within).rev().min_by_key(cost).unwrap_or(0);
        parts.push(&text[start..ahead[chosen].0]);
        (start, ahead) = (ahead[chosen].0 + 1, &ahead[chosen + 1..]);
    }
    parts.push(&text[start..]);
    parts
}
