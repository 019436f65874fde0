//! Badly placed and badly scaled covariates, which should not slow mixing.

use crate::{Case, Data, Runnable};

/// One covariate of each regression: the case, the field, and the column if the field is a table.
const COVARIATES: [(&str, &str, Option<usize>); 11] = [
    ("caesarean", "x", Some(1)),
    ("epilepsy", "x", Some(1)),
    ("housing", "x", Some(0)),
    ("kidney", "age", None),
    ("lectures", "service", None),
    ("longley", "x", Some(3)),
    ("occupancy", "cover", None),
    ("ozone", "wind", None),
    ("pima", "x", Some(2)),
    ("sids", "share", None),
    ("wells", "arsenic", None),
];

/// A change of a covariate's origin or units.
#[derive(Clone, Copy, Debug)]
pub enum Distortion {
    /// Adds 1,000.
    Shifted,
    /// Multiplies by a million.
    Scaled,
}

impl Distortion {
    /// The case's model with one covariate changed, if it has a covariate.
    ///
    /// The priors stay as they are, so the posterior is no longer the reference's.
    pub fn apply(self, case: &Case) -> Option<Box<dyn Runnable>> {
        let &(_, field, column) = COVARIATES.iter().find(|entry| entry.0 == case.name)?;
        let mut data = Data::of(case.name);
        data.map(field, column, |value| match self {
            Self::Shifted => value + 1e3,
            Self::Scaled => value * 1e6,
        });
        Some((case.load)(&data))
    }
}
