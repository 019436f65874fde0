//! Builds steps that update several real unknowns at once.

use super::{Entry, Planner, evaluation_cost};
use crate::conditional::{Batch, Blanket, Group, Neighbourhood, Sheaf};
use crate::graph::Position;
use crate::split;
use crate::steps::{Block, BlockDensity, Coordinates, Plain};
use crate::updaters::{AdaptiveMetropolis, BlockUpdater, Newton, Nuts, Tailored, by_name};

/// A block updater.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Method {
    Tailored,
    Newton,
    Nuts,
    AdaptiveMetropolis,
    /// One that the planner takes only when it is asked to.
    Other(&'static str),
}

impl Method {
    /// The block updater of a given name, if there is one.
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "tailored" => Some(Self::Tailored),
            "nuts" => Some(Self::Nuts),
            "adaptive_metropolis" => Some(Self::AdaptiveMetropolis),
            _ => by_name(name, 1)
                .ok()
                .filter(|method| method.is_for_blocks())
                .map(|method| Self::Other(method.name)),
        }
    }

    fn label(self) -> &'static str {
        match self {
            Self::Tailored => "tailored MH",
            Self::Newton => "Newton MH",
            Self::Nuts => "NUTS",
            Self::AdaptiveMetropolis => "adaptive MH",
            Self::Other(name) => name,
        }
    }

    fn updater(self, dimension: usize) -> Box<dyn BlockUpdater> {
        match self {
            Self::Tailored => Box::new(Tailored::new(dimension)),
            Self::Newton => Box::new(Newton::new(dimension)),
            Self::Nuts => Box::new(Nuts::new(dimension)),
            Self::AdaptiveMetropolis => Box::new(AdaptiveMetropolis::new(dimension)),
            Self::Other(name) => by_name(name, dimension)
                .and_then(|method| method.block())
                .expect("`named` found it"),
        }
    }

    /// The usual number of evaluations in one update.
    pub fn evaluations(self, fixed: bool) -> f64 {
        match self {
            Self::Nuts => 30.0,
            _ if fixed => 1.5,
            _ => 4.0,
        }
    }
}

impl Planner<'_> {
    /// The first group of factors that has no gradient.
    pub(super) fn breach_of_gradient<'n>(
        &mut self,
        around: &'n Neighbourhood,
    ) -> Option<&'n Group> {
        around.groups.iter().find(|group| !Batch::has_gradient(group, &mut self.probe))
    }

    /// A step on a block's full conditional.
    pub(super) fn block(
        &mut self,
        positions: &[Position],
        around: &Neighbourhood,
        method: Method,
        reason: String,
    ) -> Entry {
        let fixed = around.is_fixed(self.graph, positions);
        // Many rows fill the lanes by themselves, and the blanket may share them among threads.
        let is_quick = fixed && method == Method::Tailored && !split::is_large(around.size());
        let density = Plain {
            blanket: Blanket::new(self.graph, around),
            sheaf: is_quick.then(|| Sheaf::new(self.graph, around)),
            has_gradient: self.breach_of_gradient(around).is_none(),
        };
        self.block_on(positions, density, fixed, method, reason)
            .costing(method.evaluations(fixed) * evaluation_cost(around))
    }

    /// A step on any density over a block. It is `fixed` if no other unknown enters it.
    pub(super) fn block_on<D>(
        &self,
        positions: &[Position],
        density: D,
        fixed: bool,
        method: Method,
        reason: String,
    ) -> Entry
    where
        D: BlockDensity + Clone + Sync + 'static,
    {
        let coordinates = Coordinates::new(self.graph, positions)
            .following(self.graph, |at| self.woven.contains(&at));
        let coordinates =
            if method == Method::Tailored { coordinates.squeezed() } else { coordinates };
        let build = move || {
            Box::new(Block::new(
                coordinates.clone(),
                density.clone(),
                method.updater(coordinates.dimension),
                fixed,
            )) as _
        };
        Entry::with_builder(self.graph, positions, method.label(), reason, build)
    }
}
