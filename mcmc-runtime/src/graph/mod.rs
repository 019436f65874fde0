//! A model bound to its data: every element's place and role, and who reads it.
//!
//! A chain keeps all its numbers in one flat array, and an element is known by its *position*
//! there. A *row* is one pass of one statement through its plates. The graph never changes once
//! it is bound, so chains share it.

mod evaluator;
mod extent;
mod law;
mod names;
mod summarised;
mod table;

pub(crate) use evaluator::{Evaluator, MOST_ARGUMENTS};
pub(crate) use extent::Extent;
pub(crate) use law::Law;
pub(crate) use names::element_name;
pub(crate) use summarised::Summarised;
pub(crate) use table::{Slots, Table};

use rustc_hash::FxHashMap;

use crate::distributions::{Joint, PottsField, Prepared};
use crate::program::{Body, Program, Site, Statement, VariableId};

/// An index into a chain's flat array of values.
pub(crate) type Position = u32;
/// A row, counted across all statements.
pub(crate) type RowId = u32;
/// Stands for no row, no lane or no index.
pub(crate) const NONE: u32 = u32::MAX;

/// A number as a key for hashing. Round numbers differ only in their high bits, which the hash
/// would otherwise waste.
pub(crate) fn number_key(number: f64) -> u64 {
    number.to_bits().swap_bytes()
}

/// What an element is in this run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Nothing gives it a value.
    Undefined,
    /// Data that no `~` defines, a value held fixed, or a function of those.
    Constant,
    /// Data on the left of a `~`.
    Observed,
    /// Drawn by an updater, or simulated forward.
    Unknown,
    /// A deterministic function of unknowns.
    Node,
}

/// What a row contributes in this run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Duty {
    /// A term of the log posterior.
    Factor,
    /// A deterministic node that a factor reads, so it is kept up to date.
    Node,
    /// It has no observed descendant, so it is simulated or computed after the sweep.
    Forward,
    /// A copy of another factor, which carries its weight.
    Folded,
    /// Nothing: its value was settled when the data were bound.
    Settled,
}

/// Where a variable's elements lie: from `start`, by row.
#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    pub start: usize,
    pub shape: Vec<usize>,
}

/// A model bound to its data.
#[derive(Clone, Debug)]
pub(crate) struct Graph {
    pub program: &'static Program,
    pub layouts: Vec<Layout>,
    /// Whether a variable has any element that is not known.
    pub varies: Vec<bool>,
    /// The names of a size's members.
    pub labels: FxHashMap<VariableId, Vec<String>>,
    /// The summaries of data that its formulas use, which a saved fit freezes.
    pub summaries: Vec<Summarised>,

    /// By position: the known values, and NaN elsewhere.
    pub values: Vec<f64>,
    pub roles: Vec<Role>,
    pub definers: Vec<RowId>,
    /// The interval of each censored element, closed at both ends.
    pub windows: FxHashMap<Position, (f64, f64)>,
    /// The factors and nodes that read each position, as compressed rows.
    pub reader_starts: Vec<u32>,
    pub reader_rows: Vec<RowId>,

    /// By statement.
    pub tables: Vec<Table>,
    /// By row.
    pub statements: Vec<u32>,
    pub duties: Vec<Duty>,
    /// The power to which a factor is raised.
    pub weights: Vec<f64>,
    /// A row's place in `order`.
    pub ranks: Vec<u32>,
    /// Every row, parents first.
    pub order: Vec<RowId>,
}

impl Layout {
    pub fn len(&self) -> usize {
        self.shape.iter().product()
    }

    pub fn positions(&self) -> std::ops::Range<Position> {
        self.start as Position..(self.start + self.len()) as Position
    }

    /// The subscripts, from zero, of the element at a position.
    pub fn index(&self, position: Position) -> Vec<usize> {
        let mut rest = position as usize - self.start;
        let mut index = vec![0; self.shape.len()];
        for (subscript, length) in index.iter_mut().zip(&self.shape).rev() {
            *subscript = rest % length;
            rest /= length;
        }
        index
    }
}

impl Graph {
    pub fn new(program: &'static Program) -> Self {
        Self {
            program,
            layouts: vec![Layout::default(); program.variables.len()],
            varies: vec![true; program.variables.len()],
            labels: FxHashMap::default(),
            summaries: Vec::new(),
            // The first position is `NOWHERE`.
            values: vec![f64::NAN],
            roles: vec![Role::Constant],
            definers: vec![NONE],
            windows: FxHashMap::default(),
            reader_starts: Vec::new(),
            reader_rows: Vec::new(),
            tables: vec![Table::default(); program.statements.len()],
            statements: Vec::new(),
            duties: Vec::new(),
            weights: Vec::new(),
            ranks: Vec::new(),
            order: Vec::new(),
        }
    }

    pub fn rows(&self) -> std::ops::Range<RowId> {
        0..self.statements.len() as RowId
    }

    pub fn statement_index(&self, row: RowId) -> usize {
        self.statements[row as usize] as usize
    }

    pub fn statement(&self, row: RowId) -> &'static Statement {
        &self.program.statements[self.statement_index(row)]
    }

    /// A row's table, and its place there.
    #[inline]
    pub fn locate(&self, row: RowId) -> (&Table, usize) {
        let table = &self.tables[self.statement_index(row)];
        (table, (row - table.first) as usize)
    }

    /// A row's index in each of its plates.
    pub fn plate_indices(&self, row: RowId) -> &[i32] {
        let ((table, local), depth) = (self.locate(row), self.statement(row).plates.len());
        &table.indices[local * depth..][..depth]
    }

    /// The elements on a row's left side.
    #[inline]
    pub fn target(&self, row: RowId) -> Extent<'_> {
        let (table, local) = self.locate(row);
        table.target(local)
    }

    pub fn prepared(&self, row: RowId) -> &Prepared {
        let (table, local) = self.locate(row);
        &table.prepared[local]
    }

    pub fn role(&self, position: Position) -> Role {
        self.roles[position as usize]
    }

    pub fn duty(&self, row: RowId) -> Duty {
        self.duties[row as usize]
    }

    pub fn definer(&self, position: Position) -> RowId {
        self.definers[position as usize]
    }

    /// Whether an element has one value throughout the run.
    pub fn is_known(&self, position: Position) -> bool {
        matches!(self.role(position), Role::Constant | Role::Observed)
    }

    /// Whether an element is an unknown that this run holds fixed.
    pub fn is_held(&self, position: Position) -> bool {
        let row = self.definer(position);
        self.role(position) == Role::Constant
            && row != NONE
            && !self.statement(row).is_deterministic()
    }

    /// Whether an updater must draw this element.
    pub fn is_sampled(&self, position: Position) -> bool {
        self.role(position) == Role::Unknown && self.duty(self.definer(position)) == Duty::Factor
    }

    /// Whether an element's `~` gives it whole numbers.
    pub fn is_discrete(&self, position: Position) -> bool {
        match self.statement(self.definer(position)).body {
            Body::Scalar { family, .. } => family.is_discrete(),
            Body::Joint(joint, _) => joint.is_discrete(),
            ref body => matches!(body, Body::Categorical { .. }),
        }
    }

    /// The Ising or Potts field that an element is a site of, if there is one.
    pub fn potts_field(&self, position: Position) -> Option<&PottsField> {
        let row = self.definer(position);
        matches!(self.statement(row).body, Body::Joint(Joint::Potts, _))
            .then(|| self.prepared(row).potts())?
    }

    /// Every element that an updater must draw, parents first.
    pub fn sampled(&self) -> Vec<Position> {
        let factors = self.order.iter().filter(|&&row| self.duty(row) == Duty::Factor);
        let targets = factors.flat_map(|&row| self.target(row).positions());
        targets.filter(|&position| self.role(position) == Role::Unknown).collect()
    }

    /// The factors and nodes that read an element.
    pub fn readers(&self, position: Position) -> &[RowId] {
        let starts = &self.reader_starts[position as usize..];
        &self.reader_rows[starts[0] as usize..starts[1] as usize]
    }

    /// The interval of a censored row.
    pub fn window(&self, row: RowId) -> Option<(f64, f64)> {
        if self.windows.is_empty() {
            return None;
        }
        self.windows.get(&self.target(row).start()).copied()
    }

    /// Brings `varies` level with the roles.
    pub fn note_what_varies(&mut self) {
        let varies = |layout: &Layout| !layout.positions().all(|position| self.is_known(position));
        self.varies = self.layouts.iter().map(varies).collect();
        for slots in self.tables.iter_mut().flat_map(|table| &mut table.formulas) {
            slots.note_varying(|site| site.access().is_some_and(|it| self.varies[it.variable]));
        }
    }

    /// Whether a site could read anything that is not known.
    pub fn may_vary(&self, site: &Site) -> bool {
        site.access().is_some_and(|access| self.varies[access.variable])
    }

    /// Calls `visit` on each unknown or node that a row's right side might read, perhaps twice.
    pub fn parents(&self, row: RowId, mut visit: impl FnMut(Position)) {
        let (table, local) = self.locate(row);
        for slots in &table.formulas {
            self.formula_parents(slots, local, &mut visit);
        }
    }

    /// As [`parents`](Self::parents), for one formula of a row.
    pub fn formula_parents(&self, slots: &Slots, local: usize, visit: &mut impl FnMut(Position)) {
        let mut read = |position: Position| {
            if matches!(self.role(position), Role::Unknown | Role::Node) {
                visit(position);
            }
        };
        for extent in slots.varying(local) {
            match extent.scalar() {
                Some(position) => read(position),
                None => extent.positions().for_each(&mut read),
            }
        }
    }

    /// Whether one of a row's formulas has the same value throughout the run.
    pub fn is_constant(&self, row: RowId, formula: usize) -> bool {
        let (table, local) = self.locate(row);
        let mut constant = true;
        self.formula_parents(&table.formulas[formula], local, &mut |_| constant = false);
        constant
    }

    /// The rows that `follow` accepts and that `positions` are computed or simulated from, their own
    /// included, parents first.
    pub fn ancestry(&self, positions: &[Position], follow: impl Fn(RowId) -> bool) -> Vec<RowId> {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut pending = positions.to_vec();
        let mut rows = Vec::new();
        while let Some(position) = pending.pop() {
            let row = self.definer(position);
            if row != NONE && follow(row) && seen.insert(row) {
                rows.push(row);
                self.parents(row, |parent| pending.push(parent));
            }
        }
        rows.sort_unstable_by_key(|&row| self.ranks[row as usize]);
        rows
    }
}
