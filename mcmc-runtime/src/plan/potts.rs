//! The rule for Ising and Potts fields.

use super::{Entry, FastPath, Planner, evaluation_cost};
use crate::conditional::{Conditional, Reduction};
use crate::error::{Error, ErrorKind, Result};
use crate::graph::{Position, RowId};
use crate::steps::{PottsDraw, Recolouring};

pub(super) const SWENDSEN_WANG: &str = "swendsen_wang";

impl Planner<'_> {
    /// Claims every field. It must come before the rules that would move a site as any other integer.
    pub(super) fn potts_fields(&mut self) -> Result<()> {
        let sites = self.sampled.iter().filter(|&&at| self.graph.potts_field(at).is_some());
        let sites: Vec<Position> = sites.copied().collect();
        if let Some(&at) = sites.iter().find(|&&at| self.tied[at as usize]) {
            let message = "a total ties this field's sites together, which no update of a field can \
                           keep; observe the total with a small error";
            return Err(self.graph.fault(ErrorKind::Setting, self.graph.definer(at), message));
        }
        self.open_fields(&sites).into_iter().try_for_each(|row| self.add_field(row, None))
    }

    /// Applies a forced updater to the fields among some unknowns, or refuses it.
    pub(super) fn force_potts(&mut self, asked: &[Position], name: &str) -> Result<()> {
        let graph = self.graph;
        let mut open: Vec<Position> =
            asked.iter().copied().filter(|&at| self.is_open(at)).collect();
        open.sort_unstable();
        let other = open.iter().find(|&&at| graph.potts_field(at).is_none());
        if let Some(&at) = other.filter(|_| name == SWENDSEN_WANG) {
            return Err(self.refusal(at, name, "it is not part of an Ising or Potts field"));
        }
        for row in self.open_fields(&open) {
            let mut unknowns = graph.target(row).positions().filter(|&at| graph.is_sampled(at));
            if unknowns.any(|at| open.binary_search(&at).is_err()) {
                return Err(self.refuse_field(row, name, "it must be named whole"));
            }
            self.add_field(row, Some(name))?;
        }
        Ok(())
    }

    fn open_fields(&self, positions: &[Position]) -> Vec<RowId> {
        let is_site = |&&at: &&Position| self.is_open(at) && self.graph.potts_field(at).is_some();
        let mut rows: Vec<RowId> =
            positions.iter().filter(is_site).map(|&at| self.graph.definer(at)).collect();
        rows.sort_unstable();
        rows.dedup();
        rows
    }

    fn add_field(&mut self, row: RowId, asked: Option<&str>) -> Result<()> {
        let graph = self.graph;
        let sites: Vec<Position> = graph.target(row).positions().collect();
        let Some(field) = graph.potts_field(sites[0]) else { return Ok(()) };
        let unknowns: Vec<Position> =
            sites.iter().copied().filter(|&at| graph.is_sampled(at)).collect();
        let (classes, children_cost) = self.children_of_sites(row, &unknowns);
        let obstacle = match classes.len() {
            _ if field.interaction < 0.0 => Some("its interaction is negative"),
            1 => None,
            _ => Some("some of its sites share a child"),
        };
        let (moves, updater, reason) = match (asked, obstacle) {
            (Some(SWENDSEN_WANG), None) => (Recolouring::Clusters, "Swendsen-Wang", "as asked"),
            (Some(SWENDSEN_WANG), Some(why)) => {
                return Err(self.refuse_field(row, SWENDSEN_WANG, why));
            }
            (Some("enumerate"), _) => (Recolouring::Sites, "single-site", "as asked"),
            (Some(name), _) => {
                let why = "a field takes only `enumerate` and `swendsen_wang`";
                return Err(self.refuse_field(row, name, why));
            }
            (None, None) if self.options.allows(FastPath::DiscreteStates) => {
                (Recolouring::Both, "Swendsen-Wang", "a Potts field: each site, and then clusters")
            }
            (None, _) => (Recolouring::Sites, "single-site", "a Potts field: each site in turn"),
        };
        let cost = field.colours as f64 * (children_cost + 20.0 * sites.len() as f64);
        let step = PottsDraw::new(field, sites, classes, moves);
        let entry = Entry::new(graph, &unknowns, updater, reason.to_owned(), step).costing(cost);
        self.add(Entry { unknowns: graph.statement(row).target_text.to_owned(), ..entry });
        Ok(())
    }

    /// The children of each class of sites that share none, and the cost of evaluating them all.
    fn children_of_sites(&mut self, row: RowId, sites: &[Position]) -> (Vec<Conditional>, f64) {
        let summarises = self.options.allows(FastPath::Summaries);
        let reduction = if summarises { Reduction::Linear } else { Reduction::None };
        let (mut classes, mut cost) = (Vec::new(), 0.0);
        for class in self.classes_apart_from(sites, Some(row)) {
            let mut rows = self.survey.reach(&class);
            rows.retain(|&other| other != row);
            let around = self.survey.classify(&class, rows);
            cost += evaluation_cost(&around);
            classes.push(Conditional::new(self.graph, &class, &around, reduction));
        }
        (classes, cost)
    }

    fn refuse_field(&self, row: RowId, name: &str, why: &str) -> Error {
        let message = format!("`{name}` cannot update this field: {why}. Let the planner choose");
        self.graph.fault(ErrorKind::Setting, row, &message)
    }
}
