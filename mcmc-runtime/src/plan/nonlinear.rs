//! The rule for normal effects that are not jointly normal given the data: those in a nonlinear mean,
//! as in population pharmacokinetics, and those whose children are counts or have them in a scale.

use rustc_hash::FxHashSet;

use super::blocks::Method;
use super::gaussian::{has_normal_residuals, layout};
use super::{FastPath, Need, Planner, evaluation_cost};
use crate::conditional::{Blanket, Dependence, Group, Neighbourhood, Touch};
use crate::graph::Position;
use crate::program::Body;
use crate::steps::{Child, Layout, Transport, is_constrained};

const MOST_VARIANCES: usize = 10;

impl Planner<'_> {
    pub(super) fn nonlinear_effects(&mut self) {
        if !self.options.allows(FastPath::Interweaving) {
            return;
        }
        let mut sets = self.by_statement(
            self.sampled.iter().copied().filter(|&at| self.may_weave(at) && self.may_be_normal(at)),
        );
        sets.retain(|set| can_approximate(&self.survey.around(set)));
        for component in self.components(sets) {
            self.transport(&component);
        }
    }

    fn transport(&mut self, sets: &[Vec<Position>]) -> Option<()> {
        let graph = self.graph;
        let effects = sets.concat();
        let around = self.survey.around(&effects);
        suits_one_approximation(&around).then_some(())?;
        let (normal, others): (Vec<Group>, Vec<Group>) =
            around.groups.iter().cloned().partition(is_linearisable);
        let normal = Neighbourhood { nodes: around.nodes.clone(), groups: normal };
        let children = others.iter().filter_map(children_of).flatten().collect();
        let layout = Layout { children, ..layout(sets, &normal) };
        let inside: FxHashSet<Position> = effects.iter().copied().collect();
        let mut variances = self.unknown_parents(&layout.rows);
        variances.retain(|&at| {
            !inside.contains(&at) && self.may_weave(at) && !is_constrained(graph, graph.definer(at))
        });
        let moved = |position: &Position| inside.contains(position) || variances.contains(position);
        let within =
            (0..self.entries.len()).filter(|&k| self.entries[k].positions.iter().all(moved));
        let (weaves, mut others): (Vec<usize>, Vec<usize>) =
            within.partition(|&k| self.entries[k].updater == "interweave");
        others.retain(|&k| self.entries[k].need == Need::Always);
        let is_of_variance = |&k: &usize| variances.contains(&self.entries[k].positions[0]);
        let is_hierarchy = weaves.iter().any(is_of_variance) && variances.len() <= MOST_VARIANCES;
        (is_hierarchy && self.breach_of_gradient(&around).is_none()).then_some(())?;

        let everything = self.survey.around(&[&variances[..], &effects].concat());
        let blankets = [&around, &everything].map(|around| Blanket::new(graph, around));
        let density = Transport::new(&mut self.probe, (layout, &variances), blankets)?;
        let cost = 3.0 * density.system_cost() + 6.0 * evaluation_cost(&everything);
        let reason = format!(
            "carries {} along, standardised by a normal approximation",
            graph.describe(&effects)
        );
        let mut entry = self.block_on(&variances, density, false, Method::Tailored, reason);
        (entry.replaces, entry.may_replace) = (weaves, others);
        self.add(entry.costing(cost).remedy());
        Some(())
    }
}

/// Whether some effects are not jointly normal, but one approximation can hold throughout a run. It
/// cannot if another unknown shifts or stretches a predictor.
pub(super) fn suits_one_approximation(around: &Neighbourhood) -> bool {
    let is_closed =
        |group: &Group| group.moving().all(|k| !group.formulas[k].touches.contains(&Touch::Still));
    can_approximate(around)
        && !around.groups.iter().all(is_exactly_normal)
        && around.groups.iter().all(|group| is_linearisable(group) || is_closed(group))
}

fn can_approximate(around: &Neighbourhood) -> bool {
    around.groups.iter().all(|group| is_linearisable(group) || children_of(group).is_some())
}

fn is_exactly_normal(group: &Group) -> bool {
    has_normal_residuals(group, Dependence::is_affine)
}

fn is_linearisable(group: &Group) -> bool {
    has_normal_residuals(group, Dependence::is_smooth)
}

/// A group's rows, if each reads the effects smoothly through one argument.
fn children_of(group: &Group) -> Option<impl Iterator<Item = Child>> {
    let argument = group.sole_argument()?;
    let formula = &group.formulas[argument];
    let is_scalar = matches!(group.statement.body, Body::Scalar { .. });
    let is_chosen = formula.formula.sites.iter().any(|site| site.chosen_axes() > 0);
    (is_scalar
        && formula.is_smooth()
        && formula.is_direct()
        && !is_chosen
        && !group.moves_support())
    .then(|| group.rows.iter().map(move |&row| (row, argument)))
}
