//! Evaluates each distinct factor of a layer at every combination of its unknowns' values.

use rustc_hash::FxHashMap;

use super::Scopes;
use super::scopes::Scope;
use crate::chain::State;
use crate::conditional::{Batch, Group, Nodes};
use crate::graph::{Duty, Graph, Position, RowId};

/// Factors of one group that can all be given the same combination of values at once.
#[derive(Clone, Debug)]
struct Sheet {
    axes: Vec<Axis>,
    nodes: Nodes,
    batch: Batch,
    /// Where its log densities lie: those of every row, for one combination after another.
    cells: std::ops::Range<usize>,
}

/// The unknowns that hold one place in their factors' scopes.
#[derive(Clone, Debug)]
struct Axis {
    positions: Vec<Position>,
    least: f64,
    count: usize,
}

/// The log densities of a layer's factors. Evaluating them leaves the layer at arbitrary values.
#[derive(Clone, Debug)]
pub(super) struct Sheets {
    /// Those that other unknowns enter. The rest are evaluated once.
    varying: Vec<Sheet>,
    pub logs: Vec<f64>,
}

/// By signature, the cell of a factor's first combination, and the distance to the next. The
/// factor's first member changes fastest.
pub(super) type Places = FxHashMap<u32, (usize, usize)>;

/// A sheet's rows while they are being chosen.
struct Draft {
    rows: Vec<RowId>,
    domains: Vec<(f64, usize)>,
    varies: bool,
    /// The axis of each unknown.
    axes: FxHashMap<u32, usize>,
}

impl Sheets {
    /// The groups must hold every factor of the layer. `scratch` is any possible state.
    pub fn new(scopes: &Scopes, groups: &[Group], scratch: &mut State) -> (Self, Places) {
        let (mut sheets, mut places) =
            (Self { varying: Vec::new(), logs: Vec::new() }, Places::default());
        for group in groups {
            for draft in drafts(scopes, group, &mut places) {
                let (start, rows) = (sheets.logs.len(), draft.rows.len());
                let signatures = draft.rows.iter().filter_map(|&row| scopes.of(row));
                places.extend(
                    signatures.enumerate().map(|(r, it)| (it.signature, (start + r, rows))),
                );
                let mut sheet = Sheet::new(&scratch.graph, scopes, group, &draft, start);
                sheets.logs.resize(sheet.cells.end, 0.0);
                if draft.varies {
                    sheets.varying.push(sheet);
                } else {
                    sheet.batch.prepare(scratch);
                    sheet.evaluate(scratch, &mut sheets.logs);
                }
            }
        }
        (sheets, places)
    }

    /// Takes in the unknowns that stand still during an update.
    pub fn prepare(&mut self, state: &State) {
        self.varying.iter_mut().for_each(|sheet| sheet.batch.prepare(state));
    }

    pub fn evaluate(&mut self, state: &mut State) {
        self.varying.iter_mut().for_each(|sheet| sheet.evaluate(state, &mut self.logs));
    }

    /// Roughly the nanoseconds that an evaluation takes.
    pub fn cost(&self) -> f64 {
        let cost =
            |sheet: &Sheet| 40 * sheet.cells.len() / sheet.batch.len() + 5 * sheet.cells.len();
        self.varying.iter().map(cost).sum::<usize>() as f64
    }
}

/// Sorts a group's factors into sheets, leaving out each whose signature has been seen.
fn drafts(scopes: &Scopes, group: &Group, seen: &mut Places) -> Vec<Draft> {
    let mut drafts: Vec<Draft> = Vec::new();
    for (row, scope) in group.rows.iter().filter_map(|&row| Some((row, scopes.of(row)?))) {
        if seen.contains_key(&scope.signature) {
            continue;
        }
        seen.insert(scope.signature, (0, 0));
        let unknowns = scope.members.iter().map(|&member| scopes.unknowns[member as usize]);
        let domains: Vec<_> = unknowns.map(|unknown| (unknown.least, unknown.count)).collect();
        let fits = |draft: &Draft| draft.domains == domains && draft.admits(scope);
        let k = drafts.iter().position(fits).unwrap_or_else(|| {
            let (rows, axes) = Default::default();
            drafts.push(Draft { rows, domains, varies: scope.varies, axes });
            drafts.len() - 1
        });
        drafts[k].rows.push(row);
        drafts[k].axes.extend(scope.members.iter().copied().zip(0..));
    }
    drafts
}

impl Draft {
    /// Whether formula `k` differs between rows only in which unknown of an axis it reads.
    fn is_alike(&self, graph: &Graph, scopes: &Scopes, k: usize) -> bool {
        let table = graph.locate(self.rows[0]).0;
        let slots = |row: RowId| table.formulas[k].of((row - table.first) as usize);
        let sites = table.formulas[k].formula.sites.iter();
        let scalars = sites.flat_map(|site| std::iter::repeat_n(site.width() == 1, site.width()));
        let axis = |position: Position| self.axes.get(&scopes.place(position));
        self.rows.iter().all(|&row| {
            let mut pairs = slots(row).iter().zip(slots(self.rows[0])).zip(scalars.clone());
            pairs.all(|((&own, &first), is_scalar)| {
                own == first || (is_scalar && axis(own).is_some() && axis(own) == axis(first))
            })
        })
    }

    fn admits(&self, scope: &Scope) -> bool {
        let mut members = scope.members.iter().enumerate();
        self.varies == scope.varies
            && members.all(|(axis, member)| self.axes.get(member).is_none_or(|&own| own == axis))
    }
}

impl Sheet {
    fn new(graph: &Graph, scopes: &Scopes, group: &Group, draft: &Draft, start: usize) -> Self {
        let axis = |&(least, count): &(f64, usize)| Axis { positions: Vec::new(), least, count };
        let mut axes: Vec<Axis> = draft.domains.iter().map(axis).collect();
        for (&member, &axis) in &draft.axes {
            axes[axis].positions.push(scopes.unknowns[member as usize].position);
        }
        axes.iter_mut().for_each(|axis| axis.positions.sort_unstable());
        let mut parents = Vec::new();
        draft.rows.iter().for_each(|&row| graph.parents(row, |parent| parents.push(parent)));
        let nodes =
            graph.ancestry(&parents, |row| graph.duty(row) == Duty::Node && scopes.touches(row));
        let size = draft.rows.len() * axes.iter().map(|axis| axis.count).product::<usize>();
        let mut batch = Batch::new(graph, &Group { rows: draft.rows.clone(), ..group.clone() });
        batch.share_arguments(|k| draft.is_alike(graph, scopes, k));
        Self { axes, nodes: Nodes::new(graph, &nodes), batch, cells: start..start + size }
    }

    fn evaluate(&mut self, state: &mut State, logs: &mut [f64]) {
        let cells = logs[self.cells.clone()].chunks_exact_mut(self.batch.len());
        for (combination, out) in cells.enumerate() {
            let mut rest = combination as u32;
            for axis in &self.axes {
                let digit = rest % axis.count as u32;
                axis.positions
                    .iter()
                    .for_each(|&at| state.values[at as usize] = axis.least + f64::from(digit));
                // The later axes change only when this one starts again.
                if digit > 0 {
                    break;
                }
                rest /= axis.count as u32;
            }
            self.nodes.refresh(state);
            out.copy_from_slice(self.batch.log_densities(state));
        }
    }
}
