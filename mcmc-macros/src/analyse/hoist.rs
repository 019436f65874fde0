//! Moves a reduction over unknowns out of the plates that it ignores, so that it is computed once.

use super::sites::guards;
use crate::ir::{Id, Model, Node, Operator, Reduction};

pub fn hoist(model: &mut Model) {
    // The list grows, since a hoisted reduction may hold another.
    let mut index = 0;
    while let Some(statement) = model.statements.get(index) {
        if !statement.context.plates.is_empty() {
            let body = statement.body.clone();
            model.statements[index].body = body.map(|root| hoisted(model, root, index));
        }
        index += 1;
    }
}

fn hoisted(model: &mut Model, root: Id, index: usize) -> Id {
    let statement = &model.statements[index];
    let (context, at) = (statement.context.clone(), statement.at);
    let is_hidden = statement.variable().is_some_and(|own| model.variables[own].is_hidden());
    let is_costly = |&id: &Id| is_costly(model, id) && !(is_hidden && id == root);
    let reductions: Vec<Id> =
        model.graph.reachable(&[root]).into_iter().filter(is_costly).collect();
    if reductions.is_empty() {
        return root;
    }
    let conditions = guards(&mut model.graph, root);
    let mut pairs = Vec::new();
    for reduction in reductions {
        let mut own = context.clone();
        own.guards.extend(conditions.get(&reduction).copied().flatten());
        if model.plates_needed(&[reduction], &own).len() < context.plates.len() {
            pairs.push((reduction, model.hide_scalar(reduction, &own, at)));
        }
    }
    model.graph.substitute(root, &pairs)
}

fn is_costly(model: &Model, id: Id) -> bool {
    let Node::Apply(Operator::Reduce(reduction), operands) = &model.graph[id] else { return false };
    // A row of covariates times coefficients stays, so that the planner sees a linear predictor.
    let is_design_row =
        |&operand: &Id| model.graph.is_data(operand) && !model.plates_behind(&[operand]).is_empty();
    let is_predictor = *reduction == Reduction::Dot && operands.iter().any(is_design_row);
    !model.graph.is_data(id) && !is_predictor
}
