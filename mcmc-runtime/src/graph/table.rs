//! One statement's rows, and the positions that each of them reads.

use std::ops::Range;

use super::{Extent, RowId};
use crate::distributions::Prepared;
use crate::program::{Formula, Site};

/// One statement's rows.
#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    pub first: RowId,
    pub count: usize,
    /// Each row's plate indices.
    pub indices: Vec<i32>,
    /// Each row's slots for its left side, and how many a row has.
    pub targets: Vec<u32>,
    pub target_width: usize,
    pub formulas: Vec<Slots>,
    /// For a joint distribution, what each row precomputed.
    pub prepared: Vec<Prepared>,
}

/// One formula's slots for every row of its statement.
#[derive(Clone, Debug)]
pub(crate) struct Slots {
    pub formula: &'static Formula,
    pub width: usize,
    /// Whether the formula passes its first site whole.
    pub is_array: bool,
    pub table: Vec<u32>,
    /// The slots, within a row, of each site that could read anything that is not known.
    varying: Vec<Range<usize>>,
}

impl Table {
    pub fn rows(&self) -> Range<RowId> {
        self.first..self.first + self.count as RowId
    }

    /// The elements on a row's left side.
    #[inline]
    pub fn target(&self, local: usize) -> Extent<'_> {
        Extent::new(&self.targets[local * self.target_width..][..self.target_width])
    }
}

impl Slots {
    /// Room for some rows, in which any variable may vary.
    pub fn new(formula: &'static Formula, is_array: bool, rows: usize) -> Self {
        let width = formula.width();
        let table = vec![0; width * rows];
        let mut slots = Self { formula, width, is_array, table, varying: Vec::new() };
        slots.note_varying(|site| site.access().is_some());
        slots
    }

    pub(super) fn note_varying(&mut self, may_vary: impl Fn(&Site) -> bool) {
        self.varying.clear();
        let mut start = 0;
        for site in self.formula.sites {
            self.varying.extend(may_vary(site).then_some(start..start + site.width()));
            start += site.width();
        }
    }

    #[inline]
    pub fn of(&self, local: usize) -> &[u32] {
        &self.table[local * self.width..][..self.width]
    }

    /// Each site of a row, with everything that it might read.
    pub fn sites(&self, local: usize) -> impl Iterator<Item = (&'static Site, Extent<'_>)> {
        let mut rest = self.of(local);
        self.formula.sites.iter().map(move |site| {
            let (own, others) = rest.split_at(site.width());
            rest = others;
            (site, Extent::new(own))
        })
    }

    /// Everything that a row might read at each site that [may vary](super::Graph::may_vary).
    #[inline]
    pub fn varying(&self, local: usize) -> impl Iterator<Item = Extent<'_>> {
        let slots = self.of(local);
        self.varying.iter().map(move |own| Extent::new(&slots[own.clone()]))
    }
}
