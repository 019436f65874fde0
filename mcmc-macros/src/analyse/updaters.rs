//! Refuses a forced updater that an observed child is sure to break.
//!
//! Anything less certain is left to the planner, which also sees the data.

use super::{Analysis, Facts};
use crate::diagnostics::{Diagnostic, Diagnostics};
use crate::ir::{Body, Model, Statement};
use crate::tables::distributions::conjugate_roles;

pub fn check(analysis: &Analysis, diagnostics: &mut Diagnostics) {
    let model = &analysis.model;
    for prior in &model.statements {
        let (Some(updater), Some(variable)) = (&prior.update, prior.variable()) else { continue };
        if model.variables[variable].definitions.len() > 1 || model.variables[variable].faulty {
            continue;
        }
        let name = updater.to_string();
        let mut children = analysis
            .statements
            .iter()
            .filter(|(index, _)| is_observed(model, &model.statements[*index]));
        let broken = children.find_map(|(index, formulas)| {
            let child = &model.statements[*index];
            formulas.iter().enumerate().find_map(|(position, formula)| {
                let mut sites = formula.sites.iter().enumerate().filter(|(_, site)| {
                    site.guard.is_none()
                        && model
                            .graph
                            .access(site.node)
                            .is_some_and(|read| read.variable == variable)
                });
                let reason = sites.find_map(|(own, site)| {
                    objection(&name, &prior.body, &child.body, position, own, &site.facts)
                })?;
                Some(Diagnostic::updater_broken_by_child(
                    updater,
                    &prior.target_text,
                    &child.text,
                    reason,
                ))
            })
        });
        broken.into_iter().for_each(|diagnostic| diagnostics.push(diagnostic));
    }
}

fn is_observed(model: &Model, statement: &Statement) -> bool {
    statement.context.guards.is_empty()
        && statement.variable().is_none_or(|own| model.variables[own].is_complete())
}

/// Why a child rules an updater out, if it reads the unknown at `site` of formula `position`.
fn objection(
    updater: &str,
    prior: &Body,
    child: &Body,
    position: usize,
    site: usize,
    facts: &Facts,
) -> Option<&'static str> {
    match updater {
        "conjugate" => conjugacy_objection(prior.family()?, child, position, site, facts),
        "ars" | "ars_secant" if child.family() == Some("StudentT") && position == 0 => {
            Some("is not log-concave in its location")
        }
        "ars" | "nuts" | "hmc" | "langevin" if !facts.smooth => {
            Some("has no derivative with respect to it")
        }
        _ => None,
    }
}

fn conjugacy_objection(
    prior: &str,
    child: &Body,
    position: usize,
    site: usize,
    facts: &Facts,
) -> Option<&'static str> {
    let (roles, family) = (conjugate_roles(prior)?, child.family()?);
    if position >= child.arguments.len() || family == "Uniform" || family == "Pareto" {
        // It may only bound the unknown, and a truncated conjugate draw allows for that.
        return None;
    } else if !roles.contains(&(family, position)) {
        return Some("is not conjugate to that prior in this argument");
    }
    let is_affine = !facts.interacts.contains(&site);
    match prior {
        "Normal" => (!is_affine).then_some("is not linear in it"),
        "Gamma" => (facts.power != Some(1.0)).then_some("is not proportional to it"),
        "InverseGamma" => {
            (facts.power != Some(-1.0)).then_some("is not inversely proportional to it")
        }
        _ => (!is_affine).then_some("does not take it as its probability"),
    }
}
