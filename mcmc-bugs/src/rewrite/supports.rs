//! Priors that are wider than their use allows.

use std::collections::BTreeSet;

use super::{Context, Replacement, restated};
use crate::analysis::{Evaluator, Halt};
use crate::fault::Result;
use crate::syntax::{Draw, Limits, Right, Site};
use crate::vocabulary::distributions::Domain;

/// `model!` refuses an unknown on the whole real line as a bare precision, rate or probability.
/// Values out of range have no density there, so a bound on the prior leaves the posterior as it
/// is, provided that every element is used so.
pub(super) fn narrow(context: &mut Context<'_>, site: &Site<'_>) -> Replacement {
    let (Some(draw), Some(name)) = (site.relation.draw(), site.relation.target.name()) else {
        return Ok(None);
    };
    if !draw.spans_the_line() || context.variables[name].data.is_some() {
        return Ok(None);
    }
    let place = draw.place;
    for (domain, upper, range) in [
        (Domain::Probability, Some(place.number(1.0)), "between 0 and 1"),
        (Domain::Positive, None, "positive"),
    ] {
        let used = used_as(context, name, domain)?;
        if used.is_empty() {
            continue;
        }
        let own = Evaluator::new(context.variables, site, &context.work).targets(site)?;
        if own.is_some_and(|own| own.iter().all(|at| used.contains(at))) {
            context.note(
                site,
                format!(
                    "`{name}` must be {range} where it is used, so its prior is bounded to match"
                ),
            );
            let limits = Some(Limits { lower: Some(place.number(0.0)), upper, renormalise: false });
            return Ok(Some(vec![restated(site, Right::Draw(Draw { limits, ..draw.clone() }))]));
        }
    }
    Ok(None)
}

/// The elements of a variable that are, as they stand, an argument with this domain.
fn used_as(context: &Context<'_>, name: &str, wanted: Domain) -> Result<BTreeSet<usize>> {
    let mut used = BTreeSet::new();
    for site in context.sites {
        let Some(draw) = site.relation.draw() else { continue };
        let parameters = draw.law().map_or(&[][..], |law| law.parameters);
        for (argument, (_, domain)) in draw.arguments.iter().zip(parameters) {
            if *domain != wanted || argument.name() != Some(name) {
                continue;
            }
            let evaluator = Evaluator::new(context.variables, site, &context.work);
            for row in Halt::sift(evaluator.rows())?.iter().flat_map(|rows| rows.iter()) {
                let selection = Halt::sift(evaluator.select(argument, row))?;
                used.extend(selection.into_iter().flat_map(|it| it.positions).flatten());
            }
        }
    }
    Ok(used)
}
