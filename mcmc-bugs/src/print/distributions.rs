//! Prints what follows `~`, with each parameterisation named.

use super::Printer;
use crate::syntax::{Draw, Expr, Limits};
use crate::vocabulary::distributions::{Distribution, Domain};

impl Printer<'_> {
    pub(super) fn draw(&self, draw: &Draw) -> String {
        let Some(law) = draw.law() else { return String::new() };
        let mut code = self.distribution(law, &draw.arguments);
        if let Some(Limits { lower, upper, renormalise }) = &draw.limits {
            let end = |end: &Option<Expr>| match end {
                Some(end) if self.types.rank(end) > 0 => self.scalar(end),
                Some(end) => self.operand(end, 1),
                None => String::new(),
            };
            let method = if *renormalise { "truncated" } else { "bounded" };
            let dots = if law.is_discrete() && upper.is_some() { "..=" } else { ".." };
            code += &format!(".{method}({}{dots}{})", end(lower), end(upper));
        }
        code
    }

    pub(super) fn distribution(&self, law: &Distribution, arguments: &[Expr]) -> String {
        if law.rust == "Sum" {
            let terms: Vec<String> =
                arguments.iter().map(|argument| self.expression(argument)).collect();
            return format!("Sum({})", terms.join(", "));
        }
        let mut named: Vec<(&str, bool, String)> = Vec::new();
        for (argument, &(label, domain)) in arguments.iter().zip(law.parameters) {
            let (label, argument) = self.spread(law, label, argument);
            named.push((
                label.trim_end_matches('='),
                label.ends_with('='),
                self.argument(argument, domain),
            ));
        }
        // `model!` takes the number of trials or of successes first.
        named.sort_by_key(|(label, ..)| !["trials", "size"].contains(label));
        // A reader would take a variable called `b` or `sd` for that argument, wherever it stood.
        let confusing = named
            .iter()
            .any(|(label, required, code)| !required && label != code && law.has_label(code));
        let written = named.into_iter().map(|(label, required, code)| {
            if confusing || (required && label != code) {
                format!("{label} = {code}")
            } else {
                code
            }
        });
        format!("{}({})", law.rust, written.collect::<Vec<_>>().join(", "))
    }

    fn argument(&self, argument: &Expr, domain: Domain) -> String {
        match domain {
            _ if self.needs_guard(argument, domain) => {
                format!("max({}, -1)", self.expression(argument))
            }
            Domain::Vector => self.vector(argument),
            _ if domain.rank() == 0 => self.scalar(argument),
            _ => self.expression(argument),
        }
    }

    /// An unknown on the whole real line, whose prior could not be bounded to match this use.
    /// `model!` refuses it bare, and `max(x, -1)` is out of range exactly when `x` is.
    pub(super) fn needs_guard(&self, argument: &Expr, domain: Domain) -> bool {
        matches!(domain, Domain::Positive | Domain::Probability)
            && self.types.is_unbounded(argument)
    }

    /// A precision written as `1 / s^2` or `1 / v` is given as the sd or the variance.
    fn spread<'e>(
        &self,
        law: &Distribution,
        label: &'static str,
        argument: &'e Expr,
    ) -> (&'static str, &'e Expr) {
        let normal = matches!(law.rust, "Normal" | "LogNormal");
        if label != "precision=" || !(normal || law.rust == "StudentT") {
            return (label, argument);
        }
        let power = |expr: &'e Expr, exponent: f64| match expr.call("pow") {
            Some([base, given]) if given.number() == Some(exponent) => Some(base),
            _ => None,
        };
        let variance = match argument.call("/") {
            Some([one, variance]) if one.number() == Some(1.0) => Some(variance),
            _ => None,
        };
        let root = variance.and_then(|variance| match variance.call("*") {
            Some([left, right]) if left == right => Some(left),
            _ => power(variance, 2.0),
        });
        // A square hides its root's sign, so only a root that is never negative is an sd.
        match (root.or(power(argument, -2.0)).filter(|sd| self.types.is_positive(sd)), variance) {
            (Some(sd), _) => (if normal { "sd=" } else { "scale=" }, sd),
            (None, Some(variance)) if normal && !self.types.is_unbounded(variance) => {
                ("variance=", variance)
            }
            _ => (label, argument),
        }
    }
}
