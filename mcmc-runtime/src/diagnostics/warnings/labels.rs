//! Label switching, seen in a mixture's components or in the labels of its observations.

use crate::Trace;
use crate::diagnostics::moments::variance;

/// A longer array of reals is taken to be effects, not components.
const MOST_COMPONENTS: usize = 50;
/// A shorter array of whole numbers says too little about a partition.
const FEWEST_LABELS: usize = 12;
const MOST_DRAWS: usize = 2000;

/// The arrays that show label switching, components before labels.
pub(super) fn switching(traces: &[Trace]) -> Vec<&[Trace]> {
    let arrays = traces.chunk_by(|a, b| a.variable() == b.variable());
    let finite = arrays.filter(|array| array.iter().all(|trace| trace.mean().is_finite()));
    let (labels, reals): (Vec<_>, Vec<_>) = finite.partition(|array| array.iter().all(is_whole));
    let components = reals.into_iter().filter(|array| columns(array).any(|set| trade_places(&set)));
    components.chain(labels.into_iter().filter(|array| are_relabelled(array))).collect()
}

fn is_whole(trace: &Trace) -> bool {
    trace.is_discrete() || trace.values().iter().all(|value| value.fract() == 0.0)
}

/// The sets of elements that differ only in their first subscript.
fn columns(array: &[Trace]) -> impl Iterator<Item = Vec<&Trace>> {
    let first = array[0].index().first();
    let heads = array.iter().take_while(move |trace| trace.index().first() == first).take(5);
    let column = |head: &Trace| -> Vec<_> {
        array.iter().filter(|trace| trace.index().get(1..) == head.index().get(1..)).collect()
    };
    heads.map(column).filter(|set| (2..=MOST_COMPONENTS).contains(&set.len()))
}

/// Whether the set of values is far better behaved than the elements that hold them.
fn trade_places(set: &[&Trace]) -> bool {
    if !orders_differ(set) {
        return false;
    }
    // Chains that keep different orders disagree until each draw is sorted.
    let mut excesses: Vec<_> = set.iter().map(|trace| (trace.rhat() - 1.0).max(0.0)).collect();
    excesses.sort_by(|a, b| b.total_cmp(a));
    let sorted = order_statistics(set, 0);
    let agree = |trace: &Trace| (trace.rhat() - 1.0).max(0.0) < (excesses[1] / 5.0).min(0.05);
    if excesses[1] > 0.1 && sorted.iter().all(agree) {
        return true;
    }
    // Chains that switch freely agree, but their elements avoid each other: sorted, they vary
    // far less than they would if each came from a different draw.
    let spread = |traces: &[Trace]| traces.iter().map(|t| variance(t.values())).sum::<f64>();
    let stagger = set[0].values().len() / set.len() / 2 + 1;
    let labelled: f64 = set.iter().map(|trace| trace.sd().powi(2)).sum();
    spread(&sorted) < 0.15 * spread(&order_statistics(set, stagger)).min(labelled)
}

/// Whether some pair of elements is often seen in each order.
fn orders_differ(set: &[&Trace]) -> bool {
    let overlap = |a: &Trace, b: &Trace| (a.mean() - b.mean()).abs() < 2.0 * (a.sd() + b.sd());
    (1..set.len()).any(|j| set[..j].iter().any(|earlier| overlap(earlier, set[j])))
}

/// The traces of the least value, the next, and so on. Element `k` is read `k * stagger` ahead.
fn order_statistics(set: &[&Trace], stagger: usize) -> Vec<Trace> {
    let (chains, length) = (set[0].chain_count(), set[0].draws_per_chain());
    let step = (chains * length).div_ceil(MOST_DRAWS).min(length / 6).max(1);
    let mut sorted = vec![Vec::new(); set.len()];
    let mut draw = Vec::new();
    for t in (0..chains).flat_map(|k| (k * length..(k + 1) * length).step_by(step)) {
        draw.clear();
        draw.extend((0..set.len()).map(|k| set[k].values()[(t + k * stagger) % (chains * length)]));
        draw.sort_unstable_by(f64::total_cmp);
        sorted.iter_mut().zip(&draw).for_each(|(values, &value)| values.push(value));
    }
    sorted.into_iter().map(|values| Trace::from_flat(String::new(), chains, values)).collect()
}

/// Whether the partition of the observations is much surer than their labels.
///
/// Under fixed labels, two observations share one about as often as independence predicts. Under
/// switching, pairs from one group share it more often than that, and other pairs less often.
fn are_relabelled(labels: &[Trace]) -> bool {
    if labels.len() < FEWEST_LABELS || labels[0].is_derived() {
        return false;
    }
    // Steps of the golden ratio spread the choice without falling in with any pattern in the rows.
    let scattered = |i: usize| ((i as f64 * 0.618_034).fract() * labels.len() as f64) as usize;
    let rows: std::collections::BTreeSet<_> = (0..30).map(scattered).collect();
    let chosen = rows.into_iter().map(|row| &labels[row]);
    let sample: Vec<_> = chosen.map(|trace| Sample::new(trace.thinned(400).collect())).collect();
    let pairs = (1..sample.len()).flat_map(|j| (0..j).map(move |i| (i, j)));
    let excesses: Vec<_> = pairs.map(|(i, j)| sample[i].excess_agreement(&sample[j])).collect();
    let share = |sign: f64| {
        excesses.iter().filter(|&&excess| sign * excess > 0.1).count() as f64
            / excesses.len() as f64
    };
    share(1.0) > 0.1 && share(-1.0) > 0.1 && sample[0].draws.len() >= 200
}

/// Some draws of one observation's label.
struct Sample {
    draws: Vec<f64>,
    sorted: Vec<f64>,
}

impl Sample {
    fn new(draws: Vec<f64>) -> Self {
        Self { sorted: crate::diagnostics::moments::sorted(&draws), draws }
    }

    /// The probability that two labels are equal, less what it would be if they were independent.
    fn excess_agreement(&self, other: &Self) -> f64 {
        let count = self.draws.len() as f64;
        let together = self.draws.iter().zip(&other.draws).filter(|(a, b)| a == b).count();
        let occurrences = |label: f64| {
            other.sorted.partition_point(|&x| x <= label)
                - other.sorted.partition_point(|&x| x < label)
        };
        let runs = self.sorted.chunk_by(|a, b| a == b);
        let by_chance: usize = runs.map(|run| run.len() * occurrences(run[0])).sum();
        together as f64 / count - by_chance as f64 / (count * count)
    }
}
