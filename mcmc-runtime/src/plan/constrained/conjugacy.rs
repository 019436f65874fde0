//! Decides which Dirichlet vectors and Wishart matrices are conjugate.

use rustc_hash::FxHashSet;

use super::positions;
use crate::conditional::Neighbourhood;
use crate::distributions::Joint;
use crate::graph::{Duty, Extent, Graph, NONE, RowId};
use crate::math::Operation;
use crate::plan::{Entry, Planner, derivation, evaluation_cost};
use crate::program::Body;
use crate::steps::{DirichletDraw, WishartDraw};

impl Planner<'_> {
    /// Those of one statement's rows whose children are all conjugate.
    pub(super) fn conjugate_rows(&mut self, rows: &[RowId]) -> Vec<RowId> {
        let graph = self.graph;
        let Body::Joint(joint @ (Joint::Dirichlet | Joint::Wishart | Joint::InverseWishart), _) =
            graph.statement(rows[0]).body
        else {
            return Vec::new();
        };
        let spoiled = spoiled(graph, joint, &self.survey.reach(&positions(graph, rows)));
        let is_covariance = matches!(joint, Joint::InverseWishart);
        rows.iter().copied().filter(|&row| is_sound(graph, row, is_covariance, &spoiled)).collect()
    }

    /// One step that draws rows which [`conjugate_rows`](Self::conjugate_rows) accepts.
    pub(super) fn conjugate_draw(&mut self, rows: &[RowId]) -> Entry {
        let (graph, positions) = (self.graph, positions(self.graph, rows));
        let around = self.survey.around(&positions);
        let reason = reason(graph, &around, rows.len());
        let width = (positions.len() / rows.len()) as f64;
        let entry = if matches!(graph.statement(rows[0]).body, Body::Joint(Joint::Dirichlet, _)) {
            let step = DirichletDraw::new(graph, rows, &around);
            Entry::new(graph, &positions, "conjugate", reason, step)
                .costing(evaluation_cost(&around) + 25.0 * positions.len() as f64)
        } else {
            let step = WishartDraw::new(graph, rows, &around);
            Entry::new(graph, &positions, "conjugate", reason, step)
                .costing((30.0 + width) * around.size() as f64 + 50.0 * positions.len() as f64)
        };
        Entry { unknowns: graph.statement(rows[0]).target_text.to_owned(), ..entry }
    }
}

fn reason(graph: &Graph, around: &Neighbourhood, rows: usize) -> String {
    let prior = around.groups.iter().find(|group| group.value.moves());
    let name = prior.map_or("", derivation::distribution);
    format!("{name}, from its {}", derivation::factors(graph, around, rows))
}

/// The formula through which a row may read a whole vector or matrix of this prior.
fn conjugate_formula(graph: &Graph, prior: Joint, reader: RowId) -> Option<usize> {
    match (matches!(prior, Joint::Dirichlet), &graph.statement(reader).body) {
        (true, Body::Categorical { limits: None, .. }) if graph.window(reader).is_none() => Some(0),
        (true, Body::Joint(Joint::Multinomial, _))
        | (false, Body::Operation(Operation::Inverse, _)) => Some(0),
        (false, Body::Joint(Joint::Normal, _)) => Some(1),
        _ => None,
    }
}

/// The rows whose left sides some reader takes in part, out of order, or in another role.
fn spoiled(graph: &Graph, prior: Joint, readers: &[RowId]) -> FxHashSet<RowId> {
    let (mut spoiled, mut seen) = (FxHashSet::default(), FxHashSet::default());
    let mut spoil =
        |extent: Extent<'_>| spoiled.extend(extent.positions().map(|at| graph.definer(at)));
    for &reader in readers {
        let (table, local) = graph.locate(reader);
        let allowed = conjugate_formula(graph, prior, reader);
        for (k, slots) in table.formulas.iter().enumerate() {
            let mut sites = slots.sites(local);
            if allowed == Some(k)
                && slots.is_array
                && let Some((site, extent)) = sites.next()
                && seen.insert((graph.statement_index(reader), &slots.of(local)[..site.width()]))
            {
                let choices = choices(extent, site.chosen_axes());
                choices.filter(|&choice| !is_whole(graph, choice)).for_each(&mut spoil);
            }
            sites.filter(|(site, _)| graph.may_vary(site)).for_each(|(_, extent)| spoil(extent));
        }
    }
    spoiled
}

/// Every array that a site could stand for.
fn choices(extent: Extent<'_>, chosen_axes: usize) -> impl Iterator<Item = Extent<'_>> {
    let length = extent.chosen(chosen_axes, 0).len().max(1);
    let starts = (0..extent.len()).step_by(length).map(move |k| extent.position(k as u32));
    starts.map(move |start| extent.chosen(chosen_axes, start))
}

/// Whether an array is exactly the left side of one row.
fn is_whole(graph: &Graph, array: Extent<'_>) -> bool {
    let row = graph.definer(array.start());
    row != NONE && array.positions().eq(graph.target(row).positions())
}

/// Whether a row reaches only conjugate children, and reaches each as shares or as a precision.
fn is_sound(graph: &Graph, row: RowId, is_covariance: bool, spoiled: &FxHashSet<RowId>) -> bool {
    !spoiled.contains(&row)
        && graph.target(row).positions().all(|at| !graph.is_known(at))
        && graph.readers(graph.target(row).start()).iter().all(|&reader| match graph.duty(reader) {
            Duty::Node => is_sound(graph, reader, !is_covariance, spoiled),
            _ => !is_covariance,
        })
}
