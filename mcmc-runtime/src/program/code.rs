//! The generated code of a formula, and the loops that run it over many rows.
//!
//! The loops are generic, so they are compiled in the user's crate with the expression inlined.
//! The runtime reaches them through a function pointer once for each batch, never for each row.

/// The position of an element that always holds NaN. A subscript that is out of range while
/// sampling leads here, which gives the trial point a density of zero.
pub const NOWHERE: usize = 0;

/// One row's view of the chain's values.
#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    values: &'a [f64],
    slots: &'a [u32],
}

impl<'a> Row<'a> {
    /// The position held in a slot.
    #[inline(always)]
    pub fn position(self, slot: usize) -> usize {
        self.slots[slot] as usize
    }

    /// The value at a position.
    #[inline(always)]
    pub fn load(self, position: usize) -> f64 {
        self.values.get(position).copied().unwrap_or(f64::NAN)
    }

    /// Moves `position` by `index` along the axis whose length and stride start at `slot`.
    #[inline(always)]
    pub fn choose(self, position: usize, slot: usize, index: f64) -> usize {
        let whole = index as u32;
        if position != NOWHERE && whole < self.slots[slot] && f64::from(whole) == index {
            position + whole as usize * self.slots[slot + 1] as usize
        } else {
            NOWHERE
        }
    }

    /// The vector that starts at `position`, whose length and stride start at `slot`.
    #[inline(always)]
    pub fn strip(self, position: usize, slot: usize) -> Strip<'a> {
        let stride = if position == NOWHERE { 0 } else { self.slots[slot + 1] as usize };
        Strip { row: self, start: position, len: self.slots[slot] as usize, stride }
    }
}

/// Evenly spaced elements: a vector, or a row or column of a matrix.
#[derive(Clone, Copy, Debug)]
pub struct Strip<'a> {
    row: Row<'a>,
    start: usize,
    len: usize,
    stride: usize,
}

impl Strip<'_> {
    /// The elements, if they lie side by side among the values.
    #[inline(always)]
    pub(super) fn contiguous(&self) -> Option<&[f64]> {
        self.row.values.get(self.start..)?.get(..self.len).filter(|_| self.stride == 1)
    }

    /// The number of elements.
    #[inline(always)]
    pub fn count(self) -> usize {
        self.len
    }

    /// The position of element `k`.
    #[inline(always)]
    pub fn position(self, k: usize) -> usize {
        self.start + k * self.stride
    }

    /// The value of element `k`.
    #[inline(always)]
    pub fn get(self, k: usize) -> f64 {
        self.row.load(self.position(k))
    }
}

/// Receives a formula's partial derivatives.
pub trait Sink {
    /// Adds `partial` to the derivative with respect to the element at `position`.
    fn add(&mut self, position: usize, partial: f64);
}

/// The code that the compiler writes for one formula.
pub trait Expression {
    /// The number of slots that a row takes.
    const WIDTH: usize;

    /// The formula's value. An array argument has none.
    fn value(_row: Row<'_>) -> f64 {
        f64::NAN
    }

    /// Its derivative with respect to every smooth site that could be unknown, by reverse mode.
    fn partials(_row: Row<'_>, _sink: &mut impl Sink) {}

    /// The position that a site with `Chosen` subscripts now reads, or starts at.
    fn chosen(_row: Row<'_>, _site: usize) -> usize {
        NOWHERE
    }
}

/// How a formula is evaluated.
#[derive(Debug)]
pub enum Code {
    /// The formula is its only site, scalar or array, and no subscript is `Chosen`.
    Identity,
    /// An argument of a distribution or operation. An array argument is site zero.
    Argument(ArgumentCode),
    /// The right side of a deterministic node.
    Node(NodeCode),
}

/// A loop over the chain's values and a table of slots, with one more input, that writes derivatives.
type DerivativeLoop<T> = fn(&[f64], &[u32], &[T], &mut [f64]);

/// Each loop takes the chain's values and a table of slots.
#[derive(Debug)]
pub struct ArgumentCode {
    pub(crate) values: fn(&[f64], &[u32], &mut [f64]),
    pub(crate) slopes: DerivativeLoop<f64>,
    pub(crate) pull_back: DerivativeLoop<f64>,
    pub(crate) chosen: fn(&[f64], &[u32], usize, &mut [u32]),
}

/// Each loop takes the chain's values, a table of slots, and the position that each row defines.
/// A row may read what an earlier one defined.
#[derive(Debug)]
pub struct NodeCode {
    pub(crate) assign: fn(&mut [f64], &[u32], &[u32]),
    pub(crate) push_forward: DerivativeLoop<u32>,
    pub(crate) pull_back: DerivativeLoop<u32>,
}

impl Code {
    /// The code of an argument.
    pub const fn argument<E: Expression>() -> Self {
        Self::Argument(ArgumentCode {
            values: values::<E>,
            slopes: slopes::<E>,
            pull_back: pull_back::<E>,
            chosen: chosen::<E>,
        })
    }

    /// The code of a deterministic node.
    pub const fn node<E: Expression>() -> Self {
        Self::Node(NodeCode {
            assign: assign::<E>,
            push_forward: push_forward::<E>,
            pull_back: pull_back_node::<E>,
        })
    }
}

fn values<E: Expression>(values: &[f64], table: &[u32], out: &mut [f64]) {
    for (slots, out) in table.chunks_exact(E::WIDTH).zip(out) {
        *out = E::value(Row { values, slots });
    }
}

fn slopes<E: Expression>(values: &[f64], table: &[u32], direction: &[f64], out: &mut [f64]) {
    for (slots, out) in table.chunks_exact(E::WIDTH).zip(out) {
        let mut along = Along { direction, slope: 0.0 };
        E::partials(Row { values, slots }, &mut along);
        *out = along.slope;
    }
}

fn pull_back<E: Expression>(values: &[f64], table: &[u32], seeds: &[f64], gradient: &mut [f64]) {
    for (slots, &seed) in table.chunks_exact(E::WIDTH).zip(seeds) {
        E::partials(Row { values, slots }, &mut Adjoint { gradient, seed });
    }
}

fn chosen<E: Expression>(values: &[f64], table: &[u32], site: usize, out: &mut [u32]) {
    for (slots, out) in table.chunks_exact(E::WIDTH).zip(out) {
        *out = E::chosen(Row { values, slots }, site) as u32;
    }
}

fn assign<E: Expression>(values: &mut [f64], table: &[u32], targets: &[u32]) {
    for (slots, &target) in table.chunks_exact(E::WIDTH).zip(targets) {
        values[target as usize] = E::value(Row { values, slots });
    }
}

fn push_forward<E: Expression>(
    values: &[f64],
    table: &[u32],
    targets: &[u32],
    direction: &mut [f64],
) {
    for (slots, &target) in table.chunks_exact(E::WIDTH).zip(targets) {
        let mut along = Along { direction, slope: 0.0 };
        E::partials(Row { values, slots }, &mut along);
        direction[target as usize] = along.slope;
    }
}

fn pull_back_node<E: Expression>(
    values: &[f64],
    table: &[u32],
    targets: &[u32],
    gradient: &mut [f64],
) {
    for (slots, &target) in table.chunks_exact(E::WIDTH).zip(targets).rev() {
        let seed = std::mem::take(&mut gradient[target as usize]);
        if seed != 0.0 {
            E::partials(Row { values, slots }, &mut Adjoint { gradient, seed });
        }
    }
}

/// Sums a derivative along a direction.
struct Along<'a> {
    direction: &'a [f64],
    slope: f64,
}

impl Sink for Along<'_> {
    #[inline(always)]
    fn add(&mut self, position: usize, partial: f64) {
        let step = self.direction.get(position).copied().unwrap_or(0.0);
        // An element that stands still adds nothing, even where its partial is infinite.
        self.slope += if step == 0.0 { 0.0 } else { step * partial };
    }
}

/// Accumulates a gradient.
struct Adjoint<'a> {
    gradient: &'a mut [f64],
    seed: f64,
}

impl Sink for Adjoint<'_> {
    #[inline(always)]
    fn add(&mut self, position: usize, partial: f64) {
        if let Some(total) = self.gradient.get_mut(position) {
            *total += self.seed * partial;
        }
    }
}
