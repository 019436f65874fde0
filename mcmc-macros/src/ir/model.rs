//! Variables, plates and statements.

use super::{Access, Graph, Id, Node, Piece, PlateId, Traits, VariableId};
use crate::diagnostics::Location;
use crate::parse::{Attribute, Path};
use crate::tables::distributions::Support;
use proc_macro2::Ident;
use std::collections::HashMap;

#[derive(Default)]
pub struct Model {
    /// The first index as the user writes it.
    pub origin: f64,
    pub graph: Graph,
    /// Fields, then sizes, then nodes, then hidden nodes.
    pub variables: Vec<Variable>,
    pub plates: Vec<Plate>,
    pub statements: Vec<Statement>,
    pub outside: Vec<Outside>,
    /// Hidden nodes by what they hold, so that each is computed once.
    pub(super) hidden: HashMap<(Context, Vec<Piece>), VariableId>,
}

pub struct Variable {
    pub name: String,
    /// Where it is declared or first defined. A hidden node has no identifier.
    pub ident: Option<Ident>,
    pub at: Location,
    pub role: Role,
    /// Unknown until it is inferred, and for good if its declaration is faulty.
    pub rank: Option<usize>,
    /// The most subscripts that a left side gives it, which stands in for a rank that is lost.
    pub subscripts: usize,
    /// Whether some `~` has it on the left.
    pub drawn: bool,
    /// Whether some `=` has it on the left.
    pub computed: bool,
    /// Whether a mistake lost one of its statements, so that nothing can be concluded about it.
    pub faulty: bool,
    pub docs: Vec<Attribute>,
    /// The statements that define it.
    pub definitions: Vec<usize>,
}

pub enum Role {
    Field(Field),
    Size,
    Node,
    Hidden,
}

#[derive(Default)]
pub struct Field {
    /// Its place among the struct's declared fields. An implied size has none.
    pub declaration: Option<usize>,
    pub lengths: Vec<Id>,
    pub element: Element,
    pub optional: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Element {
    Real,
    Integer,
    #[default]
    Count,
    Boolean,
    Censored {
        whole: bool,
    },
    /// The least value and one past the greatest, as the user counts.
    Index(Id, Id),
    Neighbours,
}

/// A range of the user's index values. Loops that are spelled alike are one plate.
#[derive(Clone, PartialEq, Eq)]
pub struct Plate {
    pub name: String,
    pub start: Id,
    pub end: Id,
    /// Whether it stands for an axis of a whole-array statement.
    pub implicit: bool,
    /// The conditions of the blocks around it, which may be what keeps its bounds' reads in range.
    pub guards: Vec<Id>,
}

/// What surrounds a statement.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Context {
    pub plates: Vec<PlateId>,
    /// Conditions that all hold, outermost first.
    pub guards: Vec<Id>,
}

#[derive(Clone)]
pub struct Statement {
    /// The left side.
    pub at: Location,
    pub text: String,
    pub target_text: String,
    pub context: Context,
    pub target: Target,
    pub body: Body,
    pub update: Option<Ident>,
    pub conforming: Vec<(Id, Id)>,
}

#[derive(Clone)]
pub enum Target {
    Elements(Access),
    Observed(Id),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Body {
    pub kind: BodyKind,
    /// In the runtime's order and parameterisation.
    pub arguments: Vec<Id>,
    pub limits: Option<Limits>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum BodyKind {
    Node,
    Operation(Operation),
    Scalar(Family),
    Categorical,
    /// A variant of the runtime's `Joint`.
    Joint(&'static str, Support),
    Ordered(Family),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Family {
    BuiltIn {
        name: &'static str,
        link: Link,
        support: Support,
    },
    Sum,
    Term,
    /// The user's own, by its place in `Model::outside`.
    Custom(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Link {
    Identity,
    Log,
    Logit,
    Probit,
    Cloglog,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Inverse,
    Cholesky,
    LogDeterminant,
    Exponential,
    Sort,
    Rank,
    Order,
    Outside(usize),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Limits {
    pub lower: Option<Id>,
    pub upper: Option<Id>,
    pub renormalise: bool,
}

/// An item of the user's crate.
pub struct Outside {
    pub path: Path,
    pub usage: Usage,
}

#[derive(PartialEq, Eq)]
pub enum Usage {
    Constant,
    /// Whether each argument is an array.
    Function(Vec<bool>),
    Distribution,
}

impl Model {
    pub fn new(origin: f64) -> Self {
        Self { origin, ..Self::default() }
    }

    pub fn declare(&mut self, name: String, at: Location, role: Role) -> VariableId {
        self.variables.push(Variable {
            name,
            ident: None,
            at,
            role,
            rank: None,
            subscripts: 0,
            drawn: false,
            computed: false,
            faulty: false,
            docs: Vec::new(),
            definitions: Vec::new(),
        });
        self.graph.variables.push(Traits::WHOLE_DATA);
        self.variables.len() - 1
    }

    pub fn push(&mut self, statement: Statement) {
        if let Some(access) = statement.access() {
            self.variables[access.variable].definitions.push(self.statements.len());
        }
        self.statements.push(statement);
    }

    pub fn plate(&mut self, plate: Plate) -> PlateId {
        self.plates.iter().position(|other| *other == plate).unwrap_or_else(|| {
            self.plates.push(plate);
            self.plates.len() - 1
        })
    }

    /// The plate that runs along one axis of a whole-array statement, and its index.
    pub fn implicit_plate(&mut self, axis: usize, start: Id, end: Id) -> (PlateId, Id) {
        let name = format!("k{}", axis + 1);
        let plate = self.plate(Plate { name, start, end, implicit: true, guards: Vec::new() });
        (plate, self.graph.intern(Node::Plate(plate)))
    }

    pub fn import(&mut self, path: &Path, usage: Usage) -> usize {
        let is_same =
            |known: &Outside| known.usage == usage && known.path.to_string() == path.to_string();
        self.outside.iter().position(is_same).unwrap_or_else(|| {
            self.outside.push(Outside { path: path.clone(), usage });
            self.outside.len() - 1
        })
    }

    pub fn definitions(&self, variable: VariableId) -> impl Iterator<Item = &Statement> {
        self.variables[variable].definitions.iter().map(|&index| &self.statements[index])
    }

    /// The plates whose indices some expressions read, directly or in another plate's bounds.
    pub fn plates_behind(&self, roots: &[Id]) -> Vec<PlateId> {
        let found = self.graph.search(roots, |id| match self.graph[id] {
            Node::Plate(plate) => vec![self.plates[plate].start, self.plates[plate].end],
            ref node => node.children(),
        });
        let plate = |id| if let Node::Plate(plate) = self.graph[id] { Some(plate) } else { None };
        found.into_iter().filter_map(plate).collect()
    }

    /// Every access under some expressions.
    pub fn reads(&self, roots: &[Id]) -> impl Iterator<Item = &Access> + use<'_> {
        self.graph.reachable(roots).into_iter().filter_map(|id| self.graph.access(id))
    }

    /// Every expression of a statement, on either side or around it.
    pub fn expressions(&self, statement: &Statement) -> Vec<Id> {
        let mut all = statement.body.formulas();
        all.extend(statement.target.expressions());
        all.extend(&statement.context.guards);
        all.extend(statement.conforming.iter().flat_map(|&(left, right)| [left, right]));
        let plates = statement.context.plates.iter().map(|&plate| &self.plates[plate]);
        all.extend(plates.flat_map(|plate| [plate.start, plate.end]));
        all
    }
}

impl Variable {
    pub fn field(&self) -> Option<&Field> {
        match &self.role {
            Role::Field(field) => Some(field),
            _ => None,
        }
    }

    pub fn is_hidden(&self) -> bool {
        matches!(self.role, Role::Hidden)
    }

    /// Whether it is a size that the struct does not declare.
    pub fn is_implied_size(&self) -> bool {
        matches!(self.role, Role::Size | Role::Field(Field { declaration: None, .. }))
    }

    /// Whether it is a field with no missing value.
    pub fn is_complete(&self) -> bool {
        self.field().is_some_and(|field| !field.optional)
    }
}

impl Element {
    pub fn is_real(self) -> bool {
        matches!(self, Self::Real | Self::Censored { whole: false })
    }
}

impl Statement {
    pub fn access(&self) -> Option<&Access> {
        match &self.target {
            Target::Elements(access) => Some(access),
            Target::Observed(_) => None,
        }
    }

    pub fn variable(&self) -> Option<VariableId> {
        self.access().map(|access| access.variable)
    }
}

impl Target {
    pub fn expressions(&self) -> Vec<Id> {
        match self {
            Self::Elements(access) => access.expressions(),
            Self::Observed(value) => vec![*value],
        }
    }
}

impl Body {
    pub fn new(kind: BodyKind, arguments: Vec<Id>) -> Self {
        Self { kind, arguments, limits: None }
    }

    /// The arguments, then the lower and upper limit.
    pub fn formulas(&self) -> Vec<Id> {
        let limits = self.limits.iter().flat_map(|limits| [limits.lower, limits.upper]).flatten();
        self.arguments.iter().copied().chain(limits).collect()
    }

    pub fn map(&self, mut change: impl FnMut(Id) -> Id) -> Self {
        let arguments = self.arguments.iter().copied().map(&mut change).collect();
        let limits = self.limits.map(|limits| Limits {
            lower: limits.lower.map(&mut change),
            upper: limits.upper.map(&mut change),
            ..limits
        });
        Self { kind: self.kind, arguments, limits }
    }

    pub fn is_deterministic(&self) -> bool {
        matches!(self.kind, BodyKind::Node | BodyKind::Operation(_))
    }

    /// The runtime's name for a built-in distribution on one number.
    pub fn family(&self) -> Option<&'static str> {
        match self.kind {
            BodyKind::Scalar(Family::BuiltIn { name, .. }) => Some(name),
            _ => None,
        }
    }

    /// The values that a built-in distribution takes, before any limits.
    pub fn support(&self) -> Option<Support> {
        match self.kind {
            BodyKind::Scalar(Family::BuiltIn { support, .. })
            | BodyKind::Ordered(Family::BuiltIn { support, .. })
            | BodyKind::Joint(_, support) => Some(support),
            BodyKind::Categorical => Some(Support::Discrete),
            _ => None,
        }
    }
}

impl Field {
    pub fn expressions(&self) -> Vec<Id> {
        match self.element {
            Element::Index(start, end) => [&self.lengths[..], &[start, end]].concat(),
            _ => self.lengths.clone(),
        }
    }
}
