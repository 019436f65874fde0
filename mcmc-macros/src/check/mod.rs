//! Resolves names, works out shapes, and refuses what the symbols prove wrong.
//!
//! Array expressions are taken apart here, so later stages see only numbers and slices. A statement
//! with a mistake is dropped, and its variable is marked so that no false errors follow.

mod arrays;
mod call;
mod classify;
mod cycles;
mod declare;
mod distribution;
mod expression;
mod obligations;
mod outline;
mod overrun;
mod parameters;
mod ranks;
mod scope;
mod statement;
mod structure;
mod subscripts;
mod value;

use crate::diagnostics::{Diagnostic, Diagnostics};
use crate::ir::{Context, Id, Model, VariableId};
use crate::parse::Block;
use obligations::Obligation;
use outline::{Outline, ScopeId};
use std::collections::{HashMap, HashSet};

pub fn check(block: &Block, diagnostics: &mut Diagnostics) -> Model {
    let outline = Outline::of(block, diagnostics);
    let mut checker = Checker::new(block, &outline, diagnostics);
    checker.adopt_ranks(&ranks::infer(block, &outline));
    checker.field_types();
    checker.statements();
    checker.classify();
    checker.discharge_obligations();
    checker.check_structure();
    cycles::check(&mut checker.model, checker.diagnostics);
    if checker.dropped && !checker.diagnostics.has_errors() {
        checker.diagnostics.push(Diagnostic::shape_unknown(&block.data.name));
    }
    checker.model
}

/// Why an expression has no value.
#[derive(Clone, Copy)]
enum Stop {
    /// A mistake, which has been reported.
    Reported,
    /// It reads a node whose rank is still being inferred.
    Waiting(VariableId),
}

type Checked<T> = Result<T, Stop>;

struct Checker<'a> {
    block: &'a Block,
    outline: &'a Outline<'a>,
    diagnostics: &'a mut Diagnostics,
    model: Model,
    names: HashMap<String, VariableId>,
    /// The variables that some expression names.
    used: HashSet<VariableId>,
    entered: HashMap<ScopeId, scope::Entered>,
    lets: HashMap<(ScopeId, String), scope::Local>,
    /// Checks that must wait until every variable is classified.
    obligations: Vec<Obligation>,
    /// The plates that have been refused for running off the end of a field.
    overrunning: HashSet<ScopeId>,
    /// Whether a mistake lost some statement.
    dropped: bool,
    position: Position,
    /// How many expressions are being evaluated, one within another.
    depth: usize,
}

/// Where the expression in hand stands.
#[derive(Default)]
struct Position {
    scope: ScopeId,
    /// Its guards include the conditions of enclosing `if` expressions.
    context: Context,
    /// The lengths that must agree, so far.
    conforming: Vec<(Id, Id)>,
}

impl Checker<'_> {
    fn fail<T>(&mut self, diagnostic: Diagnostic) -> Checked<T> {
        self.diagnostics.push(diagnostic);
        Err(Stop::Reported)
    }

    /// Checks every item before giving up on any, so that each mistake is reported.
    fn each<I, T>(
        &mut self,
        items: impl IntoIterator<Item = I>,
        mut check: impl FnMut(&mut Self, I) -> Checked<T>,
    ) -> Checked<Vec<T>> {
        let results: Vec<_> = items.into_iter().map(|item| check(self, item)).collect();
        results.into_iter().collect()
    }
}
