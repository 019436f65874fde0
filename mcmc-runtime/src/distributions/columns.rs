//! Applies a formula to columns of values and arguments.

use super::custom::MOST_ARGUMENTS;
use crate::math::kernels::{self, Kernel, Lanes};

/// The columns that change between evaluations: bit 0 is the value, and bit `k + 1` argument `k`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Varying(pub u8);

impl Varying {
    /// Every column, so that no term is dropped.
    pub(crate) const ALL: Self = Self(u8::MAX);

    /// Whether a column varies. Those past the eighth always may.
    #[cfg(test)]
    pub(crate) fn has(self, bit: usize) -> bool {
        bit >= 8 || self.0 >> bit & 1 == 1
    }
}

/// The bits of the value and of the first three arguments.
pub(super) const X: u8 = 1;
pub(super) const A: u8 = 2;
pub(super) const B: u8 = 4;
pub(super) const C: u8 = 8;

/// Spares a formula the costly terms that are not wanted, or are the same in every row.
pub(super) struct Terms<L> {
    varying: u8,
    broadcast: u8,
    kept: [Option<L>; 3],
    zero: L,
}

impl<L: Lanes> Terms<L> {
    #[inline(always)]
    pub(super) fn new(zero: L, varying: Varying, broadcast: u8) -> Self {
        Self { varying: varying.0, broadcast, kept: [None; 3], zero }
    }

    /// Whether a term that involves these columns is wanted.
    #[inline(always)]
    pub(super) fn wants(&self, involved: u8) -> bool {
        self.varying & involved != 0
    }

    /// What `slot` holds, or zero if no term that involves these columns is wanted.
    #[inline(always)]
    pub(super) fn known(&self, slot: usize, involved: u8) -> Option<L> {
        if self.wants(involved) { self.kept[slot] } else { Some(self.zero) }
    }

    /// Keeps a value for later rows, if the columns that it reads are all broadcast.
    #[inline(always)]
    pub(super) fn keep(&mut self, slot: usize, reads: u8, value: L) -> L {
        if reads & !self.broadcast == 0 {
            self.kept[slot] = Some(value);
        }
        value
    }
}

/// `part!(terms[slot], reads, involved, formula)` is a formula of the columns `reads`, for use in
/// terms that involve the columns `involved`. Those are the same columns if left out.
macro_rules! part {
    ($terms:ident[$slot:literal], $reads:expr, $formula:expr) => {
        part!($terms[$slot], $reads, $reads, $formula)
    };
    ($terms:ident[$slot:literal], $reads:expr, $involved:expr, $formula:expr) => {
        match $terms.known($slot, $involved) {
            Some(value) => value,
            None => $terms.keep($slot, $reads, $formula),
        }
    };
}
pub(super) use part;

/// A function of one row: its value and up to three arguments.
pub(super) trait RowFormula: Copy {
    /// The most arguments that it reads.
    const ARGUMENTS: usize;

    fn at<L: Lanes>(self, x: L, args: [L; 3], terms: &mut Terms<L>) -> L;
}

/// The columns of one call. A column of one value serves every row.
pub(super) struct Columns<'a> {
    pub(super) x: &'a [f64],
    pub(super) args: &'a [&'a [f64]],
    pub(super) varying: Varying,
    pub(super) out: &'a mut [f64],
}

impl Columns<'_> {
    /// Fills `out` with a formula.
    #[inline(never)]
    pub(super) fn fill(self, formula: impl RowFormula) {
        kernels::run(self.out.len(), Fill(self, formula));
    }

    /// Fills `out` one row at a time, from the value followed by the arguments.
    pub(super) fn fill_by_row(self, formula: impl Fn(&mut [f64]) -> f64) {
        let mut buffer = [0.0; 1 + MOST_ARGUMENTS];
        let Some(row) = buffer.get_mut(..=self.args.len()) else {
            return self.out.fill(f64::NEG_INFINITY);
        };
        for (at, out) in self.out.iter_mut().enumerate() {
            for (cell, column) in row.iter_mut().zip([&self.x].into_iter().chain(self.args)) {
                *cell = 0.0.load(column, at);
            }
            *out = formula(row);
        }
    }
}

struct Fill<'a, F>(Columns<'a>, F);

impl<F: RowFormula> Kernel for Fill<'_, F> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) {
        let Self(Columns { x, args, varying, out }, formula) = self;
        let column = |k: usize| if k < F::ARGUMENTS { args[k] } else { &[0.0] };
        let (a, b, c) = (column(0), column(1), column(2));
        let single = |column: &[f64], bit: u8| if column.len() == 1 { bit } else { 0 };
        let broadcast = single(x, X) | single(a, A) | single(b, B) | single(c, C);
        let mut terms = Terms::new(zero, varying, broadcast);
        for at in L::starts(out.len()) {
            let args = [zero.load(a, at), zero.load(b, at), zero.load(c, at)];
            formula.at(zero.load(x, at), args, &mut terms).store(out, at);
        }
    }
}

/// Declares a [`RowFormula`] as a struct, whose fields the body reads by name.
macro_rules! row_formula {
    (
        $name:ident { $($field:ident: $type:ty),* }
        |$x:ident, [$($argument:ident),*], $terms:ident| $body:block
    ) => {
        #[derive(Clone, Copy)]
        struct $name { $($field: $type),* }

        impl RowFormula for $name {
            const ARGUMENTS: usize = [$(stringify!($argument)),*].len();

            #[inline(always)]
            fn at<L: Lanes>(self, $x: L, args: [L; 3], $terms: &mut Terms<L>) -> L {
                let (Self { $($field),* }, [$($argument,)* ..]) = (self, args);
                $body
            }
        }
    };
}
pub(super) use row_formula;
