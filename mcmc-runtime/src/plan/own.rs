//! Updaters that the user hands to the builder as values.

use super::options::Own;
use super::{Entry, Planner, evaluation_cost};
use crate::conditional::Blanket;
use crate::distributions::Geometry;
use crate::error::{Error, ErrorKind, Result};
use crate::generator::Generator;
use crate::graph::Position;
use crate::steps::{Block, Coordinates, Plain, is_constrained};
use crate::updaters::{BlockUpdater, Density, Phase, Tally, Updater};

const REASON: &str = "given to the builder";

impl Planner<'_> {
    /// The unknowns are in the order in which they were named.
    pub(super) fn force_own(
        &mut self,
        mut positions: Vec<Position>,
        own: &Own<dyn Updater>,
    ) -> Result<()> {
        self.refuse_tied(&positions, own.name)?;
        positions.retain(|&position| self.is_open(position));
        for position in positions {
            if self.is_bound_to_others(position) {
                let why = "it is part of a vector or matrix that has to move as a whole";
                return Err(self.refusal(position, own.name, why));
            }
            let (class, make) = (self.class(&[position]), own.make.clone());
            let is_whole = class.discrete;
            let checked = move || Box::new(Checked { updater: make(), is_whole }) as _;
            let entry = self.single(&class, own.name, REASON.to_owned(), checked);
            self.add(entry);
        }
        Ok(())
    }

    pub(super) fn force_own_block(
        &mut self,
        positions: &[Position],
        own: &Own<dyn BlockUpdater>,
    ) -> Result<()> {
        self.refuse_tied(positions, own.name)?;
        let (graph, mut sorted) = (self.graph, positions.to_vec());
        sorted.sort_unstable();
        let mut last_row = None;
        for &at in positions {
            let row = graph.definer(at);
            let is_whole =
                || graph.target(row).positions().all(|at| sorted.binary_search(&at).is_ok());
            let why = if graph.is_discrete(at) {
                "it is discrete, and a block moves real numbers"
            } else if !self.is_open(at) {
                "a later request has given it another updater"
            } else if last_row.replace(row) != Some(row)
                && self.is_bound_to_others(at)
                && !is_whole()
            {
                "it is part of a constrained vector or matrix, which must be named whole"
            } else {
                continue;
            };
            return Err(self.refusal(at, own.name, why));
        }
        if positions.is_empty() {
            return Ok(());
        }
        let around = self.survey.around(positions);
        let has_gradient = self.breach_of_gradient(&around).is_none();
        let density = Plain { blanket: Blanket::new(graph, &around), sheaf: None, has_gradient };
        let (coordinates, fixed) =
            (Coordinates::new(graph, positions), around.is_fixed(graph, positions));
        let make = own.make.clone();
        let build =
            move || Box::new(Block::new(coordinates.clone(), density.clone(), make(), fixed)) as _;
        let entry = Entry::with_builder(graph, positions, own.name, REASON.to_owned(), build);
        self.add(entry.costing(4.0 * evaluation_cost(&around)));
        Ok(())
    }

    fn is_bound_to_others(&self, position: Position) -> bool {
        let row = self.graph.definer(position);
        is_constrained(self.graph, row) && *self.graph.prepared(row).geometry() != Geometry::Ordered
    }

    fn refuse_tied(&self, positions: &[Position], name: &str) -> Result<()> {
        match positions.iter().find(|&&at| self.tied[at as usize]) {
            Some(&at) => Err(self.refusal(at, name, "a total ties it to other unknowns")),
            None => Ok(()),
        }
    }
}

/// Stops a run whose updater gives a value that the unknown cannot take, or that tries fractions for
/// an integer. Such an updater would stay still, or draw from a formula where it does not hold.
struct Checked {
    updater: Box<dyn Updater>,
    is_whole: bool,
}

/// The conditional of an integer, which notes any fraction that it is asked about.
struct Whole<'a> {
    target: &'a mut dyn Density,
    has_seen_fraction: bool,
}

impl Updater for Checked {
    fn update(
        &mut self,
        x: f64,
        target: &mut dyn Density,
        phase: Phase,
        rng: &mut Generator,
    ) -> Result<f64> {
        let (lower, upper) = target.support();
        let mut whole = Whole { target, has_seen_fraction: false };
        let target: &mut dyn Density = if self.is_whole { &mut whole } else { whole.target };
        let next = self.updater.update(x, target, phase, rng)?;
        let message = if !(next.is_finite() && (lower..=upper).contains(&next)) {
            format!("it gave {next}, which is outside the support, {lower} to {upper}")
        } else if self.is_whole && (whole.has_seen_fraction || next.fract() != 0.0) {
            "it tries fractions, and this unknown is an integer; use an updater for integers".into()
        } else {
            return Ok(next);
        };
        Err(Error::new(ErrorKind::Sampling, message))
    }

    fn tally(&self) -> Tally {
        self.updater.tally()
    }

    fn visit_memory(&mut self, visit: &mut dyn FnMut(&mut [f64])) {
        self.updater.visit_memory(visit);
    }
}

impl Density for Whole<'_> {
    fn log_density(&mut self, x: f64) -> f64 {
        self.has_seen_fraction |= x.fract().abs() > 0.0;
        self.target.log_density(x)
    }

    fn support(&self) -> (f64, f64) {
        self.target.support()
    }
}
