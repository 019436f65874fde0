//! Tests of the compiler on plain tokens. `tests/ui` holds the messages, and `tests/suite` runs the
//! generated code.

mod acceptance;
mod benchmark;
mod lowering;
mod mutation;
mod proofs;
mod snapshots;

use crate::analyse::{Analysis, Formula, analyse};
use crate::diagnostics::Diagnostics;
use crate::ir::Statement;
use proc_macro2::TokenStream;

/// Data that most tests can draw on.
const DATA: &str = "#[allow(unused)] struct M {
    x: [f64; N], w: [f64; N], y: [f64; N], n: [u64; N], g: [0..G; N], h: [u64; N],
    design: [[f64; P]; N], knots: [f64; K],
}";

/// Unknowns of each kind, over `DATA`.
const UNKNOWNS: &str = "a ~ Flat(); b ~ Flat(); s ~ Gamma(1, rate = 1); z ~ Categorical(knots);
    for k in 0..K { u[k] ~ Flat(); } for p in 0..P { beta[p] ~ Flat(); }";

fn tokens(source: &str) -> TokenStream {
    source.parse().unwrap()
}

/// The analysis of some statements over `DATA`, which must have no error.
fn analysed(statements: &str) -> Analysis {
    let mut diagnostics = Diagnostics::default();
    let block =
        crate::parse::parse(tokens(&format!("{DATA} {statements}")), &mut diagnostics).unwrap();
    let analysis = analyse(crate::check::check(&block, &mut diagnostics), &mut diagnostics);
    assert!(!diagnostics.has_errors(), "{statements}: {:#?}", diagnostics.errors());
    analysis
}

fn errors(source: &str) -> Vec<String> {
    let mut diagnostics = Diagnostics::default();
    crate::compile(tokens(source), &mut diagnostics);
    diagnostics.errors()
}

/// Each error with its help.
fn messages(source: &str) -> Vec<String> {
    let mut diagnostics = Diagnostics::default();
    crate::compile(tokens(source), &mut diagnostics);
    diagnostics.only_errors().map(ToString::to_string).collect()
}

/// The last statement that the user wrote.
fn last(analysis: &Analysis) -> (&Statement, &[Formula]) {
    let model = &analysis.model;
    let all = analysis
        .statements
        .iter()
        .map(|(index, formulas)| (&model.statements[*index], &formulas[..]));
    all.rev()
        .find(|(statement, _)| {
            statement.variable().is_none_or(|own| !model.variables[own].is_hidden())
        })
        .unwrap()
}
