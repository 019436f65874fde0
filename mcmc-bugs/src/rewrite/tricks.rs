//! The zeros and ones tricks, and the distributions that are spelled with others.

use super::spelling::{formula, template};
use super::{Context, Replacement, restated, term};
use crate::analysis::{Evaluator, Halt, Variable, fresh_name};
use crate::syntax::{Draw, Expr, Item, Kind, Plate, Relation, Right, Site, element};

/// An observed zero from `dpois(phi)` adds `-phi` to the log density, and an observed one from
/// `dbern(p)` adds `log(p)`. Real data that happen to be constant stay as they are.
pub(super) fn zeros_and_ones(context: &mut Context<'_>, site: &Site<'_>) -> Replacement {
    let (Some(draw), Some(name)) = (site.relation.draw(), site.relation.target.name()) else {
        return Ok(None);
    };
    let (place, argument) = (draw.place, draw.arguments.first().cloned());
    let (trick, constant, function) = match (draw.name.as_str(), &draw.limits) {
        ("dloglik", _) => return Ok(argument.map(|argument| vec![term(site, argument)])),
        ("dpois", None) => ("zero", 0.0, "-"),
        ("dbern", None) => ("one", 1.0, "log"),
        _ => return Ok(None),
    };
    let variable = &context.variables[name];
    let stem = name.split(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or(name).to_lowercase();
    let named = stem.strip_prefix(trick).is_some_and(|rest| ["", "s", "es"].contains(&rest));
    let constant =
        variable.data.as_ref().is_some_and(|data| data.iter().all(|&value| value == constant));
    if !constant || !(named || variable.source.is_none()) {
        return Ok(None);
    }
    context.note(
        site,
        format!("`{name}` is the {trick}s trick, so its term goes straight into the log density"),
    );
    Ok(Some(vec![term(site, place.call(function, Vec::from_iter(argument)))]))
}

/// With no data on the left, an observable function is only a function.
pub(super) fn unobserved_functions(context: &mut Context<'_>, site: &Site<'_>) -> Replacement {
    let (Some(draw), Some(name)) = (site.relation.draw(), site.relation.target.name()) else {
        return Ok(None);
    };
    let arguments = draw.arguments.iter().cloned();
    let value = match draw.name.as_str() {
        _ if context.variables[name].values.iter().any(|value| !value.is_nan()) => None,
        "dsum" if draw.arguments.len() <= 100 => {
            arguments.reduce(|sum, next| draw.place.call("+", [sum, next]))
        }
        "sum" | "dinterval" | "dround" => {
            Some(draw.place.call(&draw.name, arguments.collect::<Vec<_>>()))
        }
        _ => None,
    };
    Ok(value.map(|value| vec![restated(site, Right::Value { link: None, value })]))
}

/// `dsum` of vectors is a sum for each element, where `Sum` would add them all.
pub(super) fn sums(context: &mut Context<'_>, site: &Site<'_>) -> Replacement {
    let Some(draw) = site.relation.draw().filter(|draw| draw.name == "dsum") else {
        return Ok(None);
    };
    let evaluator = Evaluator::new(context.variables, site, &context.work);
    let Some(rows) = Halt::sift(evaluator.rows())? else { return Ok(None) };
    let Some(row) = rows.iter().next() else { return Ok(None) };
    match Halt::sift(evaluator.select(&site.relation.target, row))?.map(|it| it.shape.len()) {
        None | Some(0) => return Ok(None),
        Some(1) => {}
        Some(_) => {
            return Err(draw
                .place
                .fault("`dsum` of matrices is not supported. Loop over their rows"));
        }
    }
    let (place, counter) = (site.relation.place(), "element'".to_owned());
    let at = |vector: &Expr| element(vector.clone(), place.at(Kind::Counter(counter.clone())));
    let draw = Draw { arguments: draw.arguments.iter().map(at).collect(), ..draw.clone() };
    let relation = Relation {
        target: at(&site.relation.target),
        right: Right::Draw(draw),
        in_data_block: false,
    };
    let last = place.call("length", [site.relation.target.clone()]);
    let plate = Plate { counter, first: place.number(1.0), last, place };
    Ok(Some(vec![Item::Loop(plate, vec![Item::Relation(relation)])]))
}

/// The density of `dsample` is that of independent indicators given their total. `E[j, m]` adds
/// the products of each `m - 1` of the first `j - 1` weights, so its last element normalises.
const SAMPLE: &str = "
    E[1, 1] <- 1
    for (taken in 1:K) { E[1, taken + 1] <- 0 }
    for (item in 1:length(W)) {
        Y ~ dbern(V / (1 + V))
        E[item + 1, 1] <- 1
        for (taken in 1:K) { E[item + 1, taken + 1] <- E[item, taken + 1] + V * E[item, taken] }
    }
    K ~ sum(ALL)";

pub(super) fn sample(context: &mut Context<'_>, site: &Site<'_>) -> Replacement {
    let Some(draw) = site.relation.draw().filter(|draw| draw.name == "dsample") else {
        return Ok(None);
    };
    let (place, target) = (site.relation.place(), &site.relation.target);
    let [weights, total] = &draw.arguments[..] else { return Ok(None) };
    if Evaluator::new(context.variables, site, &context.work).constants(total)?.is_none() {
        return Err(total.place.fault("`dsample` with a size that is not data is not supported"));
    }
    if let Some(plate) =
        site.plates.iter().find(|plate| ["item", "taken"].contains(&plate.counter.as_str()))
    {
        return Err(plate
            .place
            .fault("`dsample` needs this counter's name for itself. Choose another"));
    }
    let counter = |name: &str| place.at(Kind::Counter(name.to_owned()));
    let counters: Vec<Expr> = site.plates.iter().map(|plate| counter(&plate.counter)).collect();
    let name =
        fresh_name(context.variables, &format!("{}.normaliser", target.name().unwrap_or_default()));
    let variable = Variable { place, subscripts: Some(counters.len() + 2), ..Variable::default() };
    context.variables.insert(name.clone(), variable);
    let bindings = [
        ("E", place.at(Kind::Read(name, counters))),
        ("K", total.clone()),
        ("W", weights.clone()),
        ("V", element(weights.clone(), counter("item"))),
        ("Y", element(target.clone(), counter("item"))),
        ("ALL", target.clone()),
    ];
    let mut items = template(SAMPLE.trim(), &bindings, place)?;
    if let Some(Item::Relation(sum)) = items.last_mut() {
        // The total is observed afresh in each pass of a loop, so it must name every counter.
        let nothing =
            |plate: &&Plate| place.call("*", [place.number(0.0), counter(&plate.counter)]);
        let zeros = site.plates.iter().map(nothing).chain([place.number(0.0)]);
        sum.target = zeros.fold(total.clone(), |total, zero| place.call("+", [total, zero]));
    }
    let constant = formula("sum(log(1 + W)) - log(E[length(W) + 1, K + 1])", &bindings, place)?;
    items.push(term(site, constant));
    context.note(
        site,
        "`dsample` is written as indicators with a fixed total, which has JAGS's density",
    );
    Ok(Some(items))
}

/// BUGS has no discrete uniform, so models spell one as `dcat` on equal weights that they set.
pub(super) fn uniform(context: &mut Context<'_>, site: &Site<'_>) -> Replacement {
    let lone = |draw: &&Draw| draw.name == "dcat" && site.plates.is_empty();
    let Some(draw) = site.relation.draw().filter(lone) else { return Ok(None) };
    let (place, weights) = (draw.place, &draw.arguments[0]);
    if weights.name().is_none_or(|name| context.variables[name].data.is_some()) {
        return Ok(None);
    }
    let known = Evaluator::new(context.variables, site, &context.work).constants(weights)?;
    let Some([value]) = known.as_deref() else { return Ok(None) };
    let skipped = value.elements().iter().take_while(|&&weight| weight == 0.0).count();
    let rest = &value.elements()[skipped..];
    let equal = |weight: &f64| *weight == rest[0] && *weight > 0.0 && weight.is_finite();
    if value.shape().len() != 1 || rest.is_empty() || !rest.iter().all(equal) {
        return Ok(None);
    }
    context.note(site, "the weights of `dcat` are equal, so it is a discrete uniform");
    let arguments =
        vec![place.number(skipped as f64 + 1.0), place.call("length", [weights.clone()])];
    let draw = Draw { name: "discrete uniform".to_owned(), arguments, ..draw.clone() };
    Ok(Some(vec![restated(site, Right::Draw(draw))]))
}
