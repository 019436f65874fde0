//! Factorising a matrix in which many entries are always equal, as a balanced design's are.

use rustc_hash::FxHashMap;

use super::{Lists, Pattern, is_sound};

/// A factorisation that works out one entry of each class. Two entries are in one class if they
/// start equal, have pivots of one class, and lose the same products.
#[derive(Clone, Debug)]
pub(crate) struct Twins {
    /// By class, its first entry. Classes come in the order in which they can be worked out.
    pub firsts: Vec<u32>,
    /// By class, the class of its column's pivot, or `None` for a pivot.
    pivots: Vec<Option<u32>>,
    /// By class, `(a, b, count)` for so many products of two classes over their pivot.
    products: Lists<(u32, u32, f64)>,
    /// By entry.
    classes: Vec<u32>,
}

impl Twins {
    /// The classes, if they are few enough to pay. Entries with equal `keys` must start equal.
    pub fn new(pattern: &Pattern, keys: impl Fn(usize) -> Vec<u64>) -> Option<Self> {
        let mut losses = pattern.products.as_ref()?.iter().peekable();
        pattern.border.rows.is_empty().then_some(())?;
        let (mut known, mut classes) = (FxHashMap::default(), vec![0; pattern.len()]);
        let (mut firsts, mut pivots, mut products) = (Vec::new(), Vec::new(), Vec::new());
        let mut pairs: Vec<(u32, u32)> = Vec::new();
        for j in 0..pattern.side() {
            for entry in std::iter::once(j).chain(pattern.below(j)) {
                let terms = losses.next_if(|&(own, _)| own == entry).map_or(&[][..], |list| list.1);
                pairs.clear();
                pairs.extend(
                    terms.iter().map(|&[a, b, _]| (classes[a as usize], classes[b as usize])),
                );
                pairs.sort_unstable();
                let pivot = (entry != j).then(|| classes[j]);
                let key = (keys(entry), pivot, pairs.clone());
                classes[entry] = *known.entry(key).or_insert_with(|| {
                    let runs = pairs.chunk_by(|one, other| one == other);
                    products.push(runs.map(|run| (run[0].0, run[0].1, run.len() as f64)).collect());
                    pivots.push(pivot);
                    firsts.push(entry as u32);
                    firsts.len() as u32 - 1
                });
            }
            (2 * firsts.len() <= pattern.len()).then_some(())?;
        }
        let products = Lists::new(products.into_iter().enumerate());
        Some(Self { firsts, pivots, products, classes })
    }

    /// Writes the factors of a matrix that is given by class, or returns the column at which it is
    /// singular. The matrix is overwritten, and `work` is as long as it.
    pub fn factorise(
        &self,
        matrix: &mut [f64],
        work: &mut [f64],
        factors: &mut [f64],
    ) -> Result<(), usize> {
        // `matrix` becomes `D` and `L`, and `work` holds `1 / D` and `L D`.
        let mut products = self.products.iter().peekable();
        for (class, pivot) in self.pivots.iter().enumerate() {
            let terms = products.next_if(|&(own, _)| own == class).map_or(&[][..], |list| list.1);
            let value = terms.iter().fold(matrix[class], |rest, &(a, b, count)| {
                rest - count * work[a as usize] * matrix[b as usize]
            });
            (matrix[class], work[class]) = match *pivot {
                Some(pivot) => (value * work[pivot as usize], value),
                None if is_sound(value, matrix[class]) => (value, value.recip()),
                None => return Err(self.firsts[class] as usize),
            };
        }
        factors
            .iter_mut()
            .zip(&self.classes)
            .for_each(|(out, &class)| *out = matrix[class as usize]);
        Ok(())
    }
}
