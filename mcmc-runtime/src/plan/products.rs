//! The rule for effects written as `scale * z`: the centred move, which keeps each product.

use rustc_hash::FxHashSet;

use super::{Entry, Planner};
use crate::conditional::{Design, Group, Touch};
use crate::distributions::Family;
use crate::graph::{Position, RowId};
use crate::program::Body;
use crate::steps::{Centres, Motion};

/// The unknowns that some scales multiply, and the rows and formulas in which they do.
struct Products {
    effects: Vec<Position>,
    formulas: Vec<(RowId, usize)>,
}

impl Planner<'_> {
    /// Scales that multiply the same effects, as a factor's loadings do, must move together.
    pub(super) fn products(&mut self, scales: &[Position]) {
        let together =
            if scales.len() > 1 && self.share_effects(scales) { scales.len() } else { 1 };
        for scales in scales.chunks(together) {
            self.product(scales).into_iter().for_each(|entry| self.add(entry));
        }
    }

    fn share_effects(&mut self, scales: &[Position]) -> bool {
        let mut count =
            |scales: &[Position]| self.multiplied(scales).map_or(0, |it| it.effects.len());
        let apart: usize = scales.chunks(1).map(&mut count).sum();
        (1..apart).contains(&count(scales))
    }

    fn multiplied(&mut self, scales: &[Position]) -> Option<Products> {
        let (mut effects, mut formulas) = (Vec::new(), Vec::new());
        for group in self.survey.around(scales).groups.iter().filter(|group| !group.is_prior()) {
            let k = group.sole_argument()?;
            let (dependence, site) = (&group.formulas[k], group.formulas[k].sole_site()?);
            let sites = dependence.formula.sites;
            let &[partner] = sites[site].facts.interacts else { return None };
            let scalars = [site, partner].iter().all(|&site| sites[site].width() == 1);
            (scalars
                && partner != site
                && sites[partner].facts.interacts == [site]
                && dependence.touches[partner] == Touch::Still)
                .then_some(())?;
            for &row in &group.rows {
                let (table, local) = self.graph.locate(row);
                effects.push(table.formulas[k].sites(local).nth(partner)?.1.start());
                formulas.push((row, k));
            }
        }
        effects.sort_unstable();
        effects.dedup();
        Some(Products { effects, formulas })
    }

    fn product(&mut self, scales: &[Position]) -> Option<Entry> {
        let graph = self.graph;
        let Products { effects, formulas } = self.multiplied(scales)?;
        let normal = |&at: &Position| {
            matches!(
                graph.statement(graph.definer(at)).body,
                Body::Scalar { family: Family::Normal | Family::StudentT, .. }
            )
        };
        (effects.len() > scales.len().max(3)
            && effects.iter().all(|at| self.may_weave(*at) && normal(at)))
        .then_some(())?;
        // Each formula is `a + b * scale + c * z + d * scale * z`. The data must make `b` and `c` zero.
        let all = [&effects[..], scales].concat();
        let joint = self.survey.around(&all);
        let rows: FxHashSet<RowId> = formulas.iter().map(|&(row, _)| row).collect();
        let mut origin = self.probe.clone();
        origin.write(&all, &vec![0.0; all.len()]);
        let (design, mut slopes) = (Design::new(graph, &all, &[]), Vec::new());
        formulas.iter().for_each(|&(row, k)| design.add_formula(&mut origin, row, k, &mut slopes));
        let two_sites = |group: &Group| {
            group.sole_argument().is_some_and(|k| {
                group.formulas[k].touches.iter().filter(|touch| touch.moves()).count() == 2
            })
        };
        (slopes.iter().all(|slope| slope.1 == 0.0)
            && joint.without(|row| !rows.contains(&row)).groups.iter().all(two_sites))
        .then_some(())?;
        let freedom = (effects.len() + 1 - scales.len()) as f64;
        let motion = Motion::Scale { centres: Centres::Zero, exponent: -1.0, freedom };
        let kept: Vec<RowId> = rows.into_iter().collect();
        Some(self.weave(scales, &effects, motion, &kept, "trades the scale against its effects"))
    }
}
