//! Parses expressions, by precedence climbing.

use super::tokens::{Token, Tokens};
use super::{Colon, Expr, Kind};
use crate::fault::{Place, Result};

/// The deepest nesting of brackets, signs and loops.
const NESTING_LIMIT: usize = 40;
/// The greatest height of an expression, where each operator of a chain is a level.
const HEIGHT_LIMIT: usize = 200;

const NOT: u8 = 3;
const COMPARISON: u8 = 4;
const COLON: u8 = 8;
const NEGATION: u8 = 9;
const POWER: u8 = 10;

fn precedence(sign: &str) -> Option<u8> {
    Some(match sign {
        "||" => 1,
        "&&" => 2,
        "<" | "<=" | ">" | ">=" | "==" | "!=" => COMPARISON,
        "+" | "-" => 5,
        "*" | "/" => 6,
        "%*%" | "%%" => 7,
        ":" => COLON,
        "^" | "**" => POWER,
        _ => return None,
    })
}

pub(super) struct Parser {
    pub tokens: Tokens,
    pub colon: Colon,
    /// Each enclosing loop's counter as written, and what stands for it.
    pub counters: Vec<(String, Expr)>,
    pub doubtful_range: Option<Place>,
    pub nesting: usize,
}

/// What was seen outside any brackets, which tells whether the dialects agree on a range.
#[derive(Default)]
struct Seen {
    colon: bool,
    looser: bool,
}

impl Parser {
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.nesting == NESTING_LIMIT {
            return Err(self
                .tokens
                .place()
                .fault(format!("nesting passes the limit of {NESTING_LIMIT}")));
        }
        self.nesting += 1;
        let parsed = parse(self);
        self.nesting -= 1;
        parsed
    }

    pub fn expression(&mut self) -> Result<Expr> {
        self.climb(0, Colon::Tight, &mut Seen::default())
    }

    /// A subscript, or what a loop runs over.
    pub fn range(&mut self) -> Result<Expr> {
        let (place, mut seen) = (self.tokens.place(), Seen::default());
        let range = self.climb(0, self.colon, &mut seen)?;
        if seen.colon && seen.looser {
            self.doubtful_range.get_or_insert(place);
        }
        Ok(shifted(range))
    }

    fn climb(&mut self, least: u8, colon: Colon, seen: &mut Seen) -> Result<Expr> {
        let mut left = self.prefixed(colon, seen)?;
        let mut levels = height(&left);
        while let Token::Sign(sign) = *self.tokens.peek(0) {
            let Some(natural) = precedence(sign) else { break };
            let binds = if sign == ":" && colon == Colon::Loose { 0 } else { natural };
            if binds < least {
                break;
            }
            seen.colon |= natural == COLON;
            seen.looser |= natural < COLON;
            let place = self.tokens.place();
            self.tokens.advance();
            let next = if binds == POWER { NEGATION } else { binds + 1 };
            let right = self.nested(|parser| parser.climb(next, colon, seen))?;
            levels = 1 + levels.max(height(&right));
            if levels > HEIGHT_LIMIT {
                let limit = format!("this expression passes the limit of {HEIGHT_LIMIT} levels");
                return Err(place.fault(limit + ". Split it into named parts"));
            }
            left = left.place.call(if binds == POWER { "pow" } else { sign }, [left, right]);
            let chained = matches!(self.tokens.peek(0), Token::Sign(next) if precedence(next) == Some(COMPARISON));
            if binds == COMPARISON && chained {
                return Err(place.fault("comparisons cannot be chained. Join them with `&&`"));
            }
        }
        Ok(left)
    }

    fn prefixed(&mut self, colon: Colon, seen: &mut Seen) -> Result<Expr> {
        let place = self.tokens.place();
        let (sign, binds) = match *self.tokens.peek(0) {
            Token::Sign(sign @ ("-" | "+")) => (sign, NEGATION),
            Token::Sign("!") => ("!", NOT),
            _ => return self.primary(),
        };
        self.tokens.advance();
        let operand = self.nested(|parser| parser.climb(binds, colon, seen))?;
        Ok(if sign == "+" { operand } else { place.call(sign, [operand]) })
    }

    fn primary(&mut self) -> Result<Expr> {
        let place = self.tokens.place();
        if let Token::Number(value) = *self.tokens.peek(0) {
            self.tokens.advance();
            return Ok(place.number(value));
        }
        if self.tokens.eat("(") {
            let inner = self.nested(Self::expression)?;
            return self.tokens.expect(")").map(|()| inner);
        }
        if !self.tokens.sees(1, "(") {
            return self.variable();
        }
        let name = self.tokens.name("a number, a name or `(`")?;
        Ok(place.call(&name, self.arguments()?))
    }

    pub fn arguments(&mut self) -> Result<Vec<Expr>> {
        self.tokens.expect("(")?;
        if self.tokens.eat(")") {
            return Ok(Vec::new());
        }
        self.list(")", Self::expression)
    }

    /// A name with any subscripts, or a loop's counter.
    pub fn variable(&mut self) -> Result<Expr> {
        let place = self.tokens.place();
        let name = self.tokens.name("a number, a name or `(`")?;
        if self.tokens.eat("[") {
            let subscripts = self.list("]", |parser| match parser.tokens.peek(0) {
                Token::Sign("," | "]") => Ok(parser.tokens.place().at(Kind::All)),
                _ => parser.range(),
            })?;
            return Ok(place.at(Kind::Read(name, subscripts)));
        }
        Ok(match self.counters.iter().rfind(|(written, _)| *written == name) {
            Some((_, counter)) => place.at(counter.kind.clone()),
            None => place.at(Kind::Read(name, Vec::new())),
        })
    }

    fn list(&mut self, close: &str, item: impl Fn(&mut Self) -> Result<Expr>) -> Result<Vec<Expr>> {
        let mut items = vec![self.nested(&item)?];
        while !self.tokens.eat(close) {
            if !self.tokens.eat(",") {
                return Err(self.tokens.expected(&format!("`,` or `{close}`")));
            }
            items.push(self.nested(&item)?);
        }
        Ok(items)
    }
}

fn height(expr: &Expr) -> usize {
    1 + expr.children().iter().map(height).max().unwrap_or(0)
}

/// Writes `(a:b) + c` as `(a + c):(b + c)`, where `c` is plainly one number.
fn shifted(expr: Expr) -> Expr {
    let (Kind::Call(sign, _), [left, right]) = (&expr.kind, expr.children()) else { return expr };
    let single = |expr: &Expr| {
        expr.parts().all(|part| {
            part.kind != Kind::All && part.call(":").is_none() && part.call("c").is_none()
        })
    };
    let (range, shift) = match (sign.as_str(), left.call(":"), right.call(":")) {
        ("+" | "-", Some(range), None) if single(right) => (range, right),
        ("+", None, Some(range)) if single(left) => (range, left),
        _ => return expr,
    };
    if shift.parts().count() > 20 {
        return expr;
    }
    let ends = range.iter().map(|end| end.place.call(sign, [end.clone(), shift.clone()]));
    expr.place.call(":", ends.collect::<Vec<_>>())
}
