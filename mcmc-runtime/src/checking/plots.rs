//! Plots of the checks.

use super::ranks::BINS;
use super::{PredictiveCheck, Ranks, Residuals};
use crate::distributions::{Family, Link};
use crate::report::Plot;
use crate::report::plot::{GREY, INK, Mark, chain_colour};

const SCATTER_POINTS: usize = 600;
const MOST_RESIDUALS: usize = 2000;

impl Ranks {
    /// The histogram of the ranks, over the band that holds 99% of a uniform one's bars.
    pub fn plot(&self) -> Plot {
        let title = format!("Ranks of {}", self.name);
        let mut plot = Plot::new(title, "share of the draws below the truth", Some("replications"));
        let arguments = [1.0 / BINS as f64, self.counts.iter().sum::<usize>() as f64];
        let [low, high] =
            [0.005, 0.995].map(|p| Family::Binomial(Link::Identity).quantile(p, &arguments));
        plot.draw(Mark::Area, GREY, 0.3, [(0.0, low), (0.0, high), (1.0, high), (1.0, low)]);
        let bars = self.counts.iter().enumerate().flat_map(|(bin, &count)| {
            let [left, right] = [0.1, 0.9].map(|side| (bin as f64 + side) / BINS as f64);
            [(left, 0.0), (left, count as f64), (right, count as f64), (right, 0.0)]
        });
        plot.draw(Mark::Area, INK, 0.7, bars);
        plot
    }
}

impl PredictiveCheck {
    /// The replicated discrepancy's density, with a line at the observed one. If that varies too,
    /// the two are plotted against each other.
    pub fn plot(&self) -> Plot {
        let title = format!("{}: p = {:.3}", self.name(), self.p_value());
        let (observed, replicated) = (self.observed(), self.replicated());
        if crate::diagnostics::moves(observed) {
            let mut plot = Plot::new(title, "observed", Some("replicated"));
            let points = observed.thinned(SCATTER_POINTS).zip(replicated.thinned(SCATTER_POINTS));
            plot.draw(Mark::Dots(4), INK, 0.4, points);
            let ends = [0.0, 1.0].map(|p| observed.quantile(p));
            plot.draw(Mark::Line(3), chain_colour(5), 1.0, ends.map(|x| (x, x)));
            return plot;
        }
        let mut plot = Plot::new(title, "replicated, and a line at the observed", None);
        let density = replicated.density();
        let ends = density.points().last().into_iter().chain(density.points().first());
        plot.draw(Mark::Area, INK, 0.3, density.iter().step_by(3).chain(ends.map(|&x| (x, 0.0))));
        let (x, top) = (observed.mean(), density.iter().map(|(_, y)| y).fold(0.0, f64::max));
        plot.draw(Mark::Line(4), chain_colour(5), 1.0, [(x, 0.0), (x, top)]);
        plot
    }
}

impl Residuals {
    /// The standardised residuals against the predictive means.
    pub fn plot(&self) -> Plot {
        let mut plot =
            Plot::new("Residuals".into(), "predictive mean", Some("standardised residual"));
        let entries = self.entries();
        let stride = entries.len().div_ceil(MOST_RESIDUALS).max(1);
        // Thinning a long list must not hide its outliers.
        let points = entries.iter().map(|entry| (entry.mean, entry.standardised())).enumerate();
        let shown = points.filter(|&(place, (_, z))| place % stride == 0 || z.abs() > 3.0);
        plot.draw(Mark::Dots(5), INK, 0.6, shown.map(|(_, point)| point));
        let means = entries.iter().map(|entry| entry.mean);
        let ends =
            [means.clone().fold(f64::INFINITY, f64::min), means.fold(f64::NEG_INFINITY, f64::max)];
        plot.draw(Mark::Line(2), GREY, 1.0, ends.map(|x| (x, 0.0)));
        plot
    }
}
