//! Declares the fields, the sizes and the nodes.

use super::obligations::Use;
use super::outline::Binding;
use super::scope::Entered;
use super::{Checked, Checker, Outline, Position};
use crate::diagnostics::{Diagnostic, Diagnostics};
use crate::ir::{Element, Field, Model, Role, VariableId};
use crate::parse::{self, Block, FieldType, Range, Sign, plain};
use proc_macro2::Ident;

impl<'a> Checker<'a> {
    pub(super) fn new(
        block: &'a Block,
        outline: &'a Outline<'a>,
        diagnostics: &'a mut Diagnostics,
    ) -> Self {
        let mut checker = Self {
            block,
            outline,
            diagnostics,
            model: Model::new(f64::from(block.data.one_based)),
            names: Default::default(),
            used: Default::default(),
            entered: Default::default(),
            lets: Default::default(),
            obligations: Vec::new(),
            overrunning: Default::default(),
            dropped: outline.incomplete,
            position: Position::default(),
            depth: 0,
        };
        checker.declare_fields();
        checker.declare_sizes();
        checker.declare_nodes();
        checker.refuse_shadowing();
        checker
    }

    fn declare(&mut self, name: &Ident, role: Role, rank: Option<usize>) -> VariableId {
        let id = self.model.declare(plain(name), name.into(), role);
        let variable = &mut self.model.variables[id];
        (variable.ident, variable.rank) = (Some(name.clone()), rank);
        self.names.insert(plain(name), id);
        id
    }

    fn declare_fields(&mut self) {
        for (index, field) in self.block.data.fields.iter().enumerate() {
            if self.names.contains_key(&plain(&field.name)) {
                self.diagnostics.push(Diagnostic::name_taken(&field.name));
                continue;
            }
            let declared = field.declared.as_ref().ok();
            let optional = declared.is_none_or(|declared| declared.optional);
            let role =
                Role::Field(Field { declaration: Some(index), optional, ..Field::default() });
            let id =
                self.declare(&field.name, role, declared.map(|declared| declared.lengths.len()));
            self.model.variables[id].faulty = declared.is_none();
        }
    }

    /// A size that some length fixes is inferred. Any other becomes a field.
    fn declare_sizes(&mut self) {
        let types =
            || self.block.data.fields.iter().filter_map(|field| field.declared.as_ref().ok());
        let fixed: Vec<&Ident> =
            types().flat_map(|declared| &declared.lengths).filter_map(parse::Expr::name).collect();
        let named = types().flat_map(|declared| {
            let ends = declared.element.range().into_iter().flat_map(Range::ends);
            ends.chain(&declared.lengths).flat_map(parse::Expr::names)
        });
        let (inferred, implied): (Vec<_>, Vec<_>) = named.partition(|name| fixed.contains(name));
        for name in implied.into_iter().chain(inferred) {
            let text = plain(name);
            if !self.names.contains_key(&text) && self.outline.binding(0, &text).is_none() {
                let role =
                    if fixed.contains(&name) { Role::Size } else { Role::Field(Field::default()) };
                self.declare(name, role, Some(0));
            }
        }
    }

    fn declare_nodes(&mut self) {
        for &(scope, relation) in &self.outline.relations {
            let Some(place) = self.outline.place(scope, relation) else { continue };
            let known = self.names.get(&plain(place.name)).copied();
            let id = known.unwrap_or_else(|| self.declare(place.name, Role::Node, None));
            let variable = &mut self.model.variables[id];
            variable.subscripts =
                variable.subscripts.max(place.subscripts.len().min(parse::RANK_LIMIT));
            variable.drawn |= relation.sign == Sign::Drawn;
            variable.computed |= relation.sign == Sign::Equals;
            variable.faulty |= self.outline.lost.contains(&variable.name);
            variable.docs.extend(relation.docs.iter().cloned());
        }
    }

    /// Only a plate's index may hide another name, and only a variable's.
    fn refuse_shadowing(&mut self) {
        for &(scope, name) in &self.outline.locals {
            let text = plain(name);
            let outer = self.outline.scopes[scope].within.map(|within| within.0);
            let is_index = matches!(self.outline.binding(scope, &text), Some((_, Binding::Index)));
            if (self.names.contains_key(&text) && !is_index)
                || outer.is_some_and(|outer| self.outline.binding(outer, &text).is_some())
            {
                self.diagnostics.push(Diagnostic::name_taken(name));
            }
        }
    }

    /// Works out each field's lengths and range.
    pub(super) fn field_types(&mut self) {
        for id in 0..self.model.variables.len() {
            let Some(index) = self.model.variables[id].field().and_then(|field| field.declaration)
            else {
                continue;
            };
            let Ok(declared) = &self.block.data.fields[index].declared else { continue };
            match self.field_type(declared) {
                Ok(field) => {
                    self.model.variables[id].role =
                        Role::Field(Field { declaration: Some(index), ..field });
                }
                Err(_) => {
                    let variable = &mut self.model.variables[id];
                    (variable.rank, variable.faulty) = (None, true);
                }
            }
        }
        let conforming = std::mem::take(&mut self.position.conforming);
        self.entered.insert(0, Entered { conforming, ..Entered::default() });
    }

    fn field_type(&mut self, declared: &FieldType) -> Checked<Field> {
        let lengths =
            self.each(&declared.lengths, |checker, length| checker.settled(length, Use::Length))?;
        let element = match &declared.element {
            parse::Element::Number(name) => match name.to_string().chars().next() {
                Some('f') => Element::Real,
                Some('i') => Element::Integer,
                Some('b') => Element::Boolean,
                _ => Element::Count,
            },
            parse::Element::Censored(name) => {
                Element::Censored { whole: !name.to_string().starts_with('f') }
            }
            parse::Element::Index(range) => {
                let (start, end) = self.range_ends(range, Use::Length)?;
                Element::Index(start, end)
            }
            parse::Element::Neighbours(range) => {
                let (start, end) = self.range_ends(range, Use::Length)?;
                let origin = self.model.origin;
                let graph = &mut self.model.graph;
                if graph.literal(start) != Some(origin) || graph.shift(end, -origin) != lengths[0] {
                    return self.fail(Diagnostic::neighbour_range(
                        range.at,
                        origin,
                        &declared.lengths[0],
                    ));
                }
                Element::Neighbours
            }
        };
        Ok(Field { declaration: None, lengths, element, optional: declared.optional })
    }
}
