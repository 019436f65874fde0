//! The sparse structure matrices of Gaussian Markov random fields.

use nalgebra::DMatrix;

/// A symmetric matrix `Q` in compressed rows, with each row's columns in order.
///
/// An intrinsic field's density is `precision^(rank / 2) exp(-precision / 2 * x' Q x)`.
#[derive(Clone, Debug)]
pub(crate) struct Structure {
    /// Row `i` is the entries `starts[i]..starts[i + 1]`, its diagonal among them.
    pub(super) starts: Vec<usize>,
    pub(super) columns: Vec<usize>,
    pub(super) values: Vec<f64>,
    pub(crate) rank: usize,
}

impl Structure {
    /// Adds up entries given as row, column and value. The rank is taken to be full.
    fn from_entries(side: usize, mut entries: Vec<(usize, usize, f64)>) -> Self {
        entries.extend((0..side).map(|i| (i, i, 0.0)));
        entries.sort_by_key(|&(i, j, _)| (i, j));
        let mut structure =
            Self { starts: vec![0; side + 1], columns: vec![], values: vec![], rank: side };
        for same in entries.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            structure.columns.push(same[0].1);
            structure.values.push(same.iter().map(|entry| entry.2).sum());
            structure.starts[same[0].0 + 1] = structure.columns.len();
        }
        structure
    }

    /// `D' D`, where each row of `D` is the stencil moved along by one.
    pub(super) fn of_differences(side: usize, stencil: &[f64]) -> Self {
        let rank = side + 1 - stencil.len();
        let mut entries = Vec::new();
        for start in 0..rank {
            for (i, a) in stencil.iter().enumerate() {
                entries
                    .extend(stencil.iter().enumerate().map(|(j, b)| (start + i, start + j, a * b)));
            }
        }
        Self { rank, ..Self::from_entries(side, entries) }
    }

    /// A graph's Laplacian, with 1 on an island's diagonal. The graph is each region's count of
    /// neighbours followed by those neighbours.
    pub(super) fn of_graph(side: usize, graph: &[f64]) -> Result<Self, String> {
        let lists = neighbour_lists(side, graph)?;
        let mut entries = Vec::new();
        for (i, list) in lists.iter().enumerate() {
            check_neighbours(i, &lists)
                .map_err(|fault| format!("{fault} (regions are counted from zero)"))?;
            entries.push((i, i, list.len().max(1) as f64));
            entries.extend(list.iter().map(|&j| (i, j, -1.0)));
        }
        let structure = Self::from_entries(side, entries);
        Ok(Self { rank: side - structure.level_parts().len(), ..structure })
    }

    /// A symmetric matrix of finite numbers, which must be positive semidefinite.
    pub(super) fn of_matrix(side: usize, matrix: &[f64]) -> Result<Self, String> {
        let entry = |i: usize, j: usize| matrix[i.max(j) * side + i.min(j)];
        let entries = (0..side * side).map(|k| (k / side, k % side, entry(k / side, k % side)));
        let structure = Self::from_entries(side, entries.filter(|entry| entry.2 != 0.0).collect());
        let most = side - structure.level_parts().len();
        let rank = if structure.is_weighted_graph() { most } else { dense_rank(side, entry)? };
        Ok(Self { rank: rank.min(most), ..structure })
    }

    /// Whether no entry off the diagonal is positive, and no row's sum is negative. Such a matrix
    /// is semidefinite, and ignores nothing but the levels of parts whose rows sum to zero.
    fn is_weighted_graph(&self) -> bool {
        (0..self.side())
            .all(|i| self.row(i).all(|(j, value)| j == i || value < 0.0) && self.row_sum(i) >= 0.0)
    }

    /// A row's sum, or zero if rounding could explain it.
    fn row_sum(&self, i: usize) -> f64 {
        let (sum, size) =
            self.row(i).fold((0.0, 0.0), |(sum, size), (_, x)| (sum + x, size + x.abs()));
        if f64::abs(sum) <= 1e-10 * size { 0.0 } else { sum }
    }

    /// The number of rows.
    pub(crate) fn side(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of entries that are stored.
    pub(crate) fn entries(&self) -> usize {
        self.values.len()
    }

    /// A row's columns and values.
    #[inline]
    pub(crate) fn row(&self, i: usize) -> impl Iterator<Item = (usize, f64)> {
        let entries = self.starts[i]..self.starts[i + 1];
        self.columns[entries.clone()].iter().copied().zip(self.values[entries].iter().copied())
    }

    /// The other columns of a row.
    #[inline]
    pub(crate) fn neighbours(&self, i: usize) -> impl Iterator<Item = usize> {
        self.columns[self.starts[i]..self.starts[i + 1]].iter().copied().filter(move |&j| j != i)
    }

    /// `x' Q x`, where `x` gives each element.
    #[inline]
    pub(crate) fn quadratic_form(&self, x: impl Fn(usize) -> f64) -> f64 {
        let times_row = |i: usize| self.row(i).map(|(j, value)| value * x(j)).sum::<f64>();
        (0..self.side()).map(|i| x(i) * times_row(i)).sum()
    }

    /// The connected parts, each in breadth-first order from its first element.
    fn parts(&self) -> Vec<Vec<usize>> {
        let mut seen = vec![false; self.side()];
        let mut parts = Vec::new();
        for first in 0..self.side() {
            if std::mem::replace(&mut seen[first], true) {
                continue;
            }
            let (mut part, mut next) = (vec![first], 0);
            while let Some(&i) = part.get(next) {
                part.extend(
                    self.row(i).map(|(j, _)| j).filter(|&j| !std::mem::replace(&mut seen[j], true)),
                );
                next += 1;
            }
            parts.push(part);
        }
        parts
    }

    /// The connected parts whose rows sum to zero, so that the density ignores their level.
    pub(super) fn level_parts(&self) -> Vec<Vec<usize>> {
        let mut parts = self.parts();
        parts.retain(|part| part.iter().all(|&i| self.row_sum(i) == 0.0));
        parts.iter_mut().for_each(|part| part.sort_unstable());
        parts
    }
}

/// The rank of a positive semidefinite matrix, from its eigenvalues, which take cubic time.
fn dense_rank(side: usize, entry: impl Fn(usize, usize) -> f64) -> Result<usize, String> {
    // A unit diagonal keeps the rank, and makes one tolerance suit rows of any scale.
    let root = |i: usize| if entry(i, i) > 0.0 { entry(i, i).sqrt() } else { 1.0 };
    let scaled =
        DMatrix::from_fn(side, side, |i, j| (entry(i, j) / root(i) / root(j)).clamp(-2.0, 2.0));
    let eigenvalues = scaled.symmetric_eigenvalues();
    if eigenvalues.min() < -1e-9 * eigenvalues.amax() {
        return Err("its structure matrix has a negative eigenvalue, and must be positive \
                    semidefinite; if its entries were rounded, give them in full"
            .to_owned());
    }
    let tolerance = 4.0 * side as f64 * f64::EPSILON * eigenvalues.amax();
    Ok(eigenvalues.iter().filter(|&&value| value > tolerance).count())
}

/// Each region's neighbours, in order.
fn neighbour_lists(side: usize, mut graph: &[f64]) -> Result<Vec<Vec<usize>>, String> {
    if graph.iter().any(|&x| !(x >= 0.0 && x.fract() == 0.0)) {
        return Err("its neighbours must be data: a list of regions for each region".to_owned());
    }
    let mut lists = Vec::new();
    while let Some((&count, rest)) = graph.split_first() {
        let (list, rest) = rest
            .split_at_checked(count as usize)
            .ok_or("its last list of neighbours is cut short")?;
        let mut list: Vec<usize> = list.iter().map(|&j| j as usize).collect();
        list.sort_unstable();
        lists.push(list);
        graph = rest;
    }
    if lists.len() != side {
        return Err(format!(
            "it has neighbours for {} regions, and its left side has {side}",
            lists.len()
        ));
    }
    Ok(lists)
}

fn check_neighbours(i: usize, lists: &[Vec<usize>]) -> Result<(), String> {
    for (position, &j) in lists[i].iter().enumerate() {
        let fault = match lists.get(j) {
            None => format!("region {j} as a neighbour, and there are only {}", lists.len()),
            _ if j == i => "itself as a neighbour: remove it".to_owned(),
            _ if position > 0 && lists[i][position - 1] == j => {
                format!("region {j} twice: remove one")
            }
            Some(back) if back.binary_search(&i).is_err() => {
                format!(
                    "region {j} as a neighbour, but {j} does not list {i}: the graph must be symmetric"
                )
            }
            _ => continue,
        };
        return Err(format!("region {i} lists {fault}"));
    }
    Ok(())
}
