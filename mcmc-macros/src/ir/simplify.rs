//! Builds nodes in their simplest form.
//!
//! No rule drops a read, except in a branch that is never taken, and none turns an invalid
//! argument into a valid one.

use super::{Graph, Id, Node, Operator};
use crate::parse::Binary;
use crate::tables::functions::{self, PRECISION_FROM_SD};

/// Sums of whole numbers below this size are exact.
const EXACT: f64 = 1e15;

impl Graph {
    pub fn apply(&mut self, operator: Operator, operands: Vec<Id>) -> Id {
        if let Some(value) = self.fold(operator, &operands) {
            return self.number(value);
        }
        self.simplified(operator, &operands)
            .unwrap_or_else(|| self.intern(Node::Apply(operator, operands)))
    }

    pub fn add(&mut self, left: Id, right: Id) -> Id {
        self.apply(Operator::Add, vec![left, right])
    }

    pub fn subtract(&mut self, left: Id, right: Id) -> Id {
        self.apply(Operator::Subtract, vec![left, right])
    }

    pub fn multiply(&mut self, left: Id, right: Id) -> Id {
        self.apply(Operator::Multiply, vec![left, right])
    }

    pub fn divide(&mut self, left: Id, right: Id) -> Id {
        self.apply(Operator::Divide, vec![left, right])
    }

    pub fn negate(&mut self, inner: Id) -> Id {
        self.apply(Operator::Negate, vec![inner])
    }

    pub fn reciprocal(&mut self, inner: Id) -> Id {
        let one = self.number(1.0);
        self.divide(one, inner)
    }

    pub fn shift(&mut self, id: Id, by: f64) -> Id {
        let by = self.number(by);
        self.add(id, by)
    }

    /// Calls a function of the table.
    pub fn call(&mut self, name: &str, arguments: Vec<Id>) -> Id {
        let function = functions::find(name).expect("the compiler calls functions of its table");
        self.apply(Operator::Function(function), arguments)
    }

    pub fn precision_from_sd(&mut self, sd: Id) -> Id {
        self.apply(Operator::Function(&PRECISION_FROM_SD), vec![sd])
    }

    pub fn compare_with(&mut self, id: Id, binary: Binary, value: f64) -> Id {
        let value = self.number(value);
        self.apply(Operator::comparison(binary), vec![id, value])
    }

    pub fn not(&mut self, condition: Id) -> Id {
        self.compare_with(condition, Binary::Equal, 0.0)
    }

    /// `&&`, which reads its right side only where its left side holds.
    pub fn and(&mut self, left: Id, right: Id) -> Id {
        let operands = vec![left, self.truth(right), self.number(0.0)];
        self.apply(Operator::If, operands)
    }

    pub fn or(&mut self, left: Id, right: Id) -> Id {
        let operands = vec![left, self.number(1.0), self.truth(right)];
        self.apply(Operator::If, operands)
    }

    fn truth(&mut self, id: Id) -> Id {
        if self.is_boolean(id) { id } else { self.compare_with(id, Binary::NotEqual, 0.0) }
    }

    /// Whether the value is 0 or 1 by construction.
    pub fn is_boolean(&self, id: Id) -> bool {
        match &self[id] {
            Node::Apply(Operator::Compare(..), _) => true,
            Node::Apply(Operator::If, parts) => parts[1..].iter().all(|&arm| self.is_boolean(arm)),
            _ => matches!(self.literal(id), Some(0.0 | 1.0)),
        }
    }

    /// Splits an expression into a part that is not a literal, if there is one, and a whole offset.
    pub fn offset(&self, id: Id) -> (Option<Id>, f64) {
        let whole =
            |id| self.literal(id).filter(|value| value.fract() == 0.0 && value.abs() < EXACT);
        if let Some(value) = whole(id) {
            return (None, value);
        }
        match self.operands(id, Operator::Add) {
            Some(&[base, by]) if whole(by).is_some() => (Some(base), whole(by).unwrap_or(0.0)),
            _ => (Some(id), 0.0),
        }
    }

    fn fold(&self, operator: Operator, operands: &[Id]) -> Option<f64> {
        let values: Vec<f64> =
            operands.iter().map(|&id| self.literal(id)).collect::<Option<_>>()?;
        Some(match (operator, values.as_slice()) {
            (Operator::Add, [x, y]) => x + y,
            (Operator::Subtract, [x, y]) => x - y,
            (Operator::Multiply, [x, y]) => x * y,
            (Operator::Divide, [x, y]) => x / y,
            (Operator::Negate, [x]) => -x,
            (Operator::Function(function), values) => match (function.name, values) {
                ("sqrt", [x]) => x.sqrt(),
                ("precision_from_sd", &[x]) if x > 0.0 => 1.0 / (x * x),
                ("max", &[x, y]) if !x.is_nan() && !y.is_nan() => x.max(y),
                _ => return None,
            },
            _ => return None,
        })
    }

    fn simplified(&mut self, operator: Operator, operands: &[Id]) -> Option<Id> {
        let is = |id: Id, value: f64| self.literal(id) == Some(value);
        match (operator, operands) {
            (Operator::Add, &[x, y]) => self.simplified_sum(x, y),
            (Operator::Subtract, &[x, y]) if is(x, 0.0) => Some(self.negate(y)),
            (Operator::Subtract, &[x, y]) => self.literal(y).map(|value| self.shift(x, -value)),
            (Operator::Multiply, &[x, y]) if is(x, 1.0) => Some(y),
            (Operator::Multiply | Operator::Divide, &[x, y]) if is(y, 1.0) => Some(x),
            (Operator::Divide, &[x, y]) if is(x, 1.0) => self.inverted(y),
            (Operator::Negate, &[x]) => self.operands(x, Operator::Negate).map(|inner| inner[0]),
            (Operator::If, &[condition, then, otherwise]) => {
                let settled = self.literal(condition).filter(|value| !value.is_nan())?;
                Some(if settled == 0.0 { otherwise } else { then })
            }
            (Operator::Function(function), _) => match (function.name, operands) {
                ("log", &[x]) => self.arguments(x, "exp").map(|inner| inner[0]),
                ("pow", &[x, y]) if is(y, 1.0) => Some(x),
                ("precision_from_sd", &[sd]) => self.inverse_square(sd),
                _ => None,
            },
            _ => None,
        }
    }

    /// Keeps a whole offset on the right, where `offset` finds it.
    fn simplified_sum(&mut self, left: Id, right: Id) -> Option<Id> {
        match (self.offset(left), self.offset(right)) {
            (_, (None, 0.0)) => Some(left),
            ((None, _), (Some(_), _)) => Some(self.add(right, left)),
            ((Some(base), first), (None, second)) if first != 0.0 => {
                Some(self.shift(base, first + second))
            }
            _ => None,
        }
    }

    /// `x`, given `1 / x`.
    fn inverted(&self, id: Id) -> Option<Id> {
        let parts = self.operands(id, Operator::Divide)?;
        (self.literal(parts[0]) == Some(1.0)).then_some(parts[1])
    }

    /// `1 / sd^2`, where `sd` is a root. A negative radicand gives a negative precision, which is
    /// as invalid as the NaN that it replaces.
    fn inverse_square(&mut self, sd: Id) -> Option<Id> {
        if let Some(variance) = self.radicand(sd, 0.5) {
            return Some(self.reciprocal(variance));
        }
        self.radicand(sd, -0.5).or_else(|| self.radicand(self.inverted(sd)?, 0.5))
    }

    fn radicand(&self, id: Id, exponent: f64) -> Option<Id> {
        match (self.arguments(id, "sqrt"), self.arguments(id, "pow")) {
            (Some(&[inner]), _) if exponent == 0.5 => Some(inner),
            (_, Some(&[inner, power])) if self.literal(power) == Some(exponent) => Some(inner),
            _ => None,
        }
    }
}
