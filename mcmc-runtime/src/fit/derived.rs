//! Functions of the draws, written over the typed unknowns.

use super::{Fit, Run};
use crate::draws::Trace;
use crate::error::{Error, ErrorKind, Result};
use crate::graph::{Position, Role};
use crate::model::{Model, read_record};

impl<M: Model> Fit<M> {
    /// The trace of any function of the unknowns, which has every statistic and diagnostic.
    ///
    /// # Errors
    /// If some unknown's draws were not kept, or the fit was loaded.
    /// [`Draws::derive`](crate::Draws::derive) needs only
    /// those that it names.
    pub fn derive(
        &self,
        name: impl Into<String>,
        mut function: impl FnMut(&M::Unknowns) -> f64,
    ) -> Result<Trace> {
        let run = self.run("a function of the typed unknowns")?;
        require_every_unknown(run)?;
        let values = run.replay(&run.nodes_among_unknowns(), |state| {
            function(&read_record(&run.graph, &state.values))
        });
        Ok(Trace::from_flat(name.into(), run.chains.len(), values).derived())
    }
}

fn require_every_unknown(run: &Run) -> Result<()> {
    let positions = 0..run.graph.values.len() as Position;
    let lost = |&at: &Position| run.graph.role(at) == Role::Unknown && run.column_of(at).is_none();
    let lost: Vec<_> = positions.filter(lost).collect();
    if lost.is_empty() {
        return Ok(());
    }
    let message = format!(
        "a function of the unknowns needs them all, but `{}` was not stored. Add it to \
         `.store(..)`, or use `fit.table().derive(..)` on those that were",
        run.graph.describe(&lost)
    );
    Err(Error::new(ErrorKind::Setting, message))
}

impl Run {
    /// The rows that compute the deterministic elements of arrays that also hold unknowns.
    fn nodes_among_unknowns(&self) -> Vec<crate::graph::RowId> {
        let graph = &self.graph;
        let random =
            graph.program.statements.iter().filter(|statement| !statement.is_deterministic());
        let layouts = random.filter_map(|statement| Some(&graph.layouts[statement.variable()?]));
        let positions = layouts.flat_map(|layout| layout.positions());
        let nodes: Vec<_> = positions.filter(|&at| graph.role(at) == Role::Node).collect();
        graph.ancestry(&nodes, |row| graph.statement(row).is_deterministic())
    }
}
