//! The syntax that R's `dump` and `dput` share with BUGS's `list(...)`.

use super::structure::{self, Argument, Dialect, Value, Vector};
use super::{Scanner, rectangular};
use crate::Result;
use crate::data::array::{Cells, Place};
use crate::data::{Array, Source, number, quoted};

/// Whether the text opens with `list(` or an assignment.
pub(super) fn starts(scanner: &Scanner<'_>, by_equals: bool) -> bool {
    let mut ahead = scanner.clone();
    let Some(name) = name(&mut ahead) else { return false };
    let call = matches!(name.as_str(), "list" | "structure") && ahead.eat("(");
    call || ahead.eat("<-") || (by_equals && name != "sep" && ahead.eat("="))
}

pub(super) fn read(scanner: Scanner<'_>, source: &Source) -> Result<Vec<Array>> {
    let dialect = Dialect::new(source.order, source.has_extension("r"));
    let mut reader = Reader { scanner, dialect };
    let mut arrays = Vec::new();
    while reader.scanner.peek().is_some() {
        if rectangular::starts(&reader.scanner) {
            arrays.extend(rectangular::read(&mut reader.scanner)?);
        } else {
            reader.statement(&mut arrays)?;
        }
    }
    Ok(arrays)
}

fn name(scanner: &mut Scanner<'_>) -> Option<String> {
    match scanner.peek()? {
        '"' | '\'' | '`' => scanner.string().ok(),
        first if first.is_alphabetic() || first == '.' => {
            Some(scanner.take_while(|c| c.is_alphanumeric() || c == '.' || c == '_').to_owned())
        }
        _ => None,
    }
}

struct Reader<'a> {
    scanner: Scanner<'a>,
    dialect: Dialect,
}

impl Reader<'_> {
    fn statement(&mut self, arrays: &mut Vec<Array>) -> Result<()> {
        let place = self.scanner.place();
        let name = self.named(&["<-", "="]);
        self.dialect.begin(name.is_some());
        let value = self.value(0)?;
        self.scanner.eat(";");
        self.collect(Argument { name, place, value }, arrays)
    }

    /// A list of named members, such as a data frame, gives an array for each.
    fn collect(&self, argument: Argument, arrays: &mut Vec<Array>) -> Result<()> {
        let Argument { name, place, value } = argument;
        let file = &self.scanner.file;
        match (value, name) {
            (Value::List(members), name) if name.is_none() || !structure::is_rows(&members) => {
                members.into_iter().try_for_each(|member| self.collect(member, arrays))
            }
            (value, Some(name)) => {
                arrays.push(self.dialect.array(value, &name, file, place)?);
                Ok(())
            }
            (_, None) => Err(file.error(place, "this value has no name. Write `name = value`")),
        }
    }

    /// Takes a name if one of the signs follows it.
    fn named(&mut self, signs: &[&str]) -> Option<String> {
        let mut ahead = self.scanner.clone();
        let name = name(&mut ahead).filter(|_| signs.iter().any(|sign| ahead.eat(sign)))?;
        self.scanner = ahead;
        Some(name)
    }

    fn value(&mut self, depth: usize) -> Result<Value> {
        self.scanner.check_depth(depth)?;
        let place = self.scanner.place();
        let Some(function) = self.named(&["("]) else {
            let mut vector = Vector { bare: true, ..Vector::default() };
            self.atom(&mut vector.cells)?;
            return Ok(Value::Vector(vector));
        };
        if function == "c" {
            return self.concatenation(depth).map(|cells| Value::Vector(Vector::of(cells)));
        }
        let mut arguments = Vec::new();
        self.each(|reader| {
            let place = reader.scanner.place();
            let name = reader.named(&["="]);
            let inner = reader.dialect.enter(&function);
            let value = match name.as_deref() {
                Some(name) if function == "structure" && !structure::is_needed(name) => {
                    reader.spare_attribute(depth + 1)?
                }
                _ => reader.value(depth + 1)?,
            };
            reader.dialect.leave(inner);
            arguments.push(Argument { name, place, value });
            Ok(())
        })?;
        let called = self.dialect.call(&function, arguments);
        called.map_err(|cause| {
            self.scanner.file.error(place, format!("{} {cause}", quoted(&function)))
        })
    }

    /// An attribute that no array needs may be any R expression, such as a formula or a function.
    /// One that can be read is, since its spelling helps to tell R from BUGS.
    fn spare_attribute(&mut self, depth: usize) -> Result<Value> {
        let start = self.scanner.clone();
        if let Ok(value) = self.value(depth)
            && matches!(self.scanner.peek(), Some(',' | ')'))
        {
            return Ok(value);
        }
        self.scanner = start;
        self.scanner.skip_argument()?;
        self.dialect.saw_r();
        Ok(Value::Vector(Vector::default()))
    }

    fn concatenation(&mut self, depth: usize) -> Result<Cells> {
        let mut cells = Cells::default();
        self.each(|reader| {
            reader.named(&["="]);
            if !reader.scanner.peek().is_some_and(char::is_alphabetic) {
                return reader.atom(&mut cells);
            }
            match reader.value(depth + 1)? {
                Value::Vector(vector) if vector.dimensions.is_none() => cells.append(&vector.cells),
                _ => {
                    return Err(reader
                        .scanner
                        .expected("only numbers and vectors within `c(...)`"));
                }
            }
            Ok(())
        })?;
        Ok(cells)
    }

    /// Calls `item` for each argument, up to the closing bracket.
    fn each(&mut self, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        while !self.scanner.eat(")") {
            item(self)?;
            if !self.scanner.eat(",") {
                let closed = self.scanner.eat(")");
                return if closed { Ok(()) } else { Err(self.scanner.expected("`,` or `)`")) };
            }
        }
        Ok(())
    }

    /// A string, a constant, a number, or a range of numbers.
    fn atom(&mut self, cells: &mut Cells) -> Result<()> {
        let place = self.scanner.place();
        if matches!(self.scanner.peek(), Some('"' | '\'')) {
            cells.push(self.scanner.string()?.trim(), place);
            return Ok(());
        }
        let first = self.literal()?;
        if self.scanner.eat(":") {
            let last = self.literal()?;
            return self.range(&first, &last, place, cells);
        }
        if first != "NULL" {
            cells.push(&first, place);
        }
        Ok(())
    }

    fn literal(&mut self) -> Result<String> {
        let mut before = self.scanner.clone();
        let mut word = self.scanner.word().to_owned();
        if word == "-" {
            word.push_str(self.scanner.word());
        }
        match word.as_str() {
            "NA" | "NA_real_" | "NA_integer_" | "NA_character_" | "NaN" => Ok("NA".to_owned()),
            "T" | "TRUE" => Ok("TRUE".to_owned()),
            "F" | "FALSE" => Ok("FALSE".to_owned()),
            "NULL" | "Inf" | "-Inf" => Ok(word),
            text if number::is_numeral(text) => Ok(word),
            text => match text.strip_suffix('L').filter(|digits| number::is_numeral(digits)) {
                Some(digits) => {
                    self.dialect.saw_r();
                    Ok(digits.to_owned())
                }
                None => Err(before.expected("a number, NA, a quoted label or `c(...)`")),
            },
        }
    }

    fn range(&mut self, first: &str, last: &str, place: Place, cells: &mut Cells) -> Result<()> {
        self.dialect.saw_r();
        let fail = |cause: &str| self.scanner.file.error(place, format!("this range {cause}"));
        let (Ok(first), Ok(last)) = (first.parse::<i32>(), last.parse::<i32>()) else {
            return Err(fail("needs whole numbers below 2^31 at both ends"));
        };
        let length = first.abs_diff(last) as usize + 1;
        self.dialect.spend(length).map_err(|cause| fail(&cause))?;
        let step = if last < first { -1 } else { 1 };
        for k in 0..length as i64 {
            cells.push(&(i64::from(first) + step * k).to_string(), place);
        }
        Ok(())
    }
}
