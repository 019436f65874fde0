//! Checks on expressions that need every variable to be classified first.

use super::Checker;
use crate::diagnostics::{Diagnostic, Location};
use crate::ir::{Element, Id, Level, Model, Node, Role, Subscript, VariableId, Wholeness};
use crate::tables::distributions::{Distribution, Domain, Support};

pub enum Obligation {
    Use {
        value: Id,
        usage: Use,
        at: Location,
    },
    /// A bare index, as the user counts, along an axis.
    Dimension {
        variable: VariableId,
        axis: usize,
        index: Id,
        at: Location,
    },
    Argument {
        value: Id,
        distribution: &'static Distribution,
        name: &'static str,
        domain: Domain,
        at: Location,
    },
}

/// A place where not every number will do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    Subscript,
    LeftSubscript,
    SliceEnd,
    PlateBound,
    Length,
    Condition,
    Observed,
}

impl Use {
    fn noun(self) -> &'static str {
        match self {
            Self::Subscript => "a subscript",
            Self::LeftSubscript => "a subscript on the left",
            Self::SliceEnd => "the end of a slice",
            Self::PlateBound => "a plate's bound",
            Self::Length => "a length",
            Self::Condition => "the condition of a block",
            Self::Observed => "a function on the left of `~`",
        }
    }

    fn remedy(self) -> &'static str {
        match self {
            Self::Condition => "choose between values with an `if` expression on the right side",
            Self::Observed => "put the `~` on a new unknown, and define this one from it with `=`",
            Self::LeftSubscript => {
                "define every element, and choose among them where they are read"
            }
            _ => "go up to a fixed maximum, and switch terms off with `if` or `step`",
        }
    }
}

impl Checker<'_> {
    pub(super) fn discharge_obligations(&mut self) {
        let model = &self.model;
        let broken = self.obligations.iter().filter_map(|obligation| match *obligation {
            Obligation::Use { value, usage, at } => check_use(model, value, usage, at),
            Obligation::Dimension { variable, axis, index, at } => {
                check_dimension(model, variable, axis, index, at)
            }
            Obligation::Argument { value, distribution, name, domain, at } => check_argument(
                model,
                value,
                &format!("`{name}` of `{}`", distribution.name),
                domain,
                at,
            ),
        });
        broken.for_each(|diagnostic| self.diagnostics.push(diagnostic));
    }
}

fn check_use(model: &Model, value: Id, usage: Use, at: Location) -> Option<Diagnostic> {
    let traits = model.graph.traits(value);
    if usage != Use::Subscript && traits.level == Level::Unknown {
        let mut read = model.reads(&[value]).map(|access| access.variable);
        let unknown =
            read.find(|&variable| model.graph.variables[variable].level == Level::Unknown)?;
        return Some(Diagnostic::not_settled(
            at,
            usage.noun(),
            &model.variables[unknown].name,
            usage.remedy(),
        ));
    }
    let must_be_whole = !matches!(usage, Use::Condition | Use::Observed);
    (must_be_whole && traits.wholeness == Wholeness::Real)
        .then(|| Diagnostic::not_whole(at, usage.noun()))
}

fn check_dimension(
    model: &Model,
    variable: VariableId,
    axis: usize,
    index: Id,
    at: Location,
) -> Option<Diagnostic> {
    let own = &model.variables[variable];
    let is_declared =
        own.field().is_some() || (matches!(own.role, Role::Node) && own.definitions.len() == 1);
    let axis_size = model.axis_size(variable, axis).filter(|_| is_declared && !own.faulty)?;
    let index_size = match &model.graph[index] {
        &Node::Plate(plate) => {
            model.size_spanned(model.plates[plate].start, model.plates[plate].end)?
        }
        Node::Read(access) => match model.variables[access.variable].field()?.element {
            Element::Index(start, end) => model.size_spanned(start, end)?,
            _ => return None,
        },
        _ => return None,
    };
    let name = |size: VariableId| model.variables[size].name.as_str();
    (!are_related(model, axis_size, index_size)).then(|| {
        let index = model.text(index);
        let route = |field: &str| match own.rank {
            Some(1) => format!("{}[{field}[{index}]]", own.name),
            _ => format!("{field}[{index}]"),
        };
        let routes: Vec<String> = index_fields(model, index_size, axis_size).map(route).collect();
        Diagnostic::wrong_dimension(
            at,
            &index,
            name(index_size),
            &own.name,
            name(axis_size),
            &routes,
        )
    })
}

/// The fields that give a member of the size `to` for each member of the size `from`.
fn index_fields(model: &Model, from: VariableId, to: VariableId) -> impl Iterator<Item = &str> {
    model.variables.iter().filter_map(move |variable| {
        let field = variable.field()?;
        let (&[length], Element::Index(start, end)) = (&field.lengths[..], field.element) else {
            return None;
        };
        let joins =
            model.size_named(length) == Some(from) && model.size_spanned(start, end) == Some(to);
        joins.then_some(variable.name.as_str())
    })
}

/// Sizes are related when some range runs from one to the other, as `F..N` does.
fn are_related(model: &Model, first: VariableId, second: VariableId) -> bool {
    let plates = model.plates.iter().map(|plate| [plate.start, plate.end]);
    let targets = model.statements.iter().filter_map(|statement| statement.access());
    let slices =
        targets.flat_map(|access| &access.subscripts).filter_map(|subscript| match *subscript {
            Subscript::Range(start, end) => Some([start, end]),
            _ => None,
        });
    let names = |ends: [Id; 2], size| model.reads(&ends).any(|access| access.variable == size);
    first == second || plates.chain(slices).any(|ends| names(ends, first) && names(ends, second))
}

fn check_argument(
    model: &Model,
    value: Id,
    role: &str,
    domain: Domain,
    at: Location,
) -> Option<Diagnostic> {
    if let Some(constant) = model.graph.literal(value) {
        return (!domain.contains(constant))
            .then(|| Diagnostic::constant_out_of_range(at, role, constant, domain));
    } else if domain == Domain::Structure {
        return (!model.graph.is_data(value)).then(|| Diagnostic::structure_not_data(at));
    } else if domain == Domain::Interaction {
        let is_unknown = model.graph.traits(value).level == Level::Unknown;
        return is_unknown.then(|| Diagnostic::unknown_interaction(at, role));
    }
    let variable = model.graph.access(value)?.variable;
    let own = &model.variables[variable];
    if !matches!(own.role, Role::Node) || own.faulty {
        return None;
    }
    let always = |test: &dyn Fn(Support, bool) -> bool| {
        model.definitions(variable).all(|statement| {
            statement
                .body
                .support()
                .is_some_and(|support| test(support, statement.body.limits.is_some()))
        })
    };
    match domain {
        Domain::Positive | Domain::NonNegative | Domain::Probability => {
            always(&|support, limited| support == Support::Real && !limited)
                .then(|| Diagnostic::support_too_wide(at, &own.name, role, domain))
        }
        Domain::Whole | Domain::Count => always(&|support, _| support != Support::Discrete)
            .then(|| Diagnostic::continuous_as_count(at, &own.name, role)),
        _ => None,
    }
}
