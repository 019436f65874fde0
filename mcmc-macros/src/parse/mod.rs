//! Turns tokens into a syntax tree, and carries on after a statement that it cannot read.

mod cursor;
mod data;
mod expression;
mod statement;
mod syntax;
mod text;

pub use syntax::*;
pub use text::{number_text, separated};

use crate::diagnostics::{Diagnostic, Diagnostics, Location};
use cursor::Cursor;
use proc_macro2::{Span, TokenStream};

/// How deep brackets may nest. It bounds the recursion of the parser.
pub const BRACKET_LIMIT: usize = 48;
/// How deep an expression may be. It bounds the recursion of every later stage.
pub const DEPTH_LIMIT: usize = 256;
/// How many axes an array may have.
pub const RANK_LIMIT: usize = 8;

/// The types of number that a field or a literal's suffix may name.
const NUMBERS: [&str; 12] =
    ["f64", "f32", "i64", "i32", "i16", "i8", "isize", "u64", "u32", "u16", "u8", "usize"];

type Parsed<T> = Result<T, Diagnostic>;

/// Returns nothing only if there is no struct to generate.
pub fn parse(input: TokenStream, diagnostics: &mut Diagnostics) -> Option<Block> {
    let tokens = cursor::tokenise(input, 0, diagnostics);
    let mut cursor = Cursor::new(&tokens, Location::from(Span::call_site()));
    let mut items = statement::leading_imports(&mut cursor, diagnostics);
    let data =
        data::data(&mut cursor, diagnostics).map_err(|error| diagnostics.push(error)).ok()?;
    items.extend(statement::items(&mut cursor, diagnostics));
    Some(Block { data, items })
}
