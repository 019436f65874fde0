//! Parses a file's blocks, loops and relations.

use super::expressions::Parser;
use super::tokens::{Token, Tokens};
use super::{Colon, Draw, Expr, Item, Kind, Limits, Model, Plate, Relation, Right};
use crate::fault::{Place, Result};

/// The largest model, in bytes.
const SIZE_LIMIT: usize = 1 << 20;
const LINKS: [&str; 4] = ["log", "logit", "probit", "cloglog"];

pub(crate) fn parse(text: &str, colon: Colon) -> Result<Model> {
    if text.len() > SIZE_LIMIT {
        return Err(Place { line: 1, column: 0 }.fault("the model passes the limit of 1 MiB"));
    }
    let tokens = Tokens::new(text)?;
    Parser { tokens, colon, counters: Vec::new(), doubtful_range: None, nesting: 0 }.model()
}

impl Parser {
    fn model(mut self) -> Result<Model> {
        let mut model = Model::default();
        model.heading.extend(self.tokens.remarks().filter_map(|remark| remark.text));
        self.declarations(&mut model)?;
        if self.tokens.eat("data") {
            model.items = self.block(true)?;
            model.items.push(Item::Blank);
        }
        self.declarations(&mut model)?;
        if !self.tokens.eat("model") {
            return Err(self.tokens.expected("a block that starts `model {`"));
        }
        // WinBUGS allows a name for the model, and writes `model;` from a doodle.
        let _ = self.tokens.name("");
        self.tokens.eat(";");
        if ["const", "var", "data"].iter().any(|word| self.tokens.sees(0, word)) {
            let advice = "Move `const` values to a data file, and `var` above `model`";
            return Err(self
                .tokens
                .place()
                .fault(format!("the preamble of BUGS 0.5 is not supported. {advice}")));
        }
        model.items.extend(self.block(false)?);
        self.tokens.eat(";");
        if *self.tokens.peek(0) != Token::End {
            return Err(self.tokens.place().fault(
                "the model has ended before this. Data and starting values go in files of their own",
            ));
        }
        self.comments(&mut model.items);
        Ok(Model { doubtful_range: self.doubtful_range, ..model })
    }

    fn declarations(&mut self, model: &mut Model) -> Result<()> {
        while self.tokens.eat("var") {
            model.declarations.push(self.variable()?);
            while self.tokens.eat(",") {
                model.declarations.push(self.variable()?);
            }
            self.tokens.eat(";");
        }
        Ok(())
    }

    fn comments(&mut self, items: &mut Vec<Item>) {
        items.extend(self.tokens.remarks().map(|remark| match remark.text {
            Some(text) => Item::Comment { text, trailing: remark.trailing },
            None => Item::Blank,
        }));
    }

    fn block(&mut self, in_data_block: bool) -> Result<Vec<Item>> {
        let opening = self.tokens.place();
        self.tokens.expect("{")?;
        let mut items = Vec::new();
        loop {
            self.comments(&mut items);
            match self.tokens.peek(0) {
                Token::End => return Err(opening.fault("this `{` is never closed")),
                Token::Sign("}") => break,
                Token::Sign(";") => self.tokens.advance(),
                _ => items.push(self.item(in_data_block)?),
            }
        }
        self.tokens.advance();
        Ok(items)
    }

    fn item(&mut self, in_data_block: bool) -> Result<Item> {
        let keyword = |word| self.tokens.sees(0, word) && self.tokens.sees(1, "(");
        if keyword("for") {
            return self.nested(|parser| parser.plate(in_data_block));
        }
        if keyword("if") || keyword("while") {
            return Err(self
                .tokens
                .place()
                .fault("BUGS has no such statement. Use `ifelse` or `step`"));
        }
        let link = self.link()?;
        if !matches!(self.tokens.peek(0), Token::Name(_)) {
            return Err(self.tokens.expected("a statement"));
        }
        let target = self.variable()?;
        if target.read().is_none() {
            return Err(target.place.fault("a loop's counter cannot be defined"));
        }
        if link.is_some() {
            self.tokens.expect(")")?;
        }
        let right = if self.tokens.eat("<-") || self.tokens.eat("=") {
            Right::Value { link, value: self.expression()? }
        } else if link.is_none() && self.tokens.eat("~") {
            Right::Draw(self.draw()?)
        } else {
            return Err(self.tokens.expected(if link.is_some() { "`<-`" } else { "`~` or `<-`" }));
        };
        Ok(Item::Relation(Relation { target, right, in_data_block }))
    }

    fn link(&mut self) -> Result<Option<String>> {
        if !self.tokens.sees(1, "(") {
            return Ok(None);
        }
        let place = self.tokens.place();
        let name = self.tokens.name("a statement")?;
        if !LINKS.contains(&name.as_str()) {
            return Err(
                place.fault(format!("`{name}` is no link. The links are {}", LINKS.join(", ")))
            );
        }
        self.tokens.advance();
        Ok(Some(name))
    }

    /// A loop over any other vector than a range runs over the vector's positions.
    fn plate(&mut self, in_data_block: bool) -> Result<Item> {
        let place = self.tokens.place();
        self.tokens.advance();
        self.tokens.expect("(")?;
        let written = self.tokens.name("a counter")?;
        self.tokens.expect("in")?;
        let range = self.range()?;
        self.tokens.expect(")")?;
        // No name in the file can have a prime, so a counter that hides another stays distinct.
        let hidden = self.counters.iter().filter(|(name, _)| *name == written).count();
        let counter = written.clone() + &"'".repeat(hidden);
        let position = place.at(Kind::Counter(counter.clone()));
        let (first, last, value) = match range.call(":") {
            Some([first, last]) => (first.clone(), last.clone(), position),
            _ if range.parts().count() > 200 => {
                return Err(range
                    .place
                    .fault("this vector is too long for a loop. Give it a name"));
            }
            _ => {
                (place.number(1.0), place.call("length", [range.clone()]), element(range, position))
            }
        };
        self.counters.push((written, value));
        let braced = self.tokens.sees(0, "{");
        let body =
            if braced { self.block(in_data_block)? } else { vec![self.item(in_data_block)?] };
        self.counters.pop();
        Ok(Item::Loop(Plate { counter, first, last, place }, body))
    }

    fn draw(&mut self) -> Result<Draw> {
        let place = self.tokens.place();
        let name = self.tokens.name("a distribution")?;
        let arguments = self.arguments()?;
        let limited = |tokens: &Tokens| {
            ["T", "I", "C"].iter().any(|word| tokens.sees(0, word)) && tokens.sees(1, "(")
        };
        let limits = limited(&self.tokens).then(|| self.limits()).transpose()?;
        if limited(&self.tokens) {
            return Err(self.tokens.place().fault(
                "truncation together with `C(,)` or `I(,)` is not supported. Keep `T(,)`, and \
                 state the censoring with `dinterval`",
            ));
        }
        let limits = limits.filter(|limits| limits.lower.is_some() || limits.upper.is_some());
        Ok(Draw { name, arguments, limits, place })
    }

    fn limits(&mut self) -> Result<Limits> {
        let renormalise = self.tokens.sees(0, "T");
        self.tokens.advance();
        self.tokens.advance();
        let mut bound = |close| {
            let bound = (!self.tokens.sees(0, close)).then(|| self.expression()).transpose()?;
            self.tokens.expect(close).map(|()| bound)
        };
        Ok(Limits { lower: bound(",")?, upper: bound(")")?, renormalise })
    }
}

/// The element of a vector at a position, by a plain subscript wherever that is possible.
pub(crate) fn element(vector: Expr, position: Expr) -> Expr {
    let place = vector.place;
    let offset = |first: &Expr| match first.number() {
        Some(1.0) => position.clone(),
        _ => {
            place.call("-", [place.call("+", [first.clone(), position.clone()]), place.number(1.0)])
        }
    };
    let Some((name, subscripts)) = vector.read() else {
        return place.call("[", [vector, position]);
    };
    let mut subscripts = subscripts.to_vec();
    match subscripts.iter().position(|it| it.kind == Kind::All || it.call(":").is_some()) {
        Some(axis) => {
            subscripts[axis] = subscripts[axis].children().first().map_or(position.clone(), offset);
        }
        None if subscripts.is_empty() => subscripts.push(position),
        None => return place.call("[", [vector, position]),
    }
    place.at(Kind::Read(name.to_owned(), subscripts))
}
