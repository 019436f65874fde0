//! The block's scopes and relations as flat lists.

use crate::diagnostics::{Diagnostic, Diagnostics};
use crate::parse::{Argument, Block, Expr, ExprKind, Item, Path, Range, Relation, Sign, plain};
use crate::tables::functions::inverse_link;
use proc_macro2::Ident;
use std::collections::{HashMap, HashSet};

pub type ScopeId = usize;

#[derive(Default)]
pub struct Outline<'a> {
    /// The outermost comes first.
    pub scopes: Vec<Scope<'a>>,
    pub relations: Vec<(ScopeId, &'a Relation)>,
    /// Every index, `let` and `use`, in the order written.
    pub locals: Vec<(ScopeId, &'a Ident)>,
    /// Names that unreadable statements may have defined.
    pub lost: HashSet<String>,
    /// Whether some statement was unreadable.
    pub incomplete: bool,
}

#[derive(Default)]
pub struct Scope<'a> {
    /// The enclosing scope, and what opens this one.
    pub within: Option<(ScopeId, Opener<'a>)>,
    bindings: HashMap<String, Binding<'a>>,
}

#[derive(Clone, Copy)]
pub enum Opener<'a> {
    Plate(&'a Ident, &'a Range),
    /// A condition, and whether this is the branch where it holds.
    Branch(&'a Expr, bool),
}

#[derive(Clone, Copy)]
pub enum Binding<'a> {
    Index,
    Let(&'a Expr),
    Import(&'a Path),
}

/// A left side that names elements of a variable.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub name: &'a Ident,
    pub subscripts: &'a [Expr],
    pub expr: &'a Expr,
    /// The inverse of the link around it.
    pub inverse_link: Option<&'static str>,
}

impl<'a> Outline<'a> {
    pub fn of(block: &'a Block, diagnostics: &mut Diagnostics) -> Self {
        let mut outline = Self { scopes: vec![Scope::default()], ..Self::default() };
        outline.gather(0, &block.items, diagnostics);
        outline
    }

    fn gather(&mut self, scope: ScopeId, items: &'a [Item], diagnostics: &mut Diagnostics) {
        for item in items {
            match item {
                Item::Relation(relation) => self.relations.push((scope, relation)),
                Item::Let { name, value } => {
                    self.bind(scope, name, Binding::Let(value), diagnostics)
                }
                Item::Use(imports) => {
                    for import in imports {
                        self.bind(scope, &import.name, Binding::Import(&import.path), diagnostics);
                    }
                }
                Item::For { index, range, body } => {
                    let inner = self.open(scope, Opener::Plate(index, range));
                    self.bind(inner, index, Binding::Index, diagnostics);
                    self.gather(inner, body, diagnostics);
                }
                Item::If { condition, then, otherwise } => {
                    for (holds, body) in [(true, then), (false, otherwise)] {
                        let inner = self.open(scope, Opener::Branch(condition, holds));
                        self.gather(inner, body, diagnostics);
                    }
                }
                Item::Broken(names) => {
                    self.incomplete = true;
                    self.lost.extend(names.iter().map(plain));
                }
            }
        }
    }

    fn open(&mut self, parent: ScopeId, opener: Opener<'a>) -> ScopeId {
        self.scopes.push(Scope { within: Some((parent, opener)), ..Scope::default() });
        self.scopes.len() - 1
    }

    fn bind(
        &mut self,
        scope: ScopeId,
        name: &'a Ident,
        binding: Binding<'a>,
        diagnostics: &mut Diagnostics,
    ) {
        if self.scopes[scope].bindings.contains_key(&plain(name)) {
            return diagnostics.push(Diagnostic::name_taken(name));
        }
        self.scopes[scope].bindings.insert(plain(name), binding);
        self.locals.push((scope, name));
    }

    /// A scope and those around it, innermost first.
    fn outward(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |&inner| Some(self.scopes[inner].within?.0))
    }

    pub fn binding(&self, scope: ScopeId, name: &str) -> Option<(ScopeId, Binding<'a>)> {
        self.outward(scope).find_map(|own| Some((own, *self.scopes[own].bindings.get(name)?)))
    }

    pub fn visible(&self, scope: ScopeId) -> impl Iterator<Item = &str> {
        self.outward(scope).flat_map(|own| self.scopes[own].bindings.keys().map(String::as_str))
    }

    /// The elements that a relation defines, unless its left side is something else.
    pub fn place(&self, scope: ScopeId, relation: &'a Relation) -> Option<Place<'a>> {
        let (expr, inverse_link) = match (&relation.left.kind, relation.sign) {
            (_, Sign::Adds) => return None,
            (ExprKind::Call(link, arguments), Sign::Equals) => {
                let [Argument { label: None, value }] = &arguments[..] else { return None };
                (value, Some(inverse_link(&plain(link.bare()?))?))
            }
            _ => (&relation.left, None),
        };
        let (name, subscripts) = expr.place()?;
        let is_local = self.binding(scope, &plain(name)).is_some();
        (!is_local).then_some(Place { name, subscripts, expr, inverse_link })
    }
}
