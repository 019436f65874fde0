//! The model as `check` builds it and `analyse` rewrites it: flat statements, whose expressions
//! share one graph.

mod bounds;
mod components;
mod graph;
mod hidden;
mod model;
mod simplify;
mod text;

pub use components::components;
pub use graph::{
    Access, Graph, Id, Level, Node, Operator, PlateId, Reduction, Subscript, Traits, VariableId,
    Wholeness,
};
pub use hidden::Piece;
pub use model::*;
