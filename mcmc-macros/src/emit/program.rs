//! The description of the variables and statements.

use super::{Emitter, index, optional, outside};
use crate::analyse::Formula;
use crate::diagnostics::Location;
use crate::ir::{
    BodyKind, Context, Element, Family, Field, Id, Link, Operation, Role, Statement, Target,
    VariableId, Wholeness,
};
use crate::parse::{Block, plain};
use crate::tables::distributions::linked_argument;
use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};

impl Emitter<'_> {
    pub(super) fn program(&mut self, block: &Block) -> TokenStream {
        let (analysis, name, text) = (self.analysis, plain(&block.data.name), block.to_string());
        let file = quote_spanned!(block.data.name.span()=> ::core::file!());
        let origin = index(self.model.origin as usize);
        let variables: Vec<_> = analysis.variables.iter().map(|&id| self.declaration(id)).collect();
        let statements = analysis.statements.iter();
        let statements = statements
            .map(|(index, formulas)| self.statement(&analysis.model.statements[*index], formulas));
        quote! {
            __p::Program {
                name: #name,
                file: #file,
                text: #text,
                origin: #origin,
                variables: &[#(#variables),*],
                statements: &[#(#statements),*],
            }
        }
    }

    fn declaration(&mut self, id: VariableId) -> TokenStream {
        let model = self.model;
        let variable = &model.variables[id];
        let kind = match &variable.role {
            Role::Field(field) => self.field(field),
            Role::Size => quote!(__p::Kind::Size),
            Role::Node => quote!(__p::Kind::Node),
            Role::Hidden => quote!(__p::Kind::Hidden),
        };
        let size = |axis| optional(model.axis_size(id, axis).map(|size| self.variable(size)));
        let axes = (0..variable.rank.unwrap_or(0)).map(size);
        let (name, line, integer) = (&variable.name, line(variable.at), self.is_integer(id));
        quote! {
            __p::Variable {
                name: #name, line: #line, kind: #kind, axes: &[#(#axes),*], integer: #integer
            }
        }
    }

    /// Only rustc can tell whether a distribution of the user's is discrete.
    fn is_integer(&self, id: VariableId) -> TokenStream {
        let custom = |statement: &Statement| match statement.body.kind {
            BodyKind::Scalar(Family::Custom(item)) => Some(outside::table(item)),
            _ => None,
        };
        let tables: Option<Vec<_>> = self.model.definitions(id).map(custom).collect();
        match (self.model.graph.variables[id].wholeness, tables) {
            (Wholeness::Whole, _) => quote!(true),
            (Wholeness::Unsure, Some(tables)) => quote!(#(#tables.is_discrete())&&*),
            _ => quote!(false),
        }
    }

    fn field(&mut self, field: &Field) -> TokenStream {
        let element = match field.element {
            Element::Real => quote!(Real),
            Element::Integer => quote!(Integer),
            Element::Count => quote!(Count),
            Element::Boolean => quote!(Boolean),
            Element::Censored { .. } => quote!(Censored),
            Element::Neighbours => quote!(Neighbours),
            Element::Index(start, end) => {
                let size =
                    optional(self.model.size_spanned(start, end).map(|size| self.variable(size)));
                let (start, end) = (self.known(start, &[]), self.known(end, &[]));
                quote!(Index { start: #start, end: #end, size: #size })
            }
        };
        let (optional, lengths) =
            (field.optional, field.lengths.iter().map(|&length| self.known(length, &[])));
        quote! {
            __p::Kind::Field(__p::Field {
                lengths: &[#(#lengths),*], element: __p::Element::#element, optional: #optional
            })
        }
    }

    fn statement(&mut self, statement: &Statement, formulas: &[Formula]) -> TokenStream {
        let Statement { text, target_text, context, .. } = statement;
        let around = &context.plates;
        let plates: Vec<_> = (0..around.len()).map(|depth| self.plate(context, depth)).collect();
        let guard = optional(
            context.guards.split_last().map(|(&last, outer)| self.provided(outer, last, around)),
        );
        let target = match &statement.target {
            Target::Elements(access) => {
                let access = self.access(access, around, false);
                quote!(Elements(#access))
            }
            Target::Observed(value) => {
                let value = self.known(*value, around);
                quote!(Observed(#value))
            }
        };
        let (line, body) = (line(statement.at), self.body(statement, formulas));
        let update = optional(statement.update.as_ref().map(plain));
        let conforming = statement.conforming.iter().map(|&(left, right)| {
            let (left, right) = (self.known(left, around), self.known(right, around));
            quote!((#left, #right))
        });
        quote! {
            __p::Statement {
                line: #line,
                text: #text,
                plates: &[#(#plates),*],
                guard: #guard,
                target: __p::Target::#target,
                target_text: #target_text,
                body: __p::Body::#body,
                update: #update,
                conforming: &[#(#conforming),*],
            }
        }
    }

    /// The runtime works out every bound before a statement's guard. So bounds that read an array
    /// carry the guards that come before them, and the plate is empty where one fails.
    fn plate(&mut self, context: &Context, depth: usize) -> TokenStream {
        let (model, outer) = (self.model, &context.plates[..depth]);
        let plate = &model.plates[context.plates[depth]];
        let may_fail =
            model.reads(&[plate.start, plate.end]).any(|read| !read.subscripts.is_empty());
        let comes_before = |guard: &&Id| {
            (plate.implicit || plate.guards.contains(guard))
                && model.plates_behind(&[**guard]).iter().all(|own| outer.contains(own))
        };
        let guards: Vec<Id> =
            context.guards.iter().filter(|_| may_fail).take_while(comes_before).copied().collect();
        let [start, end] =
            [plate.start, plate.end].map(|bound| self.provided(&guards, bound, outer));
        let name = &plate.name;
        quote!(__p::Plate { name: #name, start: #start, end: #end })
    }

    /// A value where every guard holds, and zero elsewhere.
    fn provided(&mut self, guards: &[Id], value: Id, plates: &[usize]) -> TokenStream {
        guards.iter().rev().fold(self.known(value, plates), |inner, &guard| {
            let guard = self.known(guard, plates);
            quote!(__p::Known::If(&[#guard, #inner, __p::Known::Number(0.0)]))
        })
    }

    fn body(&mut self, statement: &Statement, formulas: &[Formula]) -> TokenStream {
        let body = &statement.body;
        let is_node = body.kind == BodyKind::Node;
        let mut arguments: Vec<_> = formulas
            .iter()
            .map(|formula| self.formula(formula, &statement.context.plates, is_node))
            .collect();
        let mut ends = arguments.split_off(body.arguments.len()).into_iter();
        let limits = optional(body.limits.map(|limits| {
            let [lower, upper] =
                [limits.lower, limits.upper].map(|end| optional(end.and_then(|_| ends.next())));
            let renormalise = limits.renormalise;
            quote!(__p::Limits { lower: #lower, upper: #upper, renormalise: #renormalise })
        }));
        let list = quote!(&[#(#arguments),*]);
        match body.kind {
            BodyKind::Node => quote!(Node(#(#arguments)*)),
            BodyKind::Categorical => {
                quote!(Categorical { weights: #(#arguments)*, limits: #limits })
            }
            BodyKind::Operation(operation) => {
                let operation = self.operation(operation);
                quote!(Operation(__p::Operation::#operation, #list))
            }
            BodyKind::Scalar(own) => {
                let family = family(own);
                quote!(Scalar { family: #family, arguments: #list, limits: #limits })
            }
            BodyKind::Ordered(own) => {
                let family = family(own);
                quote!(Joint(__p::Joint::Ordered(#family), #list))
            }
            BodyKind::Joint(name, _) => {
                let name = format_ident!("{name}");
                quote!(Joint(__p::Joint::#name, #list))
            }
        }
    }

    fn operation(&self, operation: Operation) -> TokenStream {
        let origin = index(self.model.origin as usize);
        match operation {
            Operation::Inverse => quote!(Inverse),
            Operation::Cholesky => quote!(Cholesky),
            Operation::LogDeterminant => quote!(LogDeterminant),
            Operation::Exponential => quote!(Exponential),
            Operation::Sort => quote!(Sort),
            Operation::Rank => quote!(Rank(#origin)),
            Operation::Order => quote!(Order(#origin)),
            Operation::Outside(item) => {
                let function = outside::name(item);
                quote!(Outside(#function))
            }
        }
    }
}

fn family(family: Family) -> TokenStream {
    match family {
        Family::BuiltIn { name, link, .. } => built_in(name, link),
        Family::Sum => quote!(__p::Family::Sum),
        Family::Term => quote!(__p::Family::Term),
        Family::Custom(item) => {
            let table = outside::table(item);
            quote!(__p::Family::Custom(#table))
        }
    }
}

pub(super) fn built_in(name: &str, link: Link) -> TokenStream {
    let (variant, link) = (format_ident!("{name}"), format_ident!("{}", format!("{link:?}")));
    let link = linked_argument(name).map(|_| quote!((__p::Link::#link)));
    quote!(__p::Family::#variant #link)
}

fn line(at: Location) -> TokenStream {
    quote_spanned!(at.first=> ::core::line!())
}
