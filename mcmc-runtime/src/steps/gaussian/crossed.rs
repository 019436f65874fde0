//! The grams of a block in several parts, arranged for each part to read in one pass.
//!
//! Crossed effects have about an entry for each observation, so a sweep takes as long as those take
//! to come from memory. Here they are read where they lie, and never added up into a matrix.

use super::gram::Gram;
use super::part::{Factors, Part};

/// Each gram has a row for every column of every part.
const MOST_GRAMS: usize = 8;

/// One gram's share of one part.
#[derive(Clone, Debug, Default)]
struct Share {
    /// Its entries within the part, by where the factor holds them.
    inside: Vec<(u32, f64)>,
    /// By place, its linear term, and the end of its entries that reach other parts.
    rows: Vec<(f64, usize)>,
    columns: Vec<u32>,
    values: Vec<f64>,
}

/// By part, each gram's share.
#[derive(Clone, Debug)]
pub(super) struct Crossed(Vec<Vec<Share>>);

impl Crossed {
    /// The arrangement for a matrix of so many columns and entries.
    pub fn new(grams: &[Gram], parts: &[Part], side: usize, entries: usize) -> Option<Self> {
        (grams.len() <= MOST_GRAMS).then_some(())?;
        let mut shares = vec![Vec::new(); parts.len()];
        for gram in grams {
            let (mut matrix, mut linear) = (vec![0.0; entries], vec![0.0; side]);
            gram.add(1.0, &mut matrix, &mut linear);
            for (shares, part) in shares.iter_mut().zip(parts) {
                shares.push(Share::new(part, &matrix, &linear));
            }
        }
        Some(Self(shares))
    }

    /// Factorises the conditional of part number `index`, as [`Part::factorise`] does.
    pub fn factorise(
        &self,
        (index, part): (usize, &Part),
        weights: &[f64],
        distance: &[f64],
        out: &mut Factors,
    ) -> Result<(), usize> {
        out.values.fill(0.0);
        out.solved.fill(0.0);
        for (share, weight) in self.0[index].iter().zip(weights) {
            share.inside.iter().for_each(|&(slot, x)| out.values[slot as usize] += weight * x);
            let mut start = 0;
            for (term, &(linear, end)) in out.solved.iter_mut().zip(&share.rows) {
                let (columns, values) = (&share.columns[start..end], &share.values[start..end]);
                *term += weight * (linear - sparse_dot(columns, values, distance));
                start = end;
            }
        }
        part.factorise_arranged(out)
    }
}

impl Share {
    fn new(part: &Part, matrix: &[f64], linear: &[f64]) -> Self {
        let is_held = |entry: u32| matrix[entry as usize] != 0.0;
        let crossing = || part.crossing.iter().filter(|link| is_held(link[0]));
        let mut rows: Vec<_> = part.columns.iter().map(|&at| (linear[at as usize], 0)).collect();
        crossing().for_each(|&[_, place, _]| rows[place as usize].1 += 1);
        // Each row's count becomes its start, which moves to its end as the row fills.
        let count =
            rows.iter_mut().fold(0, |start, row| start + std::mem::replace(&mut row.1, start));
        let (mut columns, mut values) = (vec![0; count], vec![0.0; count]);
        for &[entry, place, other] in crossing() {
            let next = &mut rows[place as usize].1;
            (columns[*next], values[*next]) = (other, matrix[entry as usize]);
            *next += 1;
        }
        let inside = part.inside.iter().filter(|&&(entry, _)| is_held(entry));
        let inside = inside.map(|&(entry, slot)| (slot, matrix[entry as usize])).collect();
        Self { inside, rows, columns, values }
    }
}

/// Four sums hide the latency of an addition.
#[inline]
fn sparse_dot(columns: &[u32], values: &[f64], x: &[f64]) -> f64 {
    let ((columns, last_columns), (values, last_values)) =
        (columns.as_chunks::<4>(), values.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (columns, values) in columns.iter().zip(values) {
        sums = std::array::from_fn(|k| sums[k] + values[k] * x[columns[k] as usize]);
    }
    let last = last_columns.iter().zip(last_values).map(|(&at, value)| value * x[at as usize]);
    (sums[0] + sums[1]) + (sums[2] + sums[3]) + last.sum::<f64>()
}
