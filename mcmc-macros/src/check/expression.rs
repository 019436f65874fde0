//! Turns an expression of the syntax tree into a value.

use super::obligations::{Obligation, Use};
use super::value::Value;
use super::{Checked, Checker};
use crate::diagnostics::Diagnostic;
use crate::ir::{Element, Graph, Id, Operator};
use crate::parse::{Binary, DEPTH_LIMIT, Expr, ExprKind, RANK_LIMIT};

/// The most nodes that an expression may have, once its `let`s are written out.
const LARGEST: usize = 20_000;

impl Checker<'_> {
    pub(super) fn expression(&mut self, expr: &Expr) -> Checked<Value> {
        let value = self.expression_or_neighbours(expr)?;
        if self.reads_neighbours(&value) {
            return self.fail(Diagnostic::neighbours_as_numbers(expr.at));
        }
        Ok(value)
    }

    pub(super) fn expression_or_neighbours(&mut self, expr: &Expr) -> Checked<Value> {
        // The parser bounds one expression, but `let`s put one within another.
        if self.depth == 2 * DEPTH_LIMIT {
            return self.fail(Diagnostic::expression_too_deep(expr.at));
        }
        self.depth += 1;
        let value = self.evaluate(expr);
        self.depth -= 1;
        let size = match &value {
            Ok(Value::Scalar(id)) => self.model.graph.size(*id),
            Ok(Value::Computed(array)) => self.model.graph.size(array.element),
            _ => 0,
        };
        if size > LARGEST {
            return self.fail(Diagnostic::expression_too_large(expr.at));
        } else if value.as_ref().is_ok_and(|value| value.rank() > RANK_LIMIT) {
            return self.fail(Diagnostic::too_many_axes(expr.at));
        }
        value
    }

    pub(super) fn reads_neighbours(&self, value: &Value) -> bool {
        let Value::Slice(access) = value else { return false };
        let field = self.model.variables[access.variable].field();
        field.is_some_and(|field| field.element == Element::Neighbours)
    }

    fn evaluate(&mut self, expr: &Expr) -> Checked<Value> {
        match &expr.kind {
            ExprKind::Number(value) => Ok(Value::Scalar(self.model.graph.number(*value))),
            ExprKind::Path(path) => self.path(path),
            ExprKind::Parenthesised(inner) => self.expression(inner),
            ExprKind::Negate(inner) => self.map([&**inner], |graph, x| graph.negate(x[0])),
            ExprKind::Not(inner) => self.map([&**inner], |graph, x| graph.not(x[0])),
            ExprKind::Binary(operator, left, right) => self.binary(*operator, left, right),
            ExprKind::If(parts) => self.conditional(parts),
            ExprKind::Index(base, subscripts) => self.index(base, subscripts),
            ExprKind::Call(path, arguments) => self.call(expr, path, arguments),
            ExprKind::Method(base, name, arguments) => self.method(base, name, arguments),
            ExprKind::Array(items) => self.array_literal(expr, items),
            ExprKind::Repeat(item, count) => self.repeated(item, count),
            ExprKind::Range(_) => self.fail(Diagnostic::misplaced_range(expr.at)),
        }
    }

    pub(super) fn operands<'e>(
        &mut self,
        exprs: impl IntoIterator<Item = &'e Expr>,
    ) -> Checked<Vec<(Value, &'e Expr)>> {
        self.each(exprs, |checker, expr| Ok((checker.expression(expr)?, expr)))
    }

    pub(super) fn map<'e>(
        &mut self,
        exprs: impl IntoIterator<Item = &'e Expr>,
        apply: impl FnOnce(&mut Graph, Vec<Id>) -> Id,
    ) -> Checked<Value> {
        let operands = self.operands(exprs)?;
        self.broadcast(operands, apply)
    }

    pub(super) fn of_rank(&mut self, expr: &Expr, rank: usize) -> Checked<Value> {
        match self.expression(expr)? {
            value if value.rank() == rank => Ok(value),
            value => self.fail(Diagnostic::wrong_rank(expr, rank, value.rank())),
        }
    }

    pub(super) fn scalar(&mut self, expr: &Expr) -> Checked<Id> {
        let value = self.of_rank(expr, 0)?;
        Ok(self.formula(value, expr))
    }

    /// A number that must be known when the data are bound.
    pub(super) fn settled(&mut self, expr: &Expr, usage: Use) -> Checked<Id> {
        let value = self.scalar(expr)?;
        self.obligations.push(Obligation::Use { value, usage, at: expr.at });
        Ok(value)
    }

    fn binary(&mut self, binary: Binary, left: &Expr, right: &Expr) -> Checked<Value> {
        let first = self.expression(left);
        let second = match binary {
            Binary::And | Binary::Or => self.provided(&first, binary == Binary::And, right),
            _ => self.expression(right),
        };
        self.broadcast(vec![(first?, left), (second?, right)], |graph, x| match binary {
            Binary::And => graph.and(x[0], x[1]),
            Binary::Or => graph.or(x[0], x[1]),
            Binary::Add => graph.apply(Operator::Add, x),
            Binary::Subtract => graph.apply(Operator::Subtract, x),
            Binary::Multiply => graph.apply(Operator::Multiply, x),
            Binary::Divide => graph.apply(Operator::Divide, x),
            Binary::Remainder => graph.apply(Operator::Remainder, x),
            comparison => graph.apply(Operator::comparison(comparison), x),
        })
    }

    fn conditional(&mut self, parts: &[Expr; 3]) -> Checked<Value> {
        let condition = self.expression(&parts[0]);
        let then = self.provided(&condition, true, &parts[1]);
        let otherwise = self.provided(&condition, false, &parts[2]);
        let operands = [condition?, then?, otherwise?].into_iter().zip(parts).collect();
        self.broadcast(operands, |graph, parts| graph.apply(Operator::If, parts))
    }

    /// Evaluates a branch, so that its hidden nodes and lengths matter only where it is taken.
    fn provided(&mut self, condition: &Checked<Value>, holds: bool, expr: &Expr) -> Checked<Value> {
        let &Ok(Value::Scalar(condition)) = condition else { return self.expression(expr) };
        let guard = if holds { condition } else { self.model.graph.not(condition) };
        let outer_lengths = std::mem::take(&mut self.position.conforming);
        self.position.context.guards.push(guard);
        let value = self.expression(expr).map(|value| match value {
            Value::Operation { .. } => Value::Slice(self.stored(value, expr)),
            value => value,
        });
        self.position.context.guards.pop();
        for (left, right) in std::mem::replace(&mut self.position.conforming, outer_lengths) {
            let graph = &mut self.model.graph;
            let zero = graph.number(0.0);
            let pair =
                [left, right].map(|length| graph.apply(Operator::If, vec![guard, length, zero]));
            self.require_equal(pair.into());
        }
        value
    }
}
