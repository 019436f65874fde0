//! Plots of one quantity.

use super::{GREY, INK, Mark, Plot, chain_colour};
use crate::diagnostics::moments::sorted;
use crate::{IntervalRatio, Trace};

/// A trace plot has about this many points, over all chains.
const TRACE_POINTS: usize = 1000;
const RANK_BINS: usize = 20;
const MOST_LAG: usize = 40;
const MOST_BARS: usize = 60;

impl Trace {
    /// Each chain's draws in order. A long chain shows the extremes of each short stretch.
    pub fn trace_plot(&self) -> Plot {
        let mut plot = Plot::new(format!("Trace of {}", self.name()), "draw", Some(""));
        let stretches = (TRACE_POINTS / 2 / self.chain_count().max(1)).max(20);
        for (k, chain) in self.chains().enumerate() {
            plot.draw(Mark::Line(2), chain_colour(k), 0.65, extremes(chain, stretches));
        }
        plot
    }

    /// The [`density`](Self::density) of all the draws, with that of each chain behind it.
    pub fn density_plot(&self) -> Plot {
        let density = self.density();
        if self.is_discrete() || density.points().len() == 1 {
            return bar_plot(self.name(), &density.iter().collect::<Vec<_>>());
        }
        let mut plot = Plot::new(format!("Density of {}", self.name()), "value", None);
        let (Some(&start), Some(&end)) = (density.points().first(), density.points().last()) else {
            return plot;
        };
        let outline = || density.iter().step_by(3);
        plot.draw(Mark::Area, INK, 0.1, outline().chain([(end, 0.0), (start, 0.0)]));
        let (lower, upper) = self.bounds();
        for (k, chain) in
            self.chains().enumerate().filter(|_| (2..=8).contains(&self.chain_count()))
        {
            let own = Trace::from_flat(String::new(), 1, chain.to_vec()).bounded(lower, upper);
            let own = own.density();
            let within = own.iter().step_by(3).filter(|(x, _)| (start..=end).contains(x));
            plot.draw(Mark::Line(2), chain_colour(k), 0.7, within);
        }
        plot.draw(Mark::Line(4), INK, 1.0, outline());
        plot
    }

    /// A histogram for each chain of its draws' ranks among all draws. All should be flat.
    pub fn rank_plot(&self) -> Plot {
        let mut plot =
            Plot::new(format!("Ranks of {}", self.name()), "rank, as a percentile", Some(""));
        if !self.mean().is_finite() {
            return plot;
        }
        let pooled = sorted(self.values());
        plot.draw(Mark::Line(0), GREY, 0.0, [(0.0, 0.0), (0.0, 2.0)]);
        plot.draw(Mark::Line(2), GREY, 1.0, [(0.0, 1.0), (100.0, 1.0)]);
        for (k, chain) in self.chains().enumerate() {
            let edge = |bin: usize| (100 * bin / RANK_BINS) as f64;
            let heights = rank_histogram(&sorted(chain), &pooled).into_iter().enumerate();
            let steps = heights.flat_map(|(bin, y)| [(edge(bin), y), (edge(bin + 1), y)]);
            plot.draw(Mark::Line(3), chain_colour(k), 0.85, steps);
        }
        plot
    }

    /// The [`autocorrelations`](Self::autocorrelations) at the first 40 lags.
    pub fn autocorrelation_plot(&self) -> Plot {
        let mut plot = Plot::new(format!("Autocorrelation of {}", self.name()), "lag", Some(""));
        let correlations = self.autocorrelations(MOST_LAG);
        let lags = (0..).map(f64::from).zip(correlations.iter().copied());
        plot.draw(Mark::Area, INK, 0.85, bars(lags, 0.33));
        let last = correlations.len() as f64 - 0.5;
        plot.draw(Mark::Line(2), GREY, 1.0, [(-0.5, 0.0), (last, 0.0)]);
        plot
    }

    /// The Brooks-Gelman-Rubin plot of the [`interval_ratios`](Self::interval_ratios), with both
    /// widths scaled so that the largest is one.
    pub fn interval_ratio_plot(&self) -> Plot {
        let mut plot = Plot::new(format!("Interval ratio of {}", self.name()), "draws", Some(""));
        let points = self.interval_ratios();
        let widest = points.iter().fold(0.0, |most: f64, p| most.max(p.pooled).max(p.within));
        let line = |height: &dyn Fn(&IntervalRatio) -> f64| -> Vec<_> {
            points.iter().map(|point| (point.draws as f64, height(point))).collect()
        };
        let ratios = line(&IntervalRatio::ratio);
        let top = ratios.iter().fold(1.05, |most: f64, point| most.max(point.1));
        let (pooled, within, ratio) = (chain_colour(2), chain_colour(0), chain_colour(5));
        plot.draw(Mark::Line(0), GREY, 0.0, [(0.0, 0.0), (0.0, 1.15 * top)]);
        plot.draw(Mark::Line(2), GREY, 0.7, [(0.0, 1.05), (self.draws_per_chain() as f64, 1.05)]);
        plot.draw(Mark::Line(3), pooled, 1.0, line(&|point| point.pooled / widest));
        plot.draw(Mark::Line(3), within, 1.0, line(&|point| point.within / widest));
        plot.draw(Mark::Line(4), ratio, 1.0, ratios);
        plot.legend = vec![("ratio", ratio), ("pooled", pooled), ("within", within)];
        plot
    }
}

/// The least and greatest draw of each stretch, in the order that they were drawn.
fn extremes(chain: &[f64], stretches: usize) -> impl Iterator<Item = (f64, f64)> {
    let length = chain.len().div_ceil(stretches);
    (0..chain.len()).step_by(length).flat_map(move |start| {
        let stretch = start..chain.len().min(start + length);
        let order = |&a: &usize, &b: &usize| chain[a].total_cmp(&chain[b]);
        let low = stretch.clone().min_by(order).unwrap_or(start);
        let high = stretch.max_by(order).unwrap_or(start);
        [low.min(high), low.max(high)].map(|t| ((t + 1) as f64, chain[t]))
    })
}

/// Heights that average one. Tied draws are spread evenly over the ranks that they share.
fn rank_histogram(chain: &[f64], pooled: &[f64]) -> Vec<f64> {
    let below = |bin: usize| {
        let rank = (bin * pooled.len()) as f64 / RANK_BINS as f64;
        let value = pooled[(rank as usize).min(pooled.len() - 1)];
        let [(start, end), (less, at_most)] = [pooled, chain].map(|draws| {
            let count =
                |inclusive| draws.partition_point(|&x| x < value || (inclusive && x == value));
            (count(false) as f64, count(true) as f64)
        });
        less + (at_most - less) * (rank - start) / (end - start)
    };
    let expected = chain.len() as f64 / RANK_BINS as f64;
    (0..RANK_BINS).map(|bin| (below(bin + 1) - below(bin)) / expected).collect()
}

/// The probability of each value, or of each run of values if there are many.
fn bar_plot(name: &str, masses: &[(f64, f64)]) -> Plot {
    let mut plot = Plot::new(format!("Distribution of {name}"), "value", Some(""));
    let (Some(&(low, _)), Some(&(high, _))) = (masses.first(), masses.last()) else { return plot };
    let width = ((high - low + 1.0) / MOST_BARS as f64).ceil();
    let bin = |value: f64| ((value - low) / width).floor();
    let bins = masses.chunk_by(|a, b| bin(a.0) == bin(b.0)).map(|run| {
        (low + bin(run[0].0) * width + (width - 1.0) / 2.0, run.iter().map(|mass| mass.1).sum())
    });
    plot.draw(Mark::Area, INK, 0.85, bars(bins, 0.4 * width));
    plot.draw(Mark::Line(2), GREY, 1.0, [(low - width, 0.0), (high + width, 0.0)]);
    plot
}

/// The outline of a row of bars that stand on zero.
fn bars(tops: impl Iterator<Item = (f64, f64)>, half: f64) -> impl Iterator<Item = (f64, f64)> {
    tops.flat_map(move |(x, y)| [(x - half, 0.0), (x - half, y), (x + half, y), (x + half, 0.0)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spike_survives_the_thinning_of_a_trace() {
        let mut chain = vec![0.0; 10_000];
        chain[7777] = 9.0;
        assert!(extremes(&chain, 100).any(|point| point == (7778.0, 9.0)));
    }

    #[test]
    fn tied_ranks_are_flat_when_chains_agree_and_not_otherwise() {
        let pooled = [0.0, 0.0, 1.0, 1.0];
        assert!(rank_histogram(&[0.0, 1.0], &pooled).iter().all(|y| (y - 1.0).abs() < 1e-12));
        let stuck = rank_histogram(&[0.0, 0.0], &pooled);
        assert!((stuck[0] - 2.0).abs() < 1e-12 && stuck[RANK_BINS - 1] == 0.0);
    }
}
