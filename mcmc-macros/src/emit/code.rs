//! Straight Rust for an expression, with each shared subexpression computed once.

use super::{index, outside, program, real};
use crate::analyse::{Formula, inputs};
use crate::ir::{Graph, Id, Link, Node, Operator};
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{format_ident, quote};
use std::collections::HashMap;

/// Where the code finds the values that it does not compute.
#[derive(Clone, Copy)]
pub enum Leaves<'a> {
    /// In the slice `_known`, in this order.
    Arguments(&'a [Id]),
    Sites(&'a Slots),
}

/// Where each site's slots start within a row.
pub struct Slots {
    starts: HashMap<Id, usize>,
    pub width: usize,
}

impl Slots {
    pub fn new(graph: &Graph, formula: &Formula) -> Self {
        let mut slots = Self { starts: HashMap::new(), width: 0 };
        for site in &formula.sites {
            slots.starts.insert(site.node, slots.width);
            let rank = graph.access(site.node).map_or(0, |access| access.rank());
            slots.width += 1 + 2 * (inputs(graph, site.node).len() + rank);
        }
        slots
    }
}

/// A block of `let`s under construction.
pub struct Code<'a> {
    pub graph: &'a Graph,
    leaves: Leaves<'a>,
    lines: TokenStream,
    /// The locals in scope that hold a node's value.
    values: HashMap<Id, TokenStream>,
    locals: usize,
}

impl<'a> Code<'a> {
    pub fn new(graph: &'a Graph, leaves: Leaves<'a>) -> Self {
        Self { graph, leaves, lines: TokenStream::new(), values: HashMap::new(), locals: 0 }
    }

    pub fn returning(mut self, root: Id) -> TokenStream {
        self.block(|code| code.computed(root))
    }

    pub fn returning_position(mut self, read: Id) -> TokenStream {
        self.block(|code| code.position(read))
    }

    /// Writes the inside of a pair of braces, whose locals are then forgotten.
    pub fn block(&mut self, write: impl FnOnce(&mut Self) -> TokenStream) -> TokenStream {
        let (outer, values) = (std::mem::take(&mut self.lines), self.values.clone());
        let result = write(self);
        self.values = values;
        let mut lines = std::mem::replace(&mut self.lines, outer);
        lines.extend(result);
        lines
    }

    pub fn push(&mut self, line: TokenStream) {
        self.lines.extend(line);
    }

    pub fn bind(&mut self, value: &TokenStream) -> TokenStream {
        let name = format_ident!("v{}", self.locals);
        self.locals += 1;
        self.push(quote!(let #name = #value;));
        quote!(#name)
    }

    /// A literal, or a local that holds the node's value.
    pub fn value(&mut self, id: Id) -> TokenStream {
        if let Some(value) = self.graph.literal(id) {
            let literal = real(value);
            return if value < 0.0 { quote!((#literal)) } else { literal };
        } else if let Some(local) = self.values.get(&id) {
            return local.clone();
        }
        let computed = self.computed(id);
        let local = self.bind(&computed);
        self.values.insert(id, local.clone());
        local
    }

    fn computed(&mut self, id: Id) -> TokenStream {
        if let Some(value) = self.graph.literal(id) {
            return real(value);
        } else if let Some(local) = self.values.get(&id) {
            return local.clone();
        }
        match (self.leaves, &self.graph[id]) {
            (Leaves::Arguments(leaves), _) if leaves.contains(&id) => {
                let position = leaves.iter().position(|&leaf| leaf == id).map(index);
                quote!(_known[#position])
            }
            (Leaves::Sites(slots), _) if slots.starts.contains_key(&id) => self.loaded(id, slots),
            (_, Node::Apply(Operator::If, parts)) => self.conditional(parts),
            (_, Node::Apply(operator, operands)) => {
                let operands: Vec<_> =
                    operands.iter().map(|&operand| self.value(operand)).collect();
                applied(*operator, &operands)
            }
            _ => unreachable!("every read, index and length is a leaf"),
        }
    }

    /// A number, or a view of a slice.
    fn loaded(&mut self, site: Id, slots: &Slots) -> TokenStream {
        let position = self.position(site);
        let axes = index(slots.starts[&site] + 1 + 2 * inputs(self.graph, site).len());
        match self.graph.access(site).map_or(0, |access| access.rank()) {
            0 => quote!(row.load(#position)),
            1 => quote!(row.strip(#position, #axes)),
            rank => {
                let rank = index(rank);
                quote!(__p::Block::new(row, #position, #axes, #rank))
            }
        }
    }

    /// Where a site's element, or its first element, lies.
    pub fn position(&mut self, site: Id) -> TokenStream {
        let Leaves::Sites(slots) = self.leaves else { unreachable!("only a formula has sites") };
        let (start, first) = (slots.starts[&site], index(slots.starts[&site]));
        let chosen = inputs(self.graph, site).into_iter().enumerate();
        chosen.fold(quote!(row.position(#first)), |position, (axis, subscript)| {
            let (slot, subscript) = (index(start + 1 + 2 * axis), self.value(subscript));
            quote!(row.choose(#position, #slot, #subscript))
        })
    }

    /// A condition that is NaN gives NaN, so that an invalid point cannot pass for a valid one.
    fn conditional(&mut self, parts: &[Id]) -> TokenStream {
        let condition = self.value(parts[0]);
        let [then, otherwise] =
            [parts[1], parts[2]].map(|arm| self.block(|code| code.computed(arm)));
        quote! {
            if #condition == 0.0 { #otherwise }
            else if f64::is_nan(#condition) { f64::NAN }
            else { #then }
        }
    }
}

fn applied(operator: Operator, operands: &[TokenStream]) -> TokenStream {
    let infix = |symbol: TokenStream| {
        let (x, y) = (&operands[0], &operands[1]);
        quote!(#x #symbol #y)
    };
    match operator {
        Operator::Add => infix(quote!(+)),
        Operator::Subtract => infix(quote!(-)),
        Operator::Multiply => infix(quote!(*)),
        Operator::Divide => infix(quote!(/)),
        Operator::Negate => quote!(- #(#operands)*),
        Operator::Remainder => quote!(__p::remainder(#(#operands),*)),
        Operator::Compare(symbol, _) => {
            let holds = infix(symbol.parse().expect("a comparison is a Rust operator"));
            quote!(__p::truth(#holds, #(#operands),*))
        }
        Operator::Function(function) => instantiate(function.code, operands, None),
        Operator::Reduce(reduction) => {
            let name = format_ident!("{}", reduction.name());
            quote!(__p::#name(#(#operands),*))
        }
        Operator::Outside(item) => {
            let name = outside::name(item);
            quote!(#name([#(#operands),*]))
        }
        Operator::Distribution { method, family } => {
            let (method, family) =
                (format_ident!("{method}"), program::built_in(family, Link::Identity));
            let (point, arguments) = (&operands[0], &operands[1..]);
            quote!(#family.#method(#point, &[#(#arguments),*]))
        }
        Operator::If => unreachable!("an `if` evaluates only the branch that it takes"),
    }
}

/// Fills in `x`, `y` and `v` in a row of the table of functions.
pub fn instantiate(
    template: &str,
    arguments: &[TokenStream],
    value: Option<&TokenStream>,
) -> TokenStream {
    fn fill(
        tokens: TokenStream,
        arguments: &[TokenStream],
        value: Option<&TokenStream>,
    ) -> TokenStream {
        let filled = tokens.into_iter().map(|token| match token {
            TokenTree::Ident(name) if name == "x" => arguments[0].clone(),
            TokenTree::Ident(name) if name == "y" => arguments[1].clone(),
            TokenTree::Ident(name) if name == "v" => quote!(#value),
            TokenTree::Ident(name) if name == "__f" => quote!(__p::functions),
            TokenTree::Group(group) => TokenTree::from(Group::new(
                group.delimiter(),
                fill(group.stream(), arguments, value),
            ))
            .into(),
            other => other.into(),
        });
        filled.collect()
    }
    fill(template.parse().expect("the table holds Rust expressions"), arguments, value)
}
