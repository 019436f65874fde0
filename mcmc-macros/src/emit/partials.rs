//! A formula's derivatives, by reverse mode.
//!
//! Each branch of an `if` is a reverse pass of its own, inside that branch. So a branch that is not
//! taken is never evaluated, and cannot contribute a NaN.

use super::code::{Code, instantiate};
use crate::analyse::{Formula, inputs};
use crate::ir::{Id, Level, Node, Operator, Reduction};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use std::collections::{BTreeMap, HashSet};

/// The body of `partials`, unless no site needs one.
pub fn partials(mut code: Code, formula: &Formula) -> Option<TokenStream> {
    let graph = code.graph;
    let mut active = HashSet::new();
    for id in formula.nodes(graph) {
        let is_active = match (&graph[id], formula.site_of.get(&id)) {
            (Node::Read(access), Some(&site)) => {
                formula.sites[site].facts.smooth
                    && graph.variables[access.variable].level != Level::Data
            }
            _ => inputs(graph, id).iter().any(|input| active.contains(input)),
        };
        if is_active {
            active.insert(id);
        }
    }
    let pass = Pass { active };
    pass.active.contains(&formula.root).then(|| pass.branch(&mut code, formula.root, &quote!(1.0)))
}

struct Pass {
    /// The nodes above a smooth site that could be unknown.
    active: HashSet<Id>,
}

/// The terms of each node's adjoint. Parents have greater ids, so the last entry is complete.
type Adjoints = BTreeMap<Id, Vec<TokenStream>>;

impl Pass {
    fn branch(&self, code: &mut Code, root: Id, seed: &TokenStream) -> TokenStream {
        code.block(|code| {
            let mut adjoints = Adjoints::new();
            if self.active.contains(&root) {
                adjoints.insert(root, vec![seed.clone()]);
            }
            while let Some((id, terms)) = adjoints.pop_last() {
                let sum = quote!(#(#terms)+*);
                let is_simple = sum.clone().into_iter().count() == 1;
                let adjoint = if is_simple { sum } else { code.bind(&sum) };
                self.propagate(code, id, &adjoint, &mut adjoints);
            }
            TokenStream::new()
        })
    }

    fn propagate(&self, code: &mut Code, id: Id, adjoint: &TokenStream, adjoints: &mut Adjoints) {
        let Node::Apply(operator, operands) = &code.graph[id] else {
            let position = code.position(id);
            return code.push(quote!(sink.add(#position, #adjoint);));
        };
        if *operator == Operator::If {
            let condition = code.value(operands[0]);
            let [then, otherwise] = [1, 2].map(|arm| self.branch(code, operands[arm], adjoint));
            return code.push(quote!(if #condition == 0.0 { #otherwise } else { #then }));
        }
        for (position, &operand) in operands.iter().enumerate() {
            if !self.active.contains(&operand) {
                continue;
            }
            match operator {
                Operator::Reduce(reduction) if (*reduction, position) != (Reduction::Interp, 0) => {
                    into_slice(code, *reduction, operands, position, adjoint);
                }
                _ => adjoints.entry(operand).or_default().push(term(code, id, position, adjoint)),
            }
        }
    }
}

/// The adjoint times the derivative of a node with respect to one scalar operand.
fn term(code: &mut Code, id: Id, position: usize, adjoint: &TokenStream) -> TokenStream {
    let Node::Apply(operator, operands) = &code.graph[id] else { return quote!(0.0) };
    let slope = match (*operator, position) {
        (Operator::Add, _) | (Operator::Subtract, 0) => return adjoint.clone(),
        (Operator::Subtract | Operator::Negate, _) => return quote!(-#adjoint),
        (Operator::Multiply, _) => code.value(operands[1 - position]),
        (Operator::Divide, _) => {
            let divisor = code.value(operands[1]);
            let quotient = (position == 1).then(|| code.value(id)).into_iter();
            return quote!(#adjoint #(* -#quotient)* / #divisor);
        }
        (Operator::Function(function), _) => {
            let template = function.slopes[position];
            let needs_value =
                template.split(|letter: char| !letter.is_alphanumeric()).any(|word| word == "v");
            let value = needs_value.then(|| code.value(id));
            let arguments = values(code, operands);
            code.bind(&instantiate(template, &arguments, value.as_ref()))
        }
        _ => {
            let arguments = values(code, operands);
            quote!(__p::interp_slope(#(#arguments),*))
        }
    };
    if adjoint.to_string() == "1.0" { slope } else { quote!(#adjoint * #slope) }
}

/// Sends the derivative with respect to each element of a slice straight to the sink.
fn into_slice(
    code: &mut Code,
    reduction: Reduction,
    operands: &[Id],
    position: usize,
    adjoint: &TokenStream,
) {
    let mut arguments = values(code, operands);
    if reduction == Reduction::Dot {
        arguments.swap(0, position);
    }
    let name = format_ident!("{}_partials", reduction.name());
    code.push(quote!(__p::#name(#(#arguments,)* #adjoint, sink);));
}

fn values(code: &mut Code, operands: &[Id]) -> Vec<TokenStream> {
    operands.iter().map(|&operand| code.value(operand)).collect()
}
