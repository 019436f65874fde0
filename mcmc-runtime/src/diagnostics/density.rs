//! Kernel density estimates that stay inside the support.

use std::f64::consts::TAU;

use super::moments::varies;
use crate::Trace;

const POINTS: usize = 256;
/// The kernel is cut off at this many bandwidths.
const REACH: f64 = 4.0;

/// An estimate of a posterior density on a grid, or of a discrete quantity's probabilities.
#[derive(Clone, Debug, PartialEq)]
pub struct DensityEstimate {
    points: Vec<f64>,
    heights: Vec<f64>,
}

impl DensityEstimate {
    /// From points in rising order, each with its height.
    pub(crate) fn new(pairs: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let (points, heights) = pairs.into_iter().unzip();
        Self { points, heights }
    }

    /// The grid, in rising order.
    pub fn points(&self) -> &[f64] {
        &self.points
    }

    /// The density at each point of the grid.
    pub fn heights(&self) -> &[f64] {
        &self.heights
    }

    /// Each point with its height.
    pub fn iter(&self) -> impl Iterator<Item = (f64, f64)> {
        self.points.iter().copied().zip(self.heights.iter().copied())
    }
}

impl Trace {
    /// A Gaussian kernel estimate with Silverman's bandwidth, reflected at the
    /// [`bounds`](Self::bounds) so that no mass leaks past them. The grid leaves out far tails.
    ///
    /// A discrete or constant quantity gives the probability of each value that was drawn.
    /// Draws that are not all finite give an empty estimate.
    pub fn density(&self) -> DensityEstimate {
        if !self.mean().is_finite() {
            DensityEstimate::new([])
        } else if self.is_discrete() || !varies(self.values()) {
            self.frequencies()
        } else {
            self.smoothed()
        }
    }

    fn frequencies(&self) -> DensityEstimate {
        let sorted = super::moments::sorted(self.values());
        let share = |ties: &[f64]| (ties[0], ties.len() as f64 / sorted.len() as f64);
        DensityEstimate::new(sorted.chunk_by(|a, b| a == b).map(share))
    }

    fn smoothed(&self) -> DensityEstimate {
        let (start, end) = self.grid_ends();
        let step = (end - start) / (POINTS - 1) as f64;
        if !step.is_normal() {
            return DensityEstimate::new([]);
        }
        let width = (self.bandwidth() / step).clamp(0.7, POINTS as f64 / REACH);
        let margin = (REACH * width).ceil() as usize;
        let masses = self.binned(start - margin as f64 * step, step, POINTS + 2 * margin);
        let scale = width * TAU.sqrt() * step * self.values().len() as f64;
        let kernel: Vec<_> = (0..=2 * margin)
            .map(|i| (-0.5 * ((i as f64 - margin as f64) / width).powi(2)).exp() / scale)
            .collect();
        let height = |window| super::autocovariance::dot(window, &kernel);
        let points = (0..POINTS).map(|i| (start + i as f64 * step).min(end));
        DensityEstimate::new(points.zip(masses.windows(kernel.len()).map(height)))
    }

    /// Shares each draw, and its mirror image in each bound, between its two nearest bins.
    fn binned(&self, start: f64, step: f64, bins: usize) -> Vec<f64> {
        let (lower, upper) = self.bounds();
        let mut masses = vec![0.0; bins];
        for &value in self.values() {
            for image in [value, 2.0 * lower - value, 2.0 * upper - value] {
                let position = (image - start) / step;
                if (0.0..(bins - 1) as f64).contains(&position) {
                    masses[position as usize] += 1.0 - position.fract();
                    masses[position as usize + 1] += position.fract();
                }
            }
        }
        masses
    }

    fn bandwidth(&self) -> f64 {
        let (lower, upper) = self.interval(0.5);
        let spread = if upper > lower { self.sd().min((upper - lower) / 1.34) } else { self.sd() };
        0.9 * spread * (self.values().len() as f64).powf(-0.2)
    }

    fn grid_ends(&self) -> (f64, f64) {
        let (lower, upper) = self.interval(0.95);
        let tail = if upper > lower { 0.5 * (upper - lower) } else { f64::INFINITY };
        let blur = 3.0 * self.bandwidth();
        let start = (self.quantile(0.0) - blur).max(lower - tail).max(self.bounds().0);
        let end = (self.quantile(1.0) + blur).min(upper + tail).min(self.bounds().1);
        (start, end.max(start))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn evenly(quantile: impl Fn(f64) -> f64) -> Trace {
        let values = (0..20_000).map(|i| quantile((f64::from(i) + 0.5) / 20_000.0));
        Trace::from_flat("x".into(), 4, values.collect())
    }

    #[test]
    fn a_uniform_density_is_flat_up_to_its_bounds() {
        let density = evenly(|p| p).bounded(0.0, 1.0).density();
        assert_eq!((density.points()[0], density.points()[POINTS - 1]), (0.0, 1.0));
        assert!(density.heights().iter().all(|height| (height - 1.0).abs() < 1e-3));
    }

    #[test]
    fn a_normal_density_is_recovered() {
        let density = evenly(super::super::ranks::normal_quantile).density();
        // The bias is half the squared bandwidth times the curvature, at most 0.0032 here.
        assert!(density.iter().all(|(x, y)| (y - (-x * x / 2.0).exp() / TAU.sqrt()).abs() < 0.004));
    }

    #[test]
    fn a_discrete_quantity_gives_probabilities() {
        let density = evenly(|p| f64::from(p > 0.25)).discrete().density();
        assert_eq!(density.iter().collect::<Vec<_>>(), [(0.0, 0.25), (1.0, 0.75)]);
    }
}
