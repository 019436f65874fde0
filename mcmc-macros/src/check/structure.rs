//! Checks on the statements taken together.

use super::Checker;
use crate::diagnostics::{Diagnostic, nearest};
use crate::ir::{Id, Model, Role, Statement, VariableId};
use proc_macro2::Ident;
use std::collections::HashSet;

impl Checker<'_> {
    pub(super) fn check_structure(&mut self) {
        self.refuse_overlaps();
        // A lost statement may have been the one that uses a field or informs a prior.
        if !self.outline.incomplete && !self.dropped {
            self.report_unused_fields();
            self.warn_of_flat_priors();
        }
    }

    fn refuse_overlaps(&mut self) {
        let model = &self.model;
        for variable in model.variables.iter().filter(|variable| !variable.is_hidden()) {
            let statements: Vec<_> =
                variable.definitions.iter().map(|&index| &model.statements[index]).collect();
            for (count, later) in statements.iter().enumerate() {
                if let Some(earlier) =
                    statements[..count].iter().find(|earlier| model.overlap(earlier, later))
                {
                    self.diagnostics.push(Diagnostic::defined_twice(
                        later.at,
                        &later.target_text,
                        &earlier.text,
                    ));
                }
            }
        }
    }

    fn report_unused_fields(&mut self) {
        for field in &self.block.data.fields {
            let name = crate::parse::plain(&field.name);
            let is_excused = name.starts_with('_')
                || field.attributes.iter().any(|attribute| {
                    attribute.name == "allow"
                        && attribute
                            .words
                            .iter()
                            .any(|lint| lint == "unused" || lint == "dead_code")
                });
            if !is_excused && !self.used.contains(&self.names[&name]) {
                self.diagnostics.push(match misspelling(&self.model, self.names[&name]) {
                    Some(node) => Diagnostic::misspelt_response(node, &name),
                    None => Diagnostic::unused_field(&field.name),
                });
            }
        }
    }

    fn warn_of_flat_priors(&mut self) {
        let informed = informed_variables(&self.model);
        for statement in &self.model.statements {
            let is_bounded = statement
                .body
                .limits
                .is_some_and(|limits| limits.lower.and(limits.upper).is_some());
            if statement.body.family() == Some("Flat")
                && !is_bounded
                && statement.variable().is_some_and(|variable| !informed.contains(&variable))
            {
                self.diagnostics
                    .push(Diagnostic::flat_prior_unreached(statement.at, &statement.target_text));
            }
        }
    }
}

/// The unknown that was most likely meant to be this unused field.
///
/// Short names are often a slip apart, as `u1` and `x1` are, so an unknown that the model reads
/// counts only if it differs in case alone.
fn misspelling(model: &Model, field: VariableId) -> Option<&Ident> {
    let field = &model.variables[field];
    let roots: Vec<Id> = model.statements.iter().flat_map(|own| model.expressions(own)).collect();
    let read: HashSet<VariableId> = model.reads(&roots).map(|access| access.variable).collect();
    let suspects = model.variables.iter().enumerate().filter(|(id, node)| {
        let could_be_response =
            matches!(node.role, Role::Node) && node.drawn && node.rank == field.rank;
        could_be_response && (!read.contains(id) || node.name.eq_ignore_ascii_case(&field.name))
    });
    let name = nearest(&field.name, suspects.map(|(_, node)| node.name.as_str()))?;
    model.variables.iter().find(|node| node.name == name)?.ident.as_ref()
}

/// The fields, and every variable that has an observed descendant.
fn informed_variables(model: &Model) -> HashSet<usize> {
    let is_observed = |statement: &&Statement| {
        statement.variable().is_none_or(|own| model.variables[own].field().is_some())
    };
    let mut pending: Vec<&Statement> = model.statements.iter().filter(is_observed).collect();
    let mut informed: HashSet<usize> =
        pending.iter().filter_map(|statement| statement.variable()).collect();
    while let Some(statement) = pending.pop() {
        for access in model.reads(&statement.body.formulas()) {
            if informed.insert(access.variable) {
                pending.extend(model.definitions(access.variable));
            }
        }
    }
    informed
}
