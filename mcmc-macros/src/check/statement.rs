//! Joins a left side to a right side.

use super::distribution::Right;
use super::obligations::{Obligation, Use};
use super::outline::{Place, ScopeId};
use super::subscripts::Pick;
use super::value::Value;
use super::{Checked, Checker, Stop};
use crate::diagnostics::{Diagnostic, nearest};
use crate::ir::{
    Access, Body, BodyKind, Element, Family, Id, Node, Statement, Subscript, Target, VariableId,
};
use crate::parse::{Expr, ExprKind, RANK_LIMIT, Relation, Sign, plain};
use crate::tables::distributions::Support;
use crate::tables::updaters::{Moves, UPDATERS};
use proc_macro2::Ident;

impl<'a> Checker<'a> {
    pub(super) fn statements(&mut self) {
        self.evaluate_lets();
        for &(scope, relation) in &self.outline.relations {
            let place = self.outline.place(scope, relation);
            match self.statement(scope, relation, place) {
                Ok(statement) => self.model.push(statement),
                Err(_) => {
                    self.dropped = true;
                    if let Some(place) = place {
                        self.model.variables[self.names[&plain(place.name)]].faulty = true;
                    }
                }
            }
        }
    }

    fn statement(
        &mut self,
        scope: ScopeId,
        relation: &Relation,
        place: Option<Place>,
    ) -> Checked<Statement> {
        let is_sound = self.enter(scope);
        let right = match relation.sign {
            Sign::Drawn => self.distribution(&relation.right),
            Sign::Equals => {
                self.definition(&relation.right, place.and_then(|place| place.inverse_link))
            }
            Sign::Adds => self.term(&relation.right),
        };
        let (target, body) = match place {
            Some(place) => self.define(place, relation, right)?,
            None => self.observe(relation, right)?,
        };
        if !is_sound {
            return Err(Stop::Reported);
        }
        let statement = Statement {
            at: place.map_or(relation.left.at, |place| place.expr.at),
            text: relation.to_string(),
            target_text: place.map_or(&relation.left, |place| place.expr).to_string(),
            context: self.position.context.clone(),
            target,
            body,
            update: relation.update.clone(),
            conforming: std::mem::take(&mut self.position.conforming),
        };
        if let Some(name) = &relation.update {
            self.check_updater(name, &statement);
        }
        self.check_plates(&statement)?;
        Ok(statement)
    }

    fn definition(&mut self, expr: &Expr, inverse_link: Option<&str>) -> Checked<Right> {
        match (self.expression(expr)?, inverse_link) {
            (Value::Operation { operation, argument, shape }, None) => {
                let arguments = vec![self.model.graph.intern(Node::Read(argument))];
                let body = Body::new(BodyKind::Operation(operation), arguments);
                Ok(Right { elementwise: false, ..Right::elementwise(body, shape) })
            }
            (value, _) => {
                let array = self.elements(value, expr);
                let linked =
                    inverse_link.map(|inverse| self.model.graph.call(inverse, vec![array.element]));
                let body = Body::new(BodyKind::Node, vec![linked.unwrap_or(array.element)]);
                Ok(Right::elementwise(body, array.shape))
            }
        }
    }

    fn term(&mut self, expr: &Expr) -> Checked<Right> {
        let body = Body::new(BodyKind::Scalar(Family::Term), vec![self.scalar(expr)?]);
        Ok(Right::elementwise(body, Vec::new()))
    }

    /// A statement whose left side is no variable.
    fn observe(&mut self, relation: &Relation, right: Checked<Right>) -> Checked<(Target, Body)> {
        let left = &relation.left;
        match relation.sign {
            Sign::Adds if left.name().is_some_and(|name| name == "log_density") => {
                return Ok((Target::Observed(self.model.graph.number(0.0)), right?.body));
            }
            Sign::Adds => return self.fail(Diagnostic::cannot_accumulate(left.at)),
            Sign::Equals => return self.fail(Diagnostic::cannot_define(left.at)),
            Sign::Drawn => {}
        }
        let value = self.scalar(left)?;
        if self.model.reads(&[value]).next().is_none() && left.name().is_some() {
            return self.fail(Diagnostic::cannot_define(left.at));
        }
        self.obligations.push(Obligation::Use { value, usage: Use::Observed, at: left.at });
        let right = right?;
        if !right.shape.is_empty() {
            let mismatch = self.rank_mismatch(relation, 0, &right);
            return self.fail(mismatch);
        }
        Ok((Target::Observed(value), right.body))
    }

    fn define(
        &mut self,
        place: Place,
        relation: &Relation,
        right: Checked<Right>,
    ) -> Checked<(Target, Body)> {
        let variable = self.names[&plain(place.name)];
        self.used.insert(variable);
        let picks =
            self.each(place.subscripts, |checker, expr| checker.pick(expr, Use::LeftSubscript));
        self.check_definable(variable, place.name, relation.sign)?;
        let (mut picks, right) = (picks?, right?);
        let rank = self.model.variables[variable].rank.ok_or(Stop::Reported)?;
        if let Some(extra) = place.subscripts.get(rank) {
            return self.fail(match rank {
                RANK_LIMIT => Diagnostic::too_many_axes(extra.at),
                _ => Diagnostic::too_many_subscripts(extra.at, &plain(place.name), rank),
            });
        }
        let is_one_by_one =
            right.shape.is_empty() || (right.elementwise && relation.sign == Sign::Drawn);
        if is_one_by_one && picks.len() < rank {
            return self.fail(Diagnostic::too_few_subscripts(place.expr, place.name, rank));
        }
        for (axis, (pick, expr)) in picks.iter().zip(place.subscripts).enumerate() {
            self.note_dimension(variable, axis, pick, expr);
        }
        picks.resize(rank, Pick::Range(None, None));
        let free = picks.iter().filter(|pick| matches!(pick, Pick::Range(..))).count();
        if !right.shape.is_empty() && right.shape.len() != free {
            let mismatch = self.rank_mismatch(relation, free, &right);
            return self.fail(mismatch);
        }
        self.check_support(variable, place.name, &right.body)?;
        let access = self.extents(variable, &picks, &right, place.expr)?;
        Ok(if right.elementwise {
            self.over_plates(access, &right.body)
        } else {
            (Target::Elements(access), right.body)
        })
    }

    /// Blames the array among a scalar distribution's arguments, or else the left side.
    fn rank_mismatch(&mut self, relation: &Relation, left: usize, right: &Right) -> Diagnostic {
        let mut call = &relation.right;
        while let ExprKind::Method(base, ..) = &call.kind {
            call = base;
        }
        if let (ExprKind::Call(_, arguments), Sign::Drawn, true) =
            (&call.kind, relation.sign, right.elementwise)
        {
            for argument in arguments {
                if self.expression(&argument.value).is_ok_and(|value| value.rank() > 0) {
                    return Diagnostic::wrong_rank(&argument.value, left, right.shape.len());
                }
            }
        }
        Diagnostic::sides_differ(&relation.left, left, right.shape.len())
    }

    /// Gives both ends to each range on the left.
    fn extents(
        &mut self,
        variable: VariableId,
        picks: &[Pick],
        right: &Right,
        left: &Expr,
    ) -> Checked<Access> {
        let (mut lengths, mut subscripts) = (right.shape.iter().copied(), Vec::new());
        for (axis, pick) in picks.iter().enumerate() {
            let (start, mut end) = match *pick {
                Pick::Range(start, end) => {
                    (start.unwrap_or_else(|| self.model.graph.number(0.0)), end)
                }
                Pick::At(position) => {
                    subscripts.push(Subscript::At(position));
                    continue;
                }
                Pick::Gather(_) => return Err(Stop::Reported),
            };
            if self.model.variables[variable].field().is_some() {
                end = end.or_else(|| Some(self.length(variable, axis)));
            }
            let end = match (end, lengths.next().flatten()) {
                (Some(end), Some(length)) => {
                    let own = self.model.graph.subtract(end, start);
                    self.conform(own, length, left.at).map(|_| end)?
                }
                (Some(end), None) => end,
                (None, Some(length)) if !self.measures(length, variable) => {
                    self.model.graph.add(start, length)
                }
                (None, _) => return self.fail(Diagnostic::extent_needed(left, self.model.origin)),
            };
            subscripts.push(Subscript::Range(start, end));
        }
        Ok(Access { variable, subscripts })
    }

    /// Whether a length depends on the shape of this very variable.
    fn measures(&self, length: Id, variable: VariableId) -> bool {
        let graph = &self.model.graph;
        graph
            .reachable(&[length])
            .into_iter()
            .any(|id| matches!(graph[id], Node::Length(own, _) if own == variable))
    }

    /// Turns each range on the left into a plate.
    fn over_plates(&mut self, mut access: Access, body: &Body) -> (Target, Body) {
        let mut pairs = Vec::new();
        for subscript in &mut access.subscripts {
            if let Subscript::Range(start, end) = *subscript {
                let (plate, index) = self.model.implicit_plate(pairs.len(), start, end);
                self.position.context.plates.push(plate);
                *subscript = Subscript::At(index);
                pairs.push((self.axis(pairs.len()), self.model.graph.subtract(index, start)));
            }
        }
        (Target::Elements(access), body.map(|id| self.model.graph.substitute(id, &pairs)))
    }

    fn check_definable(&mut self, variable: VariableId, name: &Ident, sign: Sign) -> Checked<()> {
        let own = &self.model.variables[variable];
        match own.field() {
            _ if own.is_implied_size() => self.fail(Diagnostic::size_defined(name)),
            _ if own.name == "log_posterior" => self.fail(Diagnostic::log_posterior_defined(name)),
            None if own.name == "log_density" && own.rank == Some(0) && sign == Sign::Equals => {
                self.fail(Diagnostic::log_density_assigned(name))
            }
            Some(field) if field.element == Element::Neighbours => {
                self.fail(Diagnostic::neighbours_as_numbers(name.into()))
            }
            Some(field) if !field.optional && sign == Sign::Equals => {
                self.fail(Diagnostic::field_assigned(name))
            }
            _ => Ok(()),
        }
    }

    fn check_support(&mut self, variable: VariableId, name: &Ident, body: &Body) -> Checked<()> {
        let own = &self.model.variables[variable];
        let is_real = own.field().is_some_and(|field| field.element.is_real());
        if is_real && body.support() == Some(Support::Discrete) {
            return self.fail(Diagnostic::real_data_for_counts(name));
        } else if own.field().is_none() && body.kind == BodyKind::Scalar(Family::Sum) {
            return self.fail(Diagnostic::sum_not_observed(name));
        }
        Ok(())
    }

    /// Each pass through the plates must define other elements than the last.
    fn check_plates(&mut self, statement: &Statement) -> Checked<()> {
        let mut roots = statement.target.expressions();
        roots.extend(&statement.context.guards);
        let used = self.model.plates_behind(&roots);
        let ignored = statement.context.plates.iter().find(|plate| !used.contains(plate));
        match ignored.filter(|_| statement.body.kind != BodyKind::Scalar(Family::Term)) {
            Some(&plate) => {
                let index = &self.model.plates[plate].name;
                self.fail(Diagnostic::plate_ignored(statement.at, &statement.target_text, index))
            }
            None => Ok(()),
        }
    }

    fn check_updater(&mut self, name: &Ident, statement: &Statement) {
        let text = plain(name);
        let is_discrete = statement.body.support().map(|support| support == Support::Discrete);
        let is_observed =
            statement.variable().is_none_or(|own| self.model.variables[own].is_complete());
        let moves = UPDATERS.iter().find(|updater| updater.0 == text).map(|updater| updater.1);
        self.diagnostics.push(match (moves, is_discrete) {
            (None, _) => Diagnostic::undefined_updater(
                name,
                nearest(&text, UPDATERS.iter().map(|updater| updater.0)),
            ),
            _ if is_observed || statement.body.is_deterministic() => {
                Diagnostic::nothing_to_update(name, &statement.target_text)
            }
            (Some(Moves::Discrete), Some(false)) | (Some(Moves::Continuous), Some(true)) => {
                Diagnostic::updater_support(
                    name,
                    &statement.target_text,
                    moves == Some(Moves::Discrete),
                )
            }
            _ => return,
        });
    }
}
