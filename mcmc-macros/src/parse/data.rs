//! Reads the struct that declares the data.

use super::cursor::{Cursor, Token, source};
use super::expression::{bounded_range, expression};
use super::{Data, Element, Field, FieldType, NUMBERS, Parsed, RANK_LIMIT};
use crate::diagnostics::{Diagnostic, Diagnostics};
use proc_macro2::{Delimiter, Ident, TokenStream};
use quote::quote;

pub fn data(cursor: &mut Cursor, diagnostics: &mut Diagnostics) -> Parsed<Data> {
    let (own, attributes): (Vec<_>, Vec<_>) =
        cursor.attributes().into_iter().partition(|attribute| attribute.name == "one_based");
    for attribute in own.iter().filter(|own| !own.is_simple || !own.words.is_empty()) {
        diagnostics.push(Diagnostic::one_based_argument(attribute.at));
    }
    let visibility = cursor.visibility();
    if cursor.sees_hash_comment() {
        return Err(Diagnostic::hash_comment(cursor.here()));
    } else if !cursor.eat("struct") {
        return Err(Diagnostic::missing_struct(cursor.here()));
    }
    let name = cursor.name()?;
    let mut fields = Vec::new();
    if let Some(body) = cursor.eat_group(Delimiter::Brace) {
        for tokens in body.rest.split(|token| token.is(",")).filter(|tokens| !tokens.is_empty()) {
            let end = tokens[tokens.len() - 1].at;
            match field(&mut Cursor::new(tokens, end), diagnostics) {
                Ok(field) => fields.push(field),
                Err(error) => diagnostics.push(error),
            }
        }
    } else if !cursor.eat(";") {
        return Err(cursor.expected("the struct's fields, in braces"));
    }
    Ok(Data { attributes, visibility, name, one_based: !own.is_empty(), fields })
}

fn field(cursor: &mut Cursor, diagnostics: &mut Diagnostics) -> Parsed<Field> {
    let attributes = cursor.attributes();
    let visibility = cursor.visibility();
    let name = cursor.name()?;
    cursor.expect(":")?;
    let written = cursor.rest;
    let declared = field_type(cursor, 0).and_then(|declared| {
        cursor.finish("`,`")?;
        Ok(declared)
    });
    let declared = declared.map_err(|error| {
        diagnostics.push(error);
        stand_in(written)
    });
    Ok(Field { attributes, visibility, name, declared })
}

/// The type that the user's other code most likely expects of a field that was refused.
fn stand_in(written: &[Token]) -> TokenStream {
    if let Some(inner) = written.first().and_then(|first| first.group(Delimiter::Bracket)) {
        let element = inner.rest.split(|token| token.is(";")).next().unwrap_or_default();
        let element = stand_in(element);
        return quote!(::std::vec::Vec<#element>);
    }
    let is_familiar = |token: &Token| {
        let others = ["Vec", "Option", "String", "bool", "<", ">"];
        NUMBERS.iter().chain(&others).any(|text| token.is(text))
    };
    let is_simple = written.len() <= 3 * RANK_LIMIT && written.iter().all(is_familiar);
    if is_simple && syn::parse2::<syn::Type>(source(written)).is_ok() {
        source(written)
    } else {
        quote!(f64)
    }
}

fn field_type(cursor: &mut Cursor, rank: usize) -> Parsed<FieldType> {
    let Some(mut inner) = cursor.eat_group(Delimiter::Bracket) else {
        let optional = cursor.eat("Option");
        let element = if optional { angled(cursor, element)? } else { element(cursor)? };
        return Ok(FieldType { lengths: Vec::new(), element, optional });
    };
    if rank == RANK_LIMIT {
        return Err(Diagnostic::too_many_axes(cursor.previous));
    }
    let mut declared = match neighbour_list(&mut inner) {
        Some(mut list) => {
            let element = Element::Neighbours(bounded_range(&mut list)?);
            list.finish("`]`")?;
            if rank > 0 {
                return Err(Diagnostic::unsupported_type(cursor.previous));
            }
            FieldType { lengths: Vec::new(), element, optional: false }
        }
        None => field_type(&mut inner, rank + 1)?,
    };
    if inner.is_empty() {
        return Err(Diagnostic::array_without_length(cursor.previous));
    }
    inner.expect(";")?;
    declared.lengths.insert(0, expression(&mut inner)?);
    inner.finish("`]`")?;
    Ok(declared)
}

/// Takes `[0..N]`: a range in brackets, with no length.
fn neighbour_list<'a>(cursor: &mut Cursor<'a>) -> Option<Cursor<'a>> {
    let list = cursor.rest.first()?.group(Delimiter::Bracket)?;
    let has_length = list.rest.iter().any(|token| token.is(";"));
    (sees_range(&list) && !has_length).then(|| cursor.eat_group(Delimiter::Bracket))?
}

fn sees_range(cursor: &Cursor) -> bool {
    let mut own = cursor.rest.iter().take_while(|token| !token.is(";") && !token.is("<"));
    own.any(|token| token.is("..") || token.is("..="))
}

fn element(cursor: &mut Cursor) -> Parsed<Element> {
    if sees_range(cursor) {
        bounded_range(cursor).map(Element::Index)
    } else if cursor.eat("Censored") {
        angled(cursor, number).map(Element::Censored)
    } else if cursor.sees("bool") {
        cursor.name().map(Element::Number)
    } else {
        number(cursor).map(Element::Number)
    }
}

fn number(cursor: &mut Cursor) -> Parsed<Ident> {
    if NUMBERS.iter().any(|name| cursor.sees(name)) {
        cursor.name()
    } else if cursor.sees("Vec") {
        Err(Diagnostic::array_without_length(cursor.here()))
    } else {
        Err(Diagnostic::unsupported_type(cursor.here()))
    }
}

fn angled<T>(cursor: &mut Cursor, inner: fn(&mut Cursor) -> Parsed<T>) -> Parsed<T> {
    cursor.expect("<")?;
    let parsed = inner(cursor)?;
    cursor.expect(">")?;
    Ok(parsed)
}
