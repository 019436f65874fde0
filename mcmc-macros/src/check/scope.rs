//! Enters plates and branches, and finds what a name means there.

use super::obligations::Use;
use super::outline::{Binding, Opener, ScopeId};
use super::value::Value;
use super::{Checked, Checker, Position, Stop};
use crate::diagnostics::{Diagnostic, nearest};
use crate::ir::{Access, Context, Id, Node, Operator, Plate, Subscript, Usage, VariableId};
use crate::parse::{Expr, Path, Range, plain};
use proc_macro2::Ident;

/// A `let` with more nodes than this is stored, so that a tower of them cannot grow exponentially.
const LARGEST_LET: usize = 600;

/// A scope whose bounds and conditions have been worked out.
#[derive(Clone, Default)]
pub struct Entered {
    pub context: Context,
    /// The lengths that its bounds and conditions need to agree.
    pub conforming: Vec<(Id, Id)>,
    pub faulty: bool,
}

/// The state of a `let`.
#[derive(Clone)]
pub enum Local {
    Evaluating,
    /// Its value, and the lengths that it needs to agree.
    Done(Checked<Value>, Vec<(Id, Id)>),
}

impl<'a> Checker<'a> {
    /// Moves to the top of a scope. Returns false if its bounds or conditions have a mistake.
    pub(super) fn enter(&mut self, scope: ScopeId) -> bool {
        let entered = self.entered(scope);
        self.position =
            Position { scope, context: entered.context, conforming: entered.conforming };
        !entered.faulty
    }

    fn entered(&mut self, scope: ScopeId) -> Entered {
        let mut pending = Vec::new();
        let mut outer = scope;
        while let Some((parent, opener)) = self.outline.scopes[outer].within
            && !self.entered.contains_key(&outer)
        {
            pending.push((outer, parent, opener));
            outer = parent;
        }
        let resumed = std::mem::take(&mut self.position);
        for (inner, parent, opener) in pending.into_iter().rev() {
            let sound = self.enter(parent);
            let opened = self.open(opener);
            let Position { context, conforming, .. } = std::mem::take(&mut self.position);
            self.entered
                .insert(inner, Entered { context, conforming, faulty: !sound || opened.is_err() });
        }
        self.position = resumed;
        self.entered.get(&scope).cloned().unwrap_or_default()
    }

    fn open(&mut self, opener: Opener) -> Checked<()> {
        match opener {
            Opener::Plate(index, range) => {
                let ends = self.range_ends(range, Use::PlateBound);
                let zero = self.model.graph.number(0.0);
                let (start, end) = ends.unwrap_or((zero, zero));
                let (name, guards) = (plain(index), self.position.context.guards.clone());
                let plate = self.model.plate(Plate { name, start, end, implicit: false, guards });
                self.position.context.plates.push(plate);
                ends.map(drop)
            }
            Opener::Branch(condition, holds) => {
                let condition = self.settled(condition, Use::Condition)?;
                let guard = if holds { condition } else { self.model.graph.not(condition) };
                self.position.context.guards.push(guard);
                Ok(())
            }
        }
    }

    /// The first value of a range with both ends, and one past its last.
    pub(super) fn range_ends(&mut self, range: &Range, usage: Use) -> Checked<(Id, Id)> {
        let ends = self.each(range.ends(), |checker, end| checker.settled(end, usage))?;
        Ok((ends[0], self.model.graph.shift(ends[1], f64::from(range.inclusive))))
    }

    pub(super) fn path(&mut self, path: &Path) -> Checked<Value> {
        let Some(name) = path.bare() else { return Ok(self.constant(path)) };
        let text = plain(name);
        match self.outline.binding(self.position.scope, &text) {
            Some((scope, Binding::Index)) => {
                let plate = self.entered(scope).context.plates.pop().ok_or(Stop::Reported)?;
                Ok(Value::Scalar(self.model.graph.intern(Node::Plate(plate))))
            }
            Some((scope, Binding::Let(value))) => self.local(scope, name, value),
            Some((_, Binding::Import(path))) => Ok(self.constant(path)),
            None => match self.names.get(&text) {
                Some(&variable) => self.whole_variable(variable),
                None => self.undefined(name),
            },
        }
    }

    /// The path of an item outside the model, if that is what this path means.
    pub(super) fn outside_path<'p>(&self, path: &'p Path) -> Option<&'p Path>
    where
        'a: 'p,
    {
        let Some(name) = path.bare() else { return Some(path) };
        match self.outline.binding(self.position.scope, &plain(name))? {
            (_, Binding::Import(path)) => Some(path),
            _ => None,
        }
    }

    fn constant(&mut self, path: &Path) -> Value {
        let item = self.model.import(path, Usage::Constant);
        Value::Scalar(self.model.graph.apply(Operator::Outside(item), Vec::new()))
    }

    fn whole_variable(&mut self, variable: VariableId) -> Checked<Value> {
        self.used.insert(variable);
        match self.model.variables[variable].rank {
            Some(rank) => {
                Ok(self.accessed(Access { variable, subscripts: vec![Subscript::All; rank] }))
            }
            None if self.model.variables[variable].faulty => Err(Stop::Reported),
            None => Err(Stop::Waiting(variable)),
        }
    }

    fn undefined(&mut self, name: &Ident) -> Checked<Value> {
        let text = plain(name);
        let may_be_lost_size = text.starts_with(char::is_uppercase)
            && self.block.data.fields.iter().any(|field| field.declared.is_err());
        if may_be_lost_size || self.outline.lost.contains(&text) {
            return Err(Stop::Reported);
        }
        let known =
            self.names.keys().map(String::as_str).chain(self.outline.visible(self.position.scope));
        let suggestion = nearest(&text, known).map(str::to_owned);
        // The name that was meant is not unused.
        self.used.extend(suggestion.as_ref().and_then(|meant| self.names.get(meant)));
        self.fail(Diagnostic::undefined_name(name, suggestion.as_deref()))
    }

    fn local(&mut self, scope: ScopeId, name: &Ident, value: &Expr) -> Checked<Value> {
        let key = (scope, plain(name));
        let (value, conforming) = match self.lets.get(&key).cloned() {
            Some(Local::Evaluating) => return self.fail(Diagnostic::circular_let(name)),
            Some(Local::Done(value, conforming)) => (value, conforming),
            None => {
                self.lets.insert(key.clone(), Local::Evaluating);
                let resumed = std::mem::take(&mut self.position);
                self.enter(scope);
                let result =
                    self.expression(value).map(|result| self.stored_if_large(result, value));
                let conforming = std::mem::replace(&mut self.position, resumed).conforming;
                self.lets.insert(key, Local::Done(result.clone(), conforming.clone()));
                (result, conforming)
            }
        };
        conforming.into_iter().for_each(|pair| self.require_equal(pair));
        value
    }

    fn stored_if_large(&mut self, value: Value, expr: &Expr) -> Value {
        match value {
            Value::Scalar(id) if self.model.graph.size(id) > LARGEST_LET => {
                Value::Scalar(self.model.hide_scalar(id, &self.position.context, expr.at))
            }
            Value::Computed(ref array) if self.model.graph.size(array.element) > LARGEST_LET => {
                Value::Slice(self.stored(value, expr))
            }
            small => small,
        }
    }

    /// Takes them in the order written, so that a long chain of `let`s is never deep.
    pub(super) fn evaluate_lets(&mut self) {
        for &(scope, name) in &self.outline.locals {
            self.enter(scope);
            if let Some((_, Binding::Let(value))) = self.outline.binding(scope, &plain(name)) {
                let _ = self.local(scope, name, value);
            }
        }
    }

    /// Evaluates again the `let`s that were waiting for this variable's rank.
    pub(super) fn wake_lets(&mut self, variable: VariableId) {
        let before = self.lets.len();
        self.lets.retain(|_, local| match local {
            Local::Done(Err(Stop::Waiting(own)), _) => *own != variable,
            _ => true,
        });
        if self.lets.len() < before {
            self.evaluate_lets();
        }
    }
}
