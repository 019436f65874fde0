//! Expressions as a graph in which equal subexpressions are one node.

use crate::parse::Binary;
use crate::tables::functions::{Function, Gives};
use std::collections::{HashMap, HashSet};

pub type VariableId = usize;
pub type PlateId = usize;

/// A node of the graph. A node's children have smaller ids than it has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Id(usize);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// The bits of an `f64`.
    Number(u64),
    Plate(PlateId),
    /// The position along an axis of an array value. None is left once `check` is done.
    Axis(usize),
    Length(VariableId, usize),
    /// An element, or a slice for a reduction or an array argument.
    Read(Access),
    Apply(Operator, Vec<Id>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Access {
    pub variable: VariableId,
    pub subscripts: Vec<Subscript>,
}

/// Positions count from zero, whatever the model's origin.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Subscript {
    At(Id),
    Range(Id, Id),
    All,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Negate,
    /// Its symbol, and whether it asks about order rather than equality.
    Compare(&'static str, bool),
    If,
    Function(&'static Function),
    Reduce(Reduction),
    /// A function or constant of the user's, by its place in `Model::outside`.
    Outside(usize),
    /// A method of a family, such as `cdf`. The point comes before the family's arguments.
    Distribution {
        method: &'static str,
        family: &'static str,
    },
}

/// A function of slices. `Interp` takes a number first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reduction {
    Sum,
    Product,
    Mean,
    Variance,
    Min,
    Max,
    Dot,
    Interp,
}

/// When a value is settled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Data,
    /// It reads a field that a statement defines, which a fit may treat as unknown.
    Observed,
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Wholeness {
    Whole,
    /// Only the data, or code outside the model, can tell.
    Unsure,
    Real,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Traits {
    pub level: Level,
    pub wholeness: Wholeness,
}

impl Traits {
    pub const WHOLE_DATA: Self = Self { level: Level::Data, wholeness: Wholeness::Whole };

    pub fn join(self, other: Self) -> Self {
        Self { level: self.level.max(other.level), wholeness: self.wholeness.max(other.wholeness) }
    }
}

struct Entry {
    node: Node,
    traits: Traits,
    /// The number of nodes if nothing were shared.
    size: usize,
}

#[derive(Default)]
pub struct Graph {
    entries: Vec<Entry>,
    ids: HashMap<Node, Id>,
    /// The traits of each variable's elements.
    pub variables: Vec<Traits>,
}

impl std::ops::Index<Id> for Graph {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.entries[id.0].node
    }
}

impl Graph {
    /// Adds a node exactly as it is. `apply` simplifies first.
    pub fn intern(&mut self, node: Node) -> Id {
        if let Some(&id) = self.ids.get(&node) {
            return id;
        }
        let id = Id(self.entries.len());
        let size =
            node.children().iter().fold(1, |sum, &child| self.size(child).saturating_add(sum));
        self.entries.push(Entry { traits: self.derive_traits(&node), node: node.clone(), size });
        self.ids.insert(node, id);
        id
    }

    pub fn number(&mut self, value: f64) -> Id {
        // Adding zero turns -0 into 0.
        self.intern(Node::Number((value + 0.0).to_bits()))
    }

    pub fn read(&mut self, variable: VariableId, subscripts: Vec<Subscript>) -> Id {
        self.intern(Node::Read(Access { variable, subscripts }))
    }

    pub fn literal(&self, id: Id) -> Option<f64> {
        match self[id] {
            Node::Number(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    pub fn access(&self, id: Id) -> Option<&Access> {
        match &self[id] {
            Node::Read(access) => Some(access),
            _ => None,
        }
    }

    /// The operands, if the node applies this operator.
    pub fn operands(&self, id: Id, operator: Operator) -> Option<&[Id]> {
        match &self[id] {
            Node::Apply(own, operands) if *own == operator => Some(operands),
            _ => None,
        }
    }

    /// The arguments, if the node calls this function.
    pub fn arguments(&self, id: Id, name: &str) -> Option<&[Id]> {
        match &self[id] {
            Node::Apply(Operator::Function(own), operands) if own.name == name => Some(operands),
            _ => None,
        }
    }

    pub fn traits(&self, id: Id) -> Traits {
        self.entries[id.0].traits
    }

    pub fn is_data(&self, id: Id) -> bool {
        self.traits(id).level == Level::Data
    }

    pub fn size(&self, id: Id) -> usize {
        self.entries[id.0].size
    }

    /// The nodes under some roots, children first. `edges` says which way the search may go.
    pub fn search(&self, roots: &[Id], edges: impl Fn(Id) -> Vec<Id>) -> Vec<Id> {
        let (mut seen, mut stack) = (HashSet::new(), roots.to_vec());
        while let Some(id) = stack.pop() {
            if seen.insert(id) {
                stack.extend(edges(id));
            }
        }
        let mut found: Vec<Id> = seen.into_iter().collect();
        found.sort_unstable();
        found
    }

    /// Every node under some roots, children first.
    pub fn reachable(&self, roots: &[Id]) -> Vec<Id> {
        self.search(roots, |id| self[id].children())
    }

    /// The same node over other children.
    pub fn rebuild(&mut self, id: Id, mut child: impl FnMut(Id) -> Id) -> Id {
        match &self[id] {
            Node::Read(access) => {
                let subscripts =
                    access.subscripts.iter().map(|subscript| subscript.map(&mut child));
                self.read(access.variable, subscripts.collect())
            }
            Node::Apply(operator, operands) => {
                let (operator, new) = (*operator, operands.iter().copied().map(child).collect());
                if *operands == new { id } else { self.apply(operator, new) }
            }
            _ => id,
        }
    }

    /// Replaces some nodes, all at once.
    pub fn substitute(&mut self, root: Id, pairs: &[(Id, Id)]) -> Id {
        if pairs.iter().all(|(old, new)| old == new) {
            return root;
        }
        let mut done: HashMap<Id, Id> = pairs.iter().copied().collect();
        for id in self.reachable(&[root]) {
            if !done.contains_key(&id) {
                let rebuilt = self.rebuild(id, |child| done[&child]);
                done.insert(id, rebuilt);
            }
        }
        done[&root]
    }

    /// Brings some nodes' traits up to date with their children's and variables'.
    pub fn refresh(&mut self, ids: &[Id]) {
        for id in ids {
            self.entries[id.0].traits = self.derive_traits(&self.entries[id.0].node);
        }
    }

    pub fn refresh_all(&mut self) {
        self.refresh(&(0..self.entries.len()).map(Id).collect::<Vec<_>>());
    }

    fn derive_traits(&self, node: &Node) -> Traits {
        let join =
            |ids: &[Id]| ids.iter().fold(Traits::WHOLE_DATA, |all, &id| all.join(self.traits(id)));
        let inner = join(&node.children());
        let wholeness = match node {
            Node::Number(bits) if f64::from_bits(*bits).fract() != 0.0 => Wholeness::Real,
            Node::Read(access) => {
                let own = self.variables[access.variable];
                return Traits { level: own.level.max(inner.level), ..own };
            }
            Node::Apply(Operator::If, operands) => join(&operands[1..]).wholeness,
            Node::Apply(operator, _) => operator.wholeness(inner.wholeness),
            _ => Wholeness::Whole,
        };
        Traits { wholeness, ..inner }
    }
}

impl Node {
    pub fn children(&self) -> Vec<Id> {
        match self {
            Self::Read(access) => access.expressions(),
            Self::Apply(_, operands) => operands.clone(),
            _ => Vec::new(),
        }
    }
}

impl Access {
    pub fn expressions(&self) -> Vec<Id> {
        self.subscripts.iter().flat_map(|subscript| subscript.expressions()).collect()
    }

    /// The number of axes of the value read.
    pub fn rank(&self) -> usize {
        self.subscripts.iter().filter(|subscript| subscript.is_free()).count()
    }
}

impl Subscript {
    /// Whether it leaves an axis in the value read.
    pub fn is_free(self) -> bool {
        !matches!(self, Self::At(_))
    }

    pub fn map(self, mut change: impl FnMut(Id) -> Id) -> Self {
        match self {
            Self::At(position) => Self::At(change(position)),
            Self::Range(start, end) => Self::Range(change(start), change(end)),
            Self::All => Self::All,
        }
    }

    pub fn expressions(self) -> Vec<Id> {
        match self {
            Self::At(position) => vec![position],
            Self::Range(start, end) => vec![start, end],
            Self::All => Vec::new(),
        }
    }
}

impl Operator {
    pub fn comparison(binary: Binary) -> Self {
        Self::Compare(binary.symbol(), !matches!(binary, Binary::Equal | Binary::NotEqual))
    }

    /// Whether the value is continuous in an operand, with a derivative that the compiler knows.
    pub fn is_smooth_in(self, operand: usize) -> bool {
        match self {
            Self::Add | Self::Subtract | Self::Multiply | Self::Divide | Self::Negate => true,
            Self::If => operand > 0,
            Self::Function(function) => !function.slopes.is_empty(),
            Self::Reduce(reduction) => reduction != Reduction::Interp || operand != 1,
            Self::Remainder | Self::Compare(..) | Self::Outside(_) | Self::Distribution { .. } => {
                false
            }
        }
    }

    fn wholeness(self, operands: Wholeness) -> Wholeness {
        match self {
            Self::Compare(..) => Wholeness::Whole,
            Self::Divide
            | Self::Reduce(Reduction::Mean | Reduction::Variance | Reduction::Interp) => {
                Wholeness::Real
            }
            Self::Outside(_) | Self::Distribution { .. } => Wholeness::Unsure,
            Self::Function(function) => match function.gives {
                Gives::Whole => Wholeness::Whole,
                Gives::Alike => operands,
                Gives::Real if function.name == "pow" => operands.max(Wholeness::Unsure),
                Gives::Real => Wholeness::Real,
            },
            _ => operands,
        }
    }
}

impl Reduction {
    /// Its name in the language and in the runtime's prelude.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sum => "sum",
            Self::Product => "product",
            Self::Mean => "mean",
            Self::Variance => "variance",
            Self::Min => "min",
            Self::Max => "max",
            Self::Dot => "dot",
            Self::Interp => "interp",
        }
    }
}
