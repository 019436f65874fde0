//! Reads the text of a BUGS or JAGS model into a tree.

mod expressions;
mod statements;
mod tokens;
mod tree;

pub(crate) use statements::{element, parse};
pub(crate) use tree::*;

/// How tightly `:` binds in a loop or a subscript.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Colon {
    /// BUGS reads `1:N-1` as `1:(N-1)`.
    Loose,
    /// JAGS, like R, reads it as `(1:N)-1`.
    Tight,
}
