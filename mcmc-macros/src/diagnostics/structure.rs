//! Statements that do not make a directed graph, or that the forced updater cannot sample.

use super::{Diagnostic, Location};
use proc_macro2::Ident;

impl Diagnostic {
    pub fn defined_twice(at: Location, target: &str, earlier: &str) -> Self {
        let cause = format!("`{target}` defines an element that `{earlier}` also defines");
        Self::new(
            at,
            cause,
            "each element is defined once: remove one statement, or narrow its range",
        )
    }

    pub fn field_assigned(name: &Ident) -> Self {
        let fix = "define a node with a new name, or declare the elements `Option<..>` to fill in those that are missing";
        Self::new(name, format!("`{name}` is fully observed, so `=` cannot define it"), fix)
    }

    pub fn size_defined(name: &Ident) -> Self {
        Self::new(
            name,
            format!("`{name}` is a size of the data, so a statement cannot define it"),
            "give the node another name",
        )
    }

    pub fn log_posterior_defined(name: &Ident) -> Self {
        let cause = "every fit records `log_posterior` itself, so a statement cannot define it";
        Self::new(name, cause, "give the variable another name")
    }

    pub fn log_density_assigned(name: &Ident) -> Self {
        let cause = "`=` would define a node, and add nothing to the log density";
        Self::new(name, cause, "write `log_density += ..`, or give the node another name")
    }

    pub fn cannot_define(at: Location) -> Self {
        let fix = "put a variable or its elements here, which `=` allows within `log`, `logit`, `probit` or `cloglog`";
        Self::new(at, "a statement cannot define this", fix)
    }

    pub fn cannot_accumulate(at: Location) -> Self {
        Self::new(
            at,
            "only `log_density` can be added to",
            "define each term as an element of an array, and take its `sum`",
        )
    }

    pub fn plate_ignored(at: Location, target: &str, index: &str) -> Self {
        let cause = format!(
            "`{target}` does not depend on `{index}`, so each pass through the plate defines it again"
        );
        Self::new(
            at,
            cause,
            format!("subscript it by `{index}`, or move the statement out of the plate"),
        )
    }

    pub fn not_settled(at: Location, place: &str, unknown: &str, fix: &str) -> Self {
        Self::new(
            at,
            format!(
                "{place} must be settled by the data, but `{unknown}` is only known while sampling"
            ),
            fix,
        )
    }

    pub fn cycle(at: Location, path: &[&str]) -> Self {
        let cause = format!("`{}` depends on itself: {}", path[0], path.join(" -> "));
        Self::new(at, cause, "break the cycle; a recursion reads another element, as in `x[t - 1]`")
    }

    pub fn nothing_to_update(updater: &Ident, target: &str) -> Self {
        let cause = format!("`{target}` is not an unknown, so `{updater}` has nothing to update");
        Self::new(updater, cause, "put the attribute before the `~` statement of an unknown")
    }

    pub fn updater_support(updater: &Ident, target: &str, needs_discrete: bool) -> Self {
        let (needed, found) =
            if needs_discrete { ("discrete", "continuous") } else { ("continuous", "discrete") };
        let cause = format!("`{updater}` needs a {needed} unknown, but `{target}` is {found}");
        Self::new(updater, cause, "use `slice`, or remove the attribute")
    }

    pub fn updater_broken_by_child(
        updater: &Ident,
        target: &str,
        child: &str,
        reason: &str,
    ) -> Self {
        let cause = format!("`{updater}` cannot update `{target}`: its child `{child}` {reason}");
        Self::new(updater, cause, "use `slice` or `arms`, or remove the attribute")
    }

    pub fn flat_prior_unreached(at: Location, target: &str) -> Self {
        let cause = format!(
            "no data depend on `{target}`, so its flat prior leaves the posterior improper"
        );
        Self::new(at, cause, "give it a proper prior, or connect it to an observation")
            .warning("IMPROPER_POSTERIOR")
    }
}
