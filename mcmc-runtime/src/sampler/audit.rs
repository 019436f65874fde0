//! The hooks by which tests check a whole plan.

use super::{Job, Sampler};
use crate::error::{Error, ErrorKind, Result};
use crate::model::Model;
use crate::steps::Oracle;
use crate::updaters::Phase;

const SWEEPS: usize = 12;

/// Runs a few sweeps, checking before each step that its derived conditional and gradient agree
/// with the joint density, and after it that the state is possible and no node is stale.
///
/// It returns each step's updater and reason, as `"updater: reason"`.
pub fn audit<M: Model>(sampler: &Sampler<M>) -> Result<Vec<String>> {
    audit_job(&sampler.job)
}

/// Makes every planned step run, so that a test reaches those that warm-up would leave out.
pub fn with_every_step<M: Model>(mut sampler: Sampler<M>) -> Sampler<M> {
    sampler.job.planning.every_step = true;
    sampler
}

fn audit_job(job: &Job) -> Result<Vec<String>> {
    let prepared = job.prepare()?;
    let mut chain = job.chain(&prepared, 0)?;
    let mut oracle = Oracle::default();
    for sweep in 0..SWEEPS {
        chain.state.phase = Phase::Warmup { sweep, of: SWEEPS };
        for (step, entry) in chain.steps.iter_mut().zip(&prepared.schedule.entries) {
            let state = &mut chain.state;
            let checked = step
                .audit(state, &mut oracle)
                .and_then(|()| step.update(state).map_err(|error| error.to_string()));
            checked.and_then(|()| oracle.check_state(state)).map_err(|fault| {
                let message = format!(
                    "{} of `{}` ({}) is wrong: {fault}",
                    entry.updater, entry.unknowns, entry.reason
                );
                Error::new(ErrorKind::Sampling, message)
            })?;
        }
    }
    Ok(prepared
        .schedule
        .entries
        .iter()
        .map(|entry| format!("{}: {}", entry.updater, entry.reason))
        .collect())
}
