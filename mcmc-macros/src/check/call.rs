//! Calls to functions, built in or the user's own.

use super::value::Value;
use super::{Checked, Checker};
use crate::diagnostics::{Diagnostic, nearest};
use crate::ir::{Id, Operation, Operator, Reduction, Usage};
use crate::parse::{Argument, Binary, Expr, ExprKind, Path, plain};
use crate::tables::{distributions, functions};
use proc_macro2::Ident;

impl Checker<'_> {
    pub(super) fn call(
        &mut self,
        expr: &Expr,
        path: &Path,
        arguments: &[Argument],
    ) -> Checked<Value> {
        if let Some(outside) = self.outside_path(path) {
            let arguments = self.unlabelled(arguments)?;
            return self.outside_call(expr, outside, &arguments);
        }
        let ident = &path.segments[0];
        let name = plain(ident);
        let expanded =
            functions::EXPANDED.iter().find(|entry| entry.0 == name).map(|entry| entry.1);
        let function = functions::find(&name).filter(|_| expanded.is_none());
        let Some(arity) = expanded.or(function.map(|function| Some(function.arity))) else {
            self.survey(arguments);
            return self.fail(self.undefined_function(ident));
        };
        let arguments = self.unlabelled(arguments)?;
        if arity.map_or(arguments.is_empty(), |arity| arity != arguments.len()) {
            let _ = self.operands(arguments.iter().copied());
            return self.fail(Diagnostic::function_arity(ident, arity, arguments.len()));
        }
        match function {
            Some(function) => {
                self.map(arguments, |graph, x| graph.apply(Operator::Function(function), x))
            }
            None => self.expand(expr, &name, &arguments),
        }
    }

    /// Looks for further mistakes in the arguments of a call that is itself mistaken.
    pub(super) fn survey(&mut self, arguments: &[Argument]) {
        let values = arguments.iter().map(|argument| &argument.value);
        let values = values.filter(|value| !matches!(value.kind, ExprKind::Range(_)));
        let _ = self.each(values, Self::expression_or_neighbours);
    }

    pub(super) fn unlabelled<'e>(&mut self, arguments: &'e [Argument]) -> Checked<Vec<&'e Expr>> {
        self.each(arguments, |checker, argument| match &argument.label {
            Some(label) => checker.fail(Diagnostic::label_not_allowed(label)),
            None => Ok(&argument.value),
        })
    }

    fn undefined_function(&self, ident: &Ident) -> Diagnostic {
        let name = plain(ident);
        let foreign = functions::FOREIGN_NAMES.iter().find(|entry| entry.0 == name);
        if distributions::find(&name).is_some() || distributions::from_bugs(&name).is_some() {
            Diagnostic::distribution_as_value(ident)
        } else if let Some((_, spelling)) = foreign {
            Diagnostic::foreign_function(ident, spelling)
        } else {
            Diagnostic::undefined_function(ident, nearest(&name, functions::names()))
        }
    }

    fn outside_call(&mut self, expr: &Expr, path: &Path, arguments: &[&Expr]) -> Checked<Value> {
        let operands = self.operands(arguments.iter().copied())?;
        let arrays: Vec<bool> = operands.iter().map(|operand| operand.0.rank() > 0).collect();
        let takes_array = arrays.contains(&true);
        let item = self.model.import(path, Usage::Function(arrays));
        let formulas =
            operands.into_iter().map(|(value, expr)| self.formula(value, expr)).collect();
        Ok(if takes_array {
            self.operated(Operation::Outside(item), formulas, expr)
        } else {
            Value::Scalar(self.model.graph.apply(Operator::Outside(item), formulas))
        })
    }

    fn expand(&mut self, expr: &Expr, name: &str, arguments: &[&Expr]) -> Checked<Value> {
        let all = arguments.iter().copied();
        let scalar = match name {
            "step" => {
                return self
                    .map(all, |graph, x| graph.compare_with(x[0], Binary::GreaterOrEqual, 0.0));
            }
            "equals" => {
                return self
                    .map(all, |graph, x| graph.apply(Operator::comparison(Binary::Equal), x));
            }
            "sum" => self.fold(Reduction::Sum, arguments),
            "product" => self.fold(Reduction::Product, arguments),
            "min" => self.fold(Reduction::Min, arguments),
            "max" => self.fold(Reduction::Max, arguments),
            "mean" => self.summary(Reduction::Mean, arguments[0]),
            "variance" => self.summary(Reduction::Variance, arguments[0]),
            "sd" => {
                let variance = self.summary(Reduction::Variance, arguments[0])?;
                Ok(self.model.graph.call("sqrt", vec![variance]))
            }
            "dot" => {
                let first = self.array(arguments[0]);
                let second = self.array(arguments[1]);
                self.dot(vec![(first?, arguments[0]), (second?, arguments[1])])
            }
            "len" => self.array(arguments[0]).map(|value| self.shape(&value)[0]),
            "interp" => return self.interp(arguments),
            _ => return self.array_function(expr, name, arguments),
        };
        scalar.map(Value::Scalar)
    }

    pub(super) fn array(&mut self, expr: &Expr) -> Checked<Value> {
        match self.expression(expr)? {
            Value::Scalar(_) => self.fail(Diagnostic::wrong_rank(expr, 1, 0)),
            array => Ok(array),
        }
    }

    fn summary(&mut self, reduction: Reduction, expr: &Expr) -> Checked<Id> {
        let value = self.array(expr)?;
        Ok(self.reduce(reduction, vec![(value, expr)]))
    }

    fn reduce(&mut self, reduction: Reduction, operands: Vec<(Value, &Expr)>) -> Id {
        let slices = operands.into_iter().map(|(value, expr)| self.formula(value, expr)).collect();
        self.model.graph.apply(Operator::Reduce(reduction), slices)
    }

    /// Reduces each array, and then combines the arguments by pairs, to keep the result shallow.
    pub(super) fn fold(&mut self, reduction: Reduction, arguments: &[&Expr]) -> Checked<Id> {
        let mut parts = self.each(arguments, |checker, expr| checker.total(reduction, expr))?;
        let graph = &mut self.model.graph;
        while parts.len() > 1 {
            let combine = |pair: &[Id]| match (pair, reduction) {
                (&[left, right], Reduction::Sum) => graph.add(left, right),
                (&[left, right], Reduction::Product) => graph.multiply(left, right),
                (&[_, _], _) => graph.call(reduction.name(), pair.to_vec()),
                _ => pair[0],
            };
            parts = parts.chunks(2).map(combine).collect();
        }
        Ok(parts[0])
    }

    fn total(&mut self, reduction: Reduction, expr: &Expr) -> Checked<Id> {
        let value = match &expr.kind {
            ExprKind::Binary(Binary::Multiply, left, right) if reduction == Reduction::Sum => {
                let factors = self.operands([&**left, &**right])?;
                if factors.iter().all(|factor| factor.0.rank() > 0) {
                    return self.dot(factors);
                }
                self.broadcast(factors, |graph, x| graph.apply(Operator::Multiply, x))?
            }
            _ => self.expression(expr)?,
        };
        Ok(match value {
            Value::Scalar(id) => id,
            array => self.reduce(reduction, vec![(array, expr)]),
        })
    }

    fn dot(&mut self, factors: Vec<(Value, &Expr)>) -> Checked<Id> {
        let (first, second) = (self.shape(&factors[0].0), self.shape(&factors[1].0));
        self.conform_shapes(&first, &second, factors[1].1)?;
        Ok(self.reduce(Reduction::Dot, factors))
    }

    fn interp(&mut self, arguments: &[&Expr]) -> Checked<Value> {
        let point = self.scalar(arguments[0]);
        let table =
            self.each(&arguments[1..], |checker, &expr| Ok((checker.of_rank(expr, 1)?, expr)));
        let (mut point, mut operands) = (point?, table?);
        let (knots, heights) = (self.shape(&operands[0].0), self.shape(&operands[1].0));
        self.conform_shapes(&knots, &heights, arguments[2])?;
        // A summary of the data takes only reads. If the point is unknown it is inlined again.
        if self.model.graph.access(point).is_none() {
            point = self.model.hide_scalar(point, &self.position.context, arguments[0].at);
        }
        operands.insert(0, (Value::Scalar(point), arguments[0]));
        Ok(Value::Scalar(self.reduce(Reduction::Interp, operands)))
    }
}
