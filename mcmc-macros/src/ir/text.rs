//! Prints an expression as the user might have written it, for the plan and for messages.

use super::{Access, Id, Model, Node, Operator, Subscript, Usage};
use crate::parse::{Binary, number_text, separated};

/// A subexpression with more nodes than this is shortened.
const LONGEST: usize = 400;
const UNARY: u8 = 6;
const ATOM: u8 = 7;

impl Model {
    pub fn text(&self, id: Id) -> String {
        self.printed(id).0
    }

    /// The text, in parentheses unless it binds at least this tightly.
    fn operand(&self, id: Id, tightness: u8) -> String {
        let (text, own) = self.printed(id);
        if own < tightness { format!("({text})") } else { text }
    }

    /// The text, and how tightly it binds.
    fn printed(&self, id: Id) -> (String, u8) {
        let text = match &self.graph[id] {
            Node::Number(bits) => number_text(f64::from_bits(*bits)),
            Node::Plate(plate) => self.plates[*plate].name.clone(),
            Node::Axis(axis) => format!("k{}", axis + 1),
            Node::Length(variable, axis) => {
                let first = format!("[{}]", self.origin).repeat(*axis);
                format!("len({}{first})", self.variables[*variable].name)
            }
            Node::Read(access) if self.variables[access.variable].is_hidden() => {
                let name = &self.variables[access.variable].name;
                return (name.clone(), if name.contains(' ') { 0 } else { ATOM });
            }
            Node::Read(access) => self.access_text(access),
            Node::Apply(..) if self.graph.size(id) > LONGEST => "..".to_owned(),
            Node::Apply(operator, operands) => return self.applied(*operator, operands),
        };
        (text, ATOM)
    }

    fn applied(&self, operator: Operator, operands: &[Id]) -> (String, u8) {
        let call = |name: &str, arguments: &[Id]| {
            let arguments = separated(arguments.iter().map(|&id| self.text(id)), ", ");
            (format!("{name}({arguments})"), ATOM)
        };
        match operator {
            Operator::Add => match self.graph.literal(operands[1]) {
                Some(value) => self.shifted(operands[0], value),
                None => self.infix(Binary::Add, operands),
            },
            Operator::Subtract => self.infix(Binary::Subtract, operands),
            Operator::Multiply => self.infix(Binary::Multiply, operands),
            Operator::Divide => self.infix(Binary::Divide, operands),
            Operator::Remainder => self.infix(Binary::Remainder, operands),
            Operator::Negate => (format!("-{}", self.operand(operands[0], UNARY)), UNARY),
            Operator::Compare(symbol, _) => {
                let [left, right] =
                    [0, 1].map(|k| self.operand(operands[k], Binary::Add.precedence()));
                (format!("{left} {symbol} {right}"), Binary::Less.precedence())
            }
            Operator::If => self.conditional(operands[0], operands[1], operands[2]),
            Operator::Function(function) if function.name == "precision_from_sd" => {
                (format!("1 / {}^2", self.operand(operands[0], ATOM)), Binary::Divide.precedence())
            }
            Operator::Function(function) => call(function.name, operands),
            Operator::Reduce(reduction) => call(reduction.name(), operands),
            Operator::Outside(item) => match &self.outside[item] {
                constant if constant.usage == Usage::Constant => (constant.path.to_string(), ATOM),
                function => call(&function.path.to_string(), operands),
            },
            Operator::Distribution { method, family } => {
                call(&format!("{}.{method}", call(family, &operands[1..]).0), &operands[..1])
            }
        }
    }

    fn infix(&self, binary: Binary, operands: &[Id]) -> (String, u8) {
        let own = binary.precedence();
        let associates = matches!(binary, Binary::Add | Binary::And | Binary::Or);
        let right = self.operand(operands[1], own + u8::from(!associates));
        (format!("{} {} {right}", self.operand(operands[0], own), binary.symbol()), own)
    }

    fn shifted(&self, base: Id, offset: f64) -> (String, u8) {
        if offset == 0.0 {
            return self.printed(base);
        }
        let (own, sign) = (Binary::Add.precedence(), if offset < 0.0 { '-' } else { '+' });
        (format!("{} {sign} {}", self.operand(base, own), number_text(offset.abs())), own)
    }

    fn conditional(&self, condition: Id, then: Id, otherwise: Id) -> (String, u8) {
        let is_logic = |fixed, value, other| {
            self.graph.literal(fixed) == Some(value)
                && self.graph.literal(other).is_none()
                && self.graph.is_boolean(other)
        };
        if is_logic(otherwise, 0.0, then) {
            self.infix(Binary::And, &[condition, then])
        } else if is_logic(then, 1.0, otherwise) {
            self.infix(Binary::Or, &[condition, otherwise])
        } else {
            let [condition, then, otherwise] = [condition, then, otherwise].map(|id| self.text(id));
            (format!("if {condition} {{ {then} }} else {{ {otherwise} }}"), 0)
        }
    }

    fn access_text(&self, access: &Access) -> String {
        let shown = access.subscripts.iter().rposition(|&subscript| subscript != Subscript::All);
        let brackets =
            access.subscripts[..shown.map_or(0, |last| last + 1)].iter().map(|subscript| {
                match *subscript {
                    Subscript::At(position) => format!("[{}]", self.position(position)),
                    Subscript::Range(start, end) => {
                        format!("[{}..{}]", self.position(start), self.position(end))
                    }
                    Subscript::All => "[..]".to_owned(),
                }
            });
        format!("{}{}", self.variables[access.variable].name, separated(brackets, ""))
    }

    /// A position as the user counts.
    fn position(&self, id: Id) -> String {
        match self.graph.offset(id) {
            (Some(base), offset) => self.shifted(base, offset + self.origin).0,
            (None, value) => number_text(value + self.origin),
        }
    }
}
