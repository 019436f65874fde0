//! Moves values between the generated structs and the runtime's flat arrays.

use super::Censored;
use crate::program::VariableId;

/// A generated struct whose fields are variables of the model: the data, or the unknowns.
pub trait Record: Sized {
    /// Copies every field out, by [`Fields::put`].
    fn write(&self, fields: &mut Fields);

    /// Builds the struct, by [`Fields::get`].
    fn read(fields: &Fields) -> Self;
}

/// The values of some of a model's variables.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Fields(Vec<Flat>);

/// One variable's values by row, with the lengths of its vectors.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Flat {
    pub(crate) cells: Vec<Cell>,
    /// For each depth of nesting, the length of every vector at that depth.
    pub(crate) lengths: Vec<Vec<usize>>,
}

/// One element as the user gave it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cell {
    Value(f64),
    Missing,
    /// Censored to above the first bound, and at or below the second.
    Between(f64, f64),
}

impl Fields {
    /// Copies in a variable.
    pub fn put(&mut self, variable: VariableId, value: &impl Nested) {
        let mut flat = Flat::default();
        value.flatten(0, &mut flat);
        self.insert(variable, flat);
    }

    /// Copies out a variable.
    pub fn get<T: Nested>(&self, variable: VariableId) -> T {
        T::build(0, &mut Cursor { flat: self.flat(variable), cell: 0, vectors: Vec::new() })
    }

    pub(crate) fn insert(&mut self, variable: VariableId, flat: Flat) {
        if self.0.len() <= variable {
            self.0.resize_with(variable + 1, Flat::default);
        }
        self.0[variable] = flat;
    }

    /// A variable's values, which are empty if it was never put.
    pub(crate) fn flat(&self, variable: VariableId) -> &Flat {
        static EMPTY: Flat = Flat { cells: Vec::new(), lengths: Vec::new() };
        self.0.get(variable).unwrap_or(&EMPTY)
    }
}

impl Flat {
    pub(crate) fn rectangular(shape: &[usize], cells: Vec<Cell>) -> Self {
        let lengths =
            (0..shape.len()).map(|axis| vec![shape[axis]; shape[..axis].iter().product()]);
        Self { cells, lengths: lengths.collect() }
    }
}

/// A reading position within a [`Flat`].
#[derive(Debug)]
pub struct Cursor<'a> {
    flat: &'a Flat,
    cell: usize,
    vectors: Vec<usize>,
}

impl Cursor<'_> {
    fn peek(&self) -> Cell {
        self.flat.cells.get(self.cell).copied().unwrap_or(Cell::Missing)
    }

    fn next_cell(&mut self) -> Cell {
        let cell = self.peek();
        self.cell += 1;
        cell
    }

    fn next_value(&mut self) -> f64 {
        match self.next_cell() {
            Cell::Value(value) => value,
            _ => f64::NAN,
        }
    }

    fn next_length(&mut self, depth: usize) -> usize {
        if self.vectors.len() <= depth {
            self.vectors.resize(depth + 1, 0);
        }
        self.vectors[depth] += 1;
        let lengths = self.flat.lengths.get(depth);
        lengths.and_then(|lengths| lengths.get(self.vectors[depth] - 1)).copied().unwrap_or(0)
    }
}

/// A type that a field may have: a number, perhaps missing or censored, or vectors of them.
pub trait Nested: Sized {
    /// Appends the value to `flat`.
    fn flatten(&self, depth: usize, flat: &mut Flat);

    /// Reads the next value.
    fn build(depth: usize, cursor: &mut Cursor<'_>) -> Self;
}

macro_rules! numbers {
    ($($number:ty),*) => {$(
        impl Nested for $number {
            fn flatten(&self, _: usize, flat: &mut Flat) {
                flat.cells.push(Cell::Value(*self as f64));
            }

            fn build(_: usize, cursor: &mut Cursor<'_>) -> Self {
                cursor.next_value() as Self
            }
        }

        impl Nested for Censored<$number> {
            fn flatten(&self, _: usize, flat: &mut Flat) {
                flat.cells.push(match *self {
                    Self::Exact(value) => Cell::Value(value as f64),
                    Self::Above(lower) => Cell::Between(lower as f64, f64::INFINITY),
                    Self::Below(upper) => Cell::Between(f64::NEG_INFINITY, upper as f64),
                    Self::Between(lower, upper) => Cell::Between(lower as f64, upper as f64),
                });
            }

            fn build(_: usize, cursor: &mut Cursor<'_>) -> Self {
                match cursor.next_cell() {
                    Cell::Value(value) => Self::Exact(value as $number),
                    Cell::Missing => Self::Exact(<$number>::default()),
                    Cell::Between(lower, f64::INFINITY) => Self::Above(lower as $number),
                    Cell::Between(f64::NEG_INFINITY, upper) => Self::Below(upper as $number),
                    Cell::Between(lower, upper) => Self::Between(lower as $number, upper as $number),
                }
            }
        }
    )*};
}

numbers!(f64, f32, i64, i32, i16, i8, isize, u64, u32, u16, u8, usize);

impl Nested for bool {
    fn flatten(&self, depth: usize, flat: &mut Flat) {
        u8::from(*self).flatten(depth, flat);
    }

    fn build(depth: usize, cursor: &mut Cursor<'_>) -> Self {
        u8::build(depth, cursor) != 0
    }
}

impl<T: Nested> Nested for Option<T> {
    fn flatten(&self, depth: usize, flat: &mut Flat) {
        match self {
            Some(value) => value.flatten(depth, flat),
            None => flat.cells.push(Cell::Missing),
        }
    }

    fn build(depth: usize, cursor: &mut Cursor<'_>) -> Self {
        if cursor.peek() == Cell::Missing {
            cursor.next_cell();
            return None;
        }
        Some(T::build(depth, cursor))
    }
}

impl<T: Nested> Nested for Vec<T> {
    fn flatten(&self, depth: usize, flat: &mut Flat) {
        if flat.lengths.len() <= depth {
            flat.lengths.resize(depth + 1, Vec::new());
        }
        flat.lengths[depth].push(self.len());
        self.iter().for_each(|element| element.flatten(depth + 1, flat));
    }

    fn build(depth: usize, cursor: &mut Cursor<'_>) -> Self {
        (0..cursor.next_length(depth)).map(|_| T::build(depth + 1, cursor)).collect()
    }
}
