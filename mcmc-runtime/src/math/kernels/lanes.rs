//! Arithmetic that reads the same on one number and on a vector of them.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use crate::math::functions;

/// One number, or several that are worked on at once.
///
/// A value also proves that its instructions exist, so constructors take `self`.
pub(crate) trait Lanes:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    /// A truth value for each lane.
    type Mask: Copy
        + BitAnd<Output = Self::Mask>
        + BitOr<Output = Self::Mask>
        + Not<Output = Self::Mask>;

    /// The number of lanes.
    const WIDTH: usize;

    fn splat(self, value: f64) -> Self;
    /// The rows from `at` on. The last row fills any lanes past the end, so a column of one row
    /// is broadcast.
    fn load(self, column: &[f64], at: usize) -> Self;
    /// Writes the rows from `at` on, as far as the column goes.
    fn store(self, column: &mut [f64], at: usize);
    /// The lanes that hold rows, when so many rows remain.
    fn first(self, rows: usize) -> Self::Mask;
    fn sum(self) -> f64;

    fn less(self, other: Self) -> Self::Mask;
    fn at_most(self, other: Self) -> Self::Mask;
    fn equals(self, other: Self) -> Self::Mask;
    fn is_whole(self) -> Self::Mask;
    fn all(mask: Self::Mask) -> bool;
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;

    /// `self * factor + term`, fused where that is fast.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    fn abs(self) -> Self;
    /// The exponential. Vectors give zero below -708, where the result is about to be subnormal.
    fn exp(self) -> Self;
    /// `2^self`, for a size below 1,000 and no other.
    fn moderate_exp2(self) -> Self;
    fn sqrt(self) -> Self;
    fn ln(self) -> Self;
    fn ln_gamma(self) -> Self;
    fn digamma(self) -> Self;
    fn ln_beta(self, other: Self) -> Self;
    fn ln_choose(self, chosen: Self) -> Self;

    /// The first row of each vector that so many rows fill.
    #[inline(always)]
    fn starts(rows: usize) -> impl Iterator<Item = usize> {
        (0..rows.div_ceil(Self::WIDTH)).map(|vector| vector * Self::WIDTH)
    }

    /// `ln(1 + self)`.
    #[inline(always)]
    fn ln_1p(self) -> Self {
        let sum = self + 1.0;
        sum.ln() + (self - (sum - 1.0)).only(self.below(1.0))
    }

    #[inline(always)]
    fn recip(self) -> Self {
        self.splat(1.0) / self
    }

    #[inline(always)]
    fn below(self, bound: f64) -> Self::Mask {
        self.less(self.splat(bound))
    }

    #[inline(always)]
    fn above(self, bound: f64) -> Self::Mask {
        self.splat(bound).less(self)
    }

    #[inline(always)]
    fn is(self, value: f64) -> Self::Mask {
        self.equals(self.splat(value))
    }

    /// Zero outside the mask.
    #[inline(always)]
    fn only(self, mask: Self::Mask) -> Self {
        self.or(mask, 0.0)
    }

    /// `otherwise` outside the mask.
    #[inline(always)]
    fn or(self, mask: Self::Mask, otherwise: f64) -> Self {
        Self::select(mask, self, self.splat(otherwise))
    }

    /// A product in which a weight of zero beats an infinite value.
    #[inline(always)]
    fn weighs(self, value: Self) -> Self {
        Self::select(self.is(0.0), self, self * value)
    }

    /// A polynomial of at least two coefficients, lowest power first. Its even and odd terms
    /// form separate chains, which halves the latency.
    #[inline(always)]
    fn polynomial<const N: usize>(self, coefficients: &[f64; N]) -> Self {
        let square = self * self;
        let mut high = self.splat(coefficients[N - 1]);
        let mut low = self.splat(coefficients[N - 2]);
        for k in (0..N - 2).rev() {
            (high, low) = (low, high.mul_add(square, self.splat(coefficients[k])));
        }
        high.mul_add(self, low)
    }
}

impl Lanes for f64 {
    type Mask = bool;

    const WIDTH: usize = 1;

    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn load(self, column: &[f64], at: usize) -> Self {
        column[at.min(column.len().wrapping_sub(1))]
    }

    #[inline(always)]
    fn store(self, column: &mut [f64], at: usize) {
        column[at] = self;
    }

    #[inline(always)]
    fn first(self, _: usize) -> bool {
        true
    }

    #[inline(always)]
    fn sum(self) -> f64 {
        self
    }

    #[inline(always)]
    fn less(self, other: Self) -> bool {
        self < other
    }

    #[inline(always)]
    fn at_most(self, other: Self) -> bool {
        self <= other
    }

    #[inline(always)]
    fn equals(self, other: Self) -> bool {
        self == other
    }

    #[inline(always)]
    fn is_whole(self) -> bool {
        // `floor` is a function call on the baseline instruction set.
        (self as i64) as f64 == self || self.abs() > 1e18
    }

    #[inline(always)]
    fn all(mask: bool) -> bool {
        mask
    }

    #[inline(always)]
    fn select(mask: bool, yes: Self, no: Self) -> Self {
        if mask { yes } else { no }
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }

    #[inline(always)]
    fn abs(self) -> Self {
        f64::abs(self)
    }

    #[inline(always)]
    fn exp(self) -> Self {
        f64::exp(self)
    }

    #[inline(always)]
    fn moderate_exp2(self) -> Self {
        f64::exp2(self)
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }

    #[inline(always)]
    fn ln(self) -> Self {
        f64::ln(self)
    }

    fn ln_gamma(self) -> Self {
        functions::ln_gamma(self)
    }

    fn digamma(self) -> Self {
        functions::digamma(self)
    }

    fn ln_beta(self, other: Self) -> Self {
        functions::ln_beta(self, other)
    }

    fn ln_choose(self, chosen: Self) -> Self {
        functions::ln_choose(self, chosen)
    }
}
