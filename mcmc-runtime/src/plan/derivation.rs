//! Puts a conditional into a statistician's words, for the plan.

use super::elements::Class;
use crate::conditional::{Conditional, Conjugacy, Form, Group, Neighbourhood};
use crate::distributions::{Family, Link};
use crate::graph::Graph;
use crate::program::{Body, Known, Plate};

/// The prior and children of a lane, such as "Exponential prior, shape of N Gamma children".
pub(super) fn factors(graph: &Graph, around: &Neighbourhood, lanes: usize) -> String {
    let mut groups: Vec<&Group> = around.groups.iter().collect();
    groups.sort_by_key(|group| !group.is_prior());
    let mut parts: Vec<String> = Vec::new();
    for groups in groups
        .chunk_by(|a, b| std::ptr::eq(a.statement, b.statement) && a.is_prior() == b.is_prior())
    {
        let (group, name) = (groups[0], distribution(groups[0]));
        let count = count(graph, groups, lanes);
        let children = if count == "1" { "child" } else { "children" };
        let role = group
            .sole_argument()
            .and_then(|k| argument_name(group, k))
            .map_or(String::new(), |role| format!("{role} of "));
        parts.push(if group.is_prior() {
            format!("{name} prior")
        } else {
            format!("{role}{count} {name} {children}")
        });
    }
    parts.join(", ")
}

/// A conjugate conditional, such as `Gamma(shape + failures[i], rate + hours[i])`.
pub(super) fn conjugate(graph: &Graph, class: &Class, conjugacy: Conjugacy) -> String {
    let lanes = class.positions.len();
    let limited = class.around.groups.iter().any(|group| {
        group.is_prior()
            && (group.statement.limits().is_some()
                || family(group).is_some_and(|family| matches!(family, Family::Uniform)))
    });
    let name = match conjugacy {
        Conjugacy::Normal => "Normal".to_owned(),
        Conjugacy::Beta => "Beta".to_owned(),
        Conjugacy::Gamma(1.0) => "Gamma".to_owned(),
        Conjugacy::Gamma(-1.0) => "InverseGamma".to_owned(),
        Conjugacy::Gamma(power) => format!("Gamma in its power {power}"),
    };
    let truncated = if limited { "truncated " } else { "" };
    let mut groups: Vec<(&Group, Form)> = class
        .around
        .groups
        .iter()
        .zip(class.conditional.parts.iter().map(|part| part.form))
        .collect();
    groups.sort_by_key(|(group, _)| !group.is_prior());
    let pairs = groups.iter().map(|&(group, form)| pair(graph, class, group, form));
    match pairs.collect::<Option<Vec<_>>>().filter(|pairs| {
        pairs.len() <= 3 && matches!(conjugacy, Conjugacy::Gamma(1.0) | Conjugacy::Beta)
    }) {
        Some(pairs) => {
            let (first, second): (Vec<String>, Vec<String>) = pairs.into_iter().unzip();
            format!("{truncated}{name}({}, {})", first.join(" + "), second.join(" + "))
        }
        None => format!("{truncated}{name}, from its {}", factors(graph, &class.around, lanes)),
    }
}

/// What a group adds to the two parameters of a gamma or a beta, if that can be said briefly.
fn pair(graph: &Graph, class: &Class, group: &Group, form: Form) -> Option<(String, String)> {
    let text = |k: usize| group.formulas[k].formula.text.trim_end_matches(".0").to_owned();
    if group.is_prior() {
        return matches!(family(group)?, Family::Gamma(Link::Identity) | Family::Beta)
            .then(|| (text(0), text(1)));
    }
    let y = group.statement.target_text;
    let count = count(graph, &[group], class.positions.len());
    let whole = whole_plates(graph, &[group], class.positions.len()).is_some();
    let total = |term: String| match (count.as_str(), term.contains('[')) {
        ("1", _) => term,
        (_, true) if whole && term == y && group.statement.plates.len() == 1 => {
            format!("sum({})", y.split('[').next().unwrap_or(y))
        }
        (_, true) => format!("sum({term})"),
        _ if term == "1" => count.clone(),
        _ => format!("{count} * {term}"),
    };
    let k = group.sole_argument().filter(|_| !group.is_integrated())?;
    (text(0).len() <= 30).then_some(())?;
    let unknown = graph.program.variables[graph.variable_at(class.positions[0])?].name;
    let coefficient =
        other_factors(&text(k), unknown).filter(|_| Conditional::chooser(group).is_none())?;
    let times =
        |term: String| if coefficient == "1" { term } else { format!("{coefficient} * {term}") };
    Some(match (family(group)?, form) {
        (Family::Poisson(_), _) => (total(y.to_owned()), total(coefficient)),
        (Family::Gamma(_), _) => (total(text(0)), total(times(y.to_owned()))),
        (Family::Normal, _) => {
            let mean = if text(0).contains(' ') { format!("({})", text(0)) } else { text(0) };
            (format!("{count} / 2"), format!("{} / 2", total(times(format!("({y} - {mean})^2")))))
        }
        (Family::Binomial(_), Form::Probability) if coefficient == "1" => {
            (total(y.to_owned()), total(format!("{} - {y}", text(1))))
        }
        _ => return None,
    })
}

/// A plain product with one variable's factor left out.
fn other_factors(product: &str, variable: &str) -> Option<String> {
    let factors: Vec<&str> = product.split(" * ").collect();
    let others: Vec<&str> = factors
        .iter()
        .copied()
        .filter(|factor| factor.split('[').next() != Some(variable))
        .collect();
    let plain = !factors.iter().any(|factor| factor.contains([' ', '(']));
    (plain && others.len() + 1 == factors.len())
        .then(|| if others.is_empty() { "1".to_owned() } else { others.join(" * ") })
}

/// The number of rows that a lane has in some groups of one statement, before any were folded.
fn count(graph: &Graph, groups: &[&Group], lanes: usize) -> String {
    whole_plates(graph, groups, lanes).unwrap_or_else(|| {
        let each = rows(graph, groups) / lanes as f64;
        if each.fract() == 0.0 { format!("{each}") } else { format!("about {}", each.ceil()) }
    })
}

fn rows(graph: &Graph, groups: &[&Group]) -> f64 {
    groups.iter().flat_map(|group| &group.rows).map(|&row| graph.weights[row as usize]).sum()
}

/// The plates' sizes by name, if a lone unknown has every row of the statement as a child.
fn whole_plates(graph: &Graph, groups: &[&Group], lanes: usize) -> Option<String> {
    let size = |plate: &Plate| match (&plate.start, &plate.end) {
        (Known::Number(0.0), end) => Some(graph.program.variables[end.scalar()?].name),
        _ => None,
    };
    let sizes: Vec<&str> = groups[0].statement.plates.iter().map(size).collect::<Option<_>>()?;
    let all = rows(graph, groups) == graph.locate(groups[0].rows[0]).0.count as f64;
    (all && lanes == 1 && !sizes.is_empty()).then(|| sizes.join(" * "))
}

fn family(group: &Group) -> Option<Family> {
    match group.statement.body {
        Body::Scalar { family, .. } => Some(family),
        _ => None,
    }
}

/// The distribution's name as the user wrote it.
pub(super) fn distribution(group: &Group) -> &'static str {
    let right = group.statement.text.split_once('~').map_or("log_density", |(_, right)| right);
    right.trim_start().split('(').next().unwrap_or(right)
}

fn argument_name(group: &Group, k: usize) -> Option<&'static str> {
    let names: &[&str] = match family(group)? {
        Family::Normal | Family::LogNormal => &["mean", "scale"],
        Family::StudentT => &["location", "scale", "degrees of freedom"],
        Family::Gamma(_) | Family::Weibull(_) => &["shape", "rate"],
        Family::Poisson(_) => &["rate"],
        Family::Binomial(_) => &["probability", "trials"],
        Family::Uniform => &["bound", "bound"],
        _ => &[],
    };
    names.get(k).copied()
}
