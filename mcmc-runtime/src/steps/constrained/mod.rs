//! Steps for unknowns that cannot move alone: shares, matrices, fields, and terms of a total.

mod coordinatewise;
mod directions;
mod dirichlet;
mod exchange;
mod field;
mod wishart;

pub(crate) use coordinatewise::Coordinatewise;
pub(crate) use dirichlet::DirichletDraw;
pub(crate) use exchange::Exchange;
pub(crate) use field::FieldPairs;
pub(crate) use wishart::WishartDraw;
