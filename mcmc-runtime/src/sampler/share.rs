//! Gives each of many processes its own chains.

use super::{Job, Sampler};
use crate::error::{Error, ErrorKind, Result};
use crate::model::Model;

/// The variables that hold a process's rank and the number of ranks: Open MPI's, MPICH's, `srun`'s.
const LAUNCHERS: [[&str; 2]; 3] = [
    ["OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"],
    ["PMI_RANK", "PMI_SIZE"],
    ["SLURM_PROCID", "SLURM_STEP_NUM_TASKS"],
];

/// One process's part of a run: of `count` processes, number `index` runs the chains `index`,
/// `index + count`, and so on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Share {
    index: usize,
    count: usize,
}

impl Share {
    pub(super) const WHOLE: Self = Self { index: 0, count: 1 };

    /// Share number `index` of `count`, from zero.
    ///
    /// # Errors
    /// Unless `index` is less than `count`.
    pub fn new(index: usize, count: usize) -> Result<Self> {
        let message = || format!("there is no share {index} of {count}; shares count from zero");
        (index < count).then_some(Self { index, count }).ok_or_else(|| setting(message()))
    }

    /// This process's share under `mpirun`, under `srun`, or in a Slurm array. Ranks within the
    /// tasks of an array each get their own.
    ///
    /// # Errors
    /// If none of them started the process.
    pub fn from_environment() -> Result<Self> {
        Self::from_variables(|name| std::env::var(name).ok()?.trim().parse().ok())
    }

    fn from_variables(number: impl Fn(&str) -> Option<usize>) -> Result<Self> {
        let rank = LAUNCHERS.iter().find_map(|[rank, ranks]| number(rank).zip(number(ranks)));
        let task = number("SLURM_ARRAY_TASK_ID").zip(number("SLURM_ARRAY_TASK_COUNT")).map(
            |(id, count)| {
                let first = number("SLURM_ARRAY_TASK_MIN").unwrap_or(0);
                (
                    id.saturating_sub(first) / number("SLURM_ARRAY_TASK_STEP").unwrap_or(1).max(1),
                    count,
                )
            },
        );
        if rank.or(task).is_none() {
            return Err(setting(
                "this process was not started by `mpirun`, `srun` or a Slurm array, so it has no \
                 share. Start it by one of them, or use `Share::new(index, count)`"
                    .to_owned(),
            ));
        }
        let [rank, task] = [rank, task]
            .map(|own| own.map_or(Ok(Self::WHOLE), |(index, count)| Self::new(index, count)));
        let (rank, task) = (rank?, task?);
        Self::new(
            task.index.saturating_mul(rank.count).saturating_add(rank.index),
            task.count.saturating_mul(rank.count),
        )
    }

    /// Its number, from zero, which serves to name its file.
    pub fn index(self) -> usize {
        self.index
    }

    /// The number of shares.
    pub fn count(self) -> usize {
        self.count
    }
}

fn setting(message: String) -> Error {
    Error::new(ErrorKind::Setting, message)
}

impl<M: Model> Sampler<M> {
    /// Runs only one share of the [`chains`](Self::chains). [`Fit::merge`](crate::Fit::merge) joins
    /// the shares' fits.
    pub fn share(mut self, share: Share) -> Self {
        self.job.keeping.share = share;
        self
    }
}

impl Job {
    /// The chains that this process runs.
    pub(super) fn indices(&self) -> impl ExactSizeIterator<Item = usize> + Send + use<> {
        let Share { index, count } = self.keeping.share;
        (index..self.settings.chains).step_by(count)
    }

    pub(super) fn check_share(&self) -> Result<()> {
        let (count, chains) = (self.keeping.share.count, self.settings.chains);
        if count > chains {
            Err(setting(format!(
                "{count} processes cannot share {chains} chains; ask for `.chains({count})` or more"
            )))
        } else if count > 1 && self.goal.is_precision() {
            Err(setting("shares that run to a precision would differ in length, and could not be merged; use `.draws(..)`".to_owned()))
        } else {
            Ok(())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn share(variables: &[(&str, usize)]) -> Option<(usize, usize)> {
        let number = |name: &str| variables.iter().find(|own| own.0 == name).map(|own| own.1);
        Share::from_variables(number).ok().map(|share| (share.index, share.count))
    }

    #[test]
    fn launchers_and_arrays_give_distinct_shares() {
        let array = [
            ("SLURM_ARRAY_TASK_ID", 3),
            ("SLURM_ARRAY_TASK_MIN", 1),
            ("SLURM_ARRAY_TASK_COUNT", 4),
            ("SLURM_PROCID", 0),
        ];
        let ranks = [("OMPI_COMM_WORLD_RANK", 1), ("OMPI_COMM_WORLD_SIZE", 2)];
        assert_eq!(share(&array), Some((2, 4)));
        assert_eq!(share(&ranks), Some((1, 2)));
        assert_eq!(share(&[&array[..], &ranks].concat()), Some((5, 8)));
        assert_eq!(share(&[("SLURM_ARRAY_TASK_ID", 9), ("SLURM_ARRAY_TASK_COUNT", 2)]), None);
        assert_eq!(share(&[]), None);
    }
}
