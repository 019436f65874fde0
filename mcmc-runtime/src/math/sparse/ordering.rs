//! An order that keeps a factor sparse, and the entries that the factor then has.

use super::minor;

/// An approximate minimum degree order, unless even that needs too much work.
pub(super) fn fill_reducing_order(
    side: usize,
    entries: &[(u32, u32)],
    most_work: f64,
) -> Option<Vec<u32>> {
    if minor::must_exceed(side, entries, most_work) {
        return None;
    }
    let mut sorted: Vec<(u32, u32)> = entries
        .iter()
        .map(|&(i, j)| (i.min(j), i.max(j)))
        .chain((0..side as u32).map(|j| (j, j)))
        .collect();
    sorted.sort_unstable();
    sorted.dedup();
    let starts: Vec<usize> =
        (0..=side as u32).map(|j| sorted.partition_point(|&(column, _)| column < j)).collect();
    let rows: Vec<usize> = sorted.iter().map(|&(_, row)| row as usize).collect();
    let (order, _, info) = amd::order(side, &starts, &rows, &amd::Control::default()).ok()?;
    (info.n_mult_subs_ldl as f64 <= 4.0 * most_work)
        .then(|| order.into_iter().map(|column| column as u32).collect())
}

/// By column, the rows of the factor below the diagonal. `places` is each index's place in the order.
pub(super) fn fill_in(entries: &[(u32, u32)], places: &[u32]) -> Vec<Vec<u32>> {
    let mut columns: Vec<Vec<u32>> = vec![Vec::new(); places.len()];
    for &(i, j) in entries.iter().filter(|(i, j)| i != j) {
        let (i, j) = (places[i as usize], places[j as usize]);
        columns[i.min(j) as usize].push(i.max(j));
    }
    for j in 0..places.len() {
        let mut column = std::mem::take(&mut columns[j]);
        column.sort_unstable();
        column.dedup();
        // Eliminating a column joins its other rows, and its first row inherits them.
        if let Some((&parent, rest)) = column.split_first() {
            columns[parent as usize].extend(rest);
        }
        columns[j] = column;
    }
    columns
}

/// The multiplications that these columns take in one factorisation.
pub(super) fn work_of(columns: &[Vec<u32>]) -> f64 {
    columns.iter().map(|column| (column.len() * (column.len() + 1) / 2) as f64).sum()
}
