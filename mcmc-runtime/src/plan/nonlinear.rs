//! The rule for normal effects in a nonlinear mean, as in population pharmacokinetics.

use super::blocks::Method;
use super::gaussian::{has_normal_residuals, layout};
use super::{FastPath, Planner, evaluation_cost};
use crate::conditional::{Blanket, Dependence, Group};
use crate::graph::Position;
use crate::steps::{Transport, is_constrained};

const MOST_VARIANCES: usize = 10;

impl Planner<'_> {
    pub(super) fn nonlinear_effects(&mut self) {
        if !self.options.allows(FastPath::Interweaving) {
            return;
        }
        let mut sets = self.by_statement(
            self.sampled.iter().copied().filter(|&at| self.may_weave(at) && self.may_be_normal(at)),
        );
        sets.retain(|set| self.survey.around(set).groups.iter().all(is_linearisable));
        for component in self.components(sets) {
            self.transport(&component);
        }
    }

    fn transport(&mut self, sets: &[Vec<Position>]) -> Option<()> {
        let graph = self.graph;
        let effects = sets.concat();
        let around = self.survey.around(&effects);
        let nonlinear = around
            .groups
            .iter()
            .any(|group| group.moving().any(|k| !group.formulas[k].is_affine()));
        let woven = effects.iter().any(|position| self.woven.contains(position));
        (nonlinear && woven && around.groups.iter().all(is_linearisable)).then_some(())?;
        let layout = layout(sets, &around);
        let mut variances = self.unknown_parents(&layout.rows);
        let inside: rustc_hash::FxHashSet<Position> = effects.iter().copied().collect();
        variances.retain(|&at| {
            !inside.contains(&at) && self.may_weave(at) && !is_constrained(graph, graph.definer(at))
        });
        (1..=MOST_VARIANCES).contains(&variances.len()).then_some(())?;

        let everything = self.survey.around(&[&variances[..], &effects].concat());
        let density = Transport::new(&mut self.probe, layout, Blanket::new(graph, &everything))?;
        let cost = 8.0 * (density.system_cost() + evaluation_cost(&everything));
        let reason = format!(
            "carries {} along, standardised by a linearised model",
            graph.describe(&effects)
        );
        let mut entry = self.block_on(&variances, density, false, Method::Tailored, reason);
        let moved = |position: &Position| inside.contains(position) || variances.contains(position);
        let weaves = self.entries.iter().enumerate().filter(|(_, other)| {
            other.updater == "interweave" && other.positions.iter().all(moved)
        });
        entry.replaces = weaves.map(|(index, _)| index).collect();
        self.add(entry.costing(cost).remedy());
        Some(())
    }
}

fn is_linearisable(group: &Group) -> bool {
    has_normal_residuals(group, Dependence::is_smooth)
}
