//! A fit apart from its data: what a file holds, and what prediction reads.
//!
//! `docs/file-format.md` describes the bytes.

mod capture;
mod combine;
mod decode;
mod encode;
mod frozen;
mod identity;
mod traces;
pub(crate) mod wire;

pub(crate) use decode::read_tally;
pub(crate) use encode::write_tally;
pub(crate) use identity::{check_model, digest_of_data};

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::OnceLock;

use crate::model::Fields;
use crate::plan::{Plan, PlanEntry};
use crate::predict::Guide;
use crate::program::{Program, VariableId};
use crate::sampler::{Settings, Stop};
use crate::updaters::Tally;

/// The draws of a fit, with what describes them.
#[derive(Clone, Debug)]
pub(crate) struct Saved {
    pub outline: Outline,
    /// `chains` counts the chains that were asked for, of which this may hold only some.
    pub settings: Settings,
    pub stop: Option<Stop>,
    /// The unknowns that lie on a ridge, if the model could be asked.
    pub ridge: Option<Vec<String>>,
    /// In order of their indices.
    pub chains: Vec<ChainNotes>,
    /// Chain after chain and draw after draw: a value for each column, then the log posterior.
    pub draws: Vec<f64>,
    /// The training data, if they were asked for.
    pub data: Option<Fields>,
}

/// What the chains of one run have in common.
#[derive(Clone, Debug)]
pub(crate) struct Outline {
    pub program: &'static Program,
    /// The release that drew them.
    pub release: String,
    pub data_digest: u64,
    /// By variable. The compiler's own variables have none.
    pub shapes: Vec<Vec<usize>>,
    pub labels: BTreeMap<VariableId, Vec<String>>,
    pub columns: Vec<Column>,
    pub frozen: Frozen,
    /// Every line of the plan, whether or not a chain kept it.
    pub plan: Vec<PlanEntry>,
    guide: OnceLock<Guide>,
}

/// An element whose draws are held.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Column {
    pub variable: VariableId,
    /// Its place in the variable, by row.
    pub offset: usize,
    /// False for a last lag that only prediction reads.
    pub shown: bool,
    pub bounds: (f64, f64),
    /// Whether it is a function of the sampled unknowns, or simulated from them.
    pub derived: bool,
}

/// The numbers that prediction takes from the training data.
#[derive(Clone, Debug, Default)]
pub(crate) struct Frozen {
    /// Sizes and last lags, by variable and offset.
    pub elements: BTreeMap<(VariableId, usize), f64>,
    /// By their text and the subscripts that they pin.
    pub summaries: BTreeMap<(String, Vec<usize>), f64>,
}

/// What one chain did.
#[derive(Clone, Debug)]
pub(crate) struct ChainNotes {
    pub index: usize,
    pub passes: usize,
    /// By line of the plan, its work, or `None` if warm-up dropped it.
    pub work: Vec<Option<Tally>>,
}

impl Saved {
    pub fn guide(&self) -> &Guide {
        self.outline.guide.get_or_init(|| Guide::new(&self.outline))
    }

    /// The number of values in one draw.
    pub fn width(&self) -> usize {
        self.outline.columns.len() + 1
    }

    /// The number of draws in all chains.
    pub fn count(&self) -> usize {
        self.draws.len() / self.width()
    }

    pub fn row(&self, draw: usize) -> &[f64] {
        &self.draws[draw * self.width()..][..self.width()]
    }

    pub fn column(&self, column: usize) -> Vec<f64> {
        self.draws.iter().skip(column).step_by(self.width()).copied().collect()
    }

    /// Where the draws of the `place`-th chain held lie.
    fn span(&self, place: usize) -> Range<usize> {
        let length = self.settings.draws * self.width();
        place * length..(place + 1) * length
    }

    /// Each line of the plan that a chain kept, with the work of all chains.
    pub fn work(&self) -> impl Iterator<Item = (&PlanEntry, Tally)> {
        self.outline.plan.iter().enumerate().filter_map(|(line, entry)| {
            let each = self.chains.iter().filter_map(|chain| chain.work[line]);
            let total = each.reduce(|mut total, own| {
                total += own;
                total
            });
            Some((entry, total?))
        })
    }

    pub fn plan(&self) -> Plan {
        Plan {
            entries: self.work().map(|(entry, _)| entry.clone()).collect(),
            passes: self.chains.iter().map(|chain| chain.passes).max().unwrap_or(1),
        }
    }
}
