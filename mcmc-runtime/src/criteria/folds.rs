//! K-fold cross-validation, which refits the model without each fold in turn.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::{Observations, Score, require_untempered};
use crate::diagnostics::{Warning, moves};
use crate::draws::Trace;
use crate::error::{Error, ErrorKind, Result};
use crate::fit::Run;
use crate::generator::Generator;
use crate::math::weights::log_mean_exp;
use crate::model::Model;
use crate::sampler::{Job, Sampler};

/// How [`Sampler::cross_validate`] splits the observations. The split is random, but is always the
/// same for the same data, so that models can be compared on it.
#[derive(Clone, Debug)]
pub struct Folds {
    count: usize,
    /// Each observation's group, numbered in order of first appearance.
    groups: Option<Vec<usize>>,
}

impl Folds {
    /// Deals the observations into this many folds. With one for each, it is exact leave-one-out.
    pub fn by_row(count: usize) -> Self {
        Self { count, groups: None }
    }

    /// Deals whole groups into this many folds, which asks how well a new group is predicted.
    /// `groups` has a label for each observation, in the order of the data.
    pub fn by_group<G: Hash + Eq>(count: usize, groups: impl IntoIterator<Item = G>) -> Self {
        let mut numbers = FxHashMap::default();
        let numbered = groups.into_iter().map(|label| {
            let next = numbers.len();
            *numbers.entry(label).or_insert(next)
        });
        Self { count, groups: Some(numbered.collect()) }
    }

    /// The fold of each observation.
    fn deal(&self, observations: usize) -> Result<Vec<usize>> {
        let refuse = |message: String| Err(Error::new(ErrorKind::Setting, message));
        let groups = self.groups.clone().unwrap_or_else(|| (0..observations).collect());
        if groups.len() != observations {
            let given = groups.len();
            return refuse(format!(
                "{given} group labels were given for {observations} observations; give one for \
                 each, and none for a missing value"
            ));
        }
        let units = groups.iter().max().map_or(0, |last| last + 1);
        if !(2..=units).contains(&self.count) {
            let what = if self.groups.is_some() { "groups" } else { "observations" };
            let count = self.count;
            return refuse(format!(
                "{units} {what} cannot be dealt into {count} folds; there must be at least two \
                 folds, and no more than there are {what}"
            ));
        }
        let mut folds: Vec<usize> = (0..units).map(|unit| unit % self.count).collect();
        let mut rng = Generator::new(0);
        (1..units).rev().for_each(|last| folds.swap(last, rng.below(last + 1)));
        Ok(groups.into_iter().map(|group| folds[group]).collect())
    }
}

impl<M: Model> Sampler<M> {
    /// Fits the model once without each fold, and scores its predictions of that fold. One more
    /// fit, to all the data, gives the effective number of parameters. Each has the length that
    /// [`draws`](Self::draws) gives, whatever the goal or time limit.
    ///
    /// # Errors
    /// If the folds do not suit the data, an observation has no density of its own, or a run fails.
    pub fn cross_validate(&self, folds: &Folds) -> Result<Score> {
        cross_validate(&self.job, folds)
    }
}

fn cross_validate(job: &Job, folds: &Folds) -> Result<Score> {
    require_untempered(job, "cross-validation")?;
    let job = Job { stored: None, ..job.quiet() };
    let all = Observations::new(&job.prepare()?.graph)?;
    let dealt = folds.deal(all.rows.len())?;
    let (mut pointwise, mut unsettled) = (vec![0.0; dealt.len()], Vec::new());
    for fold in 0..folds.count {
        let places: Vec<usize> = (0..dealt.len()).filter(|&place| dealt[place] == fold).collect();
        let rows: Vec<_> = places.iter().map(|&place| all.rows[place]).collect();
        let mut refit = job.clone();
        refit.roles.dropped.extend(&rows);
        refit.settings.seed = job.settings.seed.wrapping_add(1 + fold as u64);
        let run = refit
            .run()
            .map_err(|error| Error::new(error.kind(), format!("without fold {fold}: {error}")))?;
        let mut places = places.into_iter();
        Observations { rows, graph: all.graph.clone() }.each(&run, 1, |logs| {
            places.next().into_iter().for_each(|place| pointwise[place] = log_mean_exp(logs));
        });
        unsettled.extend((!has_settled(&run)).then(|| format!("fold {fold}")));
    }
    let mut in_sample = 0.0;
    all.each(&job.run()?, 1, |logs| in_sample += log_mean_exp(logs));
    let warning = (!unsettled.is_empty()).then(|| {
        let advice = "Lengthen the warm-up and the run.";
        Warning::unreliable(unsettled, "The chains disagree in the fits without NAMES.", advice)
    });
    Ok(Score {
        method: format!(
            "{}-fold{}",
            folds.count,
            if folds.groups.is_some() { " by group" } else { "" }
        ),
        pointwise,
        in_sample,
        fingerprints: all.fingerprints().into(),
        groups: folds.groups.clone(),
        warnings: warning.into_iter().collect(),
    })
}

/// Whether the chains agree on the log posterior, which no relabelling changes.
fn has_settled(run: &Run) -> bool {
    let trace = Trace::from_flat(String::new(), run.chains.len(), run.log_posterior());
    !moves(&trace) || trace.rhat() < 1.05
}
