//! Text that cannot be read, much of it the habits of BUGS.

use super::{Diagnostic, Location};
use crate::parse::{BRACKET_LIMIT, DEPTH_LIMIT, Expr, RANK_LIMIT};
use proc_macro2::{Ident, Literal};

impl Diagnostic {
    pub fn expected(at: Location, what: &str) -> Self {
        let fix = "a block holds a struct, then statements such as `x[i] ~ Normal(mu, sd = s);` and `mu = a + b;`";
        Self::new(at, format!("expected {what}"), fix)
    }

    pub fn missing_struct(at: Location) -> Self {
        let fix =
            "begin with `pub struct Name { y: [f64; N] }`, or `struct Name;` if there are no data";
        Self::new(at, "a model starts with the struct that declares its data", fix)
    }

    pub fn missing_semicolon(at: Location) -> Self {
        Self::new(at, "this statement has no `;`", "add one after this token")
    }

    pub fn missing_else(at: Location) -> Self {
        Self::new(at, "an `if` that gives a value needs an `else`", "add `else { .. }`")
    }

    pub fn keyword_as_name(word: &Ident) -> Self {
        let fix = match word.to_string().as_str() {
            "self" | "Self" | "super" | "crate" | "_" => "choose another name".to_owned(),
            _ => format!("write `r#{word}` to use it as a name"),
        };
        Self::new(word, format!("`{word}` is reserved in Rust"), fix)
    }

    pub fn not_a_number(at: Location) -> Self {
        Self::new(
            at,
            "this literal is not a finite number",
            "write a number such as `2`, `0.5` or `1e-6`, and a product with `*`",
        )
    }

    pub fn leading_point(at: Location, digits: &Literal) -> Self {
        Self::new(at, "a number needs a digit before its point", format!("write `0.{digits}`"))
    }

    pub fn text_as_value(at: Location) -> Self {
        let fix = "labels are numbered: index an effect, as in `a[sex[i]]`, and order them with `Data::members`";
        Self::new(at, "a model holds numbers, not text", fix)
    }

    pub fn hash_comment(at: Location) -> Self {
        Self::new(at, "`#` is BUGS's spelling of a comment", "start a comment with `//`")
    }

    pub fn arrow(at: Location) -> Self {
        Self::new(at, "`<-` is BUGS's spelling", "define a deterministic node with `=`")
    }

    pub fn bugs_loop(at: Location) -> Self {
        Self::new(
            at,
            "a plate takes no parentheses",
            "write `for i in 0..N { .. }`, or `1..=N` under `#[one_based]`",
        )
    }

    pub fn colon_range(at: Location) -> Self {
        Self::new(
            at,
            "`a:b` is BUGS's spelling of a range",
            "write `a..=b`, or `a..b` to leave out the end",
        )
    }

    pub fn colon_label(at: Location) -> Self {
        Self::new(at, "an argument is not named with `:`", "write `=`, as in `sd = 1.0`")
    }

    pub fn bugs_subscripts(at: Location) -> Self {
        let fix = "write `x[i][j]` for `x[i, j]`, `x[..][j]` for `x[, j]`, and `x` for `x[]`";
        Self::new(at, "each pair of brackets holds one subscript", fix)
    }

    pub fn bugs_limits(at: Location) -> Self {
        let fix = "write `.truncated(a..b)` for `T(a, b)` and `.bounded(a..b)` for `I(a, b)`, or declare the field `Censored`";
        Self::new(at, "this is BUGS's spelling of a limit", fix)
    }

    pub fn dotted_name(at: Location, base: &Expr, rest: &Ident) -> Self {
        Self::new(at, "a name cannot contain a dot", format!("write `{base}_{rest}`"))
    }

    pub fn foreign_operator(at: Location, symbol: &str) -> Self {
        let fix = match symbol {
            "%*%" => "write `matmul(a, b)`",
            "&" => "write `&&`",
            "|" => "write `||`",
            "as" => "remove the cast: integers and reals mix freely",
            _ => "write `pow(x, y)`",
        };
        Self::new(at, format!("a model has no `{symbol}` operator"), fix)
    }

    pub fn chained_comparison(at: Location) -> Self {
        Self::new(at, "comparisons cannot be chained", "write `a < b && b < c`")
    }

    pub fn misplaced_attribute(at: Location) -> Self {
        Self::new(
            at,
            "this attribute does not belong here",
            "a `~` statement takes doc comments and one `#[update(name)]`",
        )
    }

    pub fn one_based_argument(at: Location) -> Self {
        let fix = "write `#[one_based]` to count from one, or leave it out to count from zero";
        Self::new(at, "`one_based` takes no argument", fix)
    }

    pub fn misplaced_range(at: Location) -> Self {
        Self::new(
            at,
            "a range is not a value",
            "use it in a plate, a subscript or `.truncated(..)`, and give other arguments one by one",
        )
    }

    pub fn unsupported_type(at: Location) -> Self {
        let fix = "use `f64`, an integer type, `bool`, `0..H` or `Censored<f64>`, within `Option<..>` and then `[..; N]` as needed";
        Self::new(at, "a field cannot have this type", fix)
    }

    pub fn array_without_length(at: Location) -> Self {
        Self::new(
            at,
            "an array needs a named length",
            "write `[f64; N]`: the field is then a `Vec`, and `N` is inferred from it",
        )
    }

    pub fn brackets_too_deep(at: Location) -> Self {
        Self::new(
            at,
            format!("brackets nest more than {BRACKET_LIMIT} deep here"),
            "name an inner part with `let`, or split the block",
        )
    }

    pub fn expression_too_deep(at: Location) -> Self {
        let cause = format!(
            "this expression is more than {DEPTH_LIMIT} levels deep, counting each operator of a chain"
        );
        Self::new(at, cause, "use `sum` or `dot` over arrays, or name a part with `=`")
    }

    pub fn expression_too_large(at: Location) -> Self {
        Self::new(
            at,
            "this expression is too large once its `let`s are written out",
            "name a part with `=`, so that it is stored",
        )
    }

    pub fn too_many_axes(at: Location) -> Self {
        Self::new(
            at,
            format!("an array has at most {RANK_LIMIT} axes"),
            "use one long axis, with an index field for each factor",
        )
    }
}
