//! Expressions that the data settle, which the runtime works out when it binds them.

use super::code::{Code, Leaves};
use super::{Emitter, index, real};
use crate::ir::{Access, Id, Model, Node, Operator, PlateId, Reduction, Subscript};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

impl Emitter<'_> {
    pub(super) fn known(&mut self, id: Id, plates: &[PlateId]) -> TokenStream {
        let model = self.model;
        let variant = match &model.graph[id] {
            Node::Number(bits) => {
                let value = real(f64::from_bits(*bits));
                quote!(Number(#value))
            }
            Node::Plate(plate) => {
                let depth = plates.iter().rposition(|own| own == plate);
                let depth = index(depth.expect("an index is read only within its plate"));
                quote!(Plate(#depth))
            }
            Node::Axis(_) => unreachable!("every array is taken apart before it is emitted"),
            Node::Length(variable, axis) => {
                let (variable, axis) = (self.variable(*variable), index(*axis));
                quote!(Length(#variable, #axis))
            }
            Node::Read(access) => {
                let access = self.access(access, plates, false);
                quote!(Read(#access))
            }
            Node::Apply(Operator::If, parts) => {
                let parts = parts.iter().map(|&part| self.known(part, plates));
                quote!(If(&[#(#parts),*]))
            }
            Node::Apply(Operator::Reduce(reduction), reads) => {
                self.summary(id, *reduction, reads, plates)
            }
            Node::Apply(..) => self.arithmetic(id, plates),
        };
        quote!(__p::Known::#variant)
    }

    /// With `may_choose`, a subscript that the data do not settle is left to the formula's code.
    pub(super) fn access(
        &mut self,
        access: &Access,
        plates: &[PlateId],
        may_choose: bool,
    ) -> TokenStream {
        let variable = self.variable(access.variable);
        let subscripts = access.subscripts.iter().map(|subscript| match *subscript {
            Subscript::At(position) if may_choose && !self.model.graph.is_data(position) => {
                quote!(Chosen)
            }
            Subscript::At(position) => {
                let position = self.known(position, plates);
                quote!(At(#position))
            }
            Subscript::Range(start, end) => {
                let (start, end) = (self.known(start, plates), self.known(end, plates));
                quote!(Range(#start, #end))
            }
            Subscript::All => quote!(All),
        });
        quote!(__p::Access { variable: #variable, subscripts: &[#(__p::Subscript::#subscripts),*] })
    }

    fn summary(
        &mut self,
        id: Id,
        reduction: Reduction,
        reads: &[Id],
        plates: &[PlateId],
    ) -> TokenStream {
        let model = self.model;
        let name = format_ident!("{}", reduction.name());
        let arguments = (0..reads.len()).map(|position| {
            let (is_point, position) =
                (reduction == Reduction::Interp && position == 0, index(position));
            if is_point {
                quote!(arrays[#position].values[0])
            } else {
                quote!(arrays[#position].values)
            }
        });
        let body = quote!(__p::#name(#(#arguments),*));
        let function = self.item(
            "__summary",
            &body,
            |own| quote!(fn #own(arrays: &[__p::Array<'_>]) -> f64 { #body }),
        );
        let accesses = reads.iter().filter_map(|&read| model.graph.access(read));
        let (text, accesses) =
            (model.text(id), accesses.map(|access| self.access(access, plates, false)));
        quote!(Summary(#text, #function, &[#(#accesses),*]))
    }

    /// One compiled function for all the arithmetic above the reads.
    fn arithmetic(&mut self, root: Id, plates: &[PlateId]) -> TokenStream {
        let graph = &self.analysis.model.graph;
        let below = graph.search(&[root], |id| {
            if is_arithmetic(self.model, id) { graph[id].children() } else { Vec::new() }
        });
        let leaves: Vec<Id> = below
            .into_iter()
            .filter(|&id| !is_arithmetic(self.model, id) && graph.literal(id).is_none())
            .collect();
        let body = Code::new(graph, Leaves::Arguments(&leaves)).returning(root);
        let function =
            self.item("__known", &body, |own| quote!(fn #own(_known: &[f64]) -> f64 { #body }));
        let leaves = leaves.iter().map(|&leaf| self.known(leaf, plates));
        quote!(Apply(#function, &[#(#leaves),*]))
    }
}

fn is_arithmetic(model: &Model, id: Id) -> bool {
    let Node::Apply(operator, _) = model.graph[id] else { return false };
    !matches!(operator, Operator::If | Operator::Reduce(_))
}
