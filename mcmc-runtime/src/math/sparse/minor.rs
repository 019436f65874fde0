//! A quick proof that a pattern fills in, whatever its order.
//!
//! Ordering the pattern of crossed effects takes more than linear time, only to show that their
//! factor would be dense. The work of a factorisation is the number of links and triangles in the
//! filled graph, and merging joined columns cannot raise it. So if merging leaves `m` distinct links
//! among `k` clusters, then the work is at least that of `k` equal columns, `m^2 / 2k`.

/// A column that belongs to no cluster is left out, which cannot raise the work either.
const LOOSE: usize = usize::MAX;
/// How far a cluster reaches from its seed.
const ROUNDS: u8 = 8;

/// Whether factorising a matrix with these entries is sure to take more than `most_work`
/// multiplications. It takes linear time.
pub(super) fn must_exceed(side: usize, entries: &[(u32, u32)], most_work: f64) -> bool {
    // This many clusters give the best bound for links that fall at random.
    let count = (7 * entries.len() / 2).isqrt().min(side);
    let least_work = |links: usize| (links as f64).powi(2) / (2 * count.max(1)) as f64;
    least_work(entries.len()) > most_work
        && least_work(links(&clusters(side, entries, count), entries, count)) > most_work
}

/// By column, one of `count` connected clusters of about equal size.
fn clusters(side: usize, entries: &[(u32, u32)], count: usize) -> Vec<usize> {
    let both_ways = || {
        let pairs = entries.iter().map(|&(i, j)| (i as usize, j as usize));
        pairs.flat_map(|(i, j)| [(i, j), (j, i)])
    };
    let mut degrees = vec![0; side];
    both_ways().for_each(|(i, _)| degrees[i] += 1);
    // An intercept meets every effect, and its cluster would swallow the rest.
    let most_degree = 10 * side.isqrt();
    let (mut clusters, mut sizes) = (vec![LOOSE; side], vec![1; count]);
    let mut joined = vec![u8::MAX; side];
    for cluster in 0..count {
        let seed = cluster * side / count;
        (clusters[seed], joined[seed]) = (cluster, 0);
    }
    for round in 1..=ROUNDS {
        both_ways().for_each(|(from, to)| {
            if joined[from] < round && joined[to] >= round && degrees[from] <= most_degree {
                let (offered, held) = (clusters[from], clusters[to]);
                if held == LOOSE || sizes[offered] + 1 < sizes[held] {
                    sizes.get_mut(held).into_iter().for_each(|size| *size -= 1);
                    sizes[offered] += 1;
                    (clusters[to], joined[to]) = (offered, round);
                }
            }
        });
        if !joined.contains(&round) {
            break;
        }
    }
    clusters
}

/// The number of pairs of clusters that some entry joins.
fn links(clusters: &[usize], entries: &[(u32, u32)], count: usize) -> usize {
    let mut linked = vec![false; count * count / 2];
    for &(i, j) in entries {
        let (one, other) = (clusters[i as usize], clusters[j as usize]);
        let (low, high) = (one.min(other), one.max(other));
        if low != high && high != LOOSE {
            linked[high * (high - 1) / 2 + low] = true;
        }
    }
    linked.into_iter().filter(|&is_linked| is_linked).count()
}

#[cfg(test)]
mod tests {
    use super::must_exceed;
    use crate::Generator;
    use crate::math::sparse::Pattern;

    /// An intercept, and two factors whose levels meet at random.
    fn crossed(levels: u32, rows: u32, rng: &mut Generator) -> Vec<(u32, u32)> {
        let mut level = || 1 + rng.below(levels as usize) as u32;
        let meetings = (0..rows).map(|_| (level(), levels + level()));
        meetings.chain((1..=2 * levels).map(|effect| (0, effect))).collect()
    }

    #[test]
    fn the_bound_is_below_the_work_of_a_real_order() {
        let mut rng = Generator::new(3);
        for (levels, rows) in [(1, 1), (5, 100), (40, 60), (60, 600), (200, 3000)] {
            let (side, entries) = (1 + 2 * levels as usize, crossed(levels, rows, &mut rng));
            let work = Pattern::new(side, &entries, f64::INFINITY).unwrap().work;
            assert!(!must_exceed(side, &entries, work), "{levels} levels");
        }
    }

    #[test]
    fn large_crossed_factors_are_refused() {
        let entries = crossed(10_000, 300_000, &mut Generator::new(3));
        assert!(must_exceed(20_001, &entries, 40.0 * 300_000.0));
    }
}
