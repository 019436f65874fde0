//! Predicts from a fit, by binding its program to new data.
//!
//! Fitted elements take their draws from the fit. New ones are simulated forward, after any new
//! observations have been conditioned on.

mod axes;
mod forward;
mod outcome;
mod prediction;
mod request;
mod scope;
mod sharpen;
mod sheet;

pub(crate) use axes::{Axes, Set};
pub use outcome::Outcome;
pub use prediction::Prediction;
pub(crate) use request::Request;
pub(crate) use scope::{Change, Guide, Scope, is_past};

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use sharpen::Evidence;
use sheet::Sheet;

use crate::bind::bind_again;
use crate::error::{Error, ErrorKind, Result};
use crate::fit::{Fit, Traces};
use crate::generator::Generator;
use crate::graph::Graph;
use crate::memory::Bytes;
use crate::model::{Fields, Model, Record, fields_of};
use crate::saved::Saved;

/// The types of a model's predictions. `model!` implements this, and nothing else may.
pub trait Predict: Model {
    /// New data, in which any field may be left out. For a model `Pumps` this is `PumpsNew`.
    type New: Record;

    /// An [`Outcome`] for each element of every response. For `Pumps` this is `PumpsOutcomes`.
    type Outcomes: Send + Sync;

    /// Builds the outcomes struct, each field by `outcomes.get(variable)`.
    #[doc(hidden)]
    fn collect_outcomes(outcomes: &Traces<'_, Outcome>) -> Self::Outcomes;
}

/// Sets up a prediction. [`Fit::predict`] makes one.
///
/// The members of every size are the fitted ones, unless it is said here to be new. With nothing
/// new, the responses that are left out are replicated.
#[must_use = "a predictor does nothing until it is run"]
pub struct Predictor<M: Predict> {
    order: Order,
    model: PhantomData<fn() -> M>,
}

/// A predictor without its type, so that the code to run it is compiled once.
struct Order {
    saved: Arc<Saved>,
    data: Fields,
    changes: Vec<(String, Change)>,
    labels: Vec<(String, Vec<String>)>,
    seed: u64,
    tries: usize,
    limit: Bytes,
}

impl<M: Predict> Fit<M> {
    /// Starts a prediction for new data. It uses no file system, clock or thread.
    ///
    /// A response that is left out or `None` is predicted. One that is given for a new row is an
    /// observation, which sharpens the rest.
    pub fn predict(&self, new: &M::New) -> Predictor<M> {
        let order = Order {
            saved: Arc::clone(self.saved()),
            data: fields_of(new),
            changes: Vec::new(),
            labels: Vec::new(),
            seed: 0,
            tries: 32,
            limit: Bytes::DEFAULT_LIMIT,
        };
        Predictor { order, model: PhantomData }
    }
}

impl<M: Predict> Predictor<M> {
    fn with(mut self, size: &str, change: Change) -> Self {
        self.order.changes.push((size.to_owned(), change));
        self
    }

    /// Says that every member of a size is new, as new rows are. Unknowns along it are drawn from
    /// the hierarchy.
    pub fn all_new(self, size: &str) -> Self {
        self.with(size, Change::AllNew)
    }

    /// Says that a size has new members after the fitted ones, which keep their indices and their
    /// effects. The size and the fields along it cover both.
    pub fn some_new(self, size: &str) -> Self {
        self.with(size, Change::SomeNew)
    }

    /// Says that a series goes on past its end. The size and the fields along it cover only the
    /// new steps.
    pub fn continuing(self, size: &str) -> Self {
        self.with(size, Change::Continuing)
    }

    /// Names the new members of a size. The fitted members keep their names.
    pub fn labels(mut self, size: &str, names: impl IntoIterator<Item = impl ToString>) -> Self {
        self.order
            .labels
            .push((size.to_owned(), names.into_iter().map(|label| label.to_string()).collect()));
        self
    }

    /// The seed, which is 0 by default.
    pub fn seed(mut self, seed: u64) -> Self {
        self.order.seed = seed;
        self
    }

    /// How many times a new group's effects are tried against its observations, for each draw of
    /// the fit. The default is 32.
    pub fn tries(mut self, tries: usize) -> Self {
        self.order.tries = tries;
        self
    }

    /// The most bytes that the predictive draws may take. The default is 4 GB.
    pub fn memory_limit(mut self, bytes: u64) -> Self {
        self.order.limit = Bytes(bytes);
        self
    }

    /// Checks the new data, and simulates everything new for each draw of the fit.
    ///
    /// # Errors
    /// If a size differs from the fit's but is not said to be new, a field that is needed was left
    /// out, an unknown that is needed was not stored, or the data do not fit the model.
    pub fn run(&self) -> Result<Prediction<M>> {
        self.order.run().map(|(sheet, evidence)| Prediction::new(sheet, evidence))
    }
}

impl<M: Predict> fmt::Debug for Predictor<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Predictor")
            .field("model", &M::program().name)
            .field("new", &self.order.changes)
            .finish_non_exhaustive()
    }
}

impl Order {
    fn run(&self) -> Result<(Sheet, Option<Evidence>)> {
        if self.tries == 0 {
            return Err(Error::new(
                ErrorKind::Setting,
                "`.tries(0)` tries nothing; it must be at least 1",
            ));
        }
        let scope = Scope::new(&self.saved, &self.changes)?;
        let mut bound = bind_again(&scope, &Request::new(&scope, &self.data)?)?;
        self.label(&scope, &mut bound.graph)?;
        let mut sheet = Sheet::new(scope, bound, self.limit)?;
        // Scrambled, so that a prediction with its fit's seed does not reuse the first chain's numbers.
        let mut rng = Generator::new(!self.seed.rotate_left(32));
        let evidence = sharpen::condition(&mut sheet, self.tries, &mut rng)?;
        forward::simulate(&mut sheet, &mut rng)?;
        Ok((sheet, evidence))
    }

    fn label(&self, scope: &Scope, graph: &mut Graph) -> Result<()> {
        let kept = |size| scope.change(size) != Some(Change::AllNew);
        let fitted = self.saved.outline.labels.iter().filter(|(size, _)| kept(**size));
        graph.labels.extend(fitted.map(|(&size, labels)| (size, labels.clone())));
        for (name, new) in &self.labels {
            let size = scope.size_named(name)?;
            let old = scope.fitted_size(size).filter(|_| kept(size)).unwrap_or(0.0) as usize;
            let count = (graph.values[graph.layouts[size].start] as usize).saturating_sub(old);
            if new.len() != count {
                let message = format!(
                    "{} labels were given for the {count} new members of `{name}`",
                    new.len()
                );
                return Err(Error::new(ErrorKind::Setting, message));
            }
            let labels = graph.labels.entry(size).or_default();
            labels.truncate(old);
            labels.extend(
                (labels.len()..old).map(|member| (member + graph.program.origin).to_string()),
            );
            labels.extend_from_slice(new);
        }
        Ok(())
    }
}
