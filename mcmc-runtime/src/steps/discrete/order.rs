//! Chooses the order in which finite unknowns are summed out.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::Finite;

/// The most combinations of values of an unknown and its neighbours, when it has several.
const MOST_COMBINATIONS: f64 = 256.0;

/// Takes the unknown with the fewest neighbours each time, so a chain or a tree gains no link.
///
/// Ties go to the latest, which makes units of one shape take one order. An unknown whose
/// neighbours have too many combinations is left out, and the rest are conditioned on it.
pub(super) fn elimination_order<'a>(
    unknowns: &[Finite],
    factors: impl Iterator<Item = &'a [u32]>,
) -> Vec<u32> {
    let mut neighbours = vec![FxHashSet::default(); unknowns.len()];
    factors.for_each(|members| join(&mut neighbours, members));
    let key = |k: u32, degree: usize| (Reverse(degree), unknowns[k as usize].position, k);
    let mut queue: BinaryHeap<_> =
        neighbours.iter().zip(0..).map(|(own, k)| key(k, own.len())).collect();
    let (mut order, mut done) = (Vec::new(), vec![false; unknowns.len()]);
    while let Some((Reverse(degree), _, k)) = queue.pop() {
        if degree != neighbours[k as usize].len() || std::mem::replace(&mut done[k as usize], true)
        {
            continue;
        }
        let own: Vec<u32> = neighbours[k as usize].drain().collect();
        let size: f64 =
            own.iter().chain([&k]).map(|&k| unknowns[k as usize].count as f64).product();
        if own.len() <= 1 || size <= MOST_COMBINATIONS {
            order.push(k);
            join(&mut neighbours, &own);
        }
        for other in own {
            neighbours[other as usize].remove(&k);
            queue.push(key(other, neighbours[other as usize].len()));
        }
    }
    order
}

fn join(neighbours: &mut [FxHashSet<u32>], members: &[u32]) {
    for &member in members {
        neighbours[member as usize].extend(members.iter().filter(|&&other| other != member));
    }
}
