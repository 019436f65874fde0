//! Finds which variables the data settle, and which hold whole numbers.
//!
//! Every node starts as whole data, and is weakened until nothing changes, so a recursion keeps
//! whatever its steps preserve.

use super::Checker;
use crate::ir::{
    BodyKind, Family, Graph, Id, Level, Model, Operation, Operator, Statement, Traits, Variable,
    Wholeness,
};
use crate::tables::distributions::Support;

impl Checker<'_> {
    pub(super) fn classify(&mut self) {
        let model = &mut self.model;
        model.graph.variables = model.variables.iter().map(declared_traits).collect();
        let nodes: Vec<Vec<Id>> =
            model.statements.iter().map(|own| model.graph.reachable(&own.body.arguments)).collect();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (statement, nodes) in model.statements.iter().zip(&nodes) {
                let Some(variable) = statement.variable() else { continue };
                model.graph.refresh(nodes);
                let old = model.graph.variables[variable];
                let new = old.join(defined_traits(model, statement, &model.variables[variable]));
                model.graph.variables[variable] = new;
                changed |= new != old;
            }
        }
        model.graph.refresh_all();
        drop_unsettled_guards(model);
    }
}

fn declared_traits(variable: &Variable) -> Traits {
    let is_real = variable.field().is_some_and(|field| field.element.is_real());
    let level = match variable.field() {
        Some(_) if variable.drawn || variable.computed => Level::Observed,
        None if variable.drawn && !variable.is_implied_size() => Level::Unknown,
        _ => Level::Data,
    };
    Traits { level, wholeness: if is_real { Wholeness::Real } else { Wholeness::Whole } }
}

fn defined_traits(model: &Model, statement: &Statement, variable: &Variable) -> Traits {
    let body = &statement.body;
    let inputs =
        body.arguments.iter().fold(Traits::WHOLE_DATA, |all, &id| all.join(model.graph.traits(id)));
    let wholeness = match (body.kind, body.support()) {
        (BodyKind::Node | BodyKind::Operation(Operation::Sort), _) => inputs.wholeness,
        (BodyKind::Scalar(Family::Sum), _) => inputs.wholeness,
        (BodyKind::Operation(Operation::Rank | Operation::Order), _)
        | (_, Some(Support::Discrete)) => Wholeness::Whole,
        (BodyKind::Operation(Operation::Outside(_)) | BodyKind::Scalar(_), None) => {
            Wholeness::Unsure
        }
        _ => Wholeness::Real,
    };
    if variable.field().is_some() {
        // The values given are as declared, and only those that a fit fills in may not be.
        return Traits { level: Level::Observed, wholeness: wholeness.min(Wholeness::Unsure) };
    }
    let is_data = body.is_deterministic() && inputs.level == Level::Data;
    Traits { level: if is_data { Level::Data } else { Level::Unknown }, wholeness }
}

/// What lies in a branch of an `if` expression matters in every row unless the data decide it.
fn drop_unsettled_guards(model: &mut Model) {
    let is_hidden = |statement: &Statement| {
        statement.variable().is_some_and(|own| model.variables[own].is_hidden())
    };
    let written = model.statements.iter().filter(|statement| !is_hidden(statement));
    let of_blocks: Vec<Id> =
        written.flat_map(|statement| statement.context.guards.clone()).collect();
    for statement in &mut model.statements {
        statement
            .context
            .guards
            .retain(|guard| model.graph.is_data(*guard) || of_blocks.contains(guard));
        for (left, right) in &mut statement.conforming {
            (*left, *right) =
                (unguarded(&mut model.graph, *left), unguarded(&mut model.graph, *right));
        }
    }
}

/// Removes the conditions on unknowns from around a length.
fn unguarded(graph: &mut Graph, length: Id) -> Id {
    match graph.operands(length, Operator::If) {
        Some(&[guard, inner, otherwise]) if !graph.is_data(length) => {
            let inner = unguarded(graph, inner);
            let is_unknown = graph.traits(guard).level == Level::Unknown;
            if is_unknown {
                inner
            } else {
                graph.apply(Operator::If, vec![guard, inner, otherwise])
            }
        }
        _ => length,
    }
}
