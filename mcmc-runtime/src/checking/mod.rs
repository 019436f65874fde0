//! Checks a model against its data, its prior and itself.
//!
//! | Question | Call |
//! |---|---|
//! | Could the model have made these data? | [`Fit::predictive_checks`](crate::Fit::predictive_checks), [`Fit::predictive_check`](crate::Fit::predictive_check) |
//! | Which observations does it miss? | [`Fit::residuals`](crate::Fit::residuals) |
//! | Does the answer rest on the prior? | [`Fit::reweight_prior`](crate::Fit::reweight_prior), [`Fit::reweight`](crate::Fit::reweight) |
//! | Does the sampler recover what was simulated? | [`Sampler::calibrate`](crate::Sampler::calibrate) |

mod calibration;
mod discrepancy;
#[cfg(feature = "report")]
mod plots;
mod ranks;
mod replicates;
#[cfg(feature = "report")]
mod report;
mod residuals;
mod reweighting;

pub use calibration::Calibration;
pub use discrepancy::{PredictiveCheck, PredictiveChecks};
pub use ranks::Ranks;
pub use residuals::{Residual, Residuals};
pub use reweighting::Reweighted;

use crate::fit::Run;
use crate::generator::Generator;

impl Run {
    /// A generator for work done after the run, which shares no stream with its chains.
    pub(crate) fn later_generator(&self, task: u64) -> Generator {
        let seed = twox_hash::XxHash64::oneshot(task, &self.settings.seed.to_le_bytes());
        Generator::new(seed)
    }
}
