//! The structs for the data, the unknowns and the draws, and their traits.

use super::index;
use super::prediction::Prediction;
use crate::ir::{Model, Role, Variable, VariableId, Wholeness};
use crate::parse::{Attribute, Block, Element, FieldType, plain};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

pub struct Structs<'a> {
    block: &'a Block,
    model: &'a Model,
    unknowns: Ident,
    draws: Ident,
}

impl<'a> Structs<'a> {
    pub fn new(block: &'a Block, model: &'a Model) -> Self {
        let name = &block.data.name;
        Self {
            block,
            model,
            unknowns: format_ident!("{name}Unknowns"),
            draws: format_ident!("{name}Draws"),
        }
    }

    fn members(
        &self,
        belongs: fn(&Variable) -> bool,
    ) -> impl Iterator<Item = (VariableId, &Variable)> {
        self.model.variables.iter().enumerate().filter(move |(_, variable)| belongs(variable))
    }

    pub fn declarations(&self) -> TokenStream {
        let Self { unknowns, draws, .. } = self;
        let data = &self.block.data;
        let (name, visibility, attributes) =
            (&data.name, &data.visibility, tokens(&data.attributes));
        let derives = self.missing_derives();
        let data_fields = self.members(is_data).map(|(_, variable)| self.data_field(variable));
        let unknown_fields = self.members(is_unknown).map(|(id, variable)| {
            let is_whole =
                self.model.graph.variables[id].wholeness == Wholeness::Whole && !variable.faulty;
            derived_field(variable, if is_whole { quote!(i64) } else { quote!(f64) })
        });
        let draw_fields = self
            .members(is_traced)
            .map(|(_, variable)| derived_field(variable, quote!(::mcmc::Trace)));
        let unknowns_doc = format!("One value for each unknown of `{}`.", plain(name));
        let draws_doc =
            format!("The draws of each unknown and deterministic node of `{}`.", plain(name));
        let prediction = Prediction::new(self.block, self.model).declarations();
        quote! {
            #attributes
            #[derive(#(#derives),*)]
            #[allow(non_snake_case)]
            #visibility struct #name { #(#data_fields,)* }

            #[doc = #unknowns_doc]
            #[derive(Clone, Debug, Default, PartialEq)]
            #[allow(non_snake_case, dead_code)]
            #visibility struct #unknowns { #(#unknown_fields,)* }

            #[doc = #draws_doc]
            #[derive(Clone, Debug)]
            #[allow(non_snake_case, dead_code)]
            #visibility struct #draws { #(#draw_fields,)* }

            #prediction
        }
    }

    fn missing_derives(&self) -> Vec<Ident> {
        let derives =
            self.block.data.attributes.iter().filter(|attribute| attribute.name == "derive");
        let derived: Vec<&Ident> = derives.flat_map(|attribute| &attribute.words).collect();
        let missing =
            ["Clone", "Debug"].into_iter().filter(|name| !derived.iter().any(|own| own == name));
        missing.map(|name| format_ident!("{name}")).collect()
    }

    fn data_field(&self, variable: &Variable) -> TokenStream {
        let name = &variable.ident;
        let Some(position) = variable.field().and_then(|field| field.declaration) else {
            let doc = format!("The size `{}`.", variable.name);
            return quote!(#[doc = #doc] pub #name: usize);
        };
        let field = &self.block.data.fields[position];
        let is_documented = field.attributes.iter().any(|attribute| attribute.name == "doc");
        let doc = field
            .declared
            .as_ref()
            .ok()
            .filter(|_| !is_documented)
            .map(|declared| format!("`{declared}`"));
        let (doc, attributes) = (doc.iter(), tokens(&field.attributes));
        let visibility =
            if field.visibility.is_empty() { quote!(pub) } else { field.visibility.clone() };
        let rust_type = field.declared.as_ref().map_or_else(Clone::clone, rust_type);
        quote!(#(#[doc = #doc])* #attributes #visibility #name: #rust_type)
    }

    pub fn implementations(&self) -> TokenStream {
        let data = self.record(&self.block.data.name, is_data);
        let unknowns = self.record(&self.unknowns, is_unknown);
        let (draws, (ids, names)) = (&self.draws, self.ids_and_names(is_traced));
        let model = self
            .model_trait(&quote!(&__PROGRAM), &quote!(#draws { #(#names: _traces.get(#ids),)* }));
        let prediction = Prediction::new(self.block, self.model).implementations();
        quote!(#data #unknowns #model #prediction)
    }

    pub fn stubs(&self) -> TokenStream {
        let never = quote!(::core::unreachable!());
        let records =
            [&self.block.data.name, &self.unknowns].map(|name| record_trait(name, &never, &never));
        let model = self.model_trait(&never, &never);
        let prediction = Prediction::new(self.block, self.model).stubs();
        quote!(#(#records)* #model #prediction)
    }

    fn ids_and_names(
        &self,
        belongs: fn(&Variable) -> bool,
    ) -> (Vec<proc_macro2::Literal>, Vec<&Option<Ident>>) {
        self.members(belongs).map(|(id, variable)| (index(id), &variable.ident)).unzip()
    }

    fn record(&self, name: &Ident, belongs: fn(&Variable) -> bool) -> TokenStream {
        let (ids, names) = self.ids_and_names(belongs);
        let write = quote!(#(_fields.put(#ids, &self.#names);)*);
        record_trait(name, &write, &quote!(Self { #(#names: _fields.get(#ids),)* }))
    }

    fn model_trait(&self, program: &TokenStream, collect: &TokenStream) -> TokenStream {
        let (name, Self { unknowns, draws, .. }) = (&self.block.data.name, self);
        quote! {
            #[automatically_derived]
            impl ::mcmc::Model for #name {
                type Unknowns = #unknowns;
                type Draws = #draws;
                fn program() -> &'static __p::Program { #program }
                fn collect_draws(_traces: &__p::Traces) -> #draws { #collect }
            }

            impl #name {
                /// Starts to configure a fit of the model to these data.
                #[allow(dead_code)]
                pub fn sampler(&self) -> ::mcmc::Sampler<Self> { ::mcmc::Sampler::new(self) }
            }
        }
    }
}

fn is_data(variable: &Variable) -> bool {
    variable.field().is_some()
}

fn is_unknown(variable: &Variable) -> bool {
    is_traced(variable) && variable.drawn
}

fn is_traced(variable: &Variable) -> bool {
    match &variable.role {
        Role::Field(field) => field.optional && (variable.drawn || variable.computed),
        role => matches!(role, Role::Node),
    }
}

pub(super) fn record_trait(name: &Ident, write: &TokenStream, read: &TokenStream) -> TokenStream {
    quote! {
        #[automatically_derived]
        impl __p::Record for #name {
            fn write(&self, _fields: &mut __p::Fields) { #write }
            fn read(_fields: &__p::Fields) -> Self { #read }
        }
    }
}

fn tokens(attributes: &[Attribute]) -> TokenStream {
    attributes.iter().map(|attribute| attribute.tokens.clone()).collect()
}

pub(super) fn derived_field(variable: &Variable, element: TokenStream) -> TokenStream {
    let default_doc = format!("`{}`", variable.name);
    let docs = if variable.docs.is_empty() {
        quote!(#[doc = #default_doc])
    } else {
        tokens(&variable.docs)
    };
    let (name, rust_type) =
        (&variable.ident, nested(element, variable.rank.unwrap_or(variable.subscripts)));
    quote!(#docs pub #name: #rust_type)
}

/// The type of one element, without any `Option`.
pub(super) fn rust_element(declared: &FieldType) -> TokenStream {
    match &declared.element {
        Element::Number(name) => quote!(#name),
        Element::Censored(name) => quote!(::mcmc::Censored<#name>),
        Element::Index(_) => quote!(usize),
        Element::Neighbours(_) => nested(quote!(usize), 1),
    }
}

fn rust_type(declared: &FieldType) -> TokenStream {
    let element = rust_element(declared);
    let element =
        if declared.optional { quote!(::core::option::Option<#element>) } else { element };
    nested(element, declared.lengths.len())
}

pub(super) fn nested(element: TokenStream, rank: usize) -> TokenStream {
    (0..rank).fold(element, |inner, _| quote!(::std::vec::Vec<#inner>))
}
