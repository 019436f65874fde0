//! The ranks of simulated truths among posterior draws, and the test that they are uniform.

use crate::distributions::{Family, Link};

/// The number of bins that ranks are counted in.
pub(super) const BINS: usize = 10;

/// Where one quantity's true value fell among its draws, over the replications of a calibration.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ranks {
    pub(super) name: String,
    pub(super) counts: [usize; BINS],
}

impl Ranks {
    /// The quantity, such as `theta[2]`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How often the truth fell in each tenth of the posterior, from the lowest up.
    pub fn counts(&self) -> &[usize] {
        &self.counts
    }

    /// A bound on the probability that uniform ranks would look this uneven.
    ///
    /// The count below each decile, and within each central interval, has an exact binomial test.
    /// This is the least of their p-values, times their number.
    pub fn p_value(&self) -> f64 {
        (self.worst().0 * (BINS - 1 + BINS / 2 - 1) as f64).min(1.0)
    }

    /// What the most uneven count says of the posterior.
    pub(super) fn fault(&self) -> &'static str {
        self.worst().1
    }

    fn worst(&self) -> (f64, &'static str) {
        let below = (1..BINS).map(|end| self.test(0..end, ["too low", "too high"]));
        let central =
            (1..BINS / 2).map(|edge| self.test(edge..BINS - edge, ["too narrow", "too wide"]));
        below.chain(central).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((1.0, ""))
    }

    /// The two-sided p-value of the count in some bins, with the word for too few or too many.
    fn test(&self, bins: std::ops::Range<usize>, words: [&'static str; 2]) -> (f64, &'static str) {
        let arguments = [bins.len() as f64 / BINS as f64, self.counts.iter().sum::<usize>() as f64];
        let count = self.counts[bins].iter().sum::<usize>() as f64;
        let mass =
            |lower, upper| Family::Binomial(Link::Identity).log_between(lower, upper, &arguments);
        let (few, many) = (mass(0.0, count), mass(count, arguments[1]));
        (2.0 * few.min(many).exp(), words[usize::from(many < few)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Generator;

    #[test]
    fn uniform_ranks_fail_no_more_often_than_the_level() {
        let mut rng = Generator::new(1);
        let fails = |_: &usize| {
            let mut ranks = Ranks { name: String::new(), counts: [0; BINS] };
            (0..100).for_each(|_| ranks.counts[rng.below(BINS)] += 1);
            ranks.p_value() < 0.05
        };
        assert!((5..100).contains(&(0..2000).filter(fails).count()));
    }

    #[test]
    fn each_shape_is_named() {
        let fault = |counts| Ranks { name: String::new(), counts }.fault();
        assert_eq!(fault([30, 5, 5, 5, 5, 5, 5, 5, 5, 30]), "too narrow");
        assert_eq!(fault([0, 0, 5, 15, 30, 30, 15, 5, 0, 0]), "too wide");
        assert_eq!(fault([30, 25, 15, 10, 5, 5, 5, 3, 1, 1]), "too high");
    }
}
