//! Exact draws from conjugate conditionals.

use super::{Step, Windows};
use crate::chain::State;
use crate::conditional::{Conditional, Conjugacy};
use crate::error::Result;

/// Draws every lane exactly from its sufficient statistics.
///
/// Other unknowns can leave those statistics outside the family, as when a flat prior has no
/// active child. The lanes then take a slice step, which is sound because the choice does not
/// depend on their own values.
#[derive(Clone, Debug)]
pub(crate) struct Conjugate {
    conditional: Conditional,
    conjugacy: Conjugacy,
    draws: Vec<f64>,
    fallback: Windows,
}

impl Conjugate {
    pub fn new(conditional: Conditional, conjugacy: Conjugacy) -> Self {
        Self {
            draws: vec![0.0; conditional.len()],
            fallback: Windows::new(conditional.len(), false),
            conditional,
            conjugacy,
        }
    }
}

impl Step for Conjugate {
    fn update(&mut self, state: &mut State) -> Result<()> {
        self.conditional.gather(state);
        let mut lanes = self.draws.iter_mut().zip(&self.conditional.summaries);
        let exact = self.conditional.is_summarised()
            && lanes.all(|(draw, summary)| {
                summary.draw(self.conjugacy, &mut state.rng).map(|x| *draw = x).is_some()
            });
        if !exact {
            return self.fallback.slice(&mut self.conditional, state);
        }
        self.conditional.commit(state, &self.draws);
        Ok(())
    }

    fn conditional(&mut self) -> Option<&mut Conditional> {
        Some(&mut self.conditional)
    }
}
