//! Full conditionals: the factors around some unknowns, arranged to be evaluated quickly.
//!
//! A [`Survey`] finds those factors and works out, from the compiler's facts, how each depends on
//! the unknowns. A [`Blanket`] evaluates them as they stand. A [`Conditional`] first reduces them to
//! sufficient statistics wherever their [`Form`] allows.

mod batch;
mod blanket;
mod categorical;
mod column;
mod dependence;
mod design;
mod form;
mod gather;
mod lanes;
mod line;
mod nodes;
mod scalar_batch;
mod sheaf;
mod summary;
mod survey;
mod totals;

pub(crate) use batch::Batch;
pub(crate) use blanket::Blanket;
pub(crate) use categorical::CategoricalBatch;
pub(crate) use column::Column;
pub(crate) use dependence::{Censoring, Dependence, Group, Neighbourhood, Touch};
pub(crate) use design::{Design, Slope, merge};
pub(crate) use form::Form;
pub(crate) use gather::accumulate;
pub(crate) use lanes::{Conditional, Reduction};
pub(crate) use line::Line;
pub(crate) use nodes::Nodes;
pub(crate) use scalar_batch::ScalarBatch;
pub(crate) use sheaf::Sheaf;
pub(crate) use summary::{Conjugacy, Summary};
pub(crate) use survey::Survey;
pub(crate) use totals::Total;
