//! Calls that do not fit their function or distribution.

use super::{Diagnostic, Location, choices, counted};
use crate::parse::{Expr, number_text};
use crate::tables::distributions::{Distribution, Domain, Parameter};
use proc_macro2::Ident;

impl Diagnostic {
    pub fn function_arity(name: &Ident, wanted: Option<usize>, found: usize) -> Self {
        let takes =
            wanted.map_or("at least 1 argument".to_owned(), |count| counted(count, "argument"));
        let fix = if wanted.is_some_and(|count| found > count) {
            "remove what is extra"
        } else {
            "add what is missing"
        };
        Self::new(name, format!("`{name}` takes {takes}, but is given {found}"), fix)
    }

    pub fn distribution_arity(name: &Ident, distribution: &Distribution, found: usize) -> Self {
        let takes = counted(distribution.parameters.len(), "argument");
        Self::new(
            name,
            format!("`{name}` takes {takes}, but is given {found}"),
            format!("write `{}`", distribution.usage()),
        )
    }

    pub fn unnamed_argument(
        value: &Expr,
        distribution: &Distribution,
        parameter: &Parameter,
    ) -> Self {
        let mut names: Vec<&str> = parameter.spellings.iter().map(|spelling| spelling.0).collect();
        let mut hint = "";
        if !distribution.bugs.is_empty() && names.contains(&"precision") {
            names.sort_by_key(|&name| name != "precision");
            hint = "; BUGS's second argument is the precision";
        }
        let named = choices(names.iter().map(|name| format!("{name} = {value}")));
        let cause = format!(
            "conventions differ on this argument of `{}`, so it must be named",
            distribution.name
        );
        Self::new(value.at, cause, format!("write {named}{hint}"))
    }

    pub fn argument_given_twice(label: &Ident, earlier: &str) -> Self {
        Self::new(
            label,
            format!("`{label}` sets the argument that `{earlier}` has already set"),
            "keep one of them",
        )
    }

    pub fn label_not_allowed(label: &Ident) -> Self {
        Self::new(
            label,
            "only a built-in distribution takes named arguments",
            format!("remove `{label} =`"),
        )
    }

    pub fn constant_out_of_range(at: Location, role: &str, value: f64, domain: Domain) -> Self {
        let cause =
            format!("{role} must be {}, but is {}", domain.description(), number_text(value));
        Self::new(at, cause, "change the value, or check the order of the arguments")
    }

    pub fn support_too_wide(at: Location, name: &str, role: &str, domain: Domain) -> Self {
        let (range, inverse) =
            if domain == Domain::Probability { ("0.0..1.0", "ilogit") } else { ("0.0..", "exp") };
        let cause = format!(
            "`{name}` ranges over the whole real line, but {role} must be {}",
            domain.description()
        );
        Self::new(
            at,
            cause,
            format!("add `.truncated({range})` to its prior, or use a link: `{inverse}({name})`"),
        )
    }

    pub fn continuous_as_count(at: Location, name: &str, role: &str) -> Self {
        let fix = format!(
            "check the order of the arguments, give it a discrete prior, or write `round({name})`"
        );
        Self::new(at, format!("`{name}` is continuous, but {role} must be a whole number"), fix)
    }

    pub fn real_data_for_counts(name: &Ident) -> Self {
        Self::new(
            name,
            format!("`{name}` holds reals, but its distribution is discrete"),
            "declare it with an integer type, such as `u64`",
        )
    }

    pub fn structure_not_data(at: Location) -> Self {
        Self::new(
            at,
            "a structure matrix must depend on the data alone",
            "put an unknown scale in the precision, or use `MultivariateNormal`",
        )
    }

    pub fn unknown_interaction(at: Location, role: &str) -> Self {
        Self::new(
            at,
            format!(
                "{role} cannot be an unknown, because the field's normalising constant depends on it and cannot be computed"
            ),
            "give it as a number or a field, and compare runs at a few values",
        )
    }

    pub fn distribution_expected(at: Location) -> Self {
        Self::new(
            at,
            "`~` must be followed by a distribution and its arguments",
            "write one such as `Normal(0, sd = 1)` or `Flat()`, or use `=` for a deterministic node",
        )
    }

    pub fn distribution_as_value(name: &Ident) -> Self {
        Self::new(
            name,
            format!("`{name}` is a distribution, not a value"),
            "draw from it with `~`, or call a method such as `Normal(..).density(x)`",
        )
    }

    pub fn no_methods(at: Location) -> Self {
        let cause = "only an untruncated built-in distribution on one number, other than `Categorical`, has methods";
        Self::new(at, cause, "write the formula out, or call a function of your own")
    }

    pub fn range_expected(method: &Ident) -> Self {
        Self::new(
            method,
            format!("`{method}` takes one range"),
            format!("write `.{method}(a..b)`, leaving out an end that is open"),
        )
    }

    pub fn empty_limits(at: Location) -> Self {
        Self::new(at, "the lower limit is above the upper one", "swap them")
    }

    pub fn exclusive_limit(at: Location, end: &Expr) -> Self {
        let cause = "a limit includes its ends, so on a discrete distribution it takes `..=`";
        Self::new(at, cause, format!("write `..={end}`, or one less to leave `{end}` out"))
    }

    pub fn cannot_limit(method: &Ident) -> Self {
        let cause =
            format!("`{method}` applies once, to a distribution on one number other than `Sum`");
        Self::new(method, cause, "give both ends in one range, or limit the elements one by one")
    }

    pub fn cannot_order(at: Location) -> Self {
        let cause = "`Ordered` takes one continuous distribution, with scalar arguments, that is neither truncated nor a half form";
        Self::new(
            at,
            cause,
            "write `Ordered(Normal(..))`, or truncate each element at the one before",
        )
    }

    pub fn sum_not_observed(name: &Ident) -> Self {
        Self::new(
            name,
            format!("`Sum` states an observed total, but `{name}` is not a field"),
            "declare it as a field, or write `= sum(..)`",
        )
    }
}
