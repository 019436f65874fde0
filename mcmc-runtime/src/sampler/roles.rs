//! Runs on another target than the posterior as written, with no recompiling.

use super::keeping::Keeping;
use super::{Job, Sampler, goal, progress};
use crate::model::Model;

impl<M: Model> Sampler<M> {
    /// Holds an unknown such as `"shape"` or `"theta[2]"` at a value, as if it had been observed.
    /// Every element of an array gets that value.
    pub fn hold(self, unknown: &str, value: f64) -> Self {
        self.hold_each(unknown, [value])
    }

    /// Holds each unknown element of an array at its own value, by row.
    pub fn hold_each(mut self, unknown: &str, values: impl IntoIterator<Item = f64>) -> Self {
        self.job.roles.held.push((unknown.to_owned(), values.into_iter().collect()));
        self
    }

    /// Treats observations such as `"y[3]"` or `"weight[7]"` as missing. Their predictions appear
    /// in the fit's table.
    pub fn leave_out(mut self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.job.roles.left_out.extend(names.into_iter().map(|name| name.as_ref().to_owned()));
        self
    }

    /// Leaves out every observation, so that the draws are from the prior and its predictions.
    pub fn prior_only(mut self) -> Self {
        self.job.roles.prior_only = true;
        self
    }

    /// Raises each observation's density, and each `log_density +=` term, to a power. An
    /// observation that is partly imputed keeps its whole weight at any power but zero.
    pub fn likelihood_power(mut self, power: f64) -> Self {
        self.job.roles.power = Some(power).filter(|&power| power != 1.0);
        self
    }
}

impl Job {
    /// The same job with nobody watching and a fixed length, for a run that serves another.
    pub(crate) fn quiet(&self) -> Self {
        Self {
            goal: goal::Goal::default(),
            audience: progress::Audience::Nobody,
            keeping: Keeping { limit: self.keeping.limit, ..Keeping::default() },
            ..self.clone()
        }
    }
}
