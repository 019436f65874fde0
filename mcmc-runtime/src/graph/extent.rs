//! The elements that one site's slots stand for.

use super::Position;

/// A first position, and a length and a stride for each free axis.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent<'a> {
    start: Position,
    axes: &'a [u32],
}

impl<'a> Extent<'a> {
    #[inline]
    pub fn new(slots: &'a [u32]) -> Self {
        Self { start: slots[0], axes: &slots[1..] }
    }

    pub fn start(self) -> Position {
        self.start
    }

    /// The one position, if there is no free axis.
    #[inline]
    pub fn scalar(self) -> Option<Position> {
        self.axes.is_empty().then_some(self.start)
    }

    pub fn shape(self) -> impl Iterator<Item = usize> + 'a {
        self.axes.as_chunks().0.iter().map(|&[length, _]| length as usize)
    }

    #[inline]
    pub fn len(self) -> usize {
        self.shape().product()
    }

    /// What is left once the first `axes` are chosen, which leads to `start`.
    pub fn chosen(self, axes: usize, start: Position) -> Self {
        Self { start, axes: &self.axes[2 * axes..] }
    }

    /// The position of the `k`-th element, by row.
    #[inline]
    pub fn position(self, mut k: u32) -> Position {
        let mut position = self.start;
        let mut axes = self.axes;
        while let [outer @ .., length, stride] = axes {
            if outer.is_empty() {
                return position + k * stride;
            }
            position += k % length * stride;
            k /= length;
            axes = outer;
        }
        position
    }

    pub fn positions(self) -> impl Iterator<Item = Position> + 'a {
        (0..self.len() as u32).map(move |k| self.position(k))
    }
}
