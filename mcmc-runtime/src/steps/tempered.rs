//! Tempering of a model's likelihood, as one more step of its sweep.
//!
//! Each hot rung is a whole chain, planned for the model with its observations weighted by the
//! power. All of them draw from the cold chain's generator, and all lay out their values alike, so a
//! swap exchanges two vectors.

use std::mem::swap;
use std::sync::Arc;

use super::Step;
use crate::chain::{Chain, LogPosterior, State};
use crate::error::Result;
use crate::generator::Generator;
use crate::graph::Position;
use crate::updaters::{Ladder, Phase, Powers, Tally, Tempering};

/// Sizes beyond which an unknown is taken to be on its way to overflow or underflow.
const MODERATE: std::ops::Range<f64> = 1e-30..1e30;

/// Makes a chain, with no values yet, for a power of the likelihood.
pub(crate) type Heater = Arc<dyn Fn(f64) -> Result<Chain> + Send + Sync>;

/// Sweeps the hot rungs, and moves between them and the chain.
pub(crate) struct TemperedModel {
    ladder: Ladder<Chain>,
    heater: Heater,
    likelihood: LogPosterior,
    sampled: Vec<Position>,
}

/// The model at every power of its likelihood.
struct Flattened<'a> {
    heater: &'a Heater,
    likelihood: &'a mut LogPosterior,
    sampled: &'a [Position],
    /// The cold chain's state, less its values and generator.
    state: &'a mut State,
}

impl TemperedModel {
    pub fn new(
        method: Tempering,
        heater: Heater,
        likelihood: LogPosterior,
        sampled: Vec<Position>,
    ) -> Self {
        Self { ladder: Ladder::new(method), heater, likelihood, sampled }
    }
}

impl Step for TemperedModel {
    fn update(&mut self, state: &mut State) -> Result<()> {
        let (phase, mut rng) = (state.phase, state.rng.clone());
        let mut cold = std::mem::take(&mut state.values);
        let Self { ladder, heater, likelihood, sampled } = self;
        let mut powers = Flattened { heater, likelihood, sampled, state };
        let outcome = ladder.update(&mut cold, &mut powers, phase, &mut rng);
        (state.values, state.rng) = (cold, rng);
        outcome
    }

    fn tally(&self) -> Tally {
        self.ladder.tally
    }

    fn visit_memory(&mut self, visit: &mut dyn FnMut(&mut [f64])) {
        for rung in &mut self.ladder.rungs {
            let Chain { state, steps, .. } = &mut rung.kernel;
            swap(&mut state.values, &mut rung.point);
            for &at in &self.sampled {
                visit(std::slice::from_mut(&mut state.values[at as usize]));
            }
            state.refresh_nodes();
            swap(&mut state.values, &mut rung.point);
            steps.iter_mut().for_each(|step| step.visit_memory(visit));
        }
    }
}

impl Powers for Flattened<'_> {
    type Kernel = Chain;

    fn kernel(&mut self, power: f64) -> Result<Chain> {
        (self.heater)(power)
    }

    fn advance(
        &mut self,
        (chain, _): (&mut Chain, f64),
        point: &mut Vec<f64>,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<()> {
        swap(&mut chain.state.values, point);
        swap(&mut chain.state.rng, rng);
        let outcome = match phase {
            Phase::Warmup { sweep, of } => chain.warm_up(sweep, of),
            Phase::Sampling => chain.sweep(),
        };
        swap(&mut chain.state.values, point);
        swap(&mut chain.state.rng, rng);
        outcome
    }

    fn height(&mut self, point: &mut Vec<f64>) -> f64 {
        swap(&mut self.state.values, point);
        let height = self.likelihood.evaluate(self.state);
        swap(&mut self.state.values, point);
        height
    }

    fn is_extreme(&self, point: &[f64]) -> bool {
        let mut sizes = self.sampled.iter().map(|&at| point[at as usize].abs());
        sizes.any(|size| size != 0.0 && !MODERATE.contains(&size))
    }
}
