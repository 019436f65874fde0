//! Array literals, and the functions whose values are arrays.

use super::obligations::{Obligation, Use};
use super::value::{Elements, Value};
use super::{Checked, Checker};
use crate::diagnostics::Diagnostic;
use crate::ir::{
    Access, Body, BodyKind, Id, Node, Operation, Operator, Piece, Reduction, Subscript,
};
use crate::parse::{Binary, Expr};

impl Checker<'_> {
    pub(super) fn array_literal(&mut self, expr: &Expr, items: &[Expr]) -> Checked<Value> {
        let operands = self.operands(items)?;
        let arrays: Vec<Elements> =
            operands.into_iter().map(|(value, item)| self.elements(value, item)).collect();
        let mut shape = vec![self.model.graph.number(items.len() as f64)];
        shape.extend(&arrays[0].shape);
        let mut pieces = Vec::new();
        for (position, (array, item)) in arrays.iter().zip(items).enumerate() {
            self.conform_shapes(&shape[1..], &array.shape, item)?;
            let mut piece = self.piece(array);
            piece.subscripts.insert(0, Subscript::At(self.model.graph.number(position as f64)));
            pieces.push(piece);
        }
        Ok(Value::Slice(self.assemble(expr.to_string(), pieces, &shape, expr.at)))
    }

    /// `[item; count]`.
    pub(super) fn repeated(&mut self, item: &Expr, count: &Expr) -> Checked<Value> {
        let (value, count) = (self.expression(item), self.settled(count, Use::Length));
        let (mut array, count) = (self.elements(value?, item), count?);
        let moves: Vec<_> =
            (0..array.shape.len()).map(|axis| (self.axis(axis), self.axis(axis + 1))).collect();
        array.element = self.model.graph.substitute(array.element, &moves);
        array.shape.insert(0, count);
        Ok(array.into())
    }

    pub(super) fn array_function(
        &mut self,
        expr: &Expr,
        name: &str,
        arguments: &[&Expr],
    ) -> Checked<Value> {
        let first = arguments[0];
        match name {
            "sort" => self.operation(Operation::Sort, first),
            "rank" => self.operation(Operation::Rank, first),
            "order" => self.operation(Operation::Order, first),
            "inverse" => self.operation(Operation::Inverse, first),
            "cholesky" => self.operation(Operation::Cholesky, first),
            "mexp" => self.operation(Operation::Exponential, first),
            "logdet" => {
                let matrix = self.square(first)?;
                let arguments = vec![self.formula(matrix, first)];
                Ok(self.operated(Operation::LogDeterminant, arguments, expr))
            }
            "rep" => self.rep(expr, first, arguments[1]),
            "concat" => self.concat(expr, arguments),
            "matmul" => self.matmul(first, arguments[1]),
            "transpose" => self.transpose(first),
            "identity" => {
                let shape = vec![self.settled(first, Use::Length)?; 2];
                Ok(Elements { shape, element: self.on_diagonal() }.into())
            }
            _ => self.diag(first),
        }
    }

    fn square(&mut self, expr: &Expr) -> Checked<Value> {
        let matrix = self.of_rank(expr, 2)?;
        let shape = self.shape(&matrix);
        self.conform(shape[0], shape[1], expr.at)?;
        Ok(matrix)
    }

    fn operation(&mut self, operation: Operation, expr: &Expr) -> Checked<Value> {
        let value = match operation {
            Operation::Sort | Operation::Rank | Operation::Order => self.of_rank(expr, 1)?,
            _ => self.square(expr)?,
        };
        Ok(self.operate(operation, value, expr))
    }

    pub(super) fn operate(&mut self, operation: Operation, value: Value, expr: &Expr) -> Value {
        match value {
            Value::Operation { operation: Operation::Inverse, argument, .. }
                if operation == Operation::Inverse =>
            {
                Value::Slice(argument)
            }
            value => {
                let shape = self.shape(&value);
                Value::Operation { operation, argument: self.stored(value, expr), shape }
            }
        }
    }

    /// A scalar as a vector of one element.
    fn vector(&mut self, expr: &Expr) -> Checked<Elements> {
        match self.expression(expr)? {
            Value::Scalar(element) => {
                Ok(Elements { shape: vec![self.model.graph.number(1.0)], element })
            }
            value if value.rank() == 1 => Ok(self.elements(value, expr)),
            value => self.fail(Diagnostic::wrong_rank(expr, 1, value.rank())),
        }
    }

    fn rep(&mut self, expr: &Expr, item: &Expr, count: &Expr) -> Checked<Value> {
        let (vector, times) = (self.vector(item), self.expression(count));
        let (vector, times) = (vector?, times?);
        let counts = self.elements(times.clone(), count);
        self.obligations.push(Obligation::Use {
            value: counts.element,
            usage: Use::Length,
            at: count.at,
        });
        if times.rank() > 0 {
            self.conform_shapes(&vector.shape, &counts.shape, count)?;
            let counts = self.addressable(times, count);
            return Ok(self.rep_each(expr, &vector, &counts));
        }
        let along = self.axis(0);
        let graph = &mut self.model.graph;
        let wrapped = graph.apply(Operator::Remainder, vec![along, vector.shape[0]]);
        let element = graph.substitute(vector.element, &[(along, wrapped)]);
        Ok(Elements { shape: vec![graph.multiply(vector.shape[0], counts.element)], element }
            .into())
    }

    /// Element `j` fills `counts[j]` places, which start at the sum of the earlier counts.
    fn rep_each(&mut self, expr: &Expr, vector: &Elements, counts: &Access) -> Value {
        let (zero, along) = (self.model.graph.number(0.0), self.axis(0));
        let (outer, index) = self.model.implicit_plate(0, zero, vector.shape[0]);
        let own_count = self.along_free_axes(counts, &[Subscript::At(index)]);
        let (inner, copy) = self.model.implicit_plate(1, zero, own_count);
        let [earlier, total] = [index, vector.shape[0]].map(|end| {
            let slice = self.along_free_axes(counts, &[Subscript::Range(zero, end)]);
            self.model.graph.apply(Operator::Reduce(Reduction::Sum), vec![slice])
        });
        let element = self.model.graph.substitute(vector.element, &[(along, index)]);
        let piece = Piece {
            plates: vec![outer, inner],
            subscripts: vec![Subscript::At(self.model.graph.add(earlier, copy))],
            body: Body::new(BodyKind::Node, vec![element]),
        };
        Value::Slice(self.assemble(expr.to_string(), vec![piece], &[total], expr.at))
    }

    /// Reads `access` with its free axes replaced in order.
    fn along_free_axes(&mut self, access: &Access, replacements: &[Subscript]) -> Id {
        let mut access = access.clone();
        let free = access.subscripts.iter_mut().filter(|subscript| subscript.is_free());
        free.zip(replacements).for_each(|(subscript, replacement)| *subscript = *replacement);
        self.model.graph.intern(Node::Read(access))
    }

    fn concat(&mut self, expr: &Expr, parts: &[&Expr]) -> Checked<Value> {
        let vectors = self.each(parts, |checker, part| checker.vector(part))?;
        let (mut length, mut pieces) = (self.model.graph.number(0.0), Vec::new());
        for vector in vectors {
            let mut piece = self.piece(&vector);
            piece.subscripts[0] =
                piece.subscripts[0].map(|index| self.model.graph.add(index, length));
            length = self.model.graph.add(length, vector.shape[0]);
            if self.model.graph.size(length) > crate::parse::DEPTH_LIMIT {
                length = self.model.hide_scalar(length, &self.position.context, expr.at);
            }
            pieces.push(piece);
        }
        Ok(Value::Slice(self.assemble(expr.to_string(), pieces, &[length], expr.at)))
    }

    fn matmul(&mut self, left: &Expr, right: &Expr) -> Checked<Value> {
        let factors = self.each([left, right], |checker, expr| match checker.array(expr)? {
            value if value.rank() > 2 => {
                checker.fail(Diagnostic::wrong_rank(expr, 2, value.rank()))
            }
            value => Ok(checker.stored(value, expr)),
        })?;
        let (mut shape, mut inner, mut strips) = (Vec::new(), Vec::new(), Vec::new());
        for (side, access) in factors.into_iter().enumerate() {
            let lengths = self.slice_elements(&access).shape;
            // The left factor keeps its rows, and the right factor its columns.
            let kept = (lengths.len() == 2).then_some(side);
            inner.push(lengths[kept.map_or(0, |kept| 1 - kept)]);
            strips.push(self.strip(access, kept, shape.len()));
            shape.extend(kept.map(|kept| lengths[kept]));
        }
        self.conform(inner[0], inner[1], right.at)?;
        let element = self.model.graph.apply(Operator::Reduce(Reduction::Dot), strips);
        Ok(Elements { shape, element }.into())
    }

    /// Pins one free axis of a slice to an axis of the result.
    fn strip(&mut self, mut access: Access, pinned: Option<usize>, result_axis: usize) -> Id {
        let along = self.axis(result_axis);
        let mut free = access.subscripts.iter_mut().filter(|subscript| subscript.is_free());
        if let Some(subscript) = pinned.and_then(|pinned| free.nth(pinned)) {
            *subscript = Subscript::At(match *subscript {
                Subscript::Range(start, _) => self.model.graph.add(along, start),
                _ => along,
            });
        }
        self.model.graph.intern(Node::Read(access))
    }

    fn transpose(&mut self, expr: &Expr) -> Checked<Value> {
        let matrix = self.of_rank(expr, 2)?;
        let Elements { shape, element } = self.elements(matrix, expr);
        let (row, column) = (self.axis(0), self.axis(1));
        let element = self.model.graph.substitute(element, &[(row, column), (column, row)]);
        Ok(Elements { shape: vec![shape[1], shape[0]], element }.into())
    }

    fn on_diagonal(&mut self) -> Id {
        let axes = vec![self.axis(0), self.axis(1)];
        self.model.graph.apply(Operator::comparison(Binary::Equal), axes)
    }

    fn diag(&mut self, expr: &Expr) -> Checked<Value> {
        let value = self.array(expr)?;
        let Elements { shape, element } = self.elements(value, expr);
        match shape[..] {
            [length] => {
                let parts = vec![self.on_diagonal(), element, self.model.graph.number(0.0)];
                let element = self.model.graph.apply(Operator::If, parts);
                Ok(Elements { shape: vec![length; 2], element }.into())
            }
            [rows, columns] => {
                let shape = vec![self.conform(rows, columns, expr.at)?];
                let onto_row = [(self.axis(1), self.axis(0))];
                Ok(Elements { shape, element: self.model.graph.substitute(element, &onto_row) }
                    .into())
            }
            _ => self.fail(Diagnostic::wrong_rank(expr, 2, shape.len())),
        }
    }
}
