//! The joint log density with every constant, less the rows that are simulated forward.

use std::sync::Arc;

use super::State;
use crate::conditional::{Batch, Neighbourhood, Survey};
use crate::generator::Generator;
use crate::graph::{Duty, Graph, RowId};
use crate::steps::{BlockDensity, Linear};

/// A design matrix has a column for every unknown, and repays making only for many rows.
const MOST_COLUMNS: usize = 40;
const FEWEST_ROWS: usize = 64;

/// Some factors' log density.
#[derive(Clone, Debug)]
pub(crate) struct LogPosterior {
    batches: Vec<Batch>,
    /// Generalised linear rows, and the constant that they leave out.
    regression: Option<(Linear, f64)>,
}

impl LogPosterior {
    pub fn new(graph: &Graph) -> Self {
        Self::of_rows(graph, factors(graph).collect())
    }

    /// The same, to within rounding. It takes longer to make, and less time for each of many draws.
    pub fn for_many_draws(graph: &Arc<Graph>) -> Self {
        Self::with_regression(graph).unwrap_or_else(|| Self::new(graph))
    }

    fn with_regression(graph: &Arc<Graph>) -> Option<Self> {
        let sampled = Some(graph.sampled()).filter(|sampled| sampled.len() <= MOST_COLUMNS)?;
        let mut groups = Survey::new(graph).around(&sampled).groups;
        groups.retain(|group| {
            group.rows.len() >= FEWEST_ROWS
                && !group.reads_others()
                && Linear::suits(graph, group, sampled.len())
        });
        let linear = Neighbourhood { nodes: Vec::new(), groups };
        let mut origin = State::new(graph, Generator::new(0));
        origin.write(&sampled, &vec![0.0; sampled.len()]);
        let mut regression = Linear::new(&mut origin, &sampled, &linear, true, false)?.for_values();
        let mut rows: Vec<RowId> = linear.factors().collect();
        rows.sort_unstable();
        let others = factors(graph).filter(|row| rows.binary_search(row).is_err()).collect();
        let exact = Self::of_rows(graph, rows).evaluate(&mut origin);
        let constant = exact - regression.log_density(&mut origin);
        // A greater density at the origin would leave the constant too few digits.
        (exact.abs() < 1e8 && constant.is_finite()).then_some(())?;
        Some(Self { regression: Some((regression, constant)), ..Self::of_rows(graph, others) })
    }

    /// The part that some factors make up.
    pub fn of_rows(graph: &Graph, factors: Vec<RowId>) -> Self {
        let around = Survey::new(graph).classify(&[], factors);
        let batches = around.groups.iter().map(|group| Batch::with_constants(graph, group));
        Self { batches: batches.collect(), regression: None }
    }

    /// The stored nodes must be up to date.
    pub fn evaluate(&mut self, state: &mut State) -> f64 {
        let regression = self.regression.as_mut();
        let start = regression.map_or(0.0, |(rows, constant)| rows.log_density(state) + *constant);
        self.batches.iter_mut().fold(start, |sum, batch| {
            batch.prepare(state);
            sum + batch.total(state)
        })
    }
}

fn factors(graph: &Graph) -> impl Iterator<Item = RowId> {
    graph.rows().filter(|&row| graph.duty(row) == Duty::Factor)
}
