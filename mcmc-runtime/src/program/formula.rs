//! Expressions that are evaluated while sampling, and what the compiler proved about them.

use super::{Access, Code, Known};

/// A scalar expression over sites, or one array site passed whole.
///
/// Deterministic nodes are inlined wherever the compiler can, so that proofs see through them.
/// Binding gives each row a few *slots* for each site, which say where its values lie in the
/// chain's one flat array:
///
/// - the position of its first element, taking each `Chosen` subscript as zero; then
/// - a length and a stride for each `Chosen` axis, in order; then
/// - a length and a stride for each `Range` or `All` axis, in order.
///
/// A row's slots are those of its sites, one after another.
#[derive(Debug)]
pub struct Formula {
    /// The expression as tidy text, for the plan and for messages.
    pub text: &'static str,
    /// What it reads. Reads that are spelled alike share one site. There is at least one.
    pub sites: &'static [Site],
    /// How it is evaluated.
    pub code: Code,
}

/// One read within a formula.
#[derive(Debug)]
pub struct Site {
    /// What is read.
    pub source: Source,
    /// A condition on the data under which the read happens, from enclosing `if` expressions.
    /// Where it is zero the site reads nothing, so its subscripts may be out of range.
    pub guard: Option<Known>,
    /// How the formula depends on it.
    pub facts: Facts,
}

/// What a site reads.
#[derive(Debug)]
pub enum Source {
    /// A number that the data settle. It takes one slot.
    Known(Known),
    /// An element or a slice of a variable.
    Variable(Access),
}

/// How a formula depends on one site, with all other sites held still.
///
/// These are proofs from symbols alone. Two sites may turn out to read the same element; binding
/// finds that out, and the planner then combines their facts.
#[derive(Debug)]
pub struct Facts {
    /// The sites that the derivative with respect to this site may depend on, in order. The
    /// relation is symmetric. A site that lists itself enters non-linearly, as does any site read
    /// by a condition, a subscript, a step or an outside function. So a formula is jointly affine
    /// in a set of sites exactly when none of them lists a member of the set. `Known` sites never
    /// change: they list nothing and are not listed.
    pub interacts: &'static [usize],
    /// `Some(p)` when the value is `c * site^p` for positive values of a scalar site, with `c`
    /// free of it. Under a log link this describes the argument, `exp(formula)`. Under any other
    /// link it is `None`.
    pub power: Option<f64>,
    /// Whether the formula is continuous in this site and its code gives the derivative.
    pub smooth: bool,
    /// Whether the formula sees this site only through one comparison (`<`, `<=`, `>`, `>=` or
    /// `step`) of an expression that is affine in it. As the site rises, the value then changes at
    /// most once.
    pub threshold: bool,
}

impl Facts {
    /// The facts of a site that is the whole formula.
    pub const IDENTITY: Self =
        Self { interacts: &[], power: Some(1.0), smooth: true, threshold: false };
    /// The facts of a `Known` site.
    pub const CONSTANT: Self = Self { interacts: &[], power: None, smooth: true, threshold: false };
}

impl Site {
    pub(crate) fn access(&self) -> Option<&Access> {
        match &self.source {
            Source::Known(_) => None,
            Source::Variable(access) => Some(access),
        }
    }

    /// The number of slots that it takes.
    pub(crate) fn width(&self) -> usize {
        self.access().map_or(1, Access::width)
    }

    pub(crate) fn chosen_axes(&self) -> usize {
        self.access().map_or(0, Access::chosen_axes)
    }

    /// The number of axes of the value read: zero for a scalar.
    pub(crate) fn rank(&self) -> usize {
        self.access().map_or(0, |access| access.free_axes() - access.chosen_axes())
    }
}

impl Formula {
    /// The number of slots that a row takes.
    pub(crate) fn width(&self) -> usize {
        self.sites.iter().map(Site::width).sum()
    }
}
