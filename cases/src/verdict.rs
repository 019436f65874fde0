//! A whole run beside its reference.

use std::fmt;

use crate::Row;

/// Every reported element of a run, beside its reference. It prints one line for each.
#[derive(Clone, Debug)]
pub struct Verdict {
    pub(crate) rows: Vec<Row>,
}

impl Verdict {
    /// Whether every element agrees.
    pub fn agrees(&self) -> bool {
        self.rows.iter().all(Row::agrees)
    }

    /// The element that misses by the most standard errors.
    pub fn furthest(&self) -> &Row {
        self.worst(Row::miss)
    }

    /// The element with the lowest bulk ESS.
    pub fn slowest(&self) -> &Row {
        self.worst(|row| -row.ess)
    }

    /// The highest R-hat.
    pub fn rhat(&self) -> f64 {
        self.worst(|row| row.rhat).rhat
    }

    /// The row with the highest score, where a NaN is highest of all.
    fn worst(&self, score: impl Fn(&Row) -> f64) -> &Row {
        let score = |row| Some(score(row)).filter(|it| !it.is_nan()).unwrap_or(f64::INFINITY);
        let worst = self.rows.iter().max_by(|a, b| score(a).total_cmp(&score(b)));
        worst.expect("every reference has an element that varies")
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.rows.iter().try_for_each(|row| writeln!(f, "{row}"))
    }
}
