//! The structs for new data and for their predicted outcomes.

use super::index;
use super::structs::{derived_field, nested, record_trait, rust_element};
use crate::ir::{Model, Variable};
use crate::parse::{Block, plain};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

pub struct Prediction<'a> {
    block: &'a Block,
    model: &'a Model,
    new: Ident,
    outcomes: Ident,
}

impl<'a> Prediction<'a> {
    pub fn new(block: &'a Block, model: &'a Model) -> Self {
        let name = &block.data.name;
        Self {
            block,
            model,
            new: format_ident!("{name}New"),
            outcomes: format_ident!("{name}Outcomes"),
        }
    }

    /// The fields of the data, or only those that a `~` defines.
    fn fields(&self, only_responses: bool) -> impl Iterator<Item = (Literal, &Variable)> {
        let variables = self.model.variables.iter().enumerate();
        let wanted = variables
            .filter(move |(_, own)| own.field().is_some() && (own.drawn || !only_responses));
        wanted.map(|(id, variable)| (index(id), variable))
    }

    pub fn declarations(&self) -> TokenStream {
        let Self { new, outcomes, .. } = self;
        let (name, visibility) = (plain(&self.block.data.name), &self.block.data.visibility);
        let new_fields = self.fields(false).map(|(_, variable)| self.new_field(variable));
        let outcome_fields =
            self.fields(true).map(|(_, own)| derived_field(own, quote!(::mcmc::Outcome)));
        let new_doc = format!(
            "New data for a fit of `{name}` to predict. Any field may be left at its default."
        );
        let outcomes_doc = format!("The prediction of each response of `{name}`.");
        quote! {
            #[doc = #new_doc]
            #[derive(Clone, Debug, Default)]
            #[allow(non_snake_case, dead_code)]
            #visibility struct #new { #(#new_fields,)* }

            #[doc = #outcomes_doc]
            #[derive(Clone, Debug)]
            #[allow(non_snake_case, dead_code)]
            #visibility struct #outcomes { #(#outcome_fields,)* }
        }
    }

    /// An array is left out by being empty, and a scalar or one response by being `None`.
    fn new_field(&self, variable: &Variable) -> TokenStream {
        let position = variable.field().and_then(|field| field.declaration);
        let rust_type = match position.map(|position| &self.block.data.fields[position].declared) {
            None => quote!(::core::option::Option<usize>),
            Some(Err(_)) => quote!(()),
            Some(Ok(declared)) => {
                let (element, rank) = (rust_element(declared), declared.lengths.len());
                let optional = declared.optional || variable.drawn || rank == 0;
                nested(
                    if optional { quote!(::core::option::Option<#element>) } else { element },
                    rank,
                )
            }
        };
        let (name, doc) = (&variable.ident, format!("`{}`", variable.name));
        quote!(#[doc = #doc] pub #name: #rust_type)
    }

    pub fn implementations(&self) -> TokenStream {
        let named = |responses| -> (Vec<_>, Vec<_>) {
            self.fields(responses).map(|(id, own)| (id, &own.ident)).unzip()
        };
        let ((ids, names), (response_ids, responses)) = (named(false), named(true));
        let outcomes = &self.outcomes;
        self.traits(
            &quote!(#(_fields.put(#ids, &self.#names);)*),
            &quote!(Self { #(#names: _fields.get(#ids),)* }),
            &quote!(#outcomes { #(#responses: _outcomes.get(#response_ids),)* }),
        )
    }

    pub fn stubs(&self) -> TokenStream {
        let never = quote!(::core::unreachable!());
        self.traits(&never, &never, &never)
    }

    fn traits(
        &self,
        write: &TokenStream,
        read: &TokenStream,
        collect: &TokenStream,
    ) -> TokenStream {
        let (name, Self { new, outcomes, .. }) = (&self.block.data.name, self);
        let record = record_trait(new, write, read);
        quote! {
            #record

            #[automatically_derived]
            impl ::mcmc::Predict for #name {
                type New = #new;
                type Outcomes = #outcomes;
                fn collect_outcomes(_outcomes: &__p::Traces<::mcmc::Outcome>) -> #outcomes { #collect }
            }
        }
    }
}
