//! Infers each field's type from its use and its values, and what is known of each expression.

use std::collections::{BTreeMap, BTreeSet};

use super::{Sizes, Variable, Variables};
use crate::syntax::{Draw, Expr, Kind, Right, Site};
use crate::vocabulary::distributions::Domain;
use crate::vocabulary::functions::{self, Wholeness};

/// What one element of a field holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Element<'a> {
    Real,
    Count,
    Integer,
    /// A subscript or a bound.
    Position,
    /// A member of the named size.
    Index(&'a str),
}

pub(crate) struct Types<'a> {
    variables: &'a Variables,
    definitions: BTreeMap<&'a str, Vec<&'a Right>>,
    elements: BTreeMap<&'a str, Element<'a>>,
    /// The variables that are whole numbers by construction.
    whole: BTreeSet<&'a str>,
}

impl<'a> Types<'a> {
    pub fn new(sites: &[Site<'a>], variables: &'a Variables, sizes: &Sizes<'a>) -> Self {
        let mut definitions: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for relation in sites.iter().map(|site| site.relation) {
            definitions
                .entry(relation.target.name().unwrap_or_default())
                .or_default()
                .push(&relation.right);
        }
        let mut types =
            Self { variables, definitions, elements: BTreeMap::new(), whole: BTreeSet::new() };
        let positions = types.feeding(sites.iter().flat_map(position_roots));
        let counts = types.feeding(sites.iter().flat_map(count_roots));
        for (name, variable) in variables.iter().filter(|(_, variable)| variable.data.is_some()) {
            let name = name.as_str();
            let element = match whole_range(variable) {
                _ if types.draws(name).any(is_continuous) => Element::Real,
                Some((least, _))
                    if least < 0.0 && (positions.contains(name) || counts.contains(name)) =>
                {
                    Element::Integer
                }
                Some(range) if positions.contains(name) => types.index(name, range, sites, sizes),
                Some(_) if counts.contains(name) => Element::Count,
                _ => Element::Real,
            };
            types.elements.insert(name, element);
        }
        types.find_whole();
        types
    }

    fn draws(&self, name: &str) -> impl Iterator<Item = &'a Draw> {
        let rights = self.definitions.get(name).into_iter().flatten();
        rights.filter_map(|right| if let Right::Draw(draw) = right { Some(draw) } else { None })
    }

    /// The variables that must be whole for these expressions to be whole by construction.
    fn feeding(&self, roots: impl Iterator<Item = &'a Expr>) -> BTreeSet<&'a str> {
        let (mut stack, mut names): (Vec<&Expr>, _) = (roots.collect(), BTreeSet::new());
        while let Some(expr) = stack.pop() {
            match &expr.kind {
                Kind::Read(name, _) if names.insert(name.as_str()) => {
                    for right in self.definitions.get(name.as_str()).into_iter().flatten() {
                        if let Right::Value { link: None, value } = right {
                            stack.push(value);
                        }
                    }
                }
                Kind::Call(name, arguments)
                    if name == ":" || wholeness(name) == Wholeness::IfArguments =>
                {
                    stack.extend(&arguments[usize::from(name == "ifelse")..]);
                }
                _ => {}
            }
        }
        names
    }

    /// A field is an index if every axis that it subscripts runs over one size.
    fn index(
        &self,
        name: &str,
        (_, most): (f64, f64),
        sites: &[Site<'a>],
        sizes: &Sizes<'a>,
    ) -> Element<'a> {
        let mut used = BTreeSet::new();
        for (array, subscripts) in sites.iter().flat_map(Site::parts).filter_map(Expr::read) {
            let axes = (0..subscripts.len()).filter(|&k| subscripts[k].name() == Some(name));
            used.extend(axes.map(|axis| sizes.of((array, axis))));
        }
        let variable = &self.variables[name];
        let plain = variable.rank() > 0
            && variable.windows.is_empty()
            && !self.definitions.contains_key(name);
        match Vec::from_iter(used)[..] {
            [Some(size)] if plain && self.variables[size].values.first() >= Some(&most) => {
                Element::Index(size)
            }
            _ => Element::Position,
        }
    }

    /// Starts from every variable and strikes out, so that a recursion of whole numbers stays.
    fn find_whole(&mut self) {
        self.whole = self.variables.keys().map(String::as_str).collect();
        loop {
            let real: Vec<&str> =
                self.whole.iter().copied().filter(|name| !self.stays_whole(name)).collect();
            if real.is_empty() {
                return;
            }
            real.iter().for_each(|name| _ = self.whole.remove(name));
        }
    }

    fn stays_whole(&self, name: &str) -> bool {
        let whole = |right: &&Right| match right {
            Right::Value { link, value } => link.is_none() && self.is_whole(value),
            Right::Draw(draw) => !is_continuous(draw),
            Right::Term(_) => true,
        };
        self.elements.get(name) != Some(&Element::Real)
            && self.definitions.get(name).into_iter().flatten().all(whole)
    }

    pub fn element(&self, name: &str) -> Element<'a> {
        self.elements.get(name).copied().unwrap_or(Element::Real)
    }

    pub fn is_whole(&self, expr: &Expr) -> bool {
        match &expr.kind {
            Kind::Number(value) => value.fract() == 0.0 && value.abs() < 1e9,
            Kind::Counter(_) | Kind::All => true,
            Kind::Read(name, _) => self.whole.contains(name.as_str()),
            Kind::Call(name, arguments) => match wholeness(name) {
                Wholeness::IfArguments => {
                    arguments[usize::from(name == "ifelse")..].iter().all(|it| self.is_whole(it))
                }
                other => other == Wholeness::Always,
            },
        }
    }

    /// The number of axes that an expression's value has.
    pub fn rank(&self, expr: &Expr) -> usize {
        let widest = || expr.children().iter().map(|child| self.rank(child)).max().unwrap_or(0);
        match &expr.kind {
            Kind::Number(_) | Kind::Counter(_) => 0,
            Kind::All => 1,
            Kind::Read(name, subscripts) if subscripts.is_empty() => self.variables[name].rank(),
            Kind::Read(_, subscripts) => subscripts.iter().filter(|it| self.rank(it) > 0).count(),
            Kind::Call(name, arguments) => match (name.as_str(), &arguments[..]) {
                (":" | "c" | "dim" | "rep" | "sort" | "order" | "rank", _)
                    if name != "rank" || arguments.len() == 1 =>
                {
                    1
                }
                ("%*%", [left, right]) => match (self.rank(left), self.rank(right)) {
                    (0, rank) | (rank, 0) => rank,
                    (left, right) => left + right - 2,
                },
                ("t" | "inverse" | "mexp", _) => widest(),
                _ if functions::find_aggregate(name).is_some() => 0,
                _ => widest(),
            },
        }
    }

    /// Whether an expression is a variable, or a number, that is never negative.
    pub fn is_positive(&self, expr: &Expr) -> bool {
        let Some(name) = expr.name() else {
            return expr.number().is_some_and(|value| value >= 0.0);
        };
        let positive = |right: &&Right| match right {
            Right::Value { link: Some(_), .. } => true,
            Right::Value { value, .. } => value.call("exp").or(value.call("sqrt")).is_some(),
            Right::Draw(draw) => {
                let lower = draw.limits.as_ref().and_then(|limits| limits.lower.as_ref());
                let lower = lower.or(draw.arguments.first().filter(|_| draw.name == "dunif"));
                lower.and_then(Expr::number).is_some_and(|lower| lower >= 0.0)
                    || matches!(support(draw), Domain::Positive | Domain::Probability)
            }
            Right::Term(_) => false,
        };
        let mut data = self.variables[name].data.iter().flatten();
        data.all(|value| value.is_nan() || *value > 0.0)
            && self.definitions.get(name).into_iter().flatten().all(positive)
    }

    /// Whether an expression reads an unknown whose every element ranges over the real line.
    pub fn is_unbounded(&self, expr: &Expr) -> bool {
        let unbounded =
            |right: &&Right| matches!(right, Right::Draw(draw) if draw.spans_the_line());
        let unknown = expr.name().filter(|&name| self.variables[name].data.is_none());
        unknown
            .and_then(|name| self.definitions.get(name))
            .is_some_and(|all| all.iter().all(unbounded))
    }
}

fn support(draw: &Draw) -> Domain {
    draw.law().map_or(Domain::Other, |law| law.support)
}

fn is_continuous(draw: &Draw) -> bool {
    draw.law().is_some_and(|law| !law.is_discrete() && law.rust != "Sum")
}

fn wholeness(function: &str) -> Wholeness {
    let scalar = functions::find_scalar(function).map(|function| function.whole);
    scalar
        .or(functions::find_aggregate(function).map(|function| function.whole))
        .unwrap_or(Wholeness::Never)
}

/// The least and the greatest of a field's values, if all are whole.
fn whole_range(variable: &Variable) -> Option<(f64, f64)> {
    let bounds = variable
        .windows
        .values()
        .flat_map(|&(lower, upper)| [lower, upper])
        .filter(|bound| bound.is_finite());
    let mut values =
        variable.data.iter().flatten().copied().filter(|value| !value.is_nan()).chain(bounds);
    values.try_fold((0.0, 0.0), |(least, most): (f64, f64), value| {
        (value.fract() == 0.0 && value.abs() < 9e15).then_some((least.min(value), most.max(value)))
    })
}

/// Subscripts, the bounds of loops and ranges, and counts of repeats.
fn position_roots<'a>(site: &Site<'a>) -> Vec<&'a Expr> {
    let within = |part: &'a Expr| match &part.kind {
        Kind::Read(_, subscripts) => &subscripts[..],
        Kind::Call(name, arguments) if name == ":" => arguments,
        Kind::Call(name, arguments) if ["[", "rep", "ranked", "rank"].contains(&name.as_str()) => {
            &arguments[1..]
        }
        _ => &[],
    };
    site.bounds().chain(site.parts().flat_map(within)).collect()
}

/// What a discrete distribution observes, and its arguments that count.
fn count_roots<'a>(site: &Site<'a>) -> Vec<&'a Expr> {
    let Some((draw, law)) = site.relation.law() else {
        return Vec::new();
    };
    let counts = draw
        .arguments
        .iter()
        .zip(law.parameters)
        .filter(|(_, (_, domain))| *domain == Domain::Count);
    let observed = Some(&site.relation.target).filter(|_| !is_continuous(draw));
    counts.map(|(argument, _)| argument).chain(observed).collect()
}
