//! Writes the Rust: the user's structs, and the `Program` that the runtime binds.
//!
//! Everything but the structs sits in one anonymous constant, where `__p` is the runtime's private
//! module, so nothing leaks into the user's scope and several models can share a module.

mod code;
mod formula;
mod known;
mod outside;
mod partials;
mod prediction;
mod program;
mod structs;

use crate::analyse::Analysis;
use crate::ir::Model;
use crate::parse::Block;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use std::collections::HashMap;

pub fn emit(block: &Block, analysis: &Analysis) -> TokenStream {
    let mut emitter =
        Emitter { model: &analysis.model, analysis, items: Vec::new(), names: HashMap::new() };
    let program = emitter.program(block);
    let (items, outside) = (emitter.items, outside::wrappers(&analysis.model));
    let structs = structs::Structs::new(block, &analysis.model);
    let (declarations, implementations) = (structs.declarations(), structs.implementations());
    quote! {
        #declarations
        // Lints on arithmetic that the user never sees would be of no use to them.
        #[allow(clippy::all, clippy::pedantic)]
        const _: () = {
            use ::mcmc::__private as __p;
            static __PROGRAM: __p::Program = #program;
            #(#items)*
            #outside
            #implementations
        };
    }
}

/// The structs and their methods with no model behind them, so that the user's other code raises
/// no errors of its own.
pub fn stubs(block: &Block, model: &Model) -> TokenStream {
    let structs = structs::Structs::new(block, model);
    let (declarations, implementations) = (structs.declarations(), structs.stubs());
    quote! {
        #declarations
        const _: () = {
            use ::mcmc::__private as __p;
            #implementations
        };
    }
}

struct Emitter<'a> {
    model: &'a Model,
    analysis: &'a Analysis,
    /// Functions and types that the program refers to.
    items: Vec<TokenStream>,
    /// The name of each item, by its text.
    names: HashMap<String, Ident>,
}

impl Emitter<'_> {
    /// Declares an item once, however many formulas have the same code.
    fn item(
        &mut self,
        prefix: &str,
        body: &TokenStream,
        declare: impl FnOnce(&Ident) -> TokenStream,
    ) -> Ident {
        let name = self.names.entry(format!("{prefix}{body}")).or_insert_with(|| {
            let name = format_ident!("{prefix}{}", self.items.len());
            self.items.push(declare(&name));
            name
        });
        name.clone()
    }

    /// A variable's position in the program.
    fn variable(&self, variable: usize) -> Literal {
        index(self.analysis.variables.partition_point(|&other| other < variable))
    }
}

fn index(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}

fn real(value: f64) -> TokenStream {
    match value {
        _ if value.is_nan() => quote!(f64::NAN),
        f64::INFINITY => quote!(f64::INFINITY),
        f64::NEG_INFINITY => quote!(f64::NEG_INFINITY),
        _ => format!("{value:?}").parse().expect("a finite number is a Rust literal"),
    }
}

fn optional(value: Option<impl quote::ToTokens>) -> TokenStream {
    value.map_or(quote!(__p::None), |value| quote!(__p::Some(#value)))
}
