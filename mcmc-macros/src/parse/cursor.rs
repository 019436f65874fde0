//! Tokens with their operators glued together, and a position among them.

use super::{Attribute, BRACKET_LIMIT, Parsed, Path};
use crate::diagnostics::{Diagnostic, Diagnostics, Location};
use proc_macro2::{Delimiter, Ident, Literal, Spacing, TokenStream, TokenTree};

const OPERATORS: [&str; 12] =
    ["..=", "%*%", "..", "::", "==", "!=", "<=", ">=", "&&", "||", "+=", "**"];

pub struct Token {
    pub kind: TokenKind,
    pub at: Location,
    pub source: Vec<TokenTree>,
}

pub enum TokenKind {
    Word(Ident, String),
    Literal(Literal),
    Symbol(String),
    Group(Delimiter, Vec<Token>),
    /// Brackets past the limit, which are already reported.
    TooDeep,
}

pub fn tokenise(stream: TokenStream, depth: usize, diagnostics: &mut Diagnostics) -> Vec<Token> {
    let trees: Vec<TokenTree> = stream.into_iter().collect();
    let (mut tokens, mut next) = (Vec::new(), 0);
    while let Some(tree) = trees.get(next) {
        let mut at = Location::from(tree.span());
        let mut width = 1;
        let kind = match tree {
            TokenTree::Ident(name) => TokenKind::Word(name.clone(), name.to_string()),
            TokenTree::Literal(literal) => TokenKind::Literal(literal.clone()),
            TokenTree::Punct(_) => {
                let symbol = operator(&trees[next..]);
                width = symbol.len();
                at = at.to(trees[next + width - 1].span());
                TokenKind::Symbol(symbol)
            }
            TokenTree::Group(group) if depth == BRACKET_LIMIT => {
                diagnostics.push(Diagnostic::brackets_too_deep(group.span_open().into()));
                TokenKind::TooDeep
            }
            TokenTree::Group(group) => {
                at = Location::from(group.span_open()).to(group.span_close());
                TokenKind::Group(
                    group.delimiter(),
                    tokenise(group.stream(), depth + 1, diagnostics),
                )
            }
        };
        match kind {
            TokenKind::Group(Delimiter::None, inner) if is_transparent(&inner) => {
                tokens.extend(inner);
            }
            kind => tokens.push(Token { kind, at, source: trees[next..next + width].to_vec() }),
        }
        next += width;
    }
    tokens
}

/// A `macro_rules!` fragment keeps its invisible brackets only if it may hold an operator.
fn is_transparent(fragment: &[Token]) -> bool {
    let is_operator = |token: &Token| {
        ["+", "-", "*", "/", "%", "&&", "||", "==", "!=", "<=", ">=", "<", ">"]
            .iter()
            .any(|symbol| token.is(symbol))
    };
    let is_type = fragment.first().is_some_and(|first| first.is("Option") || first.is("Censored"));
    is_type || !fragment.iter().any(is_operator)
}

/// The longest operator at the start of `trees`.
fn operator(trees: &[TokenTree]) -> String {
    let mut joined = String::new();
    for tree in trees.iter().take(3) {
        let TokenTree::Punct(punct) = tree else { break };
        joined.push(punct.as_char());
        if punct.spacing() == Spacing::Alone {
            break;
        }
    }
    let known = OPERATORS.iter().find(|operator| joined.starts_with(**operator));
    joined.truncate(known.map_or(1, |operator| operator.len()));
    joined
}

impl Token {
    /// Whether this is the given keyword or symbol.
    pub fn is(&self, text: &str) -> bool {
        matches!(&self.kind, TokenKind::Word(_, own) | TokenKind::Symbol(own) if own == text)
    }

    pub fn group(&self, delimiter: Delimiter) -> Option<Cursor<'_>> {
        match &self.kind {
            TokenKind::Group(own, tokens) if *own == delimiter => {
                Some(Cursor::new(tokens, self.at.end()))
            }
            _ => None,
        }
    }

    pub fn word(&self) -> Option<&Ident> {
        match &self.kind {
            TokenKind::Word(word, _) => Some(word),
            _ => None,
        }
    }
}

/// Whether an identifier can name a field of a struct.
pub fn is_name(word: &Ident) -> bool {
    word != "gen" && syn::parse2::<Ident>(TokenTree::from(word.clone()).into()).is_ok()
}

#[derive(Clone)]
pub struct Cursor<'a> {
    pub rest: &'a [Token],
    /// The token last taken.
    pub previous: Location,
    /// Where to point when the tokens run out.
    end: Location,
}

impl<'a> Cursor<'a> {
    pub fn new(tokens: &'a [Token], end: Location) -> Self {
        Self { rest: tokens, previous: end, end }
    }

    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn here(&self) -> Location {
        self.rest.first().map_or(self.end, |token| token.at)
    }

    pub fn sees(&self, text: &str) -> bool {
        self.sees_at(0, text)
    }

    pub fn sees_at(&self, ahead: usize, text: &str) -> bool {
        self.rest.get(ahead).is_some_and(|token| token.is(text))
    }

    pub fn sees_group(&self, delimiter: Delimiter) -> bool {
        self.rest.first().is_some_and(|token| token.group(delimiter).is_some())
    }

    /// Whether the next token is a `#` that starts no attribute.
    pub fn sees_hash_comment(&self) -> bool {
        let opens_attribute =
            |next: &Token| next.is("!") || next.group(Delimiter::Bracket).is_some();
        self.sees("#") && !self.rest.get(1).is_some_and(opens_attribute)
    }

    pub fn take(&mut self) -> Option<&'a Token> {
        let (token, rest) = self.rest.split_first()?;
        (self.rest, self.previous) = (rest, token.at);
        Some(token)
    }

    pub fn eat(&mut self, text: &str) -> bool {
        self.sees(text) && self.take().is_some()
    }

    pub fn eat_group(&mut self, delimiter: Delimiter) -> Option<Self> {
        let inner = self.rest.first()?.group(delimiter)?;
        self.take();
        Some(inner)
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        match self.rest.first() {
            Some(Token { kind: TokenKind::TooDeep, at, .. }) => Diagnostic::already_reported(*at),
            Some(token) if self.sees_hash_comment() => Diagnostic::hash_comment(token.at),
            Some(token) => Diagnostic::expected(token.at, what),
            None => Diagnostic::expected(self.previous.end(), what),
        }
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn finish(&self, what: &str) -> Parsed<()> {
        if self.is_empty() { Ok(()) } else { Err(self.expected(what)) }
    }

    fn word(&mut self) -> Parsed<Ident> {
        let word =
            self.rest.first().and_then(Token::word).ok_or_else(|| self.expected("a name"))?;
        self.take();
        Ok(word.clone())
    }

    pub fn name(&mut self) -> Parsed<Ident> {
        let word = self.word()?;
        if is_name(&word) { Ok(word) } else { Err(Diagnostic::keyword_as_name(&word)) }
    }

    /// Stops before a `::` that no name follows.
    pub fn path(&mut self) -> Parsed<Path> {
        let leading_colons = self.eat("::");
        let mut segments = vec![if self.sees_at(1, "::") { self.word()? } else { self.name()? }];
        while self.sees("::") && self.rest.get(1).is_some_and(|token| token.word().is_some()) {
            self.take();
            segments.push(self.word()?);
        }
        Ok(Path { leading_colons, segments })
    }

    pub fn attributes(&mut self) -> Vec<Attribute> {
        let mut attributes = Vec::new();
        while let [hash, brackets, ..] = self.rest
            && hash.is("#")
            && let Some(mut inner) = brackets.group(Delimiter::Bracket)
        {
            let name = inner.take().and_then(Token::word).map(Ident::to_string);
            let list = inner.eat_group(Delimiter::Parenthesis).map_or(&[][..], |list| list.rest);
            let words: Vec<Ident> = list.iter().filter_map(Token::word).cloned().collect();
            attributes.push(Attribute {
                name: name.unwrap_or_default(),
                is_simple: inner.is_empty() && list.len() <= 1 && words.len() == list.len(),
                words,
                tokens: source(&self.rest[..2]),
                at: hash.at.to(brackets.at),
            });
            self.take();
            self.take();
        }
        attributes
    }

    pub fn visibility(&mut self) -> TokenStream {
        let start = self.rest;
        if self.eat("pub") {
            self.eat_group(Delimiter::Parenthesis);
        }
        source(&start[..start.len() - self.rest.len()])
    }

    /// Reads all that is left as a list with commas.
    pub fn list<T>(mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.is_empty() {
            items.push(item(&mut self)?);
            if !self.is_empty() {
                self.expect(",")?;
            }
        }
        Ok(items)
    }
}

pub fn source(tokens: &[Token]) -> TokenStream {
    tokens.iter().flat_map(|token| token.source.iter().cloned()).collect()
}
