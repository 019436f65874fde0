//! Plots of several quantities at once.

use super::{GREY, INK, Mark, Plot, chain_colour};
use crate::{Draws, Result, Trace};

/// A longer array is sorted by median and loses its names.
const MOST_NAMED_ROWS: usize = 40;
const MOST_ROWS: usize = 200;
const SCATTER_POINTS: usize = 600;

impl Draws {
    /// The median, and the central 50% and 95% intervals, of each element of an array.
    ///
    /// More than 40 elements are sorted by median, and at most 200 are shown, evenly spaced.
    ///
    /// # Errors
    /// If no draws of the array are stored.
    pub fn caterpillar_plot(&self, variable: &str) -> Result<Plot> {
        Ok(caterpillar(self.select([variable])?.traces()))
    }

    /// A scatter plot of two quantities, coloured by chain.
    ///
    /// # Errors
    /// If either name is not that of one stored scalar.
    pub fn pairs_plot(&self, x: &str, y: &str) -> Result<Plot> {
        Ok(pairs(self.scalar(x)?, self.scalar(y)?))
    }
}

pub(in crate::report) fn caterpillar(array: &[Trace]) -> Plot {
    if array.len() > MOST_NAMED_ROWS {
        return ranked_caterpillar(array);
    }
    let mut plot = Plot::new(format!("Intervals of {}", array[0].variable()), "value", None);
    for (row, trace) in array.iter().enumerate() {
        let y = -(row as f64);
        for (mass, width) in [(0.95, 2), (0.5, 7)] {
            let (lower, upper) = trace.interval(mass);
            plot.draw(Mark::Line(width), INK, 0.8, [(lower, y), (upper, y)]);
        }
        let median = trace.median();
        plot.draw(Mark::Dots(6), INK, 1.0, [(median, y)]);
        plot.draw(Mark::Line(0), GREY, 0.0, [(median, y - 0.8), (median, y + 0.6)]);
        plot.rows.push(trace.name().into());
    }
    plot
}

fn ranked_caterpillar(array: &[Trace]) -> Plot {
    let title = format!("Intervals of {}", array[0].variable());
    let mut plot = Plot::new(title, "elements, in order of median", Some(""));
    let mut ranked: Vec<_> = array.iter().map(|trace| (trace.median(), trace)).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    let shown = ranked.len().min(MOST_ROWS);
    let mut medians = Vec::new();
    for rank in (0..shown).map(|i| i * (ranked.len() - 1) / (shown - 1)) {
        let (x, (median, trace)) = ((rank + 1) as f64, ranked[rank]);
        for (mass, opacity) in [(0.95, 0.3), (0.5, 0.6)] {
            let (lower, upper) = trace.interval(mass);
            plot.draw(Mark::Line(2), INK, opacity, [(x, lower), (x, upper)]);
        }
        medians.push((x, median));
    }
    plot.draw(Mark::Line(3), INK, 1.0, medians);
    plot
}

pub(in crate::report) fn pairs(x: &Trace, y: &Trace) -> Plot {
    let title = format!("Correlation {:.3}", x.correlation(y));
    let mut plot = Plot::new(title, x.name(), Some(y.name()));
    let step = x.values().len().div_ceil(SCATTER_POINTS).max(1);
    for (k, (x, y)) in x.chains().zip(y.chains()).enumerate() {
        let points = x.iter().copied().zip(y.iter().copied()).step_by(step);
        plot.draw(Mark::Dots(4), chain_colour(k), 0.5, points);
    }
    plot
}
