//! Finds the name that was probably meant.

/// The candidate that is fewest slips away, if any is close. A change of case costs least.
pub fn nearest<'a>(
    written: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let lower = |name: &str| name.to_lowercase().chars().collect::<Vec<_>>();
    let own = lower(written);
    let allowed = (own.len() + 1) / 3;
    let similar =
        candidates.into_iter().filter(|name| name.chars().count().abs_diff(own.len()) <= allowed);
    let scored = similar.map(|name| (distance(&own, &lower(name)), name));
    scored.filter(|&(slips, _)| slips <= allowed).min().map(|(_, name)| name)
}

/// The number of insertions, deletions, replacements and swaps of neighbours between two words.
fn distance(left: &[char], right: &[char]) -> usize {
    let mut rows = [Vec::new(), (0..=right.len()).collect::<Vec<_>>()];
    for (i, &letter) in left.iter().enumerate() {
        let mut row = vec![i + 1];
        for (j, &other) in right.iter().enumerate() {
            let mut best =
                (rows[1][j] + usize::from(letter != other)).min(rows[1][j + 1] + 1).min(row[j] + 1);
            if i > 0 && j > 0 && letter == right[j - 1] && left[i - 1] == other {
                best = best.min(rows[0][j - 1] + 1);
            }
            row.push(best);
        }
        rows = [std::mem::take(&mut rows[1]), row];
    }
    rows[1][right.len()]
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn finds_slips_but_not_strangers() {
        let names = ["theta", "hours", "N", "rate"];
        assert_eq!(nearest("thetta", names), Some("theta"));
        assert_eq!(nearest("huors", names), Some("hours"));
        assert_eq!(nearest("n", names), Some("N"));
        assert_eq!(nearest("M", names), None);
        assert_eq!(nearest("sigma", names), None);
    }
}
