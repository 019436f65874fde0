//! Reads statements and the blocks that hold them.

use super::cursor::{Cursor, Token, is_name};
use super::expression::{bounded_range, condition, expression};
use super::{Attribute, BRACKET_LIMIT, Import, Item, Parsed, Path, Relation, Sign};
use crate::diagnostics::{Diagnostic, Diagnostics};
use proc_macro2::{Delimiter, Ident};

pub fn leading_imports(cursor: &mut Cursor, diagnostics: &mut Diagnostics) -> Vec<Item> {
    let mut items = Vec::new();
    while cursor.sees("use") {
        items.push(item_or_skip(cursor, diagnostics));
    }
    items
}

pub fn items(cursor: &mut Cursor, diagnostics: &mut Diagnostics) -> Vec<Item> {
    let mut items = Vec::new();
    while !cursor.is_empty() {
        if !cursor.eat(";") {
            items.push(item_or_skip(cursor, diagnostics));
        }
    }
    items
}

fn item_or_skip(cursor: &mut Cursor, diagnostics: &mut Diagnostics) -> Item {
    let attributes = cursor.attributes();
    let start = cursor.clone();
    item(cursor, attributes, diagnostics).unwrap_or_else(|error| {
        diagnostics.push(error);
        *cursor = start;
        Item::Broken(skip(cursor))
    })
}

/// Moves past a statement, and returns the names that it may have been meant to define.
fn skip(cursor: &mut Cursor) -> Vec<Ident> {
    let start = cursor.rest;
    let is_block =
        !start.iter().take_while(|token| token.group(Delimiter::Brace).is_none()).any(is_sign)
            || cursor.sees("for")
            || cursor.sees("if");
    while let Some(token) = cursor.take() {
        let ends_block = token.group(Delimiter::Brace).is_some() && !cursor.sees("else");
        if token.is(";") || (is_block && ends_block) {
            break;
        }
    }
    let mut names = Vec::new();
    defined_names(&start[..start.len() - cursor.rest.len()], &mut names);
    names
}

fn is_sign(token: &Token) -> bool {
    token.is("~") || token.is("=") || token.is("<") || token.is("+=")
}

fn defined_names(tokens: &[Token], names: &mut Vec<Ident>) {
    for statement in tokens.split(|token| token.is(";")) {
        // With several signs, semicolons are missing, and any name might start a statement.
        let last_sign = statement.iter().rposition(|token| token.is("~") || token.is("<"));
        let left = last_sign.or_else(|| statement.iter().position(is_sign));
        for (position, token) in statement.iter().enumerate() {
            if let Some(body) = token.group(Delimiter::Brace) {
                defined_names(body.rest, names);
            } else if left.is_none_or(|left| position < left) {
                let linked = token.group(Delimiter::Parenthesis).and_then(|mut link| link.take());
                names.extend(linked.unwrap_or(token).word().filter(|word| is_name(word)).cloned());
            }
        }
    }
}

fn item(
    cursor: &mut Cursor,
    attributes: Vec<Attribute>,
    diagnostics: &mut Diagnostics,
) -> Parsed<Item> {
    let is_relation = !["for", "if", "let", "use"].iter().any(|keyword| cursor.sees(keyword));
    let mut update = None;
    for attribute in attributes.iter().filter(|attribute| attribute.name != "doc") {
        let is_update = attribute.name == "update" && attribute.is_simple;
        match attribute.words.as_slice() {
            [name] if is_update && is_relation && update.is_none() => {
                update = Some(name.clone());
            }
            _ => diagnostics.push(Diagnostic::misplaced_attribute(attribute.at)),
        }
    }
    let item = if cursor.eat("for") {
        return plate(cursor, diagnostics);
    } else if cursor.eat("if") {
        return branches(cursor, 0, diagnostics);
    } else if cursor.eat("let") {
        let name = cursor.name()?;
        cursor.expect("=")?;
        Item::Let { name, value: expression(cursor)? }
    } else if cursor.eat("use") {
        Item::Use(imports(cursor, None)?)
    } else {
        let docs = attributes.into_iter().filter(|attribute| attribute.name == "doc").collect();
        Item::Relation(Relation { docs, update, ..relation(cursor, diagnostics)? })
    };
    terminator(cursor, diagnostics)?;
    Ok(item)
}

fn terminator(cursor: &mut Cursor, diagnostics: &mut Diagnostics) -> Parsed<()> {
    if cursor.eat(";") || cursor.is_empty() {
        return Ok(());
    }
    let is_call =
        cursor.rest.get(1).is_some_and(|next| next.group(Delimiter::Parenthesis).is_some());
    if is_call && ["T", "I", "C"].iter().any(|name| cursor.sees(name)) {
        return Err(Diagnostic::bugs_limits(cursor.here()));
    }
    let mut following = cursor.rest.iter().take_while(|token| !token.is(";"));
    if cursor.sees("#") || (cursor.rest[0].word().is_some() && following.any(starts_or_relates)) {
        diagnostics.push(Diagnostic::missing_semicolon(cursor.previous.end()));
        return Ok(());
    }
    Err(cursor.expected("an operator or `;`"))
}

fn starts_or_relates(token: &Token) -> bool {
    is_sign(token) || ["for", "if", "use"].iter().any(|keyword| token.is(keyword))
}

fn relation(cursor: &mut Cursor, diagnostics: &mut Diagnostics) -> Parsed<Relation> {
    // The left side is cut off first, or `x <- 1` would be read as `x < -1`.
    let ends_left = |ahead: usize| {
        ["~", "=", "+=", ";"].iter().any(|sign| cursor.sees_at(ahead, sign))
            || (cursor.sees_at(ahead, "<") && cursor.sees_at(ahead + 1, "-"))
    };
    let length = (0..cursor.rest.len()).find(|&ahead| ends_left(ahead));
    let (left, rest) = cursor.rest.split_at(length.unwrap_or(cursor.rest.len()));
    let mut left_cursor = Cursor::new(left, cursor.here());
    let left = expression(&mut left_cursor)?;
    left_cursor.finish("`~` or `=`")?;
    (cursor.rest, cursor.previous) = (rest, left.at);
    let sign = if cursor.eat("~") {
        Sign::Drawn
    } else if cursor.eat("+=") {
        Sign::Adds
    } else if cursor.eat("=") {
        Sign::Equals
    } else if cursor.eat("<") {
        diagnostics.push(Diagnostic::arrow(cursor.previous.to(cursor.here())));
        cursor.take();
        Sign::Equals
    } else {
        return Err(cursor.expected("`~` or `=`"));
    };
    Ok(Relation { docs: Vec::new(), update: None, left, sign, right: expression(cursor)? })
}

fn plate(cursor: &mut Cursor, diagnostics: &mut Diagnostics) -> Parsed<Item> {
    if cursor.sees_group(Delimiter::Parenthesis) {
        return Err(Diagnostic::bugs_loop(cursor.here()));
    }
    let index = cursor.name()?;
    cursor.expect("in")?;
    let range = bounded_range(cursor)?;
    Ok(Item::For { index, range, body: block(cursor, diagnostics)? })
}

fn branches(cursor: &mut Cursor, chained: usize, diagnostics: &mut Diagnostics) -> Parsed<Item> {
    if chained == BRACKET_LIMIT {
        return Err(Diagnostic::brackets_too_deep(cursor.previous));
    }
    let condition = condition(cursor)?;
    let then = block(cursor, diagnostics)?;
    let otherwise = if !cursor.eat("else") {
        Vec::new()
    } else if cursor.eat("if") {
        vec![branches(cursor, chained + 1, diagnostics)?]
    } else {
        block(cursor, diagnostics)?
    };
    Ok(Item::If { condition, then, otherwise })
}

fn block(cursor: &mut Cursor, diagnostics: &mut Diagnostics) -> Parsed<Vec<Item>> {
    let body = cursor.eat_group(Delimiter::Brace);
    Ok(items(&mut body.ok_or_else(|| cursor.expected("statements in braces"))?, diagnostics))
}

fn imports(cursor: &mut Cursor, prefix: Option<&Path>) -> Parsed<Vec<Import>> {
    let mut path = cursor.path()?;
    if let Some(prefix) = prefix {
        path = Path { segments: [&prefix.segments[..], &path.segments].concat(), ..*prefix };
    }
    if cursor.eat("::") {
        let list = cursor.eat_group(Delimiter::Brace);
        let list = list.ok_or_else(|| cursor.expected("the name of each item to bring in"))?;
        return Ok(list.list(|inner| imports(inner, Some(&path)))?.into_iter().flatten().collect());
    }
    let own_name = path.segments[path.segments.len() - 1].clone();
    let name = if cursor.eat("as") { cursor.name()? } else { own_name };
    Ok(vec![Import { name, path }])
}
