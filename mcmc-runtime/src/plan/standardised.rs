//! The rule for a few parameters above one plate of effects, as in a mixed model.

use super::blocks::Method;
use super::elements::FEWEST_LANES;
use super::nonlinear::suits_one_approximation;
use super::{Entry, FastPath, Need, Planner, evaluation_cost};
use crate::conditional::{Blanket, Form, Group};
use crate::graph::{Position, RowId};
use crate::steps::Standardised;

/// The proposal is learnt from the draws of warm-up, which are too few for more.
const MOST_PARAMETERS: usize = 16;
/// With so few effects, one approximation for the whole run errs little, and is cheaper.
const FEW_EFFECTS: usize = 50;

impl Planner<'_> {
    pub(super) fn standardised_effects(&mut self) {
        if self.options.allows(FastPath::Interweaving) && self.options.allows(FastPath::Lanes) {
            let sets = self.by_statement(self.sampled.iter().copied());
            self.components(sets).into_iter().for_each(|component| _ = self.standardise(component));
        }
    }

    fn standardise(&mut self, mut sets: Vec<Vec<Position>>) -> Option<()> {
        let graph = self.graph;
        sets.iter()
            .flatten()
            .all(|&at| self.may_weave(at) && self.is_free_real(at))
            .then_some(())?;
        sets.sort_by_key(Vec::len);
        let (effects, parameters) = (sets.pop()?, sets.concat());
        (effects.len() >= FEWEST_LANES
            && (1..=MOST_PARAMETERS).contains(&parameters.len())
            && self.is_plate_of_effects(&effects)
            && self.classes(&effects).len() == 1
            && !sets.iter().any(|set| self.is_plate_of_effects(set)))
        .then_some(())?;
        let class = self.class(&effects);
        let curved =
            class.conditional.parts.iter().any(|part| matches!(part.form, Form::Curve { .. }));
        let all = [&parameters[..], &effects].concat();
        let everything = self.survey.around(&all);
        (curved
            && class.is_generalised_linear()
            && everything.is_fixed(graph, &all)
            && !everything.groups.iter().any(Group::moves_support))
        .then_some(())?;
        let priors: Vec<RowId> = effects.iter().map(|&at| graph.definer(at)).collect();
        let above = self.unknown_parents(&priors);
        let is_normal = |at: &Position| self.may_be_normal(*at);
        if effects.len() <= FEW_EFFECTS
            && parameters.iter().all(|at| is_normal(at) || above.contains(at))
        {
            let normal: Vec<Position> = all.iter().copied().filter(is_normal).collect();
            (!suits_one_approximation(&self.survey.around(&normal))).then_some(())?;
        }

        let blanket = Blanket::new(graph, &everything);
        let density = Standardised::new(&parameters, class.conditional, blanket, &self.probe);
        let reason = format!(
            "carries {} along, each standardised by its conditional",
            graph.describe(&effects)
        );
        let entry = self.block_on(&parameters, density, false, Method::Tailored, reason);
        let cost = 5.0 * evaluation_cost(&everything);
        // Its slices along the proposal's axes do the work of interweaving.
        self.integrated.extend(all);
        // The effects' own hyperparameters keep their cheap updates, which free the chain from the
        // corners where the proposal sticks.
        let covers = parameters.into_iter().filter(|at| !above.contains(at)).collect();
        self.woven.extend(effects);
        self.add(Entry { need: Need::Preferred, covers, cost, ..entry });
        Some(())
    }
}
