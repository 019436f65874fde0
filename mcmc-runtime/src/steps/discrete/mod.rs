//! Steps that treat many finite unknowns, or all the values of one, in a single pass.
//!
//! A [`FiniteLayer`] is a set of finite unknowns whose factors each join only a few of them: independent
//! labels, hidden Markov chains, trees, pedigrees. `scopes` finds what each factor joins, `order`
//! chooses the order of elimination, `sheets` evaluates the factors for every value, `tables` pools
//! them, and `peeling` sums the unknowns out and draws them back.

mod change_point;
mod layer;
mod order;
mod peeling;
mod scopes;
mod sheets;
mod sticks;
mod summed_out;
mod swaps;
mod tables;

pub(crate) use change_point::ChangePoint;
pub(crate) use layer::FiniteLayer;
pub(crate) use scopes::{Finite, Scopes};
pub(crate) use sticks::{Break, Sticks};
pub(crate) use summed_out::SummedOut;
pub(crate) use swaps::{Mixture, Swaps};
