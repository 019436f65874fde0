//! Raftery and Lewis's estimate of how long a chain must be to pin down a quantile.

use super::moments::quantile;
use super::ranks::normal_quantile;
use crate::draws::grouped;
use crate::{Error, ErrorKind, Result, Trace};

/// Warm-up ends when the two-state chain is this close to its stationary distribution.
const SETTLED: f64 = 0.001;

/// Raftery and Lewis's run lengths for one chain, counted in stored draws.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RafteryLewis {
    /// The draws to discard at the start.
    pub warmup: usize,
    /// The draws needed, with those discarded.
    pub total: usize,
    /// The draws that would be needed if they were independent.
    pub independent: usize,
    /// The thinning at which being below the quantile is a first-order Markov chain.
    pub thin: usize,
}

impl RafteryLewis {
    /// How many times longer the run must be for its dependence. Above 5 is a bad sign.
    pub fn dependence_factor(&self) -> f64 {
        self.total as f64 / self.independent as f64
    }
}

impl Trace {
    /// For each chain, the run that puts the cumulative probability of the estimated quantile `p`
    /// within `accuracy` of `p`, with probability `confidence` (Raftery and Lewis, 1992).
    ///
    /// The customary arguments are `(0.025, 0.005, 0.95)`.
    ///
    /// # Errors
    /// If an argument is not strictly between 0 and 1, if the chains are shorter than an
    /// independent sample would have to be, or if a chain does not cross the quantile at random.
    pub fn raftery_lewis(
        &self,
        p: f64,
        accuracy: f64,
        confidence: f64,
    ) -> Result<Vec<RafteryLewis>> {
        let refuse = |why: String| {
            Error::new(ErrorKind::Setting, format!("Raftery-Lewis for `{}`: {why}", self.name()))
        };
        if ![p, accuracy, confidence].iter().all(|&x| 0.0 < x && x < 1.0) {
            return Err(refuse("each argument must lie strictly between 0 and 1.".into()));
        }
        let precision = (normal_quantile((1.0 + confidence) / 2.0) / accuracy).powi(2);
        let independent = (p * (1.0 - p) * precision).ceil() as usize;
        if self.draws_per_chain() < independent.max(3) {
            return Err(refuse(format!(
                "each chain needs at least {} draws, but has {}. Take more, or ask for less \
                 accuracy.",
                grouped(independent.max(3)),
                grouped(self.draws_per_chain())
            )));
        }
        let for_chain = |(k, chain): (usize, &[f64])| {
            let threshold = quantile(&mut chain.to_vec(), p);
            let below: Vec<_> = chain.iter().map(|&x| usize::from(x <= threshold)).collect();
            run_length(&below, precision, independent).ok_or_else(|| {
                refuse(format!("chain {k} does not cross its quantile at random. Try another."))
            })
        };
        self.chains().enumerate().map(for_chain).collect()
    }
}

fn run_length(states: &[usize], precision: f64, independent: usize) -> Option<RafteryLewis> {
    let thinned = |thin| (thin, states.iter().copied().step_by(thin).collect::<Vec<_>>());
    let (thin, states) =
        (1..=states.len() / 3).map(thinned).find(|(_, states)| is_first_order(states))?;
    let mut moves = [[0.0_f64; 2]; 2];
    states.windows(2).for_each(|pair| moves[pair[0]][pair[1]] += 1.0);
    let [enter, leave] =
        [0, 1].map(|from| moves[from][1 - from] / (moves[from][0] + moves[from][1]));

    let rate = enter + leave;
    let warmup = (SETTLED * rate / enter.max(leave)).ln() / (1.0 - rate).abs().ln();
    let kept = precision * enter * leave * (2.0 - rate) / rate.powi(3);
    let draws = |steps: f64| (steps.ceil() as usize).saturating_mul(thin);
    (warmup.is_finite() && kept > 0.0).then(|| RafteryLewis {
        warmup: draws(warmup),
        total: draws(warmup).saturating_add(draws(kept)),
        independent,
        thin,
    })
}

/// Whether BIC prefers a first-order Markov chain to a second-order one.
fn is_first_order(states: &[usize]) -> bool {
    let mut triples = [0.0_f64; 8];
    states.windows(3).for_each(|s| triples[4 * s[0] + 2 * s[1] + s[2]] += 1.0);
    let term = |cell: usize| {
        let same_start = triples[cell] + triples[cell ^ 1];
        let same_end = triples[cell] + triples[cell ^ 4];
        let same_middle = same_start + triples[cell ^ 4] + triples[cell ^ 5];
        2.0 * triples[cell] * (triples[cell] * same_middle / (same_start * same_end)).ln()
    };
    let deviance: f64 = (0..8).filter(|&cell| triples[cell] > 0.0).map(term).sum();
    deviance < 2.0 * (states.len() as f64 - 2.0).ln()
}
