//! The functions of slices that generated code calls, and their derivatives.
//!
//! Each `_partials` adds `seed` times the derivative with respect to every element to the sink.

use super::arithmetic::{greater, lesser};
use super::{NOWHERE, Row, Sink, Strip};

/// The elements of an array, by row.
pub trait Sequence: Copy {
    /// The number of elements.
    fn count(self) -> usize;

    /// The value of element `k`.
    fn get(self, k: usize) -> f64;

    /// The elements, if they lie side by side.
    #[inline(always)]
    fn as_slice(&self) -> Option<&[f64]> {
        None
    }
}

/// A sequence that lies among the chain's values.
pub trait Placed: Sequence {
    /// The position of element `k`.
    fn position(self, k: usize) -> usize;
}

impl Sequence for &[f64] {
    #[inline(always)]
    fn count(self) -> usize {
        self.len()
    }

    #[inline(always)]
    fn get(self, k: usize) -> f64 {
        self[k]
    }

    #[inline(always)]
    fn as_slice(&self) -> Option<&[f64]> {
        Some(self)
    }
}

impl Sequence for Strip<'_> {
    #[inline(always)]
    fn count(self) -> usize {
        Strip::count(self)
    }

    #[inline(always)]
    fn get(self, k: usize) -> f64 {
        Strip::get(self, k)
    }

    #[inline(always)]
    fn as_slice(&self) -> Option<&[f64]> {
        self.contiguous()
    }
}

impl Placed for Strip<'_> {
    #[inline(always)]
    fn position(self, k: usize) -> usize {
        Strip::position(self, k)
    }
}

/// A slice with several axes.
#[derive(Clone, Copy, Debug)]
pub struct Block<'a> {
    row: Row<'a>,
    start: usize,
    slot: usize,
    rank: usize,
}

impl<'a> Block<'a> {
    /// The slice that starts at `start`, whose lengths and strides start at `slot`.
    #[inline(always)]
    pub fn new(row: Row<'a>, start: usize, slot: usize, rank: usize) -> Self {
        Self { row, start, slot, rank }
    }

    /// The length and stride of each axis, last first.
    #[inline(always)]
    fn axes(self) -> impl Iterator<Item = (usize, usize)> {
        let slots = (0..self.rank).rev().map(move |axis| self.slot + 2 * axis);
        slots.map(move |slot| (self.row.position(slot), self.row.position(slot + 1)))
    }
}

impl Sequence for Block<'_> {
    #[inline]
    fn count(self) -> usize {
        self.axes().map(|(length, _)| length).product()
    }

    #[inline]
    fn get(self, k: usize) -> f64 {
        self.row.load(self.position(k))
    }
}

impl Placed for Block<'_> {
    #[inline]
    fn position(self, k: usize) -> usize {
        let step =
            |(position, rest), (length, stride)| (position + rest % length * stride, rest / length);
        if self.start == NOWHERE { NOWHERE } else { self.axes().fold((self.start, k), step).0 }
    }
}

#[inline(always)]
fn values(x: impl Sequence) -> impl Iterator<Item = f64> {
    (0..x.count()).map(move |k| x.get(k))
}

#[inline(always)]
fn scatter(x: impl Placed, sink: &mut impl Sink, partial: impl Fn(usize) -> f64) {
    (0..x.count()).for_each(|k| sink.add(x.position(k), partial(k)));
}

/// The sum of the elements.
#[inline(always)]
pub fn sum(x: impl Sequence) -> f64 {
    values(x).fold(0.0, |total, value| total + value)
}

/// The derivatives of [`sum`].
#[inline(always)]
pub fn sum_partials(x: impl Placed, seed: f64, sink: &mut impl Sink) {
    scatter(x, sink, |_| seed);
}

/// The mean of the elements.
#[inline(always)]
pub fn mean(x: impl Sequence) -> f64 {
    sum(x) / x.count() as f64
}

/// The derivatives of [`mean`].
#[inline(always)]
pub fn mean_partials(x: impl Placed, seed: f64, sink: &mut impl Sink) {
    sum_partials(x, seed / x.count() as f64, sink);
}

/// The variance of the elements, over `n - 1`.
#[inline]
pub fn variance(x: impl Sequence) -> f64 {
    let centre = mean(x);
    let squares = values(x).fold(0.0, |total, value| total + (value - centre) * (value - centre));
    squares / x.count().saturating_sub(1) as f64
}

/// The derivatives of [`variance`].
#[inline]
pub fn variance_partials(x: impl Placed, seed: f64, sink: &mut impl Sink) {
    let (centre, scale) = (mean(x), 2.0 * seed / (x.count() as f64 - 1.0));
    scatter(x, sink, |k| scale * (x.get(k) - centre));
}

/// The product of the elements.
#[inline(always)]
pub fn product(x: impl Sequence) -> f64 {
    values(x).product()
}

/// The derivatives of [`product`], which hold where elements are zero too.
#[inline]
pub fn product_partials(x: impl Placed, seed: f64, sink: &mut impl Sink) {
    let zeros = values(x).filter(|&value| value == 0.0).count();
    let rest = seed * values(x).filter(|&value| value != 0.0).product::<f64>();
    scatter(x, sink, |k| match (zeros, x.get(k)) {
        (0, own) => rest / own,
        (1, 0.0) => rest,
        _ => 0.0,
    });
}

/// The least element.
#[inline]
pub fn min(x: impl Sequence) -> f64 {
    values(x).fold(f64::INFINITY, lesser)
}

/// The derivatives of [`min`].
#[inline]
pub fn min_partials(x: impl Placed, seed: f64, sink: &mut impl Sink) {
    first_equal_partial(x, min(x), seed, sink);
}

/// The greatest element.
#[inline]
pub fn max(x: impl Sequence) -> f64 {
    values(x).fold(f64::NEG_INFINITY, greater)
}

/// The derivatives of [`max`].
#[inline]
pub fn max_partials(x: impl Placed, seed: f64, sink: &mut impl Sink) {
    first_equal_partial(x, max(x), seed, sink);
}

fn first_equal_partial(x: impl Placed, extreme: f64, seed: f64, sink: &mut impl Sink) {
    if let Some(k) = values(x).position(|value| value == extreme) {
        sink.add(x.position(k), seed);
    }
}

/// The inner product. Binding checks that the lengths agree.
#[inline(always)]
pub fn dot(x: impl Sequence, y: impl Sequence) -> f64 {
    if let (Some(x), Some(y)) = (x.as_slice(), y.as_slice()) {
        return crate::math::kernels::dot(x, y);
    }
    (0..x.count().min(y.count())).fold(0.0, |total, k| total + x.get(k) * y.get(k))
}

/// The derivatives of [`dot`] with respect to its first factor.
#[inline(always)]
pub fn dot_partials(x: impl Placed, y: impl Sequence, seed: f64, sink: &mut impl Sink) {
    (0..x.count().min(y.count())).for_each(|k| sink.add(x.position(k), seed * y.get(k)));
}

/// The knots on either side of a point, which are the same one beyond the ends, and how far the
/// point lies from the first to the second. Knots that end below their start have none.
#[inline]
fn bracket(
    point: f64,
    knots: impl Sequence,
    heights: impl Sequence,
) -> Option<(usize, usize, f64)> {
    let (mut low, mut high) = (0, knots.count().min(heights.count()).checked_sub(1)?);
    if knots.get(low) > knots.get(high) {
        return None;
    } else if point < knots.get(low) {
        return Some((low, low, 0.0));
    } else if point >= knots.get(high) {
        return Some((high, high, 0.0));
    }
    // Knots are often evenly spaced, and then this guess ends the search.
    let share = (point - knots.get(low)) / (knots.get(high) - knots.get(low));
    let guess = ((share * high as f64) as usize).min(high.saturating_sub(1));
    if knots.get(guess) <= point && point < knots.get(guess + 1) {
        (low, high) = (guess, guess + 1);
    }
    while high - low > 1 {
        let middle = low.midpoint(high);
        *(if knots.get(middle) <= point { &mut low } else { &mut high }) = middle;
    }
    Some((low, high, (point - knots.get(low)) / (knots.get(high) - knots.get(low))))
}

/// Linear interpolation between increasing knots, constant beyond the ends. It is NaN if they fall.
#[inline]
pub fn interp(point: f64, knots: impl Sequence, heights: impl Sequence) -> f64 {
    bracket(point, knots, heights).map_or(f64::NAN, |(low, high, share)| {
        heights.get(low) + share * (heights.get(high) - heights.get(low))
    })
}

/// The derivative of [`interp`] with respect to the point.
#[inline]
pub fn interp_slope(point: f64, knots: impl Sequence, heights: impl Sequence) -> f64 {
    match bracket(point, knots, heights) {
        Some((low, high, _)) if low < high => {
            (heights.get(high) - heights.get(low)) / (knots.get(high) - knots.get(low))
        }
        _ => 0.0,
    }
}

/// The derivatives of [`interp`] with respect to the heights.
#[inline]
pub fn interp_partials(
    point: f64,
    knots: impl Sequence,
    heights: impl Placed,
    seed: f64,
    sink: &mut impl Sink,
) {
    if let Some((low, high, share)) = bracket(point, knots, heights) {
        sink.add(heights.position(low), seed * (1.0 - share));
        sink.add(heights.position(high), seed * share);
    }
}

#[cfg(test)]
mod tests {
    use super::interp;

    #[test]
    fn falling_knots_give_no_value() {
        let heights = &[10.0, 20.0, 40.0][..];
        assert_eq!(interp(2.5, &[1.0, 2.0, 3.0][..], heights), 30.0);
        assert!(interp(2.5, &[3.0, 2.0, 1.0][..], heights).is_nan());
    }
}
