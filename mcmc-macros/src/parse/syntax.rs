//! The syntax tree: what the user wrote, with no name resolved.

use crate::diagnostics::Location;
use proc_macro2::{Ident, TokenStream};
use syn::ext::IdentExt;

/// The whole of a `model!`.
pub struct Block {
    pub data: Data,
    pub items: Vec<Item>,
}

/// The struct that declares the data.
pub struct Data {
    pub attributes: Vec<Attribute>,
    pub visibility: TokenStream,
    pub name: Ident,
    pub one_based: bool,
    pub fields: Vec<Field>,
}

/// `#[name ..]`, which passes through unread unless the name is the compiler's own.
#[derive(Clone)]
pub struct Attribute {
    pub name: String,
    /// The identifiers in its parentheses.
    pub words: Vec<Ident>,
    /// Whether it is `#[name]` or `#[name(word)]`, and nothing more.
    pub is_simple: bool,
    pub tokens: TokenStream,
    pub at: Location,
}

pub struct Field {
    pub attributes: Vec<Attribute>,
    pub visibility: TokenStream,
    pub name: Ident,
    /// After a mistake, a Rust type that can stand in.
    pub declared: Result<FieldType, TokenStream>,
}

pub struct FieldType {
    /// Outermost first.
    pub lengths: Vec<Expr>,
    pub element: Element,
    pub optional: bool,
}

pub enum Element {
    /// A primitive type, by name.
    Number(Ident),
    Censored(Ident),
    Index(Range),
    Neighbours(Range),
}

pub enum Item {
    Relation(Relation),
    Let {
        name: Ident,
        value: Expr,
    },
    For {
        index: Ident,
        range: Range,
        body: Vec<Item>,
    },
    If {
        condition: Expr,
        then: Vec<Item>,
        otherwise: Vec<Item>,
    },
    Use(Vec<Import>),
    /// A statement that could not be read, with the names that it may have defined.
    Broken(Vec<Ident>),
}

pub struct Import {
    pub name: Ident,
    pub path: Path,
}

pub struct Relation {
    pub docs: Vec<Attribute>,
    pub update: Option<Ident>,
    pub left: Expr,
    pub sign: Sign,
    pub right: Expr,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sign {
    /// `~`
    Drawn,
    /// `=`
    Equals,
    /// `+=`
    Adds,
}

pub struct Expr {
    pub kind: ExprKind,
    pub at: Location,
    pub(super) depth: usize,
}

pub enum ExprKind {
    Number(f64),
    Path(Path),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    Binary(Binary, Box<Expr>, Box<Expr>),
    If(Box<[Expr; 3]>),
    /// A whole chain of brackets, one for each axis.
    Index(Box<Expr>, Vec<Expr>),
    Call(Path, Vec<Argument>),
    Method(Box<Expr>, Ident, Vec<Argument>),
    Range(Range),
    Array(Vec<Expr>),
    Repeat(Box<Expr>, Box<Expr>),
    Parenthesised(Box<Expr>),
}

pub struct Range {
    pub start: Option<Box<Expr>>,
    pub end: Option<Box<Expr>>,
    pub inclusive: bool,
    pub at: Location,
}

pub struct Argument {
    pub label: Option<Ident>,
    pub value: Expr,
}

/// One or more names joined by `::`.
#[derive(Clone)]
pub struct Path {
    pub leading_colons: bool,
    pub segments: Vec<Ident>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Or,
    And,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

impl Binary {
    /// Each operator with its spelling and how tightly it binds.
    pub(super) const ALL: [(Self, &'static str, u8); 13] = [
        (Self::Or, "||", 1),
        (Self::And, "&&", 2),
        (Self::Less, "<", 3),
        (Self::LessOrEqual, "<=", 3),
        (Self::Greater, ">", 3),
        (Self::GreaterOrEqual, ">=", 3),
        (Self::Equal, "==", 3),
        (Self::NotEqual, "!=", 3),
        (Self::Add, "+", 4),
        (Self::Subtract, "-", 4),
        (Self::Multiply, "*", 5),
        (Self::Divide, "/", 5),
        (Self::Remainder, "%", 5),
    ];

    pub fn symbol(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    pub fn precedence(self) -> u8 {
        Self::ALL[self as usize].2
    }
}

/// An identifier without its `r#`.
pub fn plain(name: &Ident) -> String {
    name.unraw().to_string()
}

impl Path {
    /// The name, if that is all there is.
    pub fn bare(&self) -> Option<&Ident> {
        match self.segments.as_slice() {
            [name] if !self.leading_colons => Some(name),
            _ => None,
        }
    }

    pub fn at(&self) -> Location {
        Location::from(&self.segments[0]).to(&self.segments[self.segments.len() - 1])
    }
}

impl Expr {
    /// The name, if the expression is nothing more.
    pub fn name(&self) -> Option<&Ident> {
        match &self.kind {
            ExprKind::Path(path) => path.bare(),
            _ => None,
        }
    }

    /// A name with its subscripts, if the expression is nothing more.
    pub fn place(&self) -> Option<(&Ident, &[Expr])> {
        match &self.kind {
            ExprKind::Index(base, subscripts) => Some((base.name()?, subscripts)),
            _ => Some((self.name()?, &[])),
        }
    }

    /// Every bare name that is read, in order.
    pub fn names(&self) -> Vec<&Ident> {
        let inner = self.kind.children().into_iter().flat_map(Self::names);
        self.name().into_iter().chain(inner).collect()
    }
}

impl Range {
    pub fn ends(&self) -> impl Iterator<Item = &Expr> {
        self.start.iter().chain(&self.end).map(|end| &**end)
    }
}

impl ExprKind {
    pub(super) fn children(&self) -> Vec<&Expr> {
        fn values(arguments: &[Argument]) -> impl Iterator<Item = &Expr> {
            arguments.iter().map(|argument| &argument.value)
        }
        match self {
            Self::Number(_) | Self::Path(_) => Vec::new(),
            Self::Negate(inner) | Self::Not(inner) | Self::Parenthesised(inner) => vec![inner],
            Self::Binary(_, left, right) | Self::Repeat(left, right) => vec![left, right],
            Self::If(parts) => parts.iter().collect(),
            Self::Index(base, subscripts) => [&**base].into_iter().chain(subscripts).collect(),
            Self::Call(_, arguments) => values(arguments).collect(),
            Self::Method(base, _, arguments) => {
                [&**base].into_iter().chain(values(arguments)).collect()
            }
            Self::Range(range) => range.ends().collect(),
            Self::Array(items) => items.iter().collect(),
        }
    }
}

impl Element {
    pub fn range(&self) -> Option<&Range> {
        match self {
            Self::Index(range) | Self::Neighbours(range) => Some(range),
            Self::Number(_) | Self::Censored(_) => None,
        }
    }
}
