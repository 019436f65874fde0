//! Prints expressions. Only numbers, checked names and the tables' own words reach the output.

use super::Printer;
use crate::syntax::{Expr, Kind};
use crate::vocabulary::{distributions, functions};

const CHOICE: u8 = 0;
const COMPARISON: u8 = 3;
const PREFIX: u8 = 6;
const ATOM: u8 = 7;

fn precedence(operator: &str) -> Option<u8> {
    Some(match operator {
        "||" => 1,
        "&&" => 2,
        "<" | "<=" | ">" | ">=" | "==" | "!=" => COMPARISON,
        "+" | "-" => 4,
        "*" | "/" | "%" => 5,
        _ => return None,
    })
}

pub(super) fn number(value: f64) -> String {
    match value.abs() {
        f64::INFINITY => format!("f64::{}INFINITY", if value < 0.0 { "NEG_" } else { "" }),
        size if size == 0.0 || (1e-3..1e9).contains(&size) => value.to_string(),
        _ => format!("{value:e}"),
    }
}

impl Printer<'_> {
    pub(super) fn expression(&self, expr: &Expr) -> String {
        self.code(expr).0
    }

    /// An expression where one number belongs. BUGS takes an array of one element for a number.
    pub(super) fn scalar(&self, expr: &Expr) -> String {
        let code = self.expression(expr);
        if self.types.rank(expr) > 0 { format!("sum({code})") } else { code }
    }

    /// An expression where a vector belongs.
    pub(super) fn vector(&self, expr: &Expr) -> String {
        let code = self.expression(expr);
        if self.types.rank(expr) == 0 { format!("[{code}]") } else { code }
    }

    /// One end of a range. `model!` wants it whole by construction, and BUGS only in fact. A
    /// plate's range stops at a comparison, so that goes in brackets.
    pub(super) fn position(&self, expr: &Expr) -> String {
        let code = match self.types.rank(expr) {
            0 => self.operand(expr, COMPARISON + 1),
            _ => self.scalar(expr),
        };
        if self.types.is_whole(expr) { code } else { format!("round({code})") }
    }

    pub(super) fn operand(&self, expr: &Expr, least: u8) -> String {
        let (code, binds) = self.code(expr);
        if binds < least { format!("({code})") } else { code }
    }

    fn code(&self, expr: &Expr) -> (String, u8) {
        match &expr.kind {
            Kind::Number(value) => (number(*value), ATOM),
            Kind::Counter(name) => (self.names.counter(name), ATOM),
            Kind::All => ("..".to_owned(), ATOM),
            Kind::Read(name, subscripts) => (self.read(name, subscripts), ATOM),
            Kind::Call(name, arguments) => self.call(name, arguments, expr),
        }
    }

    fn read(&self, name: &str, subscripts: &[Expr]) -> String {
        let written =
            subscripts.iter().rposition(|it| it.kind != Kind::All).map_or(0, |last| last + 1);
        let brackets = subscripts[..written].iter().map(|it| format!("[{}]", self.subscript(it)));
        self.names.variable(self.sizes.canonical(name)) + &brackets.collect::<String>()
    }

    fn subscript(&self, subscript: &Expr) -> String {
        match subscript.call(":") {
            Some([first, last]) => format!("{}..={}", self.position(first), self.position(last)),
            _ if self.types.is_whole(subscript) => self.expression(subscript),
            _ => format!("round({})", self.expression(subscript)),
        }
    }

    fn list(&self, arguments: &[Expr]) -> String {
        arguments.iter().map(|argument| self.expression(argument)).collect::<Vec<_>>().join(", ")
    }

    fn call(&self, name: &str, arguments: &[Expr], expr: &Expr) -> (String, u8) {
        let rust = functions::find_scalar(name).map(|function| function.rust);
        let rust = rust
            .or(functions::find_aggregate(name).map(|function| function.rust))
            .unwrap_or_default();
        let call = |name, arguments: &[Expr]| expr.place.call(name, arguments);
        match (name, arguments, precedence(rust)) {
            ("-" | "!", [operand], _) => (format!("{name}{}", self.operand(operand, ATOM)), PREFIX),
            (_, [left, right], Some(binds)) => {
                let left = self.operand(left, binds + u8::from(binds == COMPARISON));
                (format!("{left} {rust} {}", self.operand(right, binds + 1)), binds)
            }
            ("ifelse", [condition, then, otherwise], _) => {
                let [then, otherwise] = [then, otherwise].map(|branch| self.expression(branch));
                (
                    format!(
                        "if {} {{ {then} }} else {{ {otherwise} }}",
                        self.operand(condition, 1)
                    ),
                    CHOICE,
                )
            }
            ("t", [vector], _) if self.types.rank(vector) < 2 => self.code(vector),
            ("%*%", _, _) if arguments.iter().any(|it| self.types.rank(it) == 0) => {
                self.code(&call("*", arguments))
            }
            ("dround", [value, digits], _) => {
                let scale = call("pow", &[expr.place.number(10.0), digits.clone()]);
                self.code(&call(
                    "/",
                    &[call("round away", &[call("*", &[value.clone(), scale.clone()])]), scale],
                ))
            }
            ("round", [value], _) if !self.types.is_positive(value) => self
                .code(&call("round down", &[call("+", &[value.clone(), expr.place.number(0.5)])])),
            ("dinterval", _, _) => self.code(&call("sum", &[call(">", arguments)])),
            ("ranked", [vector, k], _) => {
                self.code(&call("[", &[call("sort", std::slice::from_ref(vector)), k.clone()]))
            }
            ("rank", [vector, _], _) => {
                self.code(&call("sum", &[call("<=", &[vector.clone(), call("[", arguments)])]))
            }
            ("inprod", [left, right], _)
                if self.types.rank(left) != 1 || self.types.rank(right) != 1 =>
            {
                self.code(&call("sum", &[call("*", arguments)]))
            }
            _ => (self.function(name, rust, arguments), ATOM),
        }
    }

    fn function(&self, name: &str, rust: &str, arguments: &[Expr]) -> String {
        match (name, arguments) {
            ("[", [vector, position]) if self.types.rank(vector) == 0 => {
                format!("{}[{}]", self.vector(vector), self.subscript(position))
            }
            ("[", [vector, position]) => {
                let plain = crate::syntax::element(vector.clone(), position.clone());
                match plain.read() {
                    Some(_) => self.expression(&plain),
                    None if vector.read().is_some() => {
                        format!("({})[{}]", self.expression(vector), self.subscript(position))
                    }
                    None => format!("{}[{}]", self.operand(vector, ATOM), self.subscript(position)),
                }
            }
            (":", [first, last]) => self.sequence(first, last),
            ("c", _) if arguments.iter().all(|it| self.types.rank(it) == 0) => {
                format!("[{}]", self.list(arguments))
            }
            ("length", [array]) => match self.lengths(array)[..] {
                [] => "1".to_owned(),
                [ref length] => length.clone(),
                ref lengths => format!("({})", lengths.join(" * ")),
            },
            ("dim", [array]) => format!("[{}]", self.lengths(array).join(", ")),
            (_, [value, parameters @ ..]) if rust.is_empty() => match distributions::behind(name) {
                Some((law, method)) => format!(
                    "{}.{method}({})",
                    self.distribution(law, parameters),
                    self.expression(value)
                ),
                None => format!("{name}({})", self.list(arguments)),
            },
            _ => format!("{rust}({})", self.list(arguments)),
        }
    }

    /// `rank` breaks ties by position, so the ranks of equal values count from one.
    fn sequence(&self, first: &Expr, last: &Expr) -> String {
        match (first.number(), last.number()) {
            (Some(first), Some(last)) if (0.0..12.0).contains(&(last - first)) => {
                let values = (0..=(last - first) as usize).map(|k| number(first + k as f64));
                format!("[{}]", values.collect::<Vec<_>>().join(", "))
            }
            (Some(1.0), _) => format!("rank([0; {}])", self.position(last)),
            _ => {
                let before = first.place.call("-", [first.clone(), first.place.number(1.0)]);
                let count = first.place.call("-", [last.clone(), before.clone()]);
                format!("(rank([0; {}]) + ({}))", self.position(&count), self.position(&before))
            }
        }
    }

    /// The length of each of a value's axes.
    fn lengths(&self, array: &Expr) -> Vec<String> {
        let code = self.operand(array, ATOM);
        let plain = array
            .read()
            .is_some_and(|(_, subscripts)| subscripts.iter().all(|it| it.kind == Kind::All));
        let length = |axis: usize| match axis {
            0 => format!("len({})", self.expression(array)),
            _ if plain => format!("len({code}{})", "[1]".repeat(axis)),
            _ => format!("len(({code}){})", "[1]".repeat(axis)),
        };
        (0..self.types.rank(array)).map(length).collect()
    }
}
