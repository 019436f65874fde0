//! Rewrites each right side into the form that samples fastest, and proves facts about it.
//!
//! In order: inline deterministic nodes, hoist reductions out of plates that they ignore, strip
//! links, gather data into single factors, and split each formula into sites.

mod facts;
mod hoist;
mod inline;
mod link;
mod regroup;
mod sites;
mod updaters;

pub use facts::Facts;
pub use sites::{Formula, Site, inputs};

use crate::diagnostics::Diagnostics;
use crate::ir::{Model, Node, VariableId};
use std::collections::HashSet;

pub struct Analysis {
    pub model: Model,
    /// The variables that the runtime needs, in order. Inlining leaves some hidden nodes unread.
    pub variables: Vec<VariableId>,
    /// The statements that the runtime needs, each with its formulas.
    pub statements: Vec<(usize, Vec<Formula>)>,
}

pub fn analyse(mut model: Model, diagnostics: &mut Diagnostics) -> Analysis {
    inline::inline(&mut model);
    hoist::hoist(&mut model);
    let variables = live_variables(&model);
    let mut statements = Vec::new();
    for index in 0..model.statements.len() {
        let statement = &mut model.statements[index];
        if statement.variable().is_none_or(|own| variables.binary_search(&own).is_ok()) {
            link::strip(&mut model.graph, &mut statement.body);
            statement.body = statement.body.map(|id| regroup::regroup(&mut model.graph, id));
            statements.push((index, sites::formulas(&mut model.graph, &statement.body)));
        }
    }
    let mut analysis = Analysis { model, variables, statements };
    analysis.forgo_unread_derivatives();
    updaters::check(&analysis, diagnostics);
    analysis
}

fn live_variables(model: &Model) -> Vec<VariableId> {
    let mut live: Vec<bool> =
        model.variables.iter().map(|variable| !variable.is_hidden()).collect();
    let written = model
        .statements
        .iter()
        .filter(|statement| statement.variable().is_none_or(|own| live[own]));
    let mut pending: Vec<_> = written.map(|statement| model.expressions(statement)).collect();
    pending.extend(
        model.variables.iter().filter_map(|variable| Some(variable.field()?.expressions())),
    );
    while let Some(roots) = pending.pop() {
        for id in model.graph.reachable(&roots) {
            let variable = match &model.graph[id] {
                Node::Read(access) => access.variable,
                Node::Length(variable, _) => *variable,
                _ => continue,
            };
            if !std::mem::replace(&mut live[variable], true) {
                pending.extend(
                    model.definitions(variable).map(|statement| model.expressions(statement)),
                );
            }
        }
    }
    (0..live.len()).filter(|&variable| live[variable]).collect()
}

impl Analysis {
    /// A node that only the draws read needs no code for its derivatives.
    fn forgo_unread_derivatives(&mut self) {
        let formulas = self.statements.iter().flat_map(|(_, formulas)| formulas);
        let sites = formulas.flat_map(|formula| &formula.sites).filter(|site| !site.is_known);
        let read: HashSet<VariableId> =
            sites.filter_map(|site| Some(self.model.graph.access(site.node)?.variable)).collect();
        for (index, formulas) in &mut self.statements {
            let statement = &self.model.statements[*index];
            let is_unread = statement.variable().is_some_and(|own| {
                !read.contains(&own) && self.model.variables[own].field().is_none()
            });
            if statement.body.kind == crate::ir::BodyKind::Node && is_unread {
                let sites = formulas.iter_mut().flat_map(|formula| &mut formula.sites);
                sites.filter(|site| !site.is_known).for_each(|site| site.facts.smooth = false);
            }
        }
    }
}
