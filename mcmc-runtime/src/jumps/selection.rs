//! What a fit's indicators say about which terms belong in the model.

use std::fmt;

use rustc_hash::FxHashMap;

use super::seldom_moved;
use crate::diagnostics::Warning;
use crate::draws::{Draws, Trace, write_table};
use crate::error::{Error, ErrorKind, Result};
use crate::evidence::{ModelProbabilities, ModelProbability};
use crate::fit::Fit;
use crate::model::Model;

/// The most models that are listed, and that are printed.
const MOST_LISTED: usize = 1024;
const MOST_SHOWN: usize = 5;

/// Inclusion probabilities and the most probable models. Printing it gives a table of each.
///
/// Every trace of the fit, and every prediction from it, is already averaged over the models.
#[derive(Clone, Debug)]
pub struct Selection {
    inclusion: Vec<ModelProbability>,
    models: ModelProbabilities,
    /// The rank of each draw's model.
    visited: Vec<usize>,
}

impl<M: Model> Fit<M> {
    /// Summarises an array of indicators, such as `"included"`, whose values are 0 and 1.
    ///
    /// # Errors
    /// If its draws were not stored, or take other values.
    pub fn selection(&self, indicators: &str) -> Result<Selection> {
        Selection::new(&self.table().select([indicators])?)
    }
}

impl Selection {
    fn new(draws: &Draws) -> Result<Self> {
        let (traces, chains) = (draws.traces(), draws.chain_count());
        let is_binary = |trace: &&Trace| trace.values().iter().all(|&x| x == 0.0 || x == 1.0);
        if let Some(odd) = traces.iter().find(|trace| !is_binary(trace)) {
            let message =
                format!("`{}` is not an indicator: it takes values other than 0 and 1", odd.name());
            return Err(Error::new(ErrorKind::Setting, message));
        }
        let pattern =
            |draw: usize| traces.iter().map(|trace| trace.values()[draw] == 1.0).collect();
        let patterns: Vec<Vec<bool>> = (0..chains * draws.draws_per_chain()).map(pattern).collect();
        let mut counts: FxHashMap<&[bool], usize> = FxHashMap::default();
        patterns.iter().for_each(|pattern| *counts.entry(pattern).or_default() += 1);
        let mut ranked: Vec<&[bool]> = counts.keys().copied().collect();
        ranked.sort_by_key(|&pattern| (std::cmp::Reverse(counts[pattern]), pattern));
        let ranks: FxHashMap<&[bool], usize> = ranked.iter().copied().zip(0..).collect();
        let visited: Vec<usize> = patterns.iter().map(|pattern| ranks[&pattern[..]]).collect();
        let entries = ranked.iter().take(MOST_LISTED).enumerate().map(|(rank, pattern)| {
            let series = visited.iter().map(|&own| f64::from(u8::from(own == rank))).collect();
            ModelProbability::of_series(name(traces, pattern), chains, series)
        });
        let inclusion = traces.iter().map(|trace| {
            ModelProbability::of_series(trace.name().to_owned(), chains, trace.values().to_vec())
        });
        let warnings = seldom_moved(chains, &visited).into_iter().collect();
        let models = ModelProbabilities { entries: entries.collect(), warnings };
        Ok(Self { inclusion: inclusion.collect(), models, visited })
    }

    /// The probability that each indicator is 1.
    pub fn inclusion(&self) -> &[ModelProbability] {
        &self.inclusion
    }

    /// Up to 1,024 models, the most probable first. Each is named by the subscripts of the
    /// indicators that are 1 in it, such as `{0, 3}` or `{age, income}`.
    pub fn models(&self) -> &ModelProbabilities {
        &self.models
    }

    /// The draws of one of the fit's traces that fell in the model of this name, as one chain.
    ///
    /// # Errors
    /// If the model is not listed, or the trace is not this fit's.
    pub fn given(&self, model: &str, trace: &Trace) -> Result<Trace> {
        let refuse = |message: String| Error::new(ErrorKind::Setting, message);
        let entries = self.models.entries();
        let rank = entries.iter().position(|entry| entry.name == model).ok_or_else(|| {
            refuse(format!(
                "no listed model is `{model}`; the most probable is `{}`",
                entries[0].name
            ))
        })?;
        if trace.values().len() != self.visited.len() {
            return Err(refuse(format!("`{}` is not a stored trace of this fit", trace.name())));
        }
        let own = trace.values().iter().zip(&self.visited).filter(|&(_, &own)| own == rank);
        Trace::new(format!("{} given {model}", trace.name()), vec![own.map(|(&x, _)| x).collect()])
    }
}

fn name(traces: &[Trace], pattern: &[bool]) -> String {
    let members = traces.iter().zip(pattern).filter(|&(_, &on)| on).map(|(trace, _)| {
        let subscripts = trace.name().strip_prefix(trace.variable()).unwrap_or("");
        let inner = subscripts.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
        inner.map_or(trace.name().to_owned(), |inner| inner.replace("][", ":"))
    });
    format!("{{{}}}", members.collect::<Vec<_>>().join(", "))
}

impl fmt::Display for Selection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_table(
            f,
            ["", "probability", "mcse"],
            self.inclusion.iter().map(ModelProbability::cells),
        )?;
        f.write_str("\n\n")?;
        let best = self.models.entries().iter().take(MOST_SHOWN).map(ModelProbability::cells);
        write_table(f, ["model", "probability", "mcse"], best)?;
        Warning::write_all(&self.models.warnings(), f)
    }
}
