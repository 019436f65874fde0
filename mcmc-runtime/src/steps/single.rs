//! Any scalar updater, on one unknown's full conditional.

use super::{Oracle, Step};
use crate::chain::State;
use crate::conditional::Conditional;
use crate::error::Result;
use crate::updaters::{Density, Tally, Updater};

/// Updates one unknown.
pub(crate) struct Single {
    conditional: Conditional,
    updater: Box<dyn Updater>,
    /// Whether the conditional has a derivative.
    smooth: bool,
}

struct Target<'a> {
    conditional: &'a mut Conditional,
    state: &'a mut State,
    smooth: bool,
}

impl Single {
    pub fn new(conditional: Conditional, updater: Box<dyn Updater>, smooth: bool) -> Self {
        Self { conditional, updater, smooth }
    }
}

impl Step for Single {
    fn update(&mut self, state: &mut State) -> Result<()> {
        self.conditional.gather(state);
        let x = state.values[self.conditional.positions[0] as usize];
        let (phase, mut rng) = (state.phase, state.rng.clone());
        let mut target = Target { conditional: &mut self.conditional, state, smooth: self.smooth };
        let next = self.updater.update(x, &mut target, phase, &mut rng);
        state.rng = rng;
        self.conditional.commit(state, &[*next.as_ref().unwrap_or(&x)]);
        next.map(drop)
    }

    fn tally(&self) -> Tally {
        self.updater.tally()
    }

    fn visit_memory(&mut self, visit: &mut dyn FnMut(&mut [f64])) {
        self.updater.visit_memory(visit);
    }

    fn conditional(&mut self) -> Option<&mut Conditional> {
        Some(&mut self.conditional)
    }

    fn audit(&mut self, state: &mut State, oracle: &mut Oracle) -> Result<(), String> {
        oracle.check_conditional(&mut self.conditional, state)?;
        if !self.smooth {
            return Ok(());
        }
        let position = self.conditional.positions[0];
        let (_, slope) = self.conditional.with_slope(state, state.values[position as usize]);
        oracle.check_slope(state, position, slope)
    }
}

impl Density for Target<'_> {
    fn log_density(&mut self, x: f64) -> f64 {
        self.conditional.log_density(self.state, x)
    }

    fn with_slope(&mut self, x: f64) -> Option<(f64, f64)> {
        self.smooth.then(|| self.conditional.with_slope(self.state, x))
    }

    fn is_fixed(&self) -> bool {
        self.conditional.fixed
    }

    fn support(&self) -> (f64, f64) {
        let summary = &self.conditional.summaries[0];
        (summary.lower, summary.upper)
    }
}
