//! Chooses the steps of a sweep.
//!
//! Each rule looks at the unknowns that no earlier rule has claimed, and adds steps for those that
//! it suits. The last rule suits everything. Choices rest on the model's structure and on counted
//! costs, never on a clock or on a chain's seed.

mod blocks;
mod classes;
mod constrained;
mod derivation;
mod discrete;
mod elements;
mod explanation;
mod gaussian;
mod layers;
mod nonlinear;
mod options;
mod overrides;
mod own;
mod potts;
mod products;
mod shifts;
mod smooth;
mod spike_slab;
mod standardised;
mod weaving;
mod whole_sweep;

pub use explanation::{Plan, PlanEntry};
pub use options::FastPath;
pub(crate) use options::{Asked, Options, Override};

use rustc_hash::FxHashSet;

use crate::chain::State;
use crate::conditional::Survey;
use crate::error::Result;
use crate::graph::{Graph, Position};
use crate::steps::Step;
use crate::updaters::Itinerary;

/// The steps of a sweep, in order.
pub(crate) struct Schedule {
    pub entries: Vec<Entry>,
    /// Whether a slow sweep may be made of several passes.
    pub repeats: bool,
    /// The order of the steps, unless each runs once in turn.
    pub itinerary: Option<Itinerary>,
}

/// One step, with its explanation.
pub(crate) struct Entry {
    /// The unknowns that it draws. For a remedy, those whose slow mixing calls for it.
    pub positions: Vec<Position>,
    /// The unknowns, in the user's words.
    pub unknowns: String,
    pub updater: &'static str,
    pub reason: String,
    /// Roughly the nanoseconds that one update takes, counted from its rows.
    pub cost: f64,
    pub need: Need,
    /// For a remedy, the entries whose work it does.
    pub replaces: Vec<usize>,
    /// The entries that it also replaces, if warm-up finds it [enough](Step::is_enough).
    pub may_replace: Vec<usize>,
    /// Unknowns whose own steps it also replaces, whenever the planner adds those.
    covers: Vec<Position>,
    /// Makes the step for one chain.
    pub build: Box<dyn Fn() -> Box<dyn Step> + Send + Sync>,
}

/// When a step is part of the sweep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Need {
    Always,
    /// The sweep is valid without it, but it costs little more than what it replaces.
    Preferred,
    /// The sweep is valid without it, and warm-up brings it in if its unknowns mix slowly.
    Remedy,
    /// The same, if they still mix slowly once the remedies are in.
    LastResort,
}

/// What the rules share.
struct Planner<'a> {
    graph: &'a Graph,
    options: &'a Options,
    survey: Survey<'a>,
    /// A possible state, which is the same for every seed.
    probe: State,
    /// Every unknown that a step must draw, parents first.
    sampled: Vec<Position>,
    /// By position, whether a step draws it.
    claimed: Vec<bool>,
    /// By position, whether a total ties it to other unknowns, so that it cannot move without them.
    tied: Vec<bool>,
    /// By position, whether the user chose its updater.
    forced: Vec<bool>,
    /// The unknowns that a collapsed step integrates out, exactly or nearly.
    integrated: FxHashSet<Position>,
    /// The effects that move with their scale, which later blocks take in non-centred form.
    woven: FxHashSet<Position>,
    entries: Vec<Entry>,
}

/// Plans a sweep. `probe` is a possible state that does not depend on the seed.
pub(crate) fn plan(graph: &Graph, options: &Options, probe: State) -> Result<Schedule> {
    let mut planner = Planner {
        graph,
        options,
        survey: Survey::new(graph),
        probe,
        sampled: graph.sampled(),
        claimed: vec![false; graph.values.len()],
        tied: vec![false; graph.values.len()],
        forced: Vec::new(),
        integrated: FxHashSet::default(),
        woven: FxHashSet::default(),
        entries: Vec::new(),
    };
    planner.tied()?;
    planner.overrides()?;
    planner.potts_fields()?;
    planner.forced = planner.claimed.clone();
    planner.discrete_states();
    planner.sticks();
    planner.constrained();
    planner.gaussian_blocks()?;
    planner.layers();
    planner.smooth_blocks();
    planner.spikes_and_slabs();
    planner.elements();
    planner.standardised_effects();
    planner.weaves();
    planner.shifts();
    planner.nonlinear_effects();
    planner.last_resort();
    planner.settle_replacements();
    if options.every_step {
        let remedies = planner.entries.iter_mut().filter(|entry| entry.need != Need::Always);
        remedies.for_each(|entry| entry.need = Need::Preferred);
    }
    let repeats = planner.repeats()?;
    planner.tempering()?;
    let itinerary = planner.itinerary(repeats);
    Ok(Schedule {
        itinerary,
        entries: planner.entries,
        repeats: options.allows(FastPath::ExtraPasses),
    })
}

impl Entry {
    /// An entry whose step every chain gets a copy of.
    fn new(
        graph: &Graph,
        positions: &[Position],
        updater: &'static str,
        reason: String,
        step: impl Step + Clone + Sync + 'static,
    ) -> Self {
        Self::with_builder(graph, positions, updater, reason, move || Box::new(step.clone()))
    }

    fn with_builder(
        graph: &Graph,
        positions: &[Position],
        updater: &'static str,
        reason: String,
        build: impl Fn() -> Box<dyn Step> + Send + Sync + 'static,
    ) -> Self {
        let unknowns = graph.describe(positions);
        Self {
            positions: positions.to_vec(),
            unknowns,
            updater,
            reason,
            cost: 0.0,
            need: Need::Always,
            replaces: Vec::new(),
            may_replace: Vec::new(),
            covers: Vec::new(),
            build: Box::new(build),
        }
    }

    fn remedy(self) -> Self {
        Self { need: Need::Remedy, ..self }
    }

    fn costing(self, cost: f64) -> Self {
        Self { cost, ..self }
    }
}

impl Planner<'_> {
    /// Adds a step. Unless it is a remedy, it claims its unknowns.
    fn add(&mut self, entry: Entry) {
        if entry.need == Need::Always {
            entry.positions.iter().for_each(|&position| self.claimed[position as usize] = true);
        }
        self.entries.push(entry);
    }

    fn settle_replacements(&mut self) {
        for index in 0..self.entries.len() {
            let covered = FxHashSet::from_iter(std::mem::take(&mut self.entries[index].covers));
            if covered.is_empty() {
                continue;
            }
            let is_covered = |&other: &usize| {
                let Entry { need, positions, .. } = &self.entries[other];
                *need == Need::Always && positions.iter().all(|at| covered.contains(at))
            };
            let replaced: Vec<usize> = (0..self.entries.len()).filter(is_covered).collect();
            self.entries[index].replaces.extend(replaced);
        }
    }

    fn is_open(&self, position: Position) -> bool {
        !self.claimed[position as usize]
    }

    /// The unclaimed unknowns of each statement that has any, parents first.
    fn open_by_statement(&self) -> Vec<Vec<Position>> {
        self.by_statement(self.sampled.iter().copied().filter(|&position| self.is_open(position)))
    }

    fn by_statement(&self, positions: impl Iterator<Item = Position>) -> Vec<Vec<Position>> {
        let mut places = vec![usize::MAX; self.graph.tables.len()];
        let mut groups: Vec<Vec<Position>> = Vec::new();
        for position in positions {
            let place = &mut places[self.graph.statement_index(self.graph.definer(position))];
            if *place == usize::MAX {
                *place = groups.len();
                groups.push(Vec::new());
            }
            groups[*place].push(position);
        }
        groups
    }

    /// Bounds that hold every value of some unknowns, throughout the run.
    fn support(&mut self, positions: &[Position]) -> (f64, f64) {
        let each = positions
            .iter()
            .map(|&position| self.probe.evaluator.fixed_support(self.graph, position));
        each.fold((f64::INFINITY, f64::NEG_INFINITY), |all, one| {
            (all.0.min(one.0), all.1.max(one.1))
        })
    }
}

/// Roughly the nanoseconds that one evaluation of some unknowns' neighbourhood takes.
fn evaluation_cost(around: &crate::conditional::Neighbourhood) -> f64 {
    25.0 * around.groups.len() as f64 + 4.0 * around.size() as f64
}
