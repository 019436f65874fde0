//! Infers how many axes each node has.
//!
//! `covariance = inverse(omega)` has as many as its right side, which may read nodes defined
//! further down. So a scratch checker tries right sides until each is known, and is thrown away.

use super::distribution::rank_of_draw;
use super::outline::{Outline, Place, ScopeId};
use super::{Checker, Stop};
use crate::diagnostics::Diagnostics;
use crate::ir::VariableId;
use crate::parse::{Block, ExprKind, RANK_LIMIT, Relation, Sign, plain};

type Definition<'a> = (ScopeId, &'a Relation, Place<'a>);

/// The rank of each named variable, unless a mistake hides it.
pub fn infer(block: &Block, outline: &Outline) -> Vec<Option<usize>> {
    let mut ignored = Diagnostics::default();
    let mut checker = Checker::new(block, outline, &mut ignored);
    let mut definitions = vec![Vec::new(); checker.model.variables.len()];
    for &(scope, relation) in &outline.relations {
        if let Some(place) = outline.place(scope, relation) {
            definitions[checker.names[&plain(place.name)]].push((scope, relation, place));
        }
    }
    checker.field_types();
    checker.evaluate_lets();
    for root in 0..definitions.len() {
        let mut stack = vec![root];
        while let Some(&variable) = stack.last() {
            match checker.try_rank(variable, &definitions[variable], &stack) {
                Some(needed) => stack.push(needed),
                None => drop(stack.pop()),
            }
        }
    }
    checker.model.variables[..definitions.len()].iter().map(|variable| variable.rank).collect()
}

impl<'a> Checker<'a> {
    pub(super) fn adopt_ranks(&mut self, ranks: &[Option<usize>]) {
        for (variable, &rank) in self.model.variables.iter_mut().zip(ranks) {
            variable.rank = variable.rank.or(rank);
            variable.faulty |= rank.is_none();
        }
    }

    /// Settles a variable, or names one to settle first.
    fn try_rank(
        &mut self,
        variable: VariableId,
        definitions: &[Definition<'a>],
        stack: &[VariableId],
    ) -> Option<VariableId> {
        let own = &self.model.variables[variable];
        if own.rank.is_some() || own.faulty {
            return None;
        }
        let (mut needed, mut circular) = (None, None);
        for &(scope, relation, place) in definitions {
            match self.rank_of_right(scope, relation) {
                Ok(right) => {
                    self.settle(variable, Some(rank_of_left(place, right)));
                    return None;
                }
                Err(Stop::Waiting(other)) if stack.contains(&other) => {
                    circular = circular.or(Some(rank_of_left(place, 0)));
                }
                Err(Stop::Waiting(other)) => needed = needed.or(Some(other)),
                Err(Stop::Reported) => {}
            }
        }
        if needed.is_none() {
            self.settle(variable, circular);
        }
        needed
    }

    fn settle(&mut self, variable: VariableId, rank: Option<usize>) {
        let own = &mut self.model.variables[variable];
        own.rank = rank.map(|rank| rank.min(RANK_LIMIT));
        own.faulty |= rank.is_none();
        self.wake_lets(variable);
    }

    fn rank_of_right(&mut self, scope: ScopeId, relation: &'a Relation) -> Result<usize, Stop> {
        self.enter(scope);
        if relation.sign == Sign::Drawn {
            let is_own = |path| self.outside_path(path).is_some();
            return rank_of_draw(&relation.right, is_own).ok_or(Stop::Reported);
        }
        Ok(self.expression(&relation.right)?.rank())
    }
}

/// The right side's axes fill the left side's ranges, and any that remain come after them.
fn rank_of_left(place: Place, right: usize) -> usize {
    let ranges =
        place.subscripts.iter().filter(|subscript| matches!(subscript.kind, ExprKind::Range(_)));
    place.subscripts.len() + right.saturating_sub(ranges.count())
}
