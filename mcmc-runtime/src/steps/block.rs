//! Any block updater, on the joint conditional of some real unknowns.

use super::target::Target;
use super::{Coordinates, Oracle, Step};
use crate::chain::State;
use crate::conditional::{Blanket, Sheaf};
use crate::error::{Error, ErrorKind, Result};
use crate::graph::Position;
use crate::updaters::{BlockUpdater, POINTS, Points, Tally};

/// A density over a block's unknowns, which it reads from the state.
pub(crate) trait BlockDensity: Send {
    /// Takes in the other unknowns' values, at the start of an update.
    fn prepare(&mut self, state: &mut State);

    /// Whether the density can be evaluated at the present state. If not, the update is skipped, so
    /// the density must be zero at every such state.
    fn is_usable(&mut self, _state: &mut State) -> bool {
        true
    }

    /// The log density, up to a constant that holds until the next `prepare`.
    fn log_density(&mut self, state: &mut State) -> f64;

    /// Whether [`add_many`](Self::add_many) works. It needs a density that is fixed.
    fn takes_many(&self) -> bool {
        false
    }

    /// Adds the log density at many values of some positions to `out`, wherever that is finite.
    fn add_many(&mut self, _: &mut State, _points: (&[Position], &[Points]), _out: &mut Points) {}

    fn has_gradient(&self) -> bool {
        false
    }

    /// Sets `state.gradient` at `positions`, for the point last evaluated.
    fn differentiate(&mut self, _state: &mut State, _positions: &[Position]) {}

    /// Ends an update, with the block's new values in the state: refreshes the nodes, and redraws
    /// whatever was integrated out.
    fn finish(&mut self, state: &mut State) -> Result<()>;

    /// As [`Step::is_enough`].
    fn is_enough(&self) -> bool {
        false
    }

    /// Checks the density against the joint density, between the state and a point near it.
    fn audit(
        &mut self,
        state: &mut State,
        oracle: &mut Oracle,
        positions: &[Position],
        trial: &[f64],
    ) -> Result<(), String> {
        oracle.check_density(state, (positions, trial), |state| self.log_density(state))?;
        if !self.has_gradient() {
            return Ok(());
        }
        self.differentiate(state, positions);
        let scalars = positions
            .iter()
            .filter(|&&at| !super::is_constrained(&state.graph, state.graph.definer(at)));
        scalars
            .take(12)
            .try_for_each(|&at| oracle.check_slope(state, at, state.gradient[at as usize]))
    }
}

/// A block's priors and children as they stand.
#[derive(Clone, Debug)]
pub(crate) struct Plain {
    pub blanket: Blanket,
    pub sheaf: Option<Sheaf>,
    pub has_gradient: bool,
}

/// Updates a block of real unknowns, on unconstrained coordinates.
pub(crate) struct Block<D> {
    coordinates: Coordinates,
    density: D,
    updater: Box<dyn BlockUpdater>,
    /// Whether the density is the same function throughout the run.
    fixed: bool,
    /// The coordinates after the last update, and then the values that they gave. Finding the
    /// coordinates afresh would change their last bits, and cost the updater its cached density.
    memory: Vec<f64>,
    /// Room for the values at many points, if the density takes them.
    points: Vec<Points>,
}

impl BlockDensity for Plain {
    fn prepare(&mut self, state: &mut State) {
        self.blanket.prepare(state);
    }

    fn log_density(&mut self, state: &mut State) -> f64 {
        self.blanket.log_density(state)
    }

    fn takes_many(&self) -> bool {
        self.sheaf.is_some()
    }

    fn add_many(&mut self, state: &mut State, points: (&[Position], &[Points]), out: &mut Points) {
        self.sheaf.iter_mut().for_each(|sheaf| sheaf.add(state, points, out, |_, _| 0.0));
    }

    fn has_gradient(&self) -> bool {
        self.has_gradient
    }

    fn differentiate(&mut self, state: &mut State, positions: &[Position]) {
        self.blanket.differentiate(state, positions);
    }

    fn finish(&mut self, state: &mut State) -> Result<()> {
        self.blanket.nodes.refresh(state);
        Ok(())
    }
}

impl<D: BlockDensity> Block<D> {
    pub fn new(
        coordinates: Coordinates,
        density: D,
        updater: Box<dyn BlockUpdater>,
        fixed: bool,
    ) -> Self {
        let memory = vec![f64::NAN; coordinates.dimension + coordinates.positions.len()];
        let takes_many = fixed && density.takes_many() && coordinates.is_separable();
        let points = vec![[0.0; POINTS]; if takes_many { coordinates.dimension } else { 0 }];
        Self { coordinates, density, updater, fixed, memory, points }
    }
}

impl<D: BlockDensity> Step for Block<D> {
    fn update(&mut self, state: &mut State) -> Result<()> {
        let (free, last) = self.memory.split_at_mut(self.coordinates.dimension);
        let unmoved = state.holds(&self.coordinates.positions, last);
        if !unmoved && !self.coordinates.locate(state, free) {
            // Another step has rounded a value onto its bound, which only such a step can undo.
            return match last[0].is_nan() {
                true => Err(Error::new(
                    ErrorKind::Start,
                    "it starts on the edge of its support; start it inside",
                )),
                false => Ok(()),
            };
        }
        self.density.prepare(state);
        if !self.density.is_usable(state) {
            return Ok(());
        }
        let (phase, mut rng) = (state.phase, state.rng.clone());
        let mut target = Target {
            coordinates: &mut self.coordinates,
            density: &mut self.density,
            state,
            points: &mut self.points,
            fixed: self.fixed,
        };
        let outcome = self.updater.update(free, &mut target, phase, &mut rng);
        state.rng = rng;
        self.coordinates.place(free, state);
        state.read(&self.coordinates.positions, last);
        // Finding the coordinates changes a value's last bits, which can tip a density that rounding
        // all but spoils.
        if outcome.is_err()
            && !self.density.log_density(state).is_finite()
            && !self.density.is_usable(state)
        {
            return Ok(());
        }
        outcome.and(self.density.finish(state))
    }

    fn tally(&self) -> Tally {
        self.updater.tally()
    }

    fn is_enough(&self) -> bool {
        self.density.is_enough()
    }

    fn visit_memory(&mut self, visit: &mut dyn FnMut(&mut [f64])) {
        visit(&mut self.memory);
        self.updater.visit_memory(visit);
    }

    fn audit(&mut self, state: &mut State, oracle: &mut Oracle) -> Result<(), String> {
        let positions = self.coordinates.positions.clone();
        let (mut free, mut current) =
            (vec![0.0; self.coordinates.dimension], vec![0.0; positions.len()]);
        if !self.coordinates.locate(state, &mut free) {
            return Ok(());
        }
        state.read(&positions, &mut current);
        free.iter_mut().for_each(|z| *z += 0.05 * z.abs().min(1.0) * state.rng.normal());
        self.coordinates.place(&free, state);
        let mut trial = current.clone();
        state.read(&positions, &mut trial);
        state.write(&positions, &current);
        self.density.prepare(state);
        self.density.audit(state, oracle, &positions, &trial)?;
        let Self { coordinates, density, points, .. } = self;
        let mut target = Target { coordinates, density, state, points, fixed: false };
        let checked = target.check_gradient(&mut free).and_then(|()| target.check_many(&free));
        state.write(&positions, &current);
        state.refresh_nodes();
        checked
    }
}
