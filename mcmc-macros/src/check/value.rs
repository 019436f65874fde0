//! The value of an expression, and the moves between the forms that an array can take.

use super::{Checked, Checker};
use crate::diagnostics::{Diagnostic, Location};
use crate::ir::{Access, Body, BodyKind, Graph, Id, Node, Operation, Piece, Subscript, VariableId};
use crate::parse::Expr;

#[derive(Clone)]
pub enum Value {
    Scalar(Id),
    /// Part of a variable, with at least one free axis.
    Slice(Access),
    Computed(Elements),
    /// An array that the runtime computes whole. It is not yet stored anywhere.
    Operation {
        operation: Operation,
        argument: Access,
        shape: Vec<Id>,
    },
}

/// An array given by its element at each position, in terms of `Node::Axis`. A scalar has no axes.
#[derive(Clone)]
pub struct Elements {
    pub shape: Vec<Id>,
    pub element: Id,
}

impl Value {
    pub fn rank(&self) -> usize {
        match self {
            Self::Scalar(_) => 0,
            Self::Slice(access) => access.rank(),
            Self::Computed(Elements { shape, .. }) | Self::Operation { shape, .. } => shape.len(),
        }
    }
}

impl From<Elements> for Value {
    fn from(array: Elements) -> Self {
        if array.shape.is_empty() { Self::Scalar(array.element) } else { Self::Computed(array) }
    }
}

impl Checker<'_> {
    pub(super) fn accessed(&mut self, access: Access) -> Value {
        if access.rank() == 0 {
            Value::Scalar(self.model.graph.intern(Node::Read(access)))
        } else {
            Value::Slice(access)
        }
    }

    pub(super) fn axis(&mut self, axis: usize) -> Id {
        self.model.graph.intern(Node::Axis(axis))
    }

    pub(super) fn length(&mut self, variable: VariableId, axis: usize) -> Id {
        let declared =
            self.model.variables[variable].field().and_then(|field| field.lengths.get(axis));
        declared.copied().unwrap_or_else(|| self.model.graph.intern(Node::Length(variable, axis)))
    }

    pub(super) fn shape(&mut self, value: &Value) -> Vec<Id> {
        match value {
            Value::Scalar(_) => Vec::new(),
            Value::Slice(access) => self.slice_elements(access).shape,
            Value::Computed(Elements { shape, .. }) | Value::Operation { shape, .. } => {
                shape.clone()
            }
        }
    }

    pub(super) fn elements(&mut self, value: Value, expr: &Expr) -> Elements {
        match value {
            Value::Scalar(element) => Elements { shape: Vec::new(), element },
            Value::Computed(array) => array,
            stored => {
                let access = self.stored(stored, expr);
                self.slice_elements(&access)
            }
        }
    }

    pub(super) fn slice_elements(&mut self, access: &Access) -> Elements {
        let (mut shape, mut subscripts) = (Vec::new(), Vec::new());
        for (axis, &subscript) in access.subscripts.iter().enumerate() {
            let along = self.axis(shape.len());
            subscripts.push(Subscript::At(match subscript {
                Subscript::At(position) => position,
                Subscript::Range(start, end) => {
                    shape.push(self.model.graph.subtract(end, start));
                    self.model.graph.add(along, start)
                }
                Subscript::All => {
                    shape.push(self.length(access.variable, axis));
                    along
                }
            }));
        }
        Elements { shape, element: self.model.graph.read(access.variable, subscripts) }
    }

    /// Where an array lies, after putting it in a hidden node if it lay nowhere.
    pub(super) fn stored(&mut self, value: Value, expr: &Expr) -> Access {
        match value {
            Value::Slice(access) => access,
            Value::Operation { operation, argument, shape } => {
                let arguments = vec![self.model.graph.intern(Node::Read(argument))];
                let body = Body::new(BodyKind::Operation(operation), arguments);
                let piece = Piece { plates: Vec::new(), subscripts: self.ranges(&shape), body };
                let name = match operation {
                    Operation::Inverse => {
                        format!("inverse({})", self.model.text(piece.body.arguments[0]))
                    }
                    _ => expr.to_string(),
                };
                self.assemble(name, vec![piece], &shape, expr.at)
            }
            other => {
                let array = self.elements(other, expr);
                let piece = self.piece(&array);
                self.assemble(expr.to_string(), vec![piece], &array.shape, expr.at)
            }
        }
    }

    /// A number computed by an operation of the runtime, as a hidden node.
    pub(super) fn operated(
        &mut self,
        operation: Operation,
        arguments: Vec<Id>,
        expr: &Expr,
    ) -> Value {
        let body = Body::new(BodyKind::Operation(operation), arguments);
        let piece = Piece { plates: Vec::new(), subscripts: Vec::new(), body };
        let access = self.assemble(expr.to_string(), vec![piece], &[], expr.at);
        self.accessed(access)
    }

    /// A number, or a read of a slice: what a formula can be.
    pub(super) fn formula(&mut self, value: Value, expr: &Expr) -> Id {
        match value {
            Value::Scalar(id) => id,
            array => {
                let access = self.stored(array, expr);
                self.model.graph.intern(Node::Read(access))
            }
        }
    }

    pub(super) fn assemble(
        &mut self,
        name: String,
        pieces: Vec<Piece>,
        shape: &[Id],
        at: Location,
    ) -> Access {
        let mut access = self.model.hide(name, pieces, &self.position.context, at);
        access.subscripts.extend(self.ranges(shape));
        access
    }

    fn ranges(&mut self, shape: &[Id]) -> Vec<Subscript> {
        let zero = self.model.graph.number(0.0);
        shape.iter().map(|&length| Subscript::Range(zero, length)).collect()
    }

    /// The statement that copies an array element by element.
    pub(super) fn piece(&mut self, array: &Elements) -> Piece {
        let zero = self.model.graph.number(0.0);
        let (mut plates, mut subscripts, mut pairs) = (Vec::new(), Vec::new(), Vec::new());
        for (axis, &length) in array.shape.iter().enumerate() {
            let (plate, index) = self.model.implicit_plate(axis, zero, length);
            plates.push(plate);
            subscripts.push(Subscript::At(index));
            pairs.push((self.axis(axis), index));
        }
        let element = self.model.graph.substitute(array.element, &pairs);
        Piece { plates, subscripts, body: Body::new(BodyKind::Node, vec![element]) }
    }

    /// Applies a scalar function element by element. A scalar goes with any array.
    pub(super) fn broadcast(
        &mut self,
        operands: Vec<(Value, &Expr)>,
        apply: impl FnOnce(&mut Graph, Vec<Id>) -> Id,
    ) -> Checked<Value> {
        let (shape, elements) = self.aligned(operands)?;
        Ok(Elements { shape, element: apply(&mut self.model.graph, elements) }.into())
    }

    /// The shape that the arrays among some values share, and the element of each value.
    pub(super) fn aligned(&mut self, operands: Vec<(Value, &Expr)>) -> Checked<(Vec<Id>, Vec<Id>)> {
        let (mut shape, mut elements) = (Vec::new(), Vec::new());
        for (value, expr) in operands {
            let array = self.elements(value, expr);
            elements.push(array.element);
            if shape.is_empty() {
                shape = array.shape;
            } else if !array.shape.is_empty() {
                shape = self.conform_shapes(&shape, &array.shape, expr)?;
            }
        }
        Ok((shape, elements))
    }

    pub(super) fn conform_shapes(
        &mut self,
        wanted: &[Id],
        found: &[Id],
        expr: &Expr,
    ) -> Checked<Vec<Id>> {
        if wanted.len() != found.len() {
            return self.fail(Diagnostic::wrong_rank(expr, wanted.len(), found.len()));
        }
        wanted
            .iter()
            .zip(found)
            .map(|(&wanted, &found)| self.conform(wanted, found, expr.at))
            .collect()
    }

    /// Requires two lengths to agree. Returns one that needs no node's shape, if either is such.
    pub(super) fn conform(&mut self, wanted: Id, found: Id, at: Location) -> Checked<Id> {
        let graph = &self.model.graph;
        if wanted != found && graph.offset(wanted).0 == graph.offset(found).0 {
            let [wanted, found] = [wanted, found].map(|length| self.model.text(length));
            return self.fail(Diagnostic::lengths_differ(at, &wanted, &found));
        }
        let is_length = |&id: &Id| matches!(graph[id], Node::Length(..));
        let needs_shape = graph.reachable(&[wanted]).iter().any(is_length);
        self.require_equal((wanted, found));
        Ok(if needs_shape { found } else { wanted })
    }

    pub(super) fn require_equal(&mut self, pair: (Id, Id)) {
        if pair.0 != pair.1 && !self.position.conforming.contains(&pair) {
            self.position.conforming.push(pair);
        }
    }
}
