//! The rules for blocks of real unknowns that are not jointly normal.

use rustc_hash::FxHashSet;

use super::blocks::Method;
use super::{Entry, FastPath, Need, Planner, evaluation_cost};
use crate::conditional::{Form, Group, Neighbourhood};
use crate::distributions::{Family, Geometry};
use crate::graph::Position;
use crate::program::Body;
use crate::steps::{Linear, is_constrained};

/// Past these dimensions one proposal for a whole block is seldom accepted.
const WIDEST_TAILORED: usize = 25;
const WIDEST_NEWTON: usize = 60;
/// A block whose density has edges or kinks must be small for a tailored proposal to be worth trying.
const WIDEST_ROUGH: usize = 10;
const WIDEST_NUTS: usize = 50_000;

impl Planner<'_> {
    /// Blocks the unknowns that many factors share, leaving plates of effects to the lanes.
    pub(super) fn smooth_blocks(&mut self) {
        if !self.options.allows(FastPath::LinearBlocks)
            && !self.options.allows(FastPath::SmoothBlocks)
        {
            return;
        }
        let mut sets = self.open_by_statement();
        sets.retain(|set| self.is_free_real(set[0]) && !self.is_plate_of_effects(set));
        for component in self.components(sets) {
            let positions = component.concat();
            if positions.len() < 2 {
                continue;
            }
            let around = self.survey.around(&positions);
            if around.is_fixed(self.graph, &positions) {
                self.closed_block(&component, &around);
            } else {
                self.open_blocks(component);
            }
        }
    }

    pub(super) fn is_free_real(&self, position: Position) -> bool {
        let row = self.graph.definer(position);
        !self.graph.is_discrete(position)
            && (!is_constrained(self.graph, row)
                || *self.graph.prepared(row).geometry() == Geometry::Ordered)
    }

    /// Whether a statement's unknowns are drawn from a population, or are many and independent.
    pub(super) fn is_plate_of_effects(&mut self, set: &[Position]) -> bool {
        let mut latent = false;
        let rows = set.chunk_by(|&a, &b| self.graph.definer(a) == self.graph.definer(b));
        for own in rows.filter(|_| set.len() > 3) {
            self.graph.parents(self.graph.definer(own[0]), |_| latent = true);
        }
        (latent || set.len() > WIDEST_TAILORED) && self.classes(set).len() * 3 <= set.len()
    }

    /// How many of some sets' unknowns have a child that is evaluated at every trial point.
    fn count_dear(&mut self, set: &[Position]) -> usize {
        let dear = |planner: &mut Self, class: &Vec<Position>| {
            let parts = planner.class(class).conditional.parts;
            parts.iter().any(|part| {
                !part.is_prior && matches!(part.form, Form::General | Form::Curve { .. })
            }) || planner.is_joint(class[0])
        };
        // A statement's elements are nearly always alike, so the first and the last speak for it.
        let ends = [vec![set[0]], vec![set[set.len() - 1]]];
        if ends.iter().any(|class| dear(self, class)) { set.len() } else { 0 }
    }

    fn is_joint(&self, position: Position) -> bool {
        matches!(self.graph.statement(self.graph.definer(position)).body, Body::Joint(..))
    }

    /// A block whose density depends on no other unknown.
    fn closed_block(&mut self, sets: &[Vec<Position>], around: &Neighbourhood) {
        let positions = sets.concat();
        let dear: usize = sets.iter().map(|set| self.count_dear(set)).sum();
        let smooth = self.breach_of_gradient(around).is_none();
        let edged = around.groups.iter().any(Group::moves_support);
        // Data that bound the support put the mode on an edge.
        let cut = around.groups.iter().any(|group| group.moves_support() && !group.value.moves());
        let hierarchical = around
            .groups
            .iter()
            .any(|group| group.value.moves() && !group.is_prior() && group.rows.len() > 3);
        let (method, sure) = match positions.len() {
            width if width <= WIDEST_ROUGH => (Method::Tailored, !cut && !hierarchical),
            width if width <= WIDEST_TAILORED && !hierarchical => {
                (Method::Tailored, !cut && !edged)
            }
            width if smooth && !edged && width <= WIDEST_NUTS => (Method::Nuts, true),
            width if width <= WIDEST_NEWTON => (Method::AdaptiveMetropolis, false),
            _ => return,
        };
        let Some(entry) = self.smooth_block(&positions, around, method, true) else { return };
        let first_choice = sure && dear > 1;
        self.add(if first_choice { entry } else { entry.remedy() });
        // A block's coordinates follow the bounds of its uniforms, so those make no edge.
        let uniform = |group: &Group| {
            matches!(
                group.statement.body,
                Body::Scalar { family: Family::Uniform, limits: None, .. }
            )
        };
        let seamless = around.groups.iter().all(|group| !group.moves_support() || uniform(group));
        if first_choice && method == Method::Tailored && smooth && seamless {
            let replaces = vec![self.entries.len() - 1];
            let Some(entry) = self.smooth_block(&positions, around, Method::Nuts, true) else {
                return;
            };
            let reason = "no one proposal fits the block".to_owned();
            self.add(Entry { need: Need::LastResort, replaces, reason, ..entry });
        }
    }

    /// Blocks among unknowns whose density moves with others, such as a mixed model's coefficients.
    fn open_blocks(&mut self, mut sets: Vec<Vec<Position>>) {
        sets.retain(|set| self.count_dear(set) > 0 && self.is_regular(set));
        for component in self.components(sets) {
            let positions = component.concat();
            let around = self.survey.around(&positions);
            let method =
                if positions.len() <= WIDEST_NEWTON { Method::Newton } else { Method::Nuts };
            let hierarchical =
                around.groups.iter().any(|group| group.value.moves() && !group.is_prior());
            let entry = (positions.len() > 1)
                .then(|| self.smooth_block(&positions, &around, method, false))
                .flatten();
            entry
                .into_iter()
                .for_each(|entry| self.add(if hierarchical { entry.remedy() } else { entry }));
        }
    }

    /// Whether some unknowns have a gradient, a fixed support, and children that are always theirs.
    fn is_regular(&mut self, positions: &[Position]) -> bool {
        let around = self.survey.around(positions);
        let chosen = |group: &Group| {
            group
                .moving()
                .any(|k| group.formulas[k].formula.sites.iter().any(|site| site.chosen_axes() > 0))
        };
        let labels = |group: &Group| {
            matches!(group.statement.body, Body::Categorical { .. })
                && group.value != crate::conditional::Touch::Fixed
        };
        self.breach_of_gradient(&around).is_none()
            && !around
                .groups
                .iter()
                .any(|group| group.moves_support() || chosen(group) || labels(group))
    }

    /// A block through its design matrix if it has one, unless the user has switched that kind off.
    fn smooth_block(
        &mut self,
        positions: &[Position],
        around: &Neighbourhood,
        method: Method,
        fixed: bool,
    ) -> Option<Entry> {
        let smooth = self.breach_of_gradient(around).is_none();
        let linear = self
            .options
            .allows(FastPath::LinearBlocks)
            .then(|| Linear::new(&mut self.probe, positions, around, fixed, smooth));
        let how = match method {
            Method::Tailored => "a heavy-tailed proposal fitted at the mode",
            Method::Newton => "a proposal from one Newton step",
            Method::Nuts => "too many for one proposal",
            Method::AdaptiveMetropolis | Method::Other(_) => "no gradient",
        };
        match linear.flatten() {
            Some(linear) => {
                let linear = if method == Method::Tailored { linear.for_values() } else { linear };
                let cost = method.evaluations(fixed) * linear.cost();
                Some(
                    self.block_on(
                        positions,
                        linear,
                        fixed,
                        method,
                        format!("generalised linear: {how}"),
                    )
                    .costing(cost),
                )
            }
            None => self
                .options
                .allows(FastPath::SmoothBlocks)
                .then(|| self.block(positions, around, method, format!("smooth block: {how}"))),
        }
    }

    /// NUTS over all the real unknowns of a connected model, for when all else mixes slowly.
    pub(super) fn last_resort(&mut self) {
        if self.options.allows(FastPath::SmoothBlocks) && self.sampled.len() <= WIDEST_NUTS {
            let sets = self.by_statement(self.sampled.iter().copied());
            self.components(sets)
                .into_iter()
                .for_each(|component| _ = self.resort_to_nuts(component));
        }
    }

    fn resort_to_nuts(&mut self, mut sets: Vec<Vec<Position>>) -> Option<()> {
        let graph = self.graph;
        sets.sort_by_key(Vec::len);
        let mut positions = sets.concat();
        // A gradient is no help while discrete unknowns are what holds the chain back.
        (!positions.iter().any(|&position| graph.is_discrete(position))).then_some(())?;
        positions.retain(|&position| !self.forced[position as usize]);
        let members: FxHashSet<Position> = positions.iter().copied().collect();
        let steps = self.entries.iter().filter(|entry| {
            entry.need == Need::Always && entry.positions.iter().any(|at| members.contains(at))
        });
        (steps.count() > 1).then_some(())?;
        let is_partial = |row| graph.target(row).positions().any(|at| !members.contains(&at));
        let mut rows = positions.chunk_by(|&a, &b| graph.definer(a) == graph.definer(b));
        let held = positions.iter().any(|&at| self.tied[at as usize])
            || rows.any(|own| !self.is_free_real(own[0]) && is_partial(graph.definer(own[0])));
        let around = self.survey.around(&positions);
        (!held
            && !around.groups.iter().any(Group::moves_support)
            && self.breach_of_gradient(&around).is_none())
        .then_some(())?;
        let entry = self.block(
            &positions,
            &around,
            Method::Nuts,
            "every other update mixed slowly".to_owned(),
        );
        self.add(Entry { need: Need::LastResort, cost: 60.0 * evaluation_cost(&around), ..entry });
        Some(())
    }
}
