//! Gives each BUGS name a Rust identifier of its own.

use std::collections::{BTreeMap, BTreeSet};

#[rustfmt::skip]
const KEYWORDS: [&str; 48] = [
    "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "do", "dyn",
    "else", "enum", "extern", "false", "final", "fn", "for", "gen", "if", "impl", "in", "let", "loop",
    "macro", "match", "mod", "move", "mut", "override", "priv", "pub", "ref", "return", "static",
    "struct", "trait", "true", "try", "type", "typeof", "unsafe", "unsized", "use", "virtual",
    "where", "while", "yield",
];

/// Names that cannot be written raw, or that mean something else in a `model!` block.
const RESERVED: [&str; 8] =
    ["self", "Self", "super", "crate", "log_density", "log_posterior", "true", "false"];

#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    variables: BTreeMap<String, String>,
    counters: BTreeMap<String, String>,
}

impl Names {
    /// A name that is already an identifier keeps it, so `a_b` is not displaced by `a.b`.
    pub fn new<'a>(
        variables: impl Iterator<Item = &'a str>,
        counters: impl Iterator<Item = &'a str>,
    ) -> Self {
        let mut taken: BTreeSet<String> = RESERVED.map(String::from).into();
        let mut assign = |names: BTreeSet<&str>| {
            let mut names = Vec::from_iter(names);
            names.sort_by_key(|name| name.contains(['.', '\'']));
            let unique = |name: &str| {
                let mut identifier = name.replace('.', "_").replace('\'', "");
                while !taken.insert(identifier.clone()) {
                    identifier.push('_');
                }
                (name.to_owned(), identifier)
            };
            names.into_iter().map(unique).collect()
        };
        Self { variables: assign(variables.collect()), counters: assign(counters.collect()) }
    }

    /// A variable's name in the compiled model, if it has one there.
    pub fn plain(&self, name: &str) -> Option<&str> {
        self.variables.get(name).map(String::as_str)
    }

    pub fn variable(&self, name: &str) -> String {
        raw(&self.variables[name])
    }

    pub fn counter(&self, name: &str) -> String {
        raw(&self.counters[name])
    }

    /// The BUGS name of a variable of the compiled model.
    pub fn original(&self, identifier: &str) -> Option<&str> {
        self.variables.iter().find(|(_, own)| *own == identifier).map(|(name, _)| name.as_str())
    }
}

fn raw(identifier: &str) -> String {
    if KEYWORDS.contains(&identifier) { format!("r#{identifier}") } else { identifier.to_owned() }
}

/// `PumpsModel` for `pumps.bug`. The ending keeps it apart from every type in scope.
pub(crate) fn struct_name(file_stem: &str) -> String {
    let words =
        file_stem.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let words = words.filter(|word| !word.eq_ignore_ascii_case("model"));
    let name: String = words.map(|word| word[..1].to_ascii_uppercase() + &word[1..]).collect();
    let prefix = if name.starts_with(|c: char| c.is_ascii_alphabetic()) { "" } else { "Bugs" };
    format!("{prefix}{name}Model")
}
