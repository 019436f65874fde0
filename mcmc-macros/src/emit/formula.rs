//! A formula: its sites, their facts, and the type that carries its code.

use super::code::{Code, Leaves, Slots};
use super::{Emitter, index, optional, real};
use crate::analyse::{Facts, Formula, Site, inputs};
use crate::ir::PlateId;
use proc_macro2::TokenStream;
use quote::quote;

impl Emitter<'_> {
    pub(super) fn formula(
        &mut self,
        formula: &Formula,
        plates: &[PlateId],
        is_node: bool,
    ) -> TokenStream {
        let code = match (formula.is_bare(), is_node) {
            (true, false) => quote!(Identity),
            (true, true) => quote!(node::<__p::Bare>()),
            (false, _) => {
                let members = self.members(formula);
                let name = self.item(
                    "__Formula",
                    &members,
                    |name| quote!(struct #name; impl __p::Expression for #name { #members }),
                );
                if is_node { quote!(node::<#name>()) } else { quote!(argument::<#name>()) }
            }
        };
        let text = self.model.text(formula.root);
        let sites = formula.sites.iter().map(|site| self.site(site, plates));
        quote!(__p::Formula { text: #text, sites: &[#(#sites),*], code: __p::Code::#code })
    }

    fn site(&mut self, site: &Site, plates: &[PlateId]) -> TokenStream {
        let source = match self.analysis.model.graph.access(site.node).filter(|_| !site.is_known) {
            Some(access) => {
                let access = self.access(access, plates, true);
                quote!(Variable(#access))
            }
            None => {
                let known = self.known(site.node, plates);
                quote!(Known(#known))
            }
        };
        let (guard, facts) =
            (optional(site.guard.map(|guard| self.known(guard, plates))), facts(&site.facts));
        quote!(__p::Site { source: __p::Source::#source, guard: #guard, facts: #facts })
    }

    /// The body of the `Expression` impl.
    fn members(&self, formula: &Formula) -> TokenStream {
        let graph = &self.model.graph;
        let slots = Slots::new(graph, formula);
        let code = || Code::new(graph, Leaves::Sites(&slots));
        let width = index(slots.width);
        let mut members = quote!(const WIDTH: usize = #width;);
        if graph.access(formula.root).is_none_or(|access| access.rank() == 0) {
            let value = code().returning(formula.root);
            members.extend(quote!(#[inline(always)] fn value(row: __p::Row<'_>) -> f64 { #value }));
            if let Some(partials) = super::partials::partials(code(), formula) {
                members.extend(quote! {
                    #[inline(always)]
                    #[allow(unused_variables)]
                    fn partials(row: __p::Row<'_>, sink: &mut impl __p::Sink) { #partials }
                });
            }
        }
        let chosen = formula
            .sites
            .iter()
            .enumerate()
            .filter(|(_, site)| !inputs(graph, site.node).is_empty());
        let arms: Vec<TokenStream> = chosen
            .map(|(number, site)| {
                let (number, position) = (index(number), code().returning_position(site.node));
                quote!(#number => { #position })
            })
            .collect();
        if !arms.is_empty() {
            members.extend(quote! {
                #[inline(always)]
                fn chosen(row: __p::Row<'_>, site: usize) -> usize {
                    match site { #(#arms)* _ => __p::NOWHERE }
                }
            });
        }
        members
    }
}

fn facts(facts: &Facts) -> TokenStream {
    if *facts == Facts::CONSTANT {
        return quote!(__p::Facts::CONSTANT);
    } else if *facts == Facts::IDENTITY {
        return quote!(__p::Facts::IDENTITY);
    }
    let Facts { smooth, threshold, .. } = facts;
    let (interacts, power) =
        (facts.interacts.iter().copied().map(index), optional(facts.power.map(real)));
    quote! {
        __p::Facts {
            interacts: &[#(#interacts),*], power: #power, smooth: #smooth, threshold: #threshold
        }
    }
}
