//! Takes elements and slices.

use super::obligations::{Obligation, Use};
use super::value::{Elements, Value};
use super::{Checked, Checker};
use crate::diagnostics::Diagnostic;
use crate::ir::{Access, Id, Subscript, VariableId};
use crate::parse::{Expr, ExprKind};

/// What one bracket asks for, counting from zero.
#[derive(Clone)]
pub enum Pick {
    At(Id),
    Range(Option<Id>, Option<Id>),
    /// A vector of positions.
    Gather(Elements),
}

impl Checker<'_> {
    pub(super) fn pick(&mut self, expr: &Expr, usage: Use) -> Checked<Pick> {
        let origin = self.model.origin;
        if let ExprKind::Range(range) = &expr.kind {
            let mut end = |end: &Option<Box<Expr>>, offset: f64| match end {
                Some(end) => {
                    let value = self.settled(end, Use::SliceEnd)?;
                    Ok(Some(self.model.graph.shift(value, offset)))
                }
                None => Ok(None),
            };
            let ends =
                (end(&range.start, -origin), end(&range.end, f64::from(range.inclusive) - origin));
            return Ok(Pick::Range(ends.0?, ends.1?));
        }
        let value = self.expression(expr)?;
        let Elements { shape, element } = self.elements(value, expr);
        self.obligations.push(Obligation::Use { value: element, usage, at: expr.at });
        let element = self.model.graph.shift(element, -origin);
        match shape.len() {
            0 => Ok(Pick::At(element)),
            1 if usage == Use::Subscript => Ok(Pick::Gather(Elements { shape, element })),
            rank => self.fail(Diagnostic::wrong_rank(expr, 0, rank)),
        }
    }

    pub(super) fn index(&mut self, base: &Expr, subscripts: &[Expr]) -> Checked<Value> {
        let value = self.expression(base);
        let picks = self.each(subscripts, |checker, expr| checker.pick(expr, Use::Subscript));
        let (value, picks) = (value?, picks?);
        let shape = self.shape(&value);
        if let Some(extra) = subscripts.get(shape.len()) {
            return self.fail(Diagnostic::too_many_subscripts(
                extra.at,
                &base.to_string(),
                shape.len(),
            ));
        }
        let mut access = self.addressable(value, base);
        let free = |&axis: &usize| access.subscripts[axis].is_free();
        let axes: Vec<usize> = (0..access.subscripts.len()).filter(free).collect();
        let (mut kept, mut gathers) = (0, Vec::new());
        for ((pick, expr), (axis, length)) in
            picks.into_iter().zip(subscripts).zip(axes.into_iter().zip(shape))
        {
            self.note_dimension(access.variable, axis, &pick, expr);
            match pick {
                Pick::At(position) => {
                    access.subscripts[axis] = Subscript::At(position);
                    continue;
                }
                Pick::Range(None, None) => {}
                Pick::Range(start, end) => {
                    let start = start.unwrap_or_else(|| self.model.graph.number(0.0));
                    access.subscripts[axis] = Subscript::Range(start, end.unwrap_or(length));
                }
                Pick::Gather(positions) => gathers.push((kept, positions)),
            }
            kept += 1;
        }
        Ok(if gathers.is_empty() { self.accessed(access) } else { self.gather(&access, gathers) })
    }

    /// An access whose free axes are whole axes of a variable, so that subscripts into it are
    /// checked against the right length.
    pub(super) fn addressable(&mut self, value: Value, expr: &Expr) -> Access {
        let is_partial = |access: &Access| {
            !self.model.variables[access.variable].is_hidden()
                && access
                    .subscripts
                    .iter()
                    .any(|subscript| matches!(subscript, Subscript::Range(..)))
        };
        let value = match value {
            Value::Slice(access) if is_partial(&access) => self.slice_elements(&access).into(),
            value => value,
        };
        let access = self.stored(value, expr);
        let starts_at_zero = |subscript: &Subscript| match *subscript {
            Subscript::Range(start, _) => self.model.graph.literal(start) == Some(0.0),
            _ => true,
        };
        if access.subscripts.iter().all(starts_at_zero) {
            return access;
        }
        let copy = self.slice_elements(&access).into();
        self.stored(copy, expr)
    }

    fn gather(&mut self, access: &Access, gathers: Vec<(usize, Elements)>) -> Value {
        let mut array = self.slice_elements(access);
        let mut pairs = Vec::new();
        for (axis, positions) in gathers {
            let (first, along) = (self.axis(0), self.axis(axis));
            array.shape[axis] = positions.shape[0];
            pairs.push((along, self.model.graph.substitute(positions.element, &[(first, along)])));
        }
        array.element = self.model.graph.substitute(array.element, &pairs);
        array.into()
    }

    /// Asks for a bare index to be compared with the axis that it runs along.
    pub(super) fn note_dimension(
        &mut self,
        variable: VariableId,
        axis: usize,
        pick: &Pick,
        expr: &Expr,
    ) {
        if let &Pick::At(position) = pick
            && expr.place().is_some()
            && self.position.context.guards.is_empty()
        {
            self.refuse_overrun(variable, axis, position, expr);
            let index = self.model.graph.shift(position, self.model.origin);
            self.obligations.push(Obligation::Dimension { variable, axis, index, at: expr.at });
        }
    }
}
