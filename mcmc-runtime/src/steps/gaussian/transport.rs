//! Moves of a model's variances that carry all its normal effects along.
//!
//! Linearising the means about a typical point, with a quadratic for each child that is not normal,
//! gives a normal approximation to the effects' conditional at any variances. The effects are
//! standardised by it. The variances move with the standardised effects held still, and then those
//! move in turn. The true density decides every move, so the approximation affects only the mixing:
//! if it were exact, this would be collapsing (Papaspiliopoulos, Roberts and Sköld 2007, "A general
//! framework for the parametrization of hierarchical models").

use std::sync::Arc;

use super::orbit::{Orbit, Surface};
use super::{Layout, System};
use crate::chain::State;
use crate::conditional::Blanket;
use crate::error::Result;
use crate::graph::Position;
use crate::steps::{BlockDensity, Oracle};
use crate::updaters::Phase;

/// The most states of warm-up that an approximation is fitted to.
const MOST_DRAWS: usize = 12;

/// The density of the variances given the standardised effects.
#[derive(Clone, Debug)]
pub(crate) struct Transport {
    layout: Arc<Layout>,
    variances: Vec<Position>,
    /// Every factor of the effects and the variances.
    blanket: Blanket,
    effects: Effects,
    standard: Vec<f64>,
    orbit: Orbit,
    /// The fits made in warm-up, and the values of some states since the last.
    fits: usize,
    draws: Vec<Vec<f64>>,
    /// The variances at which `standard` gave the state's effects.
    placed: Vec<f64>,
}

/// The density of the standardised effects given the variances.
#[derive(Clone, Debug)]
struct Effects {
    system: System,
    blanket: Blanket,
}

impl Transport {
    /// The density, if the block can be factorised whole. The blankets are those of the effects
    /// alone, which must have a gradient, and of the variances with them.
    pub fn new(
        probe: &mut State,
        (layout, variances): (Layout, &[Position]),
        [own, blanket]: [Blanket; 2],
    ) -> Option<Self> {
        let mut draws = [probe.values.clone()];
        let system = approximate(probe, &layout, &mut draws)?;
        Some(Self {
            variances: variances.to_vec(),
            blanket,
            effects: Effects { system, blanket: own },
            standard: vec![0.0; layout.positions.len()],
            orbit: Orbit::new(layout.positions.len()),
            fits: 0,
            draws: Vec::new(),
            placed: vec![f64::NAN; variances.len()],
            layout: Arc::new(layout),
        })
    }

    pub fn system_cost(&self) -> f64 {
        self.effects.system.cost()
    }

    /// Fits afresh at the start of warm-up, and twice more about the average of some recent states.
    fn adapt(&mut self, state: &State, sweep: usize, of: usize) {
        let Some(&next) = [0, of / 20, of / 4].get(self.fits) else { return };
        let gap = (next / (MOST_DRAWS + 2)).max(1);
        let wait = next.saturating_sub(sweep);
        if wait.is_multiple_of(gap) && wait < MOST_DRAWS * gap {
            self.draws.push(state.values.clone());
        }
        if wait == 0 {
            self.fits += 1;
            let (mut typical, mut draws) = (state.clone(), std::mem::take(&mut self.draws));
            for &at in &self.layout.positions {
                let sum: f64 = draws.iter().map(|draw| draw[at as usize]).sum();
                typical.values[at as usize] = sum / draws.len() as f64;
            }
            typical.refresh_nodes();
            if let Some(mut system) = approximate(&mut typical, &self.layout, &mut draws)
                && system.factorise(&mut typical).is_ok()
            {
                self.effects.system = system;
            }
        }
    }

    /// Puts the effects where the state's variances carry them, and returns the log Jacobian.
    fn carry(&mut self, state: &mut State) -> f64 {
        self.blanket.nodes.refresh(state);
        let system = &mut self.effects.system;
        if system.factorise(state).is_err() {
            return f64::NAN;
        }
        if !state.holds(&self.variances, &self.placed) {
            system.restore(state, &self.standard);
            state.read(&self.variances, &mut self.placed);
        }
        system.log_jacobian()
    }
}

fn approximate(state: &mut State, layout: &Layout, draws: &mut [Vec<f64>]) -> Option<System> {
    System::approximate(state, layout, draws)
        .filter(|system| system.is_whole() && system.shape.causes.is_some())
}

impl Surface for Effects {
    fn log_density(&mut self, state: &mut State, z: &[f64]) -> f64 {
        self.system.restore(state, z);
        self.blanket.log_density(state)
    }

    fn differentiate(&mut self, state: &mut State, gradient: &mut [f64]) {
        self.blanket.differentiate(state, &self.system.shape.positions);
        self.system.pull_back(state, gradient);
    }
}

impl BlockDensity for Transport {
    fn prepare(&mut self, state: &mut State) {
        if let Phase::Warmup { sweep, of } = state.phase {
            self.adapt(state, sweep, of);
        }
        self.blanket.prepare(state);
        self.effects.system.standardise(state, &mut self.standard);
        state.read(&self.variances, &mut self.placed);
    }

    fn is_usable(&mut self, state: &mut State) -> bool {
        self.effects.system.factorise(state).is_ok()
    }

    fn log_density(&mut self, state: &mut State) -> f64 {
        let log_jacobian = self.carry(state);
        if log_jacobian.is_finite() {
            log_jacobian + self.blanket.log_density(state)
        } else {
            f64::NEG_INFINITY
        }
    }

    fn finish(&mut self, state: &mut State) -> Result<()> {
        if self.carry(state).is_finite() {
            self.effects.blanket.prepare(state);
            let height = self.effects.blanket.log_density(state);
            if !self.orbit.update((&mut self.standard, height), &mut self.effects, state) {
                self.effects.system.restore(state, &self.standard);
            }
        }
        self.blanket.nodes.refresh(state);
        Ok(())
    }

    fn is_enough(&self) -> bool {
        self.orbit.is_whole()
    }

    /// Standardising must be undone by restoring, and each blanket must hold every factor that moves.
    fn audit(
        &mut self,
        state: &mut State,
        oracle: &mut Oracle,
        positions: &[Position],
        trial: &[f64],
    ) -> Result<(), String> {
        if !self.is_usable(state) {
            return Ok(());
        }
        let layout = Arc::clone(&self.layout);
        oracle.check_carried(state, (positions, trial), &layout.positions, |state| {
            self.log_density(state) - self.carry(state)
        })?;
        let (moved, blanket) =
            (Oracle::perturb(state, &layout.positions), &mut self.effects.blanket);
        blanket.prepare(state);
        oracle.check_density(state, (&layout.positions, &moved), |state| blanket.log_density(state))
    }
}
