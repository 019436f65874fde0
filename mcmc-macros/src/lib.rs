//! The compiler behind `model!`.
//!
//! | Stage | From | To |
//! |---|---|---|
//! | `parse` | tokens | a syntax tree |
//! | `check` | the tree | an `ir::Model`: flat statements over one graph of scalar expressions |
//! | `analyse` | the model | formulas split into sites, with what is proved about each |
//! | `emit` | those | the user's structs, and a `Program` for the runtime |
//!
//! `tables` describes the distributions and functions, and `diagnostics` words every message.

mod analyse;
mod check;
mod diagnostics;
mod emit;
mod ir;
mod parse;
mod tables;
#[cfg(test)]
mod tests;

use diagnostics::Diagnostics;
use proc_macro2::TokenStream;

/// Declares a Bayesian model: a struct of data, then statements in tilde notation.
///
/// For a struct `Pumps` it generates `Pumps`, `PumpsUnknowns` and `PumpsDraws`, which `Model` joins,
/// and `PumpsNew` and `PumpsOutcomes` for `Predict`. The repository's `docs/language.md` and
/// `docs/distributions.md` are the reference.
#[proc_macro]
pub fn model(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let mut diagnostics = Diagnostics::default();
    let mut output = compile(input.into(), &mut diagnostics);
    output.extend(diagnostics.into_tokens());
    output.into()
}

/// Runs every stage, even after a mistake, so that all mistakes are reported together.
fn compile(input: TokenStream, diagnostics: &mut Diagnostics) -> TokenStream {
    let Some(block) = parse::parse(input, diagnostics) else { return TokenStream::new() };
    let model = check::check(&block, diagnostics);
    let analysis = analyse::analyse(model, diagnostics);
    if diagnostics.has_errors() {
        emit::stubs(&block, &analysis.model)
    } else {
        emit::emit(&block, &analysis)
    }
}
