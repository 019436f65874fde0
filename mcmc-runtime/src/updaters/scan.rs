//! The order in which a sweep visits its updates.
//!
//! Each update leaves the target invariant by itself, so any order that ignores the current value
//! does too. A fixed scan is not reversible; the others are, if each update is.
//! Source: Roberts and Sahu (1997), "Updating schemes, correlation structure, blocking and
//! parameterization for the Gibbs sampler", Journal of the Royal Statistical Society B 59.

use super::{Phase, failure};
use crate::{Generator, Result};

/// The most visits that one update may get in a sweep.
const MOST_REPEATS: usize = 10_000;

/// The order of the updates in a sweep. Warm-up always takes the fixed order, so that every update
/// is tuned in every sweep.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scan {
    /// First to last.
    #[default]
    Fixed,
    /// As many updates as a fixed scan makes, each picked at random from them all.
    Random,
    /// Those of a fixed scan, in a new random order each time.
    Permuted,
    /// First to last, and then back to the first.
    Symmetric,
}

/// Lays out each sweep's visits. It remembers nothing from one sweep to the next.
#[derive(Clone, Debug)]
pub(crate) struct Itinerary {
    pub(super) scan: Scan,
    /// Those of a fixed scan.
    visits: Vec<usize>,
    order: Vec<usize>,
}

impl Itinerary {
    /// Update `k` gets `repeats[k]` visits. They come in rounds, so that two updates which are both
    /// repeated take turns.
    pub fn new(scan: Scan, repeats: &[usize]) -> Self {
        let rounds = 0..repeats.iter().copied().max().unwrap_or(0);
        let visits: Vec<usize> = rounds
            .flat_map(|round| (0..repeats.len()).filter(move |&k| repeats[k] > round))
            .collect();
        let mut order = visits.clone();
        if scan == Scan::Symmetric {
            order.extend(visits.iter().rev().skip(1));
        }
        Self { scan, visits, order }
    }

    /// Refuses a number of visits that would leave an unknown still, or never end.
    pub fn check_repeats(times: usize) -> Result<()> {
        if (1..=MOST_REPEATS).contains(&times) {
            return Ok(());
        }
        Err(failure::setting(format!(
            "an update cannot be made {times} times in a sweep; give from 1 to {MOST_REPEATS}"
        )))
    }

    /// The visits of the next sweep.
    pub fn next(&mut self, phase: Phase, rng: &mut Generator) -> &[usize] {
        let Self { scan, visits, order } = self;
        match scan {
            _ if phase.is_warmup() => return visits,
            Scan::Fixed | Scan::Symmetric => {}
            Scan::Random => order.fill_with(|| visits[rng.below(visits.len())]),
            Scan::Permuted => {
                order.copy_from_slice(visits);
                (1..order.len()).for_each(|k| order.swap(k, rng.below(k + 1)));
            }
        }
        order
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_scan_makes_its_own_visits() {
        let mut rng = Generator::new(1);
        let mut sweeps = |scan, phase| -> Vec<Vec<usize>> {
            let mut itinerary = Itinerary::new(scan, &[2, 1, 3]);
            (0..600).map(|_| itinerary.next(phase, &mut rng).to_vec()).collect()
        };
        let fixed = [0, 1, 2, 0, 2, 2];
        assert_eq!(sweeps(Scan::Fixed, Phase::Sampling)[1], fixed);
        assert_eq!(sweeps(Scan::Random, Phase::Warmup { sweep: 0, of: 1 })[1], fixed);
        assert_eq!(sweeps(Scan::Symmetric, Phase::Sampling)[1], [0, 1, 2, 0, 2, 2, 2, 0, 2, 1, 0]);
        let ones = |visits: &Vec<usize>| visits.iter().filter(|&&k| k == 1).count();
        for (scan, is_balanced) in [(Scan::Permuted, true), (Scan::Random, false)] {
            let sweeps = sweeps(scan, Phase::Sampling);
            assert_eq!(sweeps.iter().all(|visits| ones(visits) == 1), is_balanced);
            for place in 0..6 {
                // A binomial with mean 300 and sd 12.2.
                let twos = sweeps.iter().filter(|visits| visits[place] == 2).count();
                assert!(twos.abs_diff(300) < 55, "{scan:?} has {twos} at {place}");
            }
        }
    }
}
