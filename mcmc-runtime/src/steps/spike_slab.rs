//! Flips an indicator together with the coefficients that it switches on and off.
//!
//! Given its coefficient, an indicator under a vague slab hardly moves. Here the coefficient is
//! drawn afresh with the flip, from a normal fitted to its conditional under the new value. For a
//! Gaussian likelihood that normal is exact, so the coefficient is in effect integrated out. Each
//! fit starts from zero, never from the present value, so the reverse move would make the same one.

use super::{Oracle, Step};
use crate::chain::State;
use crate::conditional::{Blanket, Conditional, Form};
use crate::error::Result;
use crate::graph::Position;
use crate::math::functions::ilogit;
use crate::updaters::Tally;

const MOST_NEWTON_STEPS: usize = 30;
/// Newton's method stops at a step of less than this many sds.
const TOLERANCE: f64 = 0.2;

/// Updates some indicators in turn, each with its coefficients.
#[derive(Clone, Debug)]
pub(crate) struct SpikeSlab {
    switches: Vec<Switch>,
    tally: Tally,
}

/// One indicator, and the coefficients that go with it.
#[derive(Clone, Debug)]
pub(crate) struct Switch {
    /// The indicator, and then the coefficients.
    positions: Vec<Position>,
    /// The sum of the indicator's two values.
    ends: f64,
    blanket: Blanket,
    /// Each has a normal prior, and children that are Gaussian or generalised linear.
    coefficients: Vec<Conditional>,
    /// Whether the coefficients also move without a flip. A block proposal that was tuned with some
    /// of them switched off would move them slowly, unless the likelihood is Gaussian.
    refreshes: bool,
    before: Vec<f64>,
}

impl SpikeSlab {
    pub fn new(switches: Vec<Switch>) -> Self {
        Self { switches, tally: Tally::default() }
    }
}

impl Step for SpikeSlab {
    fn update(&mut self, state: &mut State) -> Result<()> {
        for switch in &mut self.switches {
            if switch.refreshes {
                let (change, log_proposals) = switch.propose(state, false);
                if !state.rng.accepts(change + log_proposals) {
                    switch.undo(state);
                }
            }
            let (change, log_proposals) = switch.propose(state, true);
            // Barker's rule is a Gibbs draw when the fit is exact. Metropolis's would flip every
            // indicator in lockstep where the data say nothing.
            let accepted = state.rng.uniform() < ilogit(change + log_proposals);
            if !accepted {
                switch.undo(state);
            }
            self.tally.count_proposal(state.phase, accepted);
        }
        Ok(())
    }

    fn tally(&self) -> Tally {
        self.tally
    }

    fn audit(&mut self, state: &mut State, oracle: &mut Oracle) -> Result<(), String> {
        self.switches.iter_mut().take(12).try_for_each(|switch| {
            let (change, mut trial) = (switch.propose(state, true).0, switch.before.clone());
            state.read(&switch.positions, &mut trial);
            switch.undo(state);
            oracle.check_change(state, &switch.positions, &trial, change)
        })
    }
}

impl Switch {
    /// `positions` and `blanket` are those of the indicator and then its coefficients.
    pub fn new(
        positions: Vec<Position>,
        ends: f64,
        blanket: Blanket,
        coefficients: Vec<Conditional>,
    ) -> Self {
        let mut parts = coefficients.iter().flat_map(|conditional| &conditional.parts);
        let refreshes = parts.any(|part| matches!(part.form, Form::Curve { .. }));
        Self {
            refreshes,
            before: vec![0.0; positions.len()],
            positions,
            ends,
            blanket,
            coefficients,
        }
    }

    /// Moves the state to a proposal. It gives the change in the log density, and the log of the
    /// reverse proposal's density over this one's.
    fn propose(&mut self, state: &mut State, flip: bool) -> (f64, f64) {
        state.read(&self.positions, &mut self.before);
        self.blanket.prepare(state);
        let before = self.blanket.log_density(state);
        let backward = self.place_coefficients(state, false);
        if flip {
            state.values[self.positions[0] as usize] = self.ends - self.before[0];
        }
        let forward = self.place_coefficients(state, true);
        (self.blanket.log_density(state) - before, backward - forward)
    }

    fn undo(&self, state: &mut State) {
        state.write(&self.positions, &self.before);
        self.blanket.nodes.refresh(state);
    }

    /// Zeroes the coefficients, then draws or restores each in turn given those before it. It gives
    /// the proposal's log density.
    fn place_coefficients(&mut self, state: &mut State, draw: bool) -> f64 {
        self.positions[1..].iter().for_each(|&position| state.values[position as usize] = 0.0);
        self.blanket.nodes.refresh(state);
        let mut log_density = 0.0;
        for (conditional, &before) in self.coefficients.iter_mut().zip(&self.before[1..]) {
            conditional.gather(state);
            let (mode, root) = fit(conditional);
            let x = if draw { mode + state.rng.normal() / root } else { before };
            conditional.commit(state, &[x]);
            log_density += root.ln() - 0.5 * ((x - mode) * root).powi(2);
        }
        log_density
    }
}

/// The mode of a log-concave conditional, and the root of its curvature there.
fn fit(conditional: &mut Conditional) -> (f64, f64) {
    let mut expand = |x: f64| {
        let mut out = [[0.0; 3]; 2];
        conditional.expand(&[x, 0.0], &mut out);
        out[0]
    };
    let (mut x, [mut value, slope, mut curvature]) = (0.0, expand(0.0));
    let mut step = slope / curvature;
    for _ in 0..MOST_NEWTON_STEPS {
        if step.abs() * curvature.sqrt() < TOLERANCE {
            return (x + step, curvature.sqrt());
        }
        match expand(x + step) {
            [higher, slope, bend] if higher >= value => {
                (x, value, curvature, step) = (x + step, higher, bend, slope / bend);
            }
            _ => step *= 0.25,
        }
    }
    (x, curvature.sqrt())
}
