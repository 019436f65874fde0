//! A Gibbs sweep over the elements of a vector.
//!
//! Leaves invariant any density whose full conditionals suit the elements' updaters.
//! Source: Geman and Geman (1984), "Stochastic relaxation, Gibbs distributions, and the Bayesian
//! restoration of images", IEEE Transactions on Pattern Analysis and Machine Intelligence 6.

use super::{BlockUpdater, Density, Itinerary, JointDensity, Phase, Scan, Tally, Updater, failure};
use crate::{Generator, Result};

/// A Gibbs sweep: one scalar updater for each element of a vector, run in turn.
#[derive(Clone, Debug)]
pub struct InTurn<U> {
    updaters: Vec<U>,
    repeats: Vec<usize>,
    itinerary: Itinerary,
    gradient: Vec<f64>,
    sweeps: u64,
}

impl<U: Updater> InTurn<U> {
    /// A fixed scan over a vector with one element for each of these updaters.
    pub fn new(updaters: impl IntoIterator<Item = U>) -> Self {
        let updaters: Vec<U> = updaters.into_iter().collect();
        let (repeats, gradient) = (vec![1; updaters.len()], vec![0.0; updaters.len()]);
        let itinerary = Itinerary::new(Scan::Fixed, &repeats);
        Self { updaters, repeats, itinerary, gradient, sweeps: 0 }
    }

    /// Visits the elements in another order.
    #[must_use]
    pub fn scan(self, scan: Scan) -> Self {
        Self { itinerary: Itinerary::new(scan, &self.repeats), ..self }
    }

    /// Updates an element this many times in each sweep, or on average in a random scan.
    ///
    /// # Errors
    /// If there is no such element, or `times` is not from 1 to 10,000.
    pub fn repeat(mut self, element: usize, times: usize) -> Result<Self> {
        Itinerary::check_repeats(times)?;
        let (count, scan) = (self.repeats.len(), self.itinerary.scan);
        let missing = || format!("there is no element {element} of {count}; they count from zero");
        *self.repeats.get_mut(element).ok_or_else(|| failure::setting(missing()))? = times;
        Ok(self.scan(scan))
    }
}

impl<U: Updater> BlockUpdater for InTurn<U> {
    fn update(
        &mut self,
        x: &mut [f64],
        target: &mut dyn JointDensity,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<()> {
        if x.len() != self.updaters.len() {
            return Err(failure::wrong_dimension(x.len(), self.updaters.len()));
        }
        for &k in self.itinerary.next(phase, rng) {
            let start = x[k];
            let mut element = Element { target, x, k, gradient: &mut self.gradient };
            let next = self.updaters[k].update(start, &mut element, phase, rng);
            x[k] = *next.as_ref().unwrap_or(&start);
            next?;
        }
        self.sweeps += u64::from(!phase.is_warmup());
        Ok(())
    }

    fn tally(&self) -> Tally {
        let mut total = Tally::default();
        self.updaters.iter().for_each(|updater| total += updater.tally());
        Tally { updates: self.sweeps, ..total }
    }

    fn visit_memory(&mut self, visit: &mut dyn FnMut(&mut [f64])) {
        self.updaters.iter_mut().for_each(|updater| updater.visit_memory(visit));
    }
}

/// The full conditional of one element of a block.
struct Element<'a> {
    target: &'a mut dyn JointDensity,
    x: &'a mut [f64],
    k: usize,
    gradient: &'a mut [f64],
}

impl Density for Element<'_> {
    fn log_density(&mut self, value: f64) -> f64 {
        self.x[self.k] = value;
        self.target.log_density(self.x)
    }

    fn with_slope(&mut self, value: f64) -> Option<(f64, f64)> {
        self.x[self.k] = value;
        Some((self.target.with_gradient(self.x, self.gradient)?, self.gradient[self.k]))
    }
}
