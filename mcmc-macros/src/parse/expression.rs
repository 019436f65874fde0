//! Reads expressions, by precedence climbing.

use super::cursor::{Cursor, Token, TokenKind};
use super::{Argument, Binary, DEPTH_LIMIT, Expr, ExprKind, NUMBERS, Parsed, Range};
use crate::diagnostics::{Diagnostic, Location};
use proc_macro2::{Delimiter, Literal};

pub fn expression(cursor: &mut Cursor) -> Parsed<Expr> {
    binary(cursor, 0)
}

/// Builds a node, unless it is so deep that later stages could run out of stack.
fn node(kind: ExprKind, at: Location) -> Parsed<Expr> {
    let depth = 1 + kind.children().iter().map(|child| child.depth).max().unwrap_or(0);
    if depth > DEPTH_LIMIT {
        return Err(Diagnostic::expression_too_deep(at.end()));
    }
    Ok(Expr { kind, at, depth })
}

/// `start..end` with both ends. It stops at a comparison, so that it can sit inside `Option<..>`.
pub fn bounded_range(cursor: &mut Cursor) -> Parsed<Range> {
    let additive = Binary::Add.precedence();
    let start = binary(cursor, additive)?;
    let inclusive = cursor.eat("..=");
    if cursor.sees(":") {
        return Err(Diagnostic::colon_range(cursor.here()));
    } else if !inclusive && !cursor.eat("..") {
        return Err(cursor.expected("a range, such as `0..N`"));
    }
    let end = binary(cursor, additive)?;
    let at = start.at.to(end.at);
    Ok(Range { start: Some(Box::new(start)), end: Some(Box::new(end)), inclusive, at })
}

fn expression_or_range(cursor: &mut Cursor) -> Parsed<Expr> {
    let from = cursor.here();
    let sees_dots = |cursor: &Cursor| cursor.sees("..") || cursor.sees("..=");
    let start = if sees_dots(cursor) { None } else { Some(expression(cursor)?) };
    if cursor.sees(":") {
        return Err(Diagnostic::colon_range(cursor.here()));
    }
    let start = match start {
        Some(whole) if !sees_dots(cursor) => return Ok(whole),
        start => start.map(Box::new),
    };
    let inclusive = cursor.take().is_some_and(|dots| dots.is("..="));
    let is_open = !inclusive && (cursor.is_empty() || cursor.sees(","));
    let end = if is_open { None } else { Some(Box::new(expression(cursor)?)) };
    let at = from.to(cursor.previous);
    node(ExprKind::Range(Range { start, end, inclusive, at }), at)
}

fn binary(cursor: &mut Cursor, weakest: u8) -> Parsed<Expr> {
    let mut left = unary(cursor)?;
    let mut compared = false;
    while let Some(operator) = operator(cursor)?.filter(|found| found.precedence() >= weakest) {
        let compares = operator.precedence() == Binary::Less.precedence();
        if compares && compared {
            return Err(Diagnostic::chained_comparison(cursor.here()));
        }
        compared = compares;
        cursor.take();
        let right = binary(cursor, operator.precedence() + 1)?;
        let at = left.at.to(right.at);
        left = node(ExprKind::Binary(operator, Box::new(left), Box::new(right)), at)?;
    }
    Ok(left)
}

fn operator(cursor: &Cursor) -> Parsed<Option<Binary>> {
    let Some(token) = cursor.rest.first() else { return Ok(None) };
    match ["^", "**", "%*%", "&", "|", "as"].into_iter().find(|foreign| token.is(foreign)) {
        Some(foreign) => Err(Diagnostic::foreign_operator(token.at, foreign)),
        None => Ok(Binary::ALL.iter().find(|entry| token.is(entry.1)).map(|entry| entry.0)),
    }
}

fn unary(cursor: &mut Cursor) -> Parsed<Expr> {
    let mut signs = Vec::new();
    while cursor.sees("-") || cursor.sees("!") {
        signs.extend(cursor.take());
    }
    signs.into_iter().rev().try_fold(postfix(cursor)?, |inner, sign| {
        let at = sign.at.to(inner.at);
        let wrap = if sign.is("-") { ExprKind::Negate } else { ExprKind::Not };
        node(wrap(Box::new(inner)), at)
    })
}

fn postfix(cursor: &mut Cursor) -> Parsed<Expr> {
    let mut base = primary(cursor)?;
    loop {
        let from = base.at;
        let kind = if cursor.sees_group(Delimiter::Bracket) {
            ExprKind::Index(Box::new(base), subscripts(cursor)?)
        } else if cursor.eat(".") {
            let method = cursor.name()?;
            let Some(inner) = cursor.eat_group(Delimiter::Parenthesis) else {
                return Err(Diagnostic::dotted_name(from.to(&method), &base, &method));
            };
            ExprKind::Method(Box::new(base), method, inner.list(argument)?)
        } else {
            return Ok(base);
        };
        base = node(kind, from.to(cursor.previous))?;
    }
}

fn subscripts(cursor: &mut Cursor) -> Parsed<Vec<Expr>> {
    let mut subscripts = Vec::new();
    while let Some(mut inner) = cursor.eat_group(Delimiter::Bracket) {
        if inner.is_empty() || inner.rest.iter().any(|token| token.is(",")) {
            return Err(Diagnostic::bugs_subscripts(cursor.previous));
        }
        subscripts.push(expression_or_range(&mut inner)?);
        inner.finish("`]`")?;
    }
    Ok(subscripts)
}

fn argument(cursor: &mut Cursor) -> Parsed<Argument> {
    let label = if cursor.sees_at(1, "=") { Some(cursor.name()?) } else { None };
    if label.is_some() {
        cursor.take();
    } else if cursor.sees_at(1, ":") && cursor.rest[0].word().is_some() {
        return Err(Diagnostic::colon_label(cursor.rest[1].at));
    }
    Ok(Argument { label, value: expression_or_range(cursor)? })
}

fn primary(cursor: &mut Cursor) -> Parsed<Expr> {
    let from = cursor.here();
    let kind = match cursor.rest.first() {
        Some(token) if token.is("if") => return conditional(cursor),
        Some(token) if token.is("true") || token.is("false") => {
            cursor.take();
            ExprKind::Number(f64::from(token.is("true")))
        }
        Some(token) if token.word().is_some() || token.is("::") => {
            let path = cursor.path()?;
            match cursor.eat_group(Delimiter::Parenthesis) {
                Some(inner) => ExprKind::Call(path, inner.list(argument)?),
                None => ExprKind::Path(path),
            }
        }
        Some(Token { kind: TokenKind::Literal(literal), .. }) => {
            cursor.take();
            ExprKind::Number(number(literal).ok_or_else(|| refused_literal(literal, from))?)
        }
        Some(token) if token.is(".") => return Err(stray_point(cursor)),
        _ => bracketed(cursor)?,
    };
    node(kind, from.to(cursor.previous))
}

fn bracketed(cursor: &mut Cursor) -> Parsed<ExprKind> {
    if let Some(mut inner) = cursor.eat_group(Delimiter::Bracket) {
        if !inner.rest.iter().any(|token| token.is(";")) && !inner.is_empty() {
            return inner.list(expression).map(ExprKind::Array);
        }
        let item = expression(&mut inner)?;
        inner.expect(";")?;
        return Ok(ExprKind::Repeat(Box::new(item), Box::new(whole(inner, "`]`")?)));
    }
    let inner = cursor.eat_group(Delimiter::Parenthesis);
    match inner.or_else(|| cursor.eat_group(Delimiter::None)) {
        Some(inner) => Ok(ExprKind::Parenthesised(Box::new(whole(inner, "`)`")?))),
        None => Err(cursor.expected("an expression")),
    }
}

fn whole(mut inner: Cursor, closer: &str) -> Parsed<Expr> {
    let parsed = expression(&mut inner)?;
    inner.finish(closer)?;
    Ok(parsed)
}

/// Reads `else if` in a loop, and refuses an `if` that no brackets set off from an outer
/// condition, so that only brackets deepen the recursion.
fn conditional(cursor: &mut Cursor) -> Parsed<Expr> {
    let mut arms = Vec::new();
    while cursor.eat("if") {
        let from = cursor.previous;
        let condition = condition(cursor)?;
        arms.push((from, condition, branch(cursor)?));
        if !cursor.eat("else") {
            return Err(Diagnostic::missing_else(from));
        }
    }
    let last = branch(cursor)?;
    arms.into_iter().rev().try_fold(last, |otherwise, (from, condition, then)| {
        node(ExprKind::If(Box::new([condition, then, otherwise])), from.to(cursor.previous))
    })
}

pub fn condition(cursor: &mut Cursor) -> Parsed<Expr> {
    let mut own = cursor.rest.iter().take_while(|token| token.group(Delimiter::Brace).is_none());
    match own.find(|token| token.is("if")) {
        Some(inner) => Err(Diagnostic::expected(inner.at, "parentheses around this `if`")),
        None => expression(cursor),
    }
}

fn branch(cursor: &mut Cursor) -> Parsed<Expr> {
    let inner = cursor.eat_group(Delimiter::Brace);
    whole(inner.ok_or_else(|| cursor.expected("a value in braces"))?, "`}`")
}

fn number(literal: &Literal) -> Option<f64> {
    let value: f64 = match syn::Lit::new(literal.clone()) {
        syn::Lit::Int(whole) if has_plain_suffix(whole.suffix()) => whole.base10_parse().ok()?,
        syn::Lit::Float(real) if has_plain_suffix(real.suffix()) => real.base10_parse().ok()?,
        _ => return None,
    };
    value.is_finite().then_some(value)
}

fn refused_literal(literal: &Literal, at: Location) -> Diagnostic {
    match syn::Lit::new(literal.clone()) {
        syn::Lit::Str(_) | syn::Lit::Char(_) => Diagnostic::text_as_value(at),
        _ => Diagnostic::not_a_number(at),
    }
}

/// Rust reads `.5` as two tokens.
fn stray_point(cursor: &Cursor) -> Diagnostic {
    match cursor.rest {
        [point, Token { kind: TokenKind::Literal(digits), at, .. }, ..]
            if format!("0.{digits}").parse::<f64>().is_ok() =>
        {
            Diagnostic::leading_point(point.at.to(*at), digits)
        }
        _ => cursor.expected("an expression"),
    }
}

/// `2x` is one token, whose suffix must not be dropped in silence.
fn has_plain_suffix(suffix: &str) -> bool {
    suffix.is_empty() || NUMBERS.contains(&suffix)
}
