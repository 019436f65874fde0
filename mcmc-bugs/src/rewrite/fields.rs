//! Observed functions of the data, which become fields.

use std::collections::BTreeSet;

use super::{Context, Replacement};
use crate::analysis::{Evaluator, Variable};
use crate::syntax::{Expr, Right, Site};

/// BUGS lets a function of the data be observed, by giving it both a `<-` and a `~`. JAGS does
/// the same through its `data` block. The values are worked out here, and become a field.
pub(super) fn transformed_data(context: &mut Context<'_>, site: &Site<'_>) -> Replacement {
    let (Right::Value { value, .. }, Some(name)) =
        (&site.relation.right, site.relation.target.name())
    else {
        return Ok(None);
    };
    let targets = |site| Evaluator::new(context.variables, site, &context.work).targets(site);
    let mut drawn = BTreeSet::new();
    for other in
        context.definitions(name).into_iter().filter(|other| other.relation.draw().is_some())
    {
        drawn.extend(targets(other)?.into_iter().flatten());
    }
    let own = if drawn.is_empty() { Vec::new() } else { targets(site)?.unwrap_or_default() };
    let Some(&shared) = own.iter().find(|at| drawn.contains(at)) else { return Ok(None) };
    let (variable, place) = (&context.variables[name], site.relation.place());
    let is_gappy = |name: &str| {
        context.definitions(name).is_empty()
            && context.variables[name].values.iter().any(|x| x.is_nan())
    };
    let is_unknown =
        |name: &str| !is_gappy(name) && context.variables[name].values.iter().any(|x| x.is_nan());
    let reads = || value.parts().filter_map(Expr::name);
    let unsettled = own.iter().filter(|&&at| variable.values[at].is_nan()).count();
    let missing: usize = reads()
        .map(|name| context.variables[name].values.iter().filter(|x| x.is_nan()).count())
        .sum();
    if unsettled > 0 && (reads().any(is_unknown) || unsettled > missing) {
        let cause =
            "has both a `<-` and a `~`. That is allowed only where the data alone give it a number";
        let at = own.iter().copied().find(|&at| variable.values[at].is_nan()).unwrap_or(shared);
        return Err(place.fault(format!("`{}` {cause}", variable.element_name(name, at))));
    }
    if let Some(&at) =
        own.iter().find(|&&at| variable.data.as_ref().is_some_and(|data| !data[at].is_nan()))
    {
        return Err(variable.fault(
            name,
            at,
            place,
            "is defined with `<-`, but already has a value",
        ));
    }
    context.variables.entry(name.to_owned()).and_modify(
        |Variable { data, values, source, .. }| {
            let data = data.get_or_insert_with(|| vec![f64::NAN; values.len()]);
            own.iter().for_each(|&at| data[at] = values[at]);
            *source = None;
        },
    );
    if value.number().is_none() {
        context.note(
            site,
            format!("`{name}` is computed from the data and then observed, so it is a field"),
        );
    }
    Ok(Some(Vec::new()))
}
