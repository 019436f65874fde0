//! Prints the syntax tree as tidy text, which depends on neither comments nor layout.

use super::{
    Argument, Block, Element, Expr, ExprKind, FieldType, Item, Path, Range, Relation, Sign, plain,
};
use std::fmt::{Display, Formatter, Result};

/// The shortest text that gives the number back.
pub fn number_text(value: f64) -> String {
    if value == 0.0 || (1e-5..1e15).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

pub fn separated(items: impl IntoIterator<Item = impl Display>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

impl Display for Block {
    fn fmt(&self, f: &mut Formatter) -> Result {
        if self.data.one_based {
            writeln!(f, "#[one_based]")?;
        }
        writeln!(f, "struct {} {{", plain(&self.data.name))?;
        for field in &self.data.fields {
            if let Ok(declared) = &field.declared {
                writeln!(f, "    {}: {declared},", plain(&field.name))?;
            }
        }
        writeln!(f, "}}")?;
        write_items(f, &self.items, "")
    }
}

fn write_items(f: &mut Formatter, items: &[Item], indent: &str) -> Result {
    let deeper = format!("{indent}    ");
    for item in items {
        match item {
            Item::Relation(relation) => writeln!(f, "{indent}{relation};")?,
            Item::Let { name, value } => writeln!(f, "{indent}let {} = {value};", plain(name))?,
            Item::For { index, range, body } => {
                writeln!(f, "{indent}for {} in {range} {{", plain(index))?;
                write_items(f, body, &deeper)?;
                writeln!(f, "{indent}}}")?;
            }
            Item::If { condition, then, otherwise } => {
                writeln!(f, "{indent}if {condition} {{")?;
                write_items(f, then, &deeper)?;
                if !otherwise.is_empty() {
                    writeln!(f, "{indent}}} else {{")?;
                    write_items(f, otherwise, &deeper)?;
                }
                writeln!(f, "{indent}}}")?;
            }
            Item::Use(imports) => {
                for import in imports {
                    writeln!(f, "{indent}use {} as {};", import.path, plain(&import.name))?;
                }
            }
            Item::Broken(_) => {}
        }
    }
    Ok(())
}

impl Display for FieldType {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let element = match &self.element {
            Element::Number(name) => name.to_string(),
            Element::Censored(name) => format!("Censored<{name}>"),
            Element::Index(range) => range.to_string(),
            Element::Neighbours(range) => format!("[{range}]"),
        };
        let element = if self.optional { format!("Option<{element}>") } else { element };
        let wrap = |inner, length| format!("[{inner}; {length}]");
        f.write_str(&self.lengths.iter().rev().fold(element, wrap))
    }
}

impl Display for Relation {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let sign = match self.sign {
            Sign::Drawn => "~",
            Sign::Equals => "=",
            Sign::Adds => "+=",
        };
        write!(f, "{} {sign} {}", self.left, self.right)
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match &self.kind {
            ExprKind::Number(value) => f.write_str(&number_text(*value)),
            ExprKind::Path(path) => path.fmt(f),
            ExprKind::Negate(inner) => write!(f, "-{inner}"),
            ExprKind::Not(inner) => write!(f, "!{inner}"),
            ExprKind::Binary(operator, left, right) => {
                write!(f, "{left} {} {right}", operator.symbol())
            }
            ExprKind::If(parts) => match &**parts {
                [condition, then, chained @ Expr { kind: ExprKind::If(_), .. }] => {
                    write!(f, "if {condition} {{ {then} }} else {chained}")
                }
                [condition, then, otherwise] => {
                    write!(f, "if {condition} {{ {then} }} else {{ {otherwise} }}")
                }
            },
            ExprKind::Index(base, subscripts) => {
                write!(f, "{base}[{}]", separated(subscripts, "]["))
            }
            ExprKind::Call(path, arguments) => write!(f, "{path}({})", separated(arguments, ", ")),
            ExprKind::Method(base, name, arguments) => {
                write!(f, "{base}.{name}({})", separated(arguments, ", "))
            }
            ExprKind::Range(range) => range.fmt(f),
            ExprKind::Array(items) => write!(f, "[{}]", separated(items, ", ")),
            ExprKind::Repeat(item, count) => write!(f, "[{item}; {count}]"),
            ExprKind::Parenthesised(inner) => write!(f, "({inner})"),
        }
    }
}

impl Display for Range {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let dots = if self.inclusive { "..=" } else { ".." };
        write!(f, "{}{dots}{}", separated(&self.start, ""), separated(&self.end, ""))
    }
}

impl Display for Argument {
    fn fmt(&self, f: &mut Formatter) -> Result {
        if let Some(label) = &self.label {
            write!(f, "{} = ", plain(label))?;
        }
        self.value.fmt(f)
    }
}

impl Display for Path {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let colons = if self.leading_colons { "::" } else { "" };
        write!(f, "{colons}{}", separated(self.segments.iter().map(plain), "::"))
    }
}
