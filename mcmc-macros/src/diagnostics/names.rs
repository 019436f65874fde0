//! Names that mean nothing, or two things.

use super::{Diagnostic, choices};
use crate::tables::distributions::Distribution;
use crate::tables::updaters::UPDATERS;
use proc_macro2::Ident;

fn meant(suggestion: Option<&str>, otherwise: String) -> String {
    suggestion.map_or(otherwise, |name| format!("did you mean `{name}`?"))
}

impl Diagnostic {
    pub fn undefined_name(name: &Ident, suggestion: Option<&str>) -> Self {
        let otherwise = if name.to_string().starts_with(char::is_uppercase) {
            format!(
                "declare a size as a field, `{name}: usize`, or write `self::{name}` for a constant of your own"
            )
        } else {
            "declare it as a field, or define it with `~` or `=`".to_owned()
        };
        Self::new(
            name,
            format!("`{name}` is not defined in this model"),
            meant(suggestion, otherwise),
        )
    }

    pub fn undefined_function(name: &Ident, suggestion: Option<&str>) -> Self {
        let otherwise = format!("write `self::{name}(..)` to call a function of your own");
        Self::new(name, format!("there is no function `{name}`"), meant(suggestion, otherwise))
    }

    pub fn foreign_function(name: &Ident, spelling: &str) -> Self {
        Self::new(
            name,
            format!("`{name}` has another spelling in a model"),
            format!("write `{spelling}`"),
        )
    }

    pub fn undefined_distribution(name: &Ident, suggestion: Option<&str>) -> Self {
        let otherwise = format!(
            "write `self::{name}(..)` for a type of your own that implements `Distribution`"
        );
        Self::new(name, format!("there is no distribution `{name}`"), meant(suggestion, otherwise))
    }

    pub fn bugs_distribution(name: &Ident, meant: &Distribution) -> Self {
        Self::new(
            name,
            format!("`{name}` is BUGS's name for `{}`", meant.name),
            format!("write `{}`", meant.bugs_usage()),
        )
    }

    pub fn undefined_argument(
        label: &Ident,
        distribution: &Distribution,
        suggestion: Option<&str>,
    ) -> Self {
        let all = distribution.parameters.iter().flat_map(|parameter| parameter.spellings);
        let otherwise = match distribution.parameters {
            [] => "it takes none".to_owned(),
            _ => format!("it takes {}", choices(all.map(|spelling| spelling.0))),
        };
        Self::new(
            label,
            format!("`{}` has no argument `{label}`", distribution.name),
            meant(suggestion, otherwise),
        )
    }

    pub fn undefined_method(name: &Ident, known: &[&str]) -> Self {
        Self::new(
            name,
            format!("a distribution has no method `{name}` here"),
            format!("use {}", choices(known)),
        )
    }

    pub fn method_on_value(name: &Ident, suggestion: Option<&str>) -> Self {
        let fix = format!("call a function, as in `{}(..)`", suggestion.unwrap_or("exp"));
        Self::new(name, "numbers and arrays have no methods in a model", fix)
    }

    pub fn undefined_updater(name: &Ident, suggestion: Option<&str>) -> Self {
        let otherwise = format!("use {}", choices(UPDATERS.iter().map(|updater| updater.0)));
        Self::new(name, format!("there is no updater `{name}`"), meant(suggestion, otherwise))
    }

    pub fn name_taken(name: &Ident) -> Self {
        Self::new(name, format!("`{name}` already names something else here"), "rename one of them")
    }

    pub fn circular_let(name: &Ident) -> Self {
        Self::new(
            name,
            format!("`{name}` is defined in terms of itself"),
            "for a recursion, define an array in a plate with `=`",
        )
    }

    pub fn misspelt_response(node: &Ident, field: &str) -> Self {
        let cause =
            format!("`{node}` would be an unknown, while the field `{field}` is never used");
        let fix = format!(
            "did you mean `{field}`? If not, use the field, remove it, or mark it `#[allow(unused)]`"
        );
        Self::new(node, cause, fix)
    }

    pub fn unused_field(name: &Ident) -> Self {
        let fix = "use it, remove it, or mark it `#[allow(unused)]`";
        Self::new(name, format!("the model never uses the field `{name}`"), fix)
            .warning("UNUSED_FIELD")
    }
}
