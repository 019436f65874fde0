//! Gives a mixture's components the same labels in every draw.
//!
//! Sources: Stephens (2000), JRSS B 62, for relabelling by a loss; Papastamoulis and Iliopoulos
//! (2010), JCGS 19, for the loss that counts allocations; Rodriguez and Walker (2014), JCGS 23, for
//! its iteration.

use rustc_hash::FxHashMap;

use super::assignment::cheapest;
use super::refuse;
use crate::draws::{Draws, LOG_POSTERIOR, Trace};
use crate::error::Result;

/// The loss falls in every round, and it seldom takes more than three.
const MOST_ROUNDS: usize = 50;

/// A rule that permutes the components in each draw of a mixture, and the arrays that it permutes.
///
/// The components must be exchangeable in the model. Name everything that depends on their labels,
/// since whatever is not named is left as it was.
#[derive(Clone, Debug)]
#[must_use = "a relabelling does nothing until it is applied"]
pub struct Relabelling {
    /// The array that decides, and then the others.
    arrays: Vec<(String, Part)>,
}

/// How an array depends on the labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Part {
    /// So many of its first subscripts are labels.
    Subscripts(usize),
    Values,
}

/// For each new label, the old one.
type Permutation = Vec<usize>;

impl Relabelling {
    /// Puts the components in rising order of this array, or of its first column. It suits
    /// components that are well apart in that array.
    pub fn by_order(components: &str) -> Self {
        Self { arrays: vec![(components.to_owned(), Part::Subscripts(1))] }
    }

    /// Makes this array of the observations' labels agree between draws as far as it can. It suits
    /// components that no one array tells apart.
    pub fn by_allocation(labels: &str) -> Self {
        Self { arrays: vec![(labels.to_owned(), Part::Values)] }
    }

    /// Adds arrays whose first subscript is the component, such as means and weights.
    pub fn components(self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.with(names, Part::Subscripts(1))
    }

    /// Adds arrays whose first two subscripts are components, such as a hidden Markov model's moves.
    pub fn transitions(self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.with(names, Part::Subscripts(2))
    }

    /// Adds arrays whose values are components, such as each observation's label.
    pub fn allocations(self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.with(names, Part::Values)
    }

    fn with(mut self, names: impl IntoIterator<Item = impl AsRef<str>>, part: Part) -> Self {
        self.arrays.extend(names.into_iter().map(|name| (name.as_ref().to_owned(), part)));
        self
    }

    /// The same table with every draw relabelled.
    ///
    /// # Errors
    /// If an array is not stored, or the arrays disagree about the number of components.
    pub fn apply(&self, draws: &Draws) -> Result<Draws> {
        let arrays = self.arrays.iter().map(|(name, part)| Ok((draws.select([name])?, *part)));
        let arrays: Vec<(Draws, Part)> = arrays.collect::<Result<_>>()?;
        let Some((first, _)) = arrays.iter().find(|(_, part)| *part != Part::Values) else {
            return refuse("no array of components is named; add them with `.components(..)`");
        };
        let firsts = first.traces().iter().filter_map(|trace| trace.index().first());
        let count = firsts.max().map_or(0, |last| last + 1);
        for (array, part) in &arrays {
            if let Part::Subscripts(axes) = *part {
                check_axes(array.traces(), axes, count)?;
            }
        }
        let permutations = match &arrays[0] {
            (labels, Part::Values) => by_allocation(labels.traces(), count, best_draw(draws))?,
            (components, _) => by_order(components.traces()),
        };
        let mut relabelled = FxHashMap::default();
        for (array, part) in &arrays {
            let traces = match *part {
                Part::Subscripts(axes) => permute_elements(array.traces(), axes, &permutations),
                Part::Values => permute_values(array.traces(), count, &permutations)?,
            };
            relabelled.extend(traces.into_iter().map(|trace| (trace.name().to_owned(), trace)));
        }
        Ok(draws.map(|trace| relabelled.remove(trace.name()).unwrap_or_else(|| trace.clone())))
    }
}

/// Every element must have a stored partner under each label.
fn check_axes(array: &[Trace], axes: usize, count: usize) -> Result<()> {
    let mut partners: FxHashMap<&[usize], usize> = FxHashMap::default();
    let fits = array.iter().all(|trace| {
        let Some((labels, rest)) = trace.index().split_at_checked(axes) else { return false };
        *partners.entry(rest).or_default() += 1;
        labels.iter().all(|&label| label < count)
    });
    if count < 2 || !fits || partners.values().any(|&found| found != count.pow(axes as u32)) {
        let (name, which) = (array[0].variable(), ["subscript", "two subscripts"][axes - 1]);
        return refuse(format!(
            "the first {which} of `{name}` must run over all {} components; name whole arrays of \
             one mixture",
            count.max(2)
        ));
    }
    Ok(())
}

/// The draw with the highest log posterior, if that is stored.
fn best_draw(draws: &Draws) -> usize {
    let heights = draws.get(LOG_POSTERIOR).map_or(&[][..], Trace::values);
    (0..heights.len()).max_by(|&a, &b| heights[a].total_cmp(&heights[b])).unwrap_or(0)
}

fn by_order(array: &[Trace]) -> Vec<Permutation> {
    let mut keys: Vec<&Trace> =
        array.iter().filter(|trace| trace.index()[1..] == array[0].index()[1..]).collect();
    keys.sort_by_key(|trace| trace.index()[0]);
    let sorted = |draw: usize| {
        let mut order: Permutation = (0..keys.len()).collect();
        order.sort_by(|&a, &b| keys[a].values()[draw].total_cmp(&keys[b].values()[draw]));
        order
    };
    (0..keys[0].values().len()).map(sorted).collect()
}

/// Matches each draw to a pivot, takes each observation's commonest label as the next pivot, and
/// repeats until that stays the same.
fn by_allocation(labels: &[Trace], count: usize, first: usize) -> Result<Vec<Permutation>> {
    let origin = origin_of(labels, count)?;
    let label = |trace: &Trace, draw: usize| (trace.values()[draw] - origin) as usize;
    let mut pivot: Vec<usize> = labels.iter().map(|trace| label(trace, first)).collect();
    let mut permutations: Vec<Permutation> = Vec::new();
    for _ in 0..MOST_ROUNDS {
        let matched = |draw: usize| {
            let mut shared = vec![0; count * count];
            let pairs = labels.iter().zip(&pivot);
            pairs.for_each(|(trace, new)| shared[label(trace, draw) * count + new] += 1);
            cheapest(count, |old, new| -shared[old * count + new])
        };
        permutations = (0..labels[0].values().len()).map(matched).collect();
        let commonest = |trace: &Trace| {
            let mut votes = vec![0; count];
            let each = permutations.iter().enumerate();
            each.for_each(|(draw, order)| votes[new_label(order, label(trace, draw))] += 1);
            (0..count).max_by_key(|&new| votes[new]).unwrap_or(0)
        };
        let next: Vec<usize> = labels.iter().map(commonest).collect();
        if std::mem::replace(&mut pivot, next) == pivot {
            break;
        }
    }
    Ok(permutations)
}

fn new_label(permutation: &[usize], old: usize) -> usize {
    permutation.iter().position(|&own| own == old).unwrap_or(old)
}

/// Whether labels count from zero or from one.
fn origin_of(labels: &[Trace], count: usize) -> Result<f64> {
    let fits = |&origin: &f64| {
        let mut values = labels.iter().flat_map(Trace::values);
        values.all(|x| x.fract() == 0.0 && (origin..origin + count as f64).contains(x))
    };
    let (name, declared) = (labels[0].variable(), labels[0].bounds().0);
    match [0.0, 1.0].into_iter().filter(fits).collect::<Vec<f64>>()[..] {
        [origin] => Ok(origin),
        [_, _] if declared == 0.0 || declared == 1.0 => Ok(declared),
        [_, _] => refuse(format!(
            "`{name}` could count from 0 or from 1; say which with `Trace::bounded`"
        )),
        _ => refuse(format!("the values of `{name}` are not labels of {count} components")),
    }
}

fn permute_elements(array: &[Trace], axes: usize, permutations: &[Permutation]) -> Vec<Trace> {
    let by_index: FxHashMap<&[usize], &[f64]> =
        array.iter().map(|trace| (trace.index(), trace.values())).collect();
    let permuted = |trace: &Trace| {
        let mut source = trace.index().to_vec();
        let values = permutations.iter().enumerate().map(|(draw, order)| {
            (0..axes).for_each(|axis| source[axis] = order[trace.index()[axis]]);
            by_index[&source[..]][draw]
        });
        trace.with_values(values.collect())
    };
    array.iter().map(permuted).collect()
}

fn permute_values(labels: &[Trace], count: usize, orders: &[Permutation]) -> Result<Vec<Trace>> {
    let origin = origin_of(labels, count)?;
    let permuted = |trace: &Trace| {
        let each = trace.values().iter().zip(orders);
        let values = each.map(|(x, order)| origin + new_label(order, (x - origin) as usize) as f64);
        trace.with_values(values.collect())
    };
    Ok(labels.iter().map(permuted).collect())
}
