//! What `model!` hands to the runtime: a description of each statement, and its compiled code.
//!
//! The compiler splits every expression in two. The part that the data settle (plate bounds,
//! subscripts, arithmetic on covariates) becomes a [`Known`], which is worked out once, when the
//! data are bound. The rest becomes a [`Formula`]: straight Rust code over numbered [`Site`]s,
//! with what the compiler proved about each site.
//!
//! Every subscript and range here counts from zero, whatever the model's origin.

mod arithmetic;
mod code;
mod formula;
mod known;
mod reductions;
mod walk;

pub use arithmetic::*;
pub use code::{ArgumentCode, Code, Expression, NOWHERE, NodeCode, Row, Sink, Strip};
pub use formula::{Facts, Formula, Site, Source};
pub use known::{Access, Known, Subscript};
pub use reductions::*;

use crate::distributions::{Family, Joint};
use crate::math::Operation;

/// A variable's position in [`Program::variables`].
pub type VariableId = usize;

/// A compiled model.
#[derive(Debug)]
pub struct Program {
    /// The data struct's name.
    pub name: &'static str,
    /// The source file, for messages.
    pub file: &'static str,
    /// The block as tidy text, without comments.
    pub text: &'static str,
    /// The first index as the user writes it: 0, or 1 under `#[one_based]`.
    pub origin: usize,
    /// The struct's fields in order, then everything else.
    pub variables: &'static [Variable],
    /// The statements, in the order written, with the compiler's own among them.
    pub statements: &'static [Statement],
}

/// A named scalar or array.
#[derive(Debug)]
pub struct Variable {
    /// The name, without `r#`. A hidden node is named by the expression that it holds.
    pub name: &'static str,
    /// The line of its declaration or first definition.
    pub line: u32,
    /// Where its values come from.
    pub kind: Kind,
    /// For each axis, the size that it runs over from end to end, if the compiler can name one.
    pub axes: &'static [Option<VariableId>],
    /// Whether every value is a whole number.
    pub integer: bool,
}

/// Where a variable's values come from.
#[derive(Debug)]
pub enum Kind {
    /// A field of the data struct.
    Field(Field),
    /// A size that is no field. The first field axis whose length is exactly this size fixes it.
    Size,
    /// Defined by statements. Its shape is the smallest that holds every element defined.
    Node,
    /// A deterministic node that the compiler introduced. Users never see it.
    Hidden,
}

/// The declared type of a data field.
#[derive(Debug)]
pub struct Field {
    /// The declared length of each axis.
    pub lengths: &'static [Known],
    /// What each element holds.
    pub element: Element,
    /// Whether the element is wrapped in `Option`.
    pub optional: bool,
}

/// What one element of a data field holds.
#[derive(Debug)]
pub enum Element {
    /// `f64`.
    Real,
    /// A signed integer.
    Integer,
    /// An unsigned integer.
    Count,
    /// `bool`.
    Boolean,
    /// `Censored<f64>`, or a censored count.
    Censored,
    /// An index field, whose values lie in `start..end` as the user counts.
    Index {
        /// The least value.
        start: Known,
        /// One past the greatest value.
        end: Known,
        /// The size whose members the values name, if the range is all of one.
        size: Option<VariableId>,
    },
    /// `[[0..N]; N]`: a list of neighbours for each of `N` regions. The field has one declared
    /// length, and is held as one axis: each region's count of neighbours, then those neighbours
    /// from zero.
    Neighbours,
}

/// One statement, with the plates around it. Each pass through the plates is one *row*.
#[derive(Debug)]
pub struct Statement {
    /// The line in [`Program::file`].
    pub line: u32,
    /// The statement as tidy text, without its plates or semicolon.
    pub text: &'static str,
    /// The enclosing plates, outermost first. A whole-array statement adds one for each axis.
    pub plates: &'static [Plate],
    /// A condition on the data, from enclosing `if` blocks. Rows where it is zero do not exist.
    pub guard: Option<Known>,
    /// The left side.
    pub target: Target,
    /// The left side as text, such as `theta[i]`.
    pub target_text: &'static str,
    /// The right side.
    pub body: Body,
    /// The name in `#[update(..)]`, if there is one.
    pub update: Option<&'static str>,
    /// Pairs of lengths that whole-array arithmetic needs to be equal. They may use the plates.
    pub conforming: &'static [(Known, Known)],
}

/// `for name in start..end`, in the values that the user's index takes.
#[derive(Debug)]
pub struct Plate {
    /// The index's name.
    pub name: &'static str,
    /// The index's first value.
    pub start: Known,
    /// One past its last value. The plate is empty unless this exceeds `start`.
    pub end: Known,
}

/// The left side of a statement.
#[derive(Debug)]
pub enum Target {
    /// An element, or a slice for a [`Body::Joint`] or [`Body::Operation`]. No subscript is
    /// `Chosen`. `All` is allowed only on a field: on a node the compiler spells the range out.
    Elements(Access),
    /// An observed function of the data. For `log_density += ..` it is the number zero.
    Observed(Known),
}

/// The right side of a statement.
#[derive(Debug)]
pub enum Body {
    /// `= formula`. The code is a [`Code::Node`], even for a bare read.
    Node(Formula),
    /// `= operation(arrays)`, for a function whose value is an array.
    Operation(Operation, &'static [Formula]),
    /// `~` a distribution on one number.
    Scalar {
        /// The distribution.
        family: Family,
        /// Its arguments, in the family's own order and parameterisation.
        arguments: &'static [Formula],
        /// Its truncation or bounds.
        limits: Option<Limits>,
    },
    /// `~ Categorical(weights)`, whose values start at [`Program::origin`].
    Categorical {
        /// One array site of weights, which need not sum to one.
        weights: Formula,
        /// Its truncation or bounds.
        limits: Option<Limits>,
    },
    /// `~` a distribution on a vector or matrix.
    Joint(Joint, &'static [Formula]),
}

/// `.truncated(..)` or `.bounded(..)`. Both ends are inclusive.
#[derive(Debug)]
pub struct Limits {
    /// The least value allowed.
    pub lower: Option<Formula>,
    /// The greatest value allowed.
    pub upper: Option<Formula>,
    /// True for truncation, false for BUGS's bound.
    pub renormalise: bool,
}

impl Statement {
    /// Every formula on the right side: the arguments in order, then the lower and upper limit.
    pub(crate) fn formulas(&'static self) -> impl Iterator<Item = &'static Formula> {
        let arguments = match &self.body {
            Body::Node(formula) | Body::Categorical { weights: formula, .. } => {
                std::slice::from_ref(formula)
            }
            Body::Operation(_, arguments)
            | Body::Joint(_, arguments)
            | Body::Scalar { arguments, .. } => arguments,
        };
        let limits = self.limits().into_iter();
        arguments.iter().chain(limits.flat_map(|limits| limits.lower.iter().chain(&limits.upper)))
    }

    pub(crate) fn limits(&self) -> Option<&Limits> {
        match &self.body {
            Body::Scalar { limits, .. } | Body::Categorical { limits, .. } => limits.as_ref(),
            _ => None,
        }
    }

    pub(crate) fn is_deterministic(&self) -> bool {
        matches!(self.body, Body::Node(_) | Body::Operation(..))
    }

    /// Whether it is a `~` on one number.
    pub(crate) fn is_univariate(&self) -> bool {
        matches!(self.body, Body::Scalar { .. } | Body::Categorical { .. })
    }

    /// Whether it is a `log_density += ..`.
    pub(crate) fn is_term(&self) -> bool {
        matches!(self.body, Body::Scalar { family: Family::Term, .. })
    }

    /// The variable on the left side.
    pub(crate) fn variable(&self) -> Option<VariableId> {
        match &self.target {
            Target::Elements(access) => Some(access.variable),
            Target::Observed(_) => None,
        }
    }
}
