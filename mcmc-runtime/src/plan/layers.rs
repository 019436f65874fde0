//! The rule for hyperparameters above a conjugate layer of gammas or betas.

use rustc_hash::FxHashSet;

use super::blocks::Method;
use super::{FastPath, Planner};
use crate::conditional::{Blanket, Column, Conditional, Conjugacy, Reduction, Sheaf};
use crate::distributions::{Family, Link};
use crate::graph::{Position, RowId};
use crate::program::Body;
use crate::steps::{Layer, is_constrained};

const MOST_HYPERPARAMETERS: usize = 12;

impl Planner<'_> {
    pub(super) fn layers(&mut self) {
        if self.options.allows(FastPath::Collapsing) && self.options.allows(FastPath::Conjugate) {
            // The lowest layer comes first, since it may be all that the one above has for children.
            self.open_by_statement().iter().rev().for_each(|layer| _ = self.layer(layer));
        }
    }

    fn layer(&mut self, layer: &[Position]) -> Option<()> {
        let graph = self.graph;
        let priors: Vec<RowId> = layer.iter().map(|&position| graph.definer(position)).collect();
        let conjugacy = match graph.statement(priors[0]).body {
            Body::Scalar { family: Family::Gamma(Link::Identity), limits: None, .. } => {
                Conjugacy::Gamma(1.0)
            }
            Body::Scalar { family: Family::Beta, limits: None, .. } => Conjugacy::Beta,
            _ => return None,
        };
        let mut above = self.unknown_parents(&priors);
        above.retain(|&at| {
            self.is_open(at) && !graph.is_discrete(at) && !is_constrained(graph, graph.definer(at))
        });
        let plain =
            layer.iter().all(|&at| self.is_open(at) && graph.window(graph.definer(at)).is_none());
        (plain
            && layer.len() > 1
            && (1..=MOST_HYPERPARAMETERS).contains(&above.len())
            && self.classes(layer).len() == 1)
            .then_some(())?;
        let class = self.class(layer);
        (class.conditional.conjugacy(&class.around)? == conjugacy).then_some(())?;

        let own: FxHashSet<RowId> = priors.iter().copied().collect();
        let children = class.around.without(|row| own.contains(&row));
        let rest = self.survey.around(&above).without(|row| own.contains(&row));
        let below: FxHashSet<RowId> = children.factors().collect();
        (!rest.factors().any(|row| below.contains(&row))).then_some(())?;

        let prior = [0, 1].map(|k| Column::of_rows(graph, &priors, k));
        let children = Conditional::new(
            graph,
            layer,
            &children,
            Reduction::Real(class.support.0, class.support.1),
        );
        let all = [&above[..], layer].concat();
        let fixed = self.survey.around(&all).is_fixed(graph, &all);
        let sheaf = fixed.then(|| Sheaf::new(graph, &rest));
        let density = Layer::new(conjugacy, children, prior, Blanket::new(graph, &rest), sheaf);
        let drawn = super::derivation::conjugate(graph, &class, conjugacy);
        let reason = format!(
            "collapsed: {} integrated out, and then drawn from the conjugate {drawn}",
            graph.statement(priors[0]).target_text
        );
        let mut entry = self.block_on(&above, density, fixed, Method::Tailored, reason);
        entry.cost = (150.0 + 40.0 * layer.len() as f64) * if fixed { 1.0 } else { 4.0 };
        if fixed {
            entry.positions = all;
        }
        self.add(if fixed { entry } else { entry.remedy() });
        Some(())
    }
}
