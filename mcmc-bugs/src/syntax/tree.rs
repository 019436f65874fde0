//! The syntax tree.

use crate::fault::{Place, Result};

#[derive(Clone, Debug, Default)]
pub(crate) struct Model {
    /// The comments above the model.
    pub heading: Vec<String>,
    /// What `var` declares: each is a name with its lengths as subscripts.
    pub declarations: Vec<Expr>,
    /// The `data` block's items, then the model's.
    pub items: Vec<Item>,
    /// The first range that the two dialects read differently.
    pub doubtful_range: Option<Place>,
}

#[derive(Clone, Debug)]
pub(crate) enum Item {
    Blank,
    /// A trailing comment stays on the line before it.
    Comment {
        text: String,
        trailing: bool,
    },
    Loop(Plate, Vec<Item>),
    Relation(Relation),
}

/// `for (counter in first:last)`.
#[derive(Clone, Debug)]
pub(crate) struct Plate {
    pub counter: String,
    pub first: Expr,
    pub last: Expr,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub(crate) struct Relation {
    pub target: Expr,
    pub right: Right,
    pub in_data_block: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Right {
    /// `<- value`, perhaps through a link on the left.
    Value {
        link: Option<String>,
        value: Expr,
    },
    Draw(Draw),
    /// A term of the log density. The target is then a number.
    Term(Expr),
}

#[derive(Clone, Debug)]
pub(crate) struct Draw {
    pub name: String,
    pub arguments: Vec<Expr>,
    pub limits: Option<Limits>,
    pub place: Place,
}

/// `T(lower, upper)`, which renormalises, or `I(lower, upper)` and `C(lower, upper)`, which do not.
#[derive(Clone, Debug)]
pub(crate) struct Limits {
    pub lower: Option<Expr>,
    pub upper: Option<Expr>,
    pub renormalise: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: Kind,
    pub place: Place,
}

/// Expressions are equal wherever they stand.
impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Kind {
    Number(f64),
    Counter(String),
    /// A variable with its subscripts, of which a bare name has none.
    Read(String, Vec<Expr>),
    /// An empty subscript.
    All,
    /// A function or an operator. `:` is a range, and `[` takes an element of any vector.
    Call(String, Vec<Expr>),
}

impl Place {
    pub fn at(self, kind: Kind) -> Expr {
        Expr { kind, place: self }
    }

    pub fn number(self, value: f64) -> Expr {
        self.at(Kind::Number(value))
    }

    pub fn call(self, name: &str, arguments: impl Into<Vec<Expr>>) -> Expr {
        self.at(Kind::Call(name.to_owned(), arguments.into()))
    }
}

impl Expr {
    pub fn number(&self) -> Option<f64> {
        match (&self.kind, self.call("-")) {
            (Kind::Number(value), _) => Some(*value),
            (_, Some([positive])) => positive.number().map(|value| -value),
            _ => None,
        }
    }

    /// The arguments, if this calls the named function.
    pub fn call(&self, function: &str) -> Option<&[Self]> {
        match &self.kind {
            Kind::Call(name, arguments) if name == function => Some(arguments),
            _ => None,
        }
    }

    pub fn read(&self) -> Option<(&str, &[Self])> {
        match &self.kind {
            Kind::Read(name, subscripts) => Some((name, subscripts)),
            _ => None,
        }
    }

    /// The variable that this reads, in whole or in part.
    pub fn name(&self) -> Option<&str> {
        self.read().map(|(name, _)| name)
    }

    /// The variable, if this is its name alone.
    pub fn bare(&self) -> Option<&str> {
        self.read().filter(|(_, subscripts)| subscripts.is_empty()).map(|(name, _)| name)
    }

    pub fn children(&self) -> &[Self] {
        match &self.kind {
            Kind::Read(_, children) | Kind::Call(_, children) => children,
            _ => &[],
        }
    }

    /// This expression and every one inside it, outermost first.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        let mut stack = vec![self];
        std::iter::from_fn(move || {
            let next = stack.pop()?;
            stack.extend(next.children().iter().rev());
            Some(next)
        })
    }

    /// Changes every part, innermost first.
    pub fn change(&mut self, change: &mut impl FnMut(&mut Self)) {
        if let Kind::Read(_, children) | Kind::Call(_, children) = &mut self.kind {
            children.iter_mut().for_each(|child| child.change(change));
        }
        change(self);
    }
}

impl Relation {
    pub fn place(&self) -> Place {
        self.target.place
    }

    pub fn draw(&self) -> Option<&Draw> {
        if let Right::Draw(draw) = &self.right { Some(draw) } else { None }
    }

    /// The expressions on the right side.
    pub fn inputs(&self) -> Vec<&Expr> {
        match &self.right {
            Right::Value { value, .. } | Right::Term(value) => vec![value],
            Right::Draw(Draw { arguments, limits, .. }) => {
                let limits =
                    limits.iter().flat_map(|limits| limits.lower.iter().chain(&limits.upper));
                arguments.iter().chain(limits).collect()
            }
        }
    }

    pub fn change(&mut self, change: &mut impl FnMut(&mut Expr)) {
        self.target.change(change);
        match &mut self.right {
            Right::Value { value, .. } | Right::Term(value) => value.change(change),
            Right::Draw(Draw { arguments, limits, .. }) => {
                let limits =
                    limits.iter_mut().flat_map(|it| it.lower.iter_mut().chain(&mut it.upper));
                arguments.iter_mut().chain(limits).for_each(|expr| expr.change(change));
            }
        }
    }
}

/// A relation with the loops around it, outermost first.
#[derive(Clone, Debug)]
pub(crate) struct Site<'a> {
    pub plates: Vec<&'a Plate>,
    pub relation: &'a Relation,
}

impl<'a> Site<'a> {
    pub fn bounds(&self) -> impl Iterator<Item = &'a Expr> {
        self.plates.iter().flat_map(|plate| [&plate.first, &plate.last])
    }

    /// Every part of the loops' bounds and of both sides.
    pub fn parts(&self) -> impl Iterator<Item = &'a Expr> {
        let sides = std::iter::once(&self.relation.target).chain(self.relation.inputs());
        self.bounds().chain(sides).flat_map(Expr::parts)
    }

    /// The loop whose counter an expression is.
    pub fn plate_of(&self, expr: &Expr) -> Option<&'a Plate> {
        let Kind::Counter(name) = &expr.kind else { return None };
        self.plates.iter().copied().find(|plate| plate.counter == *name)
    }

    /// Whether both pass through the same values of the same counters.
    pub fn runs_with(&self, other: &Self) -> bool {
        let header = |plate: &&'a Plate| (&plate.counter, &plate.first, &plate.last);
        self.plates.iter().map(header).eq(other.plates.iter().map(header))
    }
}

/// Every relation, in the order written.
pub(crate) fn sites(items: &[Item]) -> Vec<Site<'_>> {
    fn gather<'a>(items: &'a [Item], plates: &mut Vec<&'a Plate>, sites: &mut Vec<Site<'a>>) {
        for item in items {
            match item {
                Item::Relation(relation) => sites.push(Site { plates: plates.clone(), relation }),
                Item::Loop(plate, body) => {
                    plates.push(plate);
                    gather(body, plates, sites);
                    plates.pop();
                }
                Item::Blank | Item::Comment { .. } => {}
            }
        }
    }
    let mut sites = Vec::new();
    gather(items, &mut Vec::new(), &mut sites);
    sites
}

/// Changes every part of every expression.
pub(crate) fn change_all(items: &mut [Item], change: &mut impl FnMut(&mut Expr)) {
    for item in items {
        match item {
            Item::Relation(relation) => relation.change(change),
            Item::Loop(plate, body) => {
                plate.first.change(change);
                plate.last.change(change);
                change_all(body, change);
            }
            Item::Blank | Item::Comment { .. } => {}
        }
    }
}

/// Copies the items, with each relation for which `replace` gives some replaced by them. It is
/// called in the order of [`sites`]. A loop that is left with no relation goes.
pub(crate) fn replaced(
    items: &[Item],
    mut replace: impl FnMut(&Site<'_>) -> Result<Option<Vec<Item>>>,
) -> Result<Vec<Item>> {
    fn splice(items: &[Item], changes: &mut impl Iterator<Item = Option<Vec<Item>>>) -> Vec<Item> {
        let mut spliced = Vec::new();
        for item in items {
            match item {
                Item::Relation(_) => {
                    spliced.extend(changes.next().flatten().unwrap_or_else(|| vec![item.clone()]))
                }
                Item::Loop(plate, body) => {
                    let body = splice(body, changes);
                    if body.iter().any(|item| matches!(item, Item::Relation(_) | Item::Loop(..))) {
                        spliced.push(Item::Loop(plate.clone(), body));
                    } else {
                        spliced.extend(body);
                    }
                }
                Item::Blank | Item::Comment { .. } => spliced.push(item.clone()),
            }
        }
        spliced
    }
    let changes = sites(items).iter().map(&mut replace).collect::<Result<Vec<_>>>()?;
    Ok(splice(items, &mut changes.into_iter()))
}
