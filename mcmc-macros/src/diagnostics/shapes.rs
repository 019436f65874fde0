//! Subscripts, ranks and lengths that do not fit.

use super::{Diagnostic, Location, choices, counted};
use crate::parse::Expr;
use proc_macro2::Ident;

fn noun(rank: usize) -> String {
    match rank {
        0 => "a number".to_owned(),
        1 => "a vector".to_owned(),
        2 => "a matrix".to_owned(),
        _ => format!("an array with {rank} axes"),
    }
}

fn whole_range(origin: f64, size: &dyn std::fmt::Display) -> String {
    if origin == 0.0 { format!("0..{size}") } else { format!("1..={size}") }
}

impl Diagnostic {
    pub fn wrong_rank(expr: &Expr, wanted: usize, found: usize) -> Self {
        let fix = if found > wanted {
            format!(
                "add {}, or look for one that is missing where it is defined",
                counted(found - wanted, "subscript")
            )
        } else {
            "leave a subscript out, or build an array such as `[a, b]` or `[a; K]`".to_owned()
        };
        Self::new(
            expr.at,
            format!("`{expr}` is {}, but {} belongs here", noun(found), noun(wanted)),
            fix,
        )
    }

    pub fn sides_differ(left: &Expr, own: usize, right: usize) -> Self {
        let cause = format!("`{left}` is {}, but the right side gives {}", noun(own), noun(right));
        Self::new(left.at, cause, "give the left side one range for each axis of the right side")
    }

    pub fn too_many_subscripts(at: Location, name: &str, rank: usize) -> Self {
        let cause =
            format!("`{name}` is {}, so it takes {}", noun(rank), counted(rank, "subscript"));
        Self::new(
            at,
            cause,
            "remove this one, or add an axis where the array is declared or defined",
        )
    }

    pub fn too_few_subscripts(left: &Expr, name: &Ident, rank: usize) -> Self {
        let cause =
            format!("`{name}` is {}, so it needs {} here", noun(rank), counted(rank, "subscript"));
        Self::new(left.at, cause, "add a plate's index, or `[..]` for every element along an axis")
    }

    pub fn lengths_differ(at: Location, wanted: &str, found: &str) -> Self {
        Self::new(
            at,
            format!("lengths {wanted} and {found} must be equal here"),
            "take a slice of the longer array, or correct a range",
        )
    }

    pub fn extent_needed(left: &Expr, origin: f64) -> Self {
        let fix = format!("spell out each range, as in `[{}]`", whole_range(origin, &"K"));
        Self::new(left.at, format!("nothing gives the length of `{left}`"), fix)
    }

    pub fn shape_unknown(model: &Ident) -> Self {
        let cause = format!("the shapes in `{model}` cannot be worked out");
        Self::new(model, cause, "let the fields' types depend on sizes and other fields alone")
    }

    /// `routes` are the spellings that reach the axis through an index field.
    pub fn wrong_dimension(
        at: Location,
        index: &str,
        index_size: &str,
        array: &str,
        axis_size: &str,
        routes: &[String],
    ) -> Self {
        let cause = format!(
            "`{index}` runs over `{index_size}`, but this axis of `{array}` runs over `{axis_size}`"
        );
        let first = match routes {
            [] => format!("use an index over `{axis_size}`"),
            _ => format!("use {}", choices(routes)),
        };
        let fix = format!("{first}, or write `{index} + 0` if the sizes are meant to differ");
        Self::new(at, cause, fix)
    }

    pub fn plate_overruns(
        at: Location,
        index: &Ident,
        start: f64,
        field: &str,
        size: &str,
    ) -> Self {
        let cause =
            format!("`{index}` reaches `{size}`, but `{field}` is numbered from 0 to `{size} - 1`");
        let fix = if start == 1.0 {
            format!("write `0..{size}`, or add `#[one_based]` to the struct to count from one")
        } else {
            format!("write `{start}..{size}`, which leaves out its end")
        };
        Self::new(at, cause, fix)
    }

    pub fn not_whole(at: Location, place: &str) -> Self {
        let fix = "declare the data as an index field such as `[0..G; N]`, or use `floor(..)` or `round(..)`";
        Self::new(at, format!("{place} must be a whole number, but this is real"), fix)
    }

    pub fn neighbour_range(at: Location, origin: f64, length: &Expr) -> Self {
        let fix = format!("write `{}`", whole_range(origin, length));
        Self::new(at, "neighbours must range over the regions that they are listed for", fix)
    }

    pub fn neighbours_expected(at: Location) -> Self {
        Self::new(
            at,
            "this argument must be a field of neighbour lists",
            "declare one as `neighbours: [[0..N]; N]`",
        )
    }

    pub fn neighbours_as_numbers(at: Location) -> Self {
        Self::new(
            at,
            "neighbour lists are not an array of numbers",
            "pass them whole to `IntrinsicCar`, `ProperCar`, `Ising` or `Potts`",
        )
    }
}
