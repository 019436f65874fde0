//! Splits a model into tokens, and keeps its comments beside them.

use std::collections::VecDeque;

use crate::fault::{Fault, Place, Result, printable};

/// The longest name, in characters.
const NAME_LIMIT: usize = 200;

/// Longer signs come before those that they start with.
const SIGNS: [&str; 29] = [
    "%*%", "<-", "<=", ">=", "==", "!=", "&&", "||", "**", "%%", "~", "=", "<", ">", "!", "+", "-",
    "*", "/", "^", ":", "(", ")", "[", "]", "{", "}", ",", ";",
];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    Name(String),
    Number(f64),
    Sign(&'static str),
    End,
}

/// A comment's text, or with no text a blank line.
pub(super) struct Remark {
    pub place: Place,
    pub text: Option<String>,
    pub trailing: bool,
}

pub(super) struct Tokens {
    /// It ends with `End`, which is never passed.
    tokens: Vec<(Token, Place)>,
    next: usize,
    remarks: VecDeque<Remark>,
}

impl Tokens {
    pub fn new(text: &str) -> Result<Self> {
        let mut this = Self { tokens: Vec::new(), next: 0, remarks: VecDeque::new() };
        let mut open_comment = None;
        let mut end = Place { line: 1, column: 1 };
        for (line, text) in (1..).zip(text.lines()) {
            if text.trim().is_empty() {
                let place = Place { line, column: 1 };
                this.remarks.push_back(Remark { place, text: None, trailing: false });
            } else {
                end = this.line(line, text, &mut open_comment)?;
            }
        }
        if let Some(place) = open_comment {
            return Err(place.fault("this comment is never closed with `*/`"));
        }
        this.tokens.push((Token::End, end));
        Ok(this)
    }

    fn line(&mut self, line: usize, mut rest: &str, open: &mut Option<Place>) -> Result<Place> {
        let mut place = Place { line, column: 1 };
        while let Some(first) = rest.chars().next() {
            let length = if open.is_some() {
                let (text, closed) =
                    rest.split_once("*/").map_or((rest, false), |(text, _)| (text, true));
                self.remark(place, text);
                open.take_if(|_| closed);
                text.len() + if closed { 2 } else { 0 }
            } else if first == '#' {
                self.remark(place, rest.trim_start_matches('#'));
                rest.len()
            } else if rest.starts_with("/*") {
                *open = Some(place);
                2
            } else if first.is_whitespace() || first == '\u{feff}' {
                first.len_utf8()
            } else {
                let (token, length) = token(rest, first).map_err(|message| place.fault(message))?;
                self.tokens.push((token, place));
                length
            };
            place.column += rest[..length].chars().count();
            rest = &rest[length..];
        }
        Ok(place)
    }

    fn remark(&mut self, place: Place, text: &str) {
        let trailing = self.tokens.last().is_some_and(|(_, last)| last.line == place.line);
        let text = printable(text.strip_prefix(' ').unwrap_or(text)).trim_end().to_owned();
        self.remarks.push_back(Remark { place, text: Some(text), trailing });
    }

    /// Takes the comments and blank lines that come before the next token.
    pub fn remarks(&mut self) -> impl Iterator<Item = Remark> {
        let (place, ended) = (self.place(), *self.peek(0) == Token::End);
        let count = self.remarks.iter().take_while(|remark| ended || remark.place < place).count();
        self.remarks.drain(..count)
    }

    pub fn peek(&self, ahead: usize) -> &Token {
        self.tokens.get(self.next + ahead).map_or(&Token::End, |(token, _)| token)
    }

    pub fn place(&self) -> Place {
        self.tokens[self.next].1
    }

    pub fn advance(&mut self) {
        self.next = (self.next + 1).min(self.tokens.len() - 1);
    }

    /// Whether a sign or a word lies so far ahead.
    pub fn sees(&self, ahead: usize, text: &str) -> bool {
        match self.peek(ahead) {
            Token::Sign(sign) => *sign == text,
            Token::Name(name) => name == text,
            _ => false,
        }
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.sees(0, text);
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn name(&mut self, what: &str) -> Result<String> {
        let Token::Name(name) = self.peek(0).clone() else { return Err(self.expected(what)) };
        self.advance();
        Ok(name)
    }

    /// Where the next token starts a new line, what is lacking belongs to the line before.
    pub fn expected(&self, what: &str) -> Fault {
        let found = match self.peek(0) {
            Token::Name(name) => format!("`{name}`"),
            Token::Number(value) => format!("`{value}`"),
            Token::Sign(sign) => format!("`{sign}`"),
            Token::End => "the end of the file".to_owned(),
        };
        let here = self.place();
        match self.tokens[..self.next].last() {
            Some((_, last)) if last.line < here.line && what.starts_with('`') => last.fault(
                format!("expected {what} after this, but found {found} on line {}", here.line),
            ),
            _ => here.fault(format!("expected {what}, but found {found}")),
        }
    }
}

/// The token that starts the text, and its length in bytes.
fn token(text: &str, first: char) -> Result<(Token, usize), String> {
    let word = |text: &str| {
        text.find(|c: char| !c.is_ascii_alphanumeric() && c != '.' && c != '_')
            .unwrap_or(text.len())
    };
    if first.is_ascii_alphabetic() {
        return match word(text) {
            length @ ..=NAME_LIMIT => Ok((Token::Name(text[..length].to_owned()), length)),
            _ => Err(format!("this name passes the limit of {NAME_LIMIT} characters")),
        };
    }
    if first.is_ascii_digit() || first == '.' {
        let mut length = word(text);
        if text[..length].ends_with(['e', 'E']) && text[length..].starts_with(['+', '-']) {
            length += 1 + word(&text[length + 1..]);
        }
        return match text[..length].parse::<f64>() {
            Ok(value) if value.is_finite() => Ok((Token::Number(value), length)),
            _ => Err("this is neither a number nor a name, which starts with a letter".to_owned()),
        };
    }
    if let Some(sign) = SIGNS.iter().find(|sign| text.starts_with(**sign)) {
        return Ok((Token::Sign(sign), sign.len()));
    }
    match first {
        // Word processors and PDFs turn a minus and a tilde into these.
        '\u{2212}' | '\u{2013}' => Ok((Token::Sign("-"), first.len_utf8())),
        '\u{223c}' | '\u{2dc}' => Ok((Token::Sign("~"), first.len_utf8())),
        _ => Err(format!("`{}` has no meaning in a BUGS model", first.escape_debug())),
    }
}
