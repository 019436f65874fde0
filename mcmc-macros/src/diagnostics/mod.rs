//! Every message that the compiler can give. Each has one constructor, and a case in `tests/ui`.

mod arguments;
mod names;
mod shapes;
mod spelling;
mod structure;
mod syntax;

pub use spelling::nearest;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

/// The first and last token of a piece of the block. Stable Rust cannot join two spans.
#[derive(Clone, Copy, Debug)]
pub struct Location {
    pub first: Span,
    last: Span,
}

impl Location {
    pub fn to(self, other: impl Into<Self>) -> Self {
        Self { first: self.first, last: other.into().last }
    }

    pub fn end(self) -> Self {
        self.last.into()
    }
}

impl From<Span> for Location {
    fn from(span: Span) -> Self {
        Self { first: span, last: span }
    }
}

impl From<&Ident> for Location {
    fn from(name: &Ident) -> Self {
        name.span().into()
    }
}

#[derive(Debug)]
pub struct Diagnostic {
    at: Location,
    severity: Severity,
    cause: String,
    fix: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Severity {
    Error,
    /// With the name of the constant that carries it.
    Warning(&'static str),
    /// The consequence of an error that has its own message.
    Silent,
}

impl Diagnostic {
    fn new(at: impl Into<Location>, cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { at: at.into(), severity: Severity::Error, cause: cause.into(), fix: fix.into() }
    }

    fn warning(self, name: &'static str) -> Self {
        Self { severity: Severity::Warning(name), ..self }
    }

    pub fn already_reported(at: Location) -> Self {
        Self { severity: Severity::Silent, ..Self::new(at, "", "") }
    }

    fn to_tokens(&self) -> TokenStream {
        let Location { first, last } = self.at;
        match self.severity {
            Severity::Silent => TokenStream::new(),
            Severity::Error => {
                let ends = [Ident::new("first", first), Ident::new("last", last)];
                syn::Error::new_spanned(quote!(#(#ends)*), self).into_compile_error()
            }
            // A stable macro can warn only by using something deprecated.
            Severity::Warning(name) => {
                let (declared, used) =
                    (Ident::new(name, Span::call_site()), Ident::new(name, first));
                let note = format!("{}; {}", self.cause, self.fix);
                let usage = quote_spanned!(first=> #used);
                quote! {
                    const _: () = {
                        #[deprecated(note = #note)]
                        const #declared: () = ();
                        #usage
                    };
                }
            }
        }
    }
}

impl std::fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}\nhelp: {}", self.cause, self.fix)
    }
}

#[derive(Default)]
pub struct Diagnostics(Vec<Diagnostic>);

impl Diagnostics {
    pub fn push(&mut self, diagnostic: Diagnostic) {
        self.0.push(diagnostic);
    }

    pub fn has_errors(&self) -> bool {
        self.0.iter().any(|diagnostic| !matches!(diagnostic.severity, Severity::Warning(_)))
    }

    /// In the order of the source. An expression that was checked twice speaks once.
    pub fn into_tokens(mut self) -> TokenStream {
        let place = |diagnostic: &Diagnostic| {
            let span = diagnostic.at.first.unwrap();
            (span.line(), span.column())
        };
        self.0.sort_by_cached_key(|diagnostic| (place(diagnostic), diagnostic.cause.clone()));
        self.0.dedup_by(|later, earlier| {
            place(later) == place(earlier) && later.cause == earlier.cause
        });
        self.0.iter().map(Diagnostic::to_tokens).collect()
    }

    #[cfg(test)]
    pub fn only_errors(&self) -> impl Iterator<Item = &Diagnostic> {
        self.0.iter().filter(|diagnostic| diagnostic.severity == Severity::Error)
    }

    #[cfg(test)]
    pub fn errors(&self) -> Vec<String> {
        self.only_errors().map(|diagnostic| diagnostic.cause.clone()).collect()
    }
}

/// `` `a`, `b` or `c` ``.
fn choices(items: impl IntoIterator<Item = impl std::fmt::Display>) -> String {
    let mut quoted: Vec<String> = items.into_iter().map(|item| format!("`{item}`")).collect();
    let last = quoted.pop().unwrap_or_default();
    if quoted.is_empty() { last } else { format!("{} or {last}", quoted.join(", ")) }
}

fn counted(count: usize, noun: &str) -> String {
    match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}
