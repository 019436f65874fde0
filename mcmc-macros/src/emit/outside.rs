//! Wraps each of the user's own items, so that a wrong type is reported at the user's token.

use super::index;
use crate::ir::{Model, Outside, Usage};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};

pub fn name(item: usize) -> Ident {
    format_ident!("__outside{item}")
}

pub fn table(item: usize) -> Ident {
    format_ident!("__TABLE{item}")
}

pub fn wrappers(model: &Model) -> TokenStream {
    model.outside.iter().enumerate().map(|(item, outside)| wrapper(item, outside)).collect()
}

fn wrapper(item: usize, outside: &Outside) -> TokenStream {
    let span = outside.path.at().first;
    let colons = outside.path.leading_colons.then(|| quote_spanned!(span=> ::));
    let segments = &outside.path.segments;
    let (path, name) = (quote_spanned!(span=> #colons #(#segments)::*), name(item));
    // Errors point at the user's token, but the name cannot hide the user's own `values`.
    let located = Span::mixed_site().located_at(span);
    let values = Ident::new("values", located);
    match &outside.usage {
        Usage::Constant => quote! {
            #[inline(always)]
            fn #name(_: [f64; 0]) -> f64 { #path as f64 }
        },
        Usage::Distribution => {
            let table = table(item);
            quote!(const #table: &__p::Custom = &<#path as __p::CustomTable>::TABLE;)
        }
        Usage::Function(arrays) if arrays.contains(&true) => {
            let arguments = arrays.iter().enumerate().map(|(position, &is_array)| {
                let (position, first) = (index(position), (!is_array).then(|| quote!([0])));
                quote_spanned!(located=> #values[#position].values #first)
            });
            let call = quote_spanned!(span=> #path(#(#arguments),*));
            quote!(fn #name(#values: &[__p::Array<'_>]) -> f64 { #call })
        }
        Usage::Function(scalars) => {
            let (count, positions) = (index(scalars.len()), (0..scalars.len()).map(index));
            let arguments = quote_spanned!(located=> #(#values[#positions]),*);
            let call = quote_spanned!(span=> #path(#arguments));
            quote! {
                #[inline(always)]
                #[allow(unused_variables)]
                fn #name(#values: [f64; #count]) -> f64 { #call }
            }
        }
    }
}
