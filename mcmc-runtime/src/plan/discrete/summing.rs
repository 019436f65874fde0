//! The rule that updates a few parameters with the finite unknowns below them summed out.
//!
//! One sum costs about as much as one Gibbs draw of the layer, and a good proposal is nearly
//! independent. So this wins wherever the proposal can fit, which is in few dimensions.

use crate::conditional::{Blanket, Group, Neighbourhood};
use crate::graph::{Duty, Position, Role, RowId};
use crate::plan::blocks::Method;
use crate::plan::{Entry, Planner, evaluation_cost};
use crate::steps::{Coordinates, FiniteLayer, Scopes, SummedOut, is_constrained};

/// The most free coordinates of the parameters.
const MOST_PARAMETERS: usize = 24;
/// The most when the layer chooses among them, since components can trade places or stand empty.
const MOST_IN_MIXTURE: usize = 12;

impl Planner<'_> {
    pub(super) fn summed_out(&mut self, scopes: &Scopes) -> Option<Entry> {
        let (graph, states) = (self.graph, scopes.positions());
        let block = self.parameters(scopes)?;
        let all = [&block[..], &states].concat();
        let around = self.survey.around(&all);
        let rest = without_layer(&around, scopes);
        // Where the layer is a small part of the data, the parameters have better updates.
        if rest.size() > 2 * block.len() + 3 * scopes.rows.len() {
            return None;
        }
        let layer = FiniteLayer::new(scopes, &around.groups, &self.probe);
        let (fixed, (summing, drawing)) = (around.is_fixed(graph, &all), layer.costs());
        let cost =
            Method::Tailored.evaluations(fixed) * (summing + evaluation_cost(&rest)) + drawing;
        let how = match scopes.widest() {
            1 => "one at a time",
            2 => "by the forward algorithm",
            _ => "by peeling",
        };
        let reason =
            format!("with {} summed out {how}, and then drawn exactly", graph.describe(&states));
        let density = SummedOut::new(&block, Blanket::new(graph, &rest), layer, fixed);
        let entry = self.block_on(&block, density, fixed, Method::Tailored, reason).costing(cost);
        Some(Entry { unknowns: graph.describe(&all), positions: all, ..entry })
    }

    /// The open real unknowns in the layer's factors, if they are few, and as many of those beyond
    /// them as there is room for.
    fn parameters(&mut self, scopes: &Scopes) -> Option<Vec<Position>> {
        let graph = self.graph;
        let chooses = |&row: &RowId| {
            let mut sites = graph.statement(row).formulas().flat_map(|formula| formula.sites);
            sites.any(|site| site.chosen_axes() > 0 && graph.may_vary(site))
        };
        let most = if scopes.rows.iter().any(chooses) { MOST_IN_MIXTURE } else { MOST_PARAMETERS };
        let fits = |block: &Vec<Position>| {
            block.len() <= 4 * most
                && (1..=most).contains(&Coordinates::new(graph, block).dimension)
        };
        let mut block = Some(self.real_unknowns(&scopes.rows)).filter(fits)?;
        loop {
            let rows = self.survey.reach(&block);
            match Some(self.real_unknowns(&rows)).filter(fits) {
                Some(wider) if wider.len() > block.len() => block = wider,
                _ => return Some(block),
            }
        }
    }

    /// The open real unknowns that some rows define or depend on, with constrained rows whole.
    fn real_unknowns(&self, rows: &[RowId]) -> Vec<Position> {
        let graph = self.graph;
        let (mut seen, mut found) = (vec![false; graph.values.len()], Vec::new());
        let (mut pending, mut expanded) = (rows.to_vec(), vec![false; graph.statements.len()]);
        while let Some(row) = pending.pop() {
            let mut visit = |position: Position| {
                if graph.is_known(position) || std::mem::replace(&mut seen[position as usize], true)
                {
                    return;
                }
                let own = graph.definer(position);
                if graph.role(position) == Role::Unknown {
                    found.push(position);
                } else if !std::mem::replace(&mut expanded[own as usize], true) {
                    pending.push(own);
                }
            };
            graph.parents(row, &mut visit);
            if graph.duty(row) == Duty::Factor {
                graph.target(row).positions().for_each(visit);
            }
        }
        let mut whole: Vec<RowId> = found.iter().map(|&position| graph.definer(position)).collect();
        whole.retain(|&row| {
            is_constrained(graph, row) && !std::mem::replace(&mut expanded[row as usize], true)
        });
        found.extend(whole.into_iter().flat_map(|row| graph.target(row).positions()));
        found.retain(|&at| graph.is_sampled(at) && self.is_open(at) && !graph.is_discrete(at));
        found.sort_unstable();
        found.dedup();
        found
    }
}

/// The nodes and factors that do not depend on the layer.
fn without_layer(around: &Neighbourhood, scopes: &Scopes) -> Neighbourhood {
    let apart = |rows: &[RowId]| rows.iter().copied().filter(|&row| !scopes.touches(row)).collect();
    let groups =
        around.groups.iter().map(|group| Group { rows: apart(&group.rows), ..group.clone() });
    let groups = groups.filter(|group| !group.rows.is_empty()).collect();
    Neighbourhood { nodes: apart(&around.nodes), groups }
}
