//! A reading position that knows its line and column.

use std::sync::Arc;

use super::DEPTH_LIMIT;
use crate::data::array::{File, Place};
use crate::data::quoted;
use crate::{Error, Result};

#[derive(Clone)]
pub(super) struct Scanner<'a> {
    rest: &'a str,
    place: Place,
    pub file: Arc<File>,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str, file: Arc<File>) -> Self {
        Self { rest: text, place: Place { line: 1, column: 1 }, file }
    }

    pub fn rest(&self) -> &'a str {
        self.rest
    }

    /// The place of the next token.
    pub fn place(&mut self) -> Place {
        self.skip_blanks();
        self.place
    }

    pub fn peek(&mut self) -> Option<char> {
        self.skip_blanks();
        self.rest.chars().next()
    }

    /// Passes white space and `#` comments.
    pub fn skip_blanks(&mut self) {
        self.take_while(char::is_whitespace);
        while self.rest.starts_with('#') {
            self.take_while(|c| c != '\n');
            self.take_while(char::is_whitespace);
        }
    }

    pub fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        self.advance(self.rest.find(|c| !wanted(c)).unwrap_or(self.rest.len()))
    }

    pub fn eat(&mut self, token: &str) -> bool {
        self.skip_blanks();
        let found = self.rest.starts_with(token);
        if found {
            self.advance(token.len());
        }
        found
    }

    pub fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    pub fn expected(&mut self, what: &str) -> Error {
        let place = self.place();
        let found = match self.rest.split_whitespace().next() {
            Some(word) => quoted(word),
            None => "the end of the file".to_owned(),
        };
        self.file.error(place, format!("expected {what}, but found {found}"))
    }

    pub fn check_depth(&mut self, depth: usize) -> Result<()> {
        if depth > DEPTH_LIMIT {
            let place = self.place();
            return Err(self
                .file
                .error(place, format!("nesting passes the limit of {DEPTH_LIMIT}")));
        }
        Ok(())
    }

    /// Passes any R expression, up to the comma or bracket that ends it.
    pub fn skip_argument(&mut self) -> Result<()> {
        let mut depth = 0_usize;
        loop {
            match self.peek() {
                None => return Err(self.expected("`,` or `)`")),
                Some(',' | ')' | ']' | '}') if depth == 0 => return Ok(()),
                Some('"' | '\'' | '`') => _ = self.string()?,
                Some(letter) => {
                    depth += usize::from("([{".contains(letter));
                    depth -= usize::from(")]}".contains(letter));
                    self.next();
                }
            }
        }
    }

    /// A name or a number, with its sign.
    pub fn word(&mut self) -> &'a str {
        self.skip_blanks();
        self.take_while(|c| c.is_alphanumeric() || "._+-\u{2212}".contains(c))
    }

    /// A quoted string, with the escapes that JSON and R share.
    pub fn string(&mut self) -> Result<String> {
        let start = self.place();
        let quote = self.next();
        let mut text = String::new();
        loop {
            match self.next() {
                None => return Err(self.file.error(start, "this quotation mark is never closed")),
                Some('\\') => text.push(self.escape()?),
                letter if letter == quote => return Ok(text),
                Some(letter) => text.push(letter),
            }
        }
    }

    fn escape(&mut self) -> Result<char> {
        let place = self.place;
        let letter = match self.next() {
            Some('n') => Some('\n'),
            Some('t') => Some('\t'),
            Some('r') => Some('\r'),
            Some('b') => Some('\u{8}'),
            Some('f') => Some('\u{c}'),
            Some('u') => self.code_point(),
            other => other.filter(char::is_ascii_punctuation),
        };
        letter.ok_or_else(|| self.file.error(place, "this is not a valid escape"))
    }

    fn code_point(&mut self) -> Option<char> {
        let mut units = vec![self.code_unit()?];
        if (0xd800..0xdc00).contains(&units[0]) && self.rest.starts_with("\\u") {
            self.advance(2);
            units.push(self.code_unit()?);
        }
        char::decode_utf16(units).next()?.ok()
    }

    fn code_unit(&mut self) -> Option<u16> {
        let unit = u16::from_str_radix(self.rest.get(..4)?, 16).ok()?;
        self.advance(4);
        Some(unit)
    }

    fn next(&mut self) -> Option<char> {
        let letter = self.rest.chars().next()?;
        self.advance(letter.len_utf8());
        Some(letter)
    }

    fn advance(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        for letter in taken.chars() {
            self.place = match letter {
                '\n' => Place { line: self.place.line + 1, column: 1 },
                _ => Place { column: self.place.column + 1, ..self.place },
            };
        }
        self.rest = rest;
        taken
    }
}
