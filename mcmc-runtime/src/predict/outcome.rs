//! The prediction of one response.

use std::fmt;
use std::sync::Arc;

use super::prediction::trace;
use super::sheet::Sheet;
use crate::draws::Trace;
use crate::error::{Error, ErrorKind, Result};
use crate::fit::NestedTraces;
use crate::graph::Position;
use crate::math::functions::log_add_exp;
use crate::program::{Body, VariableId};

/// The predictive distribution of one element of a response.
///
/// For a response that was given, every draw is that value.
#[derive(Clone)]
pub struct Outcome {
    draws: Trace,
    expected: Trace,
    place: Option<(Arc<Sheet>, Position)>,
}

impl Outcome {
    pub(super) fn new(sheet: &Arc<Sheet>, variable: VariableId, position: Position) -> Self {
        let draws = trace(sheet, variable, position, Sheet::draws);
        Self {
            draws: if sheet.graph.program.variables[variable].integer {
                draws.discrete()
            } else {
                draws
            },
            expected: trace(sheet, variable, position, Sheet::means),
            place: sheet.has_means(position).then(|| (Arc::clone(sheet), position)),
        }
    }

    /// One predictive draw for each draw of the fit.
    pub fn draws(&self) -> &Trace {
        &self.draws
    }

    /// The expected value at each draw, such as the probability of a binary outcome. Its interval
    /// leaves out the noise of the outcome itself.
    ///
    /// Where that has no closed form, as under truncation, these are the predictive draws.
    pub fn expected(&self) -> &Trace {
        &self.expected
    }

    /// The predictive mean: the mean of [`expected`](Self::expected).
    pub fn mean(&self) -> f64 {
        self.expected.mean()
    }

    /// The central predictive interval that holds this much probability.
    pub fn interval(&self, mass: f64) -> (f64, f64) {
        self.draws.interval(mass)
    }

    /// The log predictive density of a value, or its log probability if the outcome is discrete.
    ///
    /// # Errors
    /// If the outcome is part of a vector, or was given, or a response that was given depends on
    /// it. Give the value in the new data, and read
    /// [`Prediction::log_density`](super::Prediction::log_density).
    pub fn log_density(&self, value: f64) -> Result<f64> {
        let is_scalar = |(sheet, at): &&(Arc<Sheet>, Position)| {
            !matches!(sheet.graph.statement(sheet.graph.definer(*at)).body, Body::Joint(..))
        };
        let Some((sheet, position)) = self.place.as_ref().filter(is_scalar) else {
            let message = format!(
                "`{}` is not drawn on its own after all that was given, so it has no density by \
                 itself. Give its value in the new data, and use the prediction's `log_density()`",
                self.draws.name()
            );
            return Err(Error::new(ErrorKind::Setting, message));
        };
        let (graph, row) = (&sheet.graph, sheet.graph.definer(*position));
        let each = sheet.replay(row, |evaluator, values| {
            evaluator.law(graph, row, values).map_or(f64::NAN, |law| law.log_density(value))
        });
        Ok(each.into_iter().fold(f64::NEG_INFINITY, log_add_exp) - (sheet.count as f64).ln())
    }
}

impl NestedTraces for Outcome {
    type Leaf = Self;

    fn nest(_: &[usize], outcomes: &mut dyn Iterator<Item = Self>) -> Self {
        let absent = || Trace::absent(String::new());
        outcomes.next().unwrap_or_else(|| Self { draws: absent(), expected: absent(), place: None })
    }
}

/// One line: the mean, the sd and the central 95% interval of the draws.
impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.draws.is_stored() {
            true => self.draws.fmt(f),
            false => write!(f, "{}: not predicted, since it is not new", self.draws.name()),
        }
    }
}

impl fmt::Debug for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Outcome").field("name", &self.draws.name()).finish_non_exhaustive()
    }
}
