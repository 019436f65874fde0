//! Expressions that the data settle.

use super::VariableId;
use crate::math::Array;

/// An expression that is worked out once for each row, when the data are bound.
///
/// It may read sizes, fields that no statement defines, and deterministic nodes that depend on
/// nothing else. A plate bound or a left-side subscript may also read an observed field.
#[derive(Debug)]
pub enum Known {
    /// A literal.
    Number(f64),
    /// The index of the plate at this depth, as the user counts.
    Plate(usize),
    /// The length of a variable's axis.
    Length(VariableId, usize),
    /// One element. Every subscript is `At`.
    Read(Access),
    /// Compiled scalar arithmetic over the values of other expressions.
    Apply(fn(&[f64]) -> f64, &'static [Known]),
    /// A number computed from whole arrays, such as `mean(day)`, with its text. Every subscript is
    /// known. The result is remembered, so a summary inside a plate is computed once.
    Summary(&'static str, fn(&[Array<'_>]) -> f64, &'static [Access]),
    /// `[condition, then, otherwise]`. Only the branch taken is worked out.
    If(&'static [Known; 3]),
}

/// A variable with a subscript for every one of its axes.
#[derive(Debug)]
pub struct Access {
    /// The variable.
    pub variable: VariableId,
    /// One for each axis.
    pub subscripts: &'static [Subscript],
}

/// What is taken from one axis.
#[derive(Debug)]
pub enum Subscript {
    /// One position.
    At(Known),
    /// The positions `start..end`.
    Range(Known, Known),
    /// Every position.
    All,
    /// One position, which depends on unknowns, so the formula's code computes it.
    Chosen,
}

impl Known {
    /// The single elements that it may read, apart from those in subscripts.
    pub(crate) fn reads(&self) -> Vec<&Access> {
        match self {
            Self::Read(access) => vec![access],
            Self::Apply(_, operands) => operands.iter().flat_map(Self::reads).collect(),
            Self::If(parts) => parts.iter().flat_map(Self::reads).collect(),
            _ => Vec::new(),
        }
    }
}

impl Access {
    /// The number of axes that are not pinned by `At`.
    pub(crate) fn free_axes(&self) -> usize {
        self.subscripts.iter().filter(|subscript| !matches!(subscript, Subscript::At(_))).count()
    }

    /// The number of slots that it takes.
    pub(crate) fn width(&self) -> usize {
        1 + 2 * self.free_axes()
    }

    pub(crate) fn chosen_axes(&self) -> usize {
        self.subscripts.iter().filter(|subscript| matches!(subscript, Subscript::Chosen)).count()
    }
}
