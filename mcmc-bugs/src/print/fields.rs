//! Prints the struct, and the data that fill it.

use std::collections::BTreeSet;

use serde_json::{Value as Json, json};

use super::Printer;
use crate::analysis::{Element, Variable};
use crate::syntax::Site;

impl<'a> Printer<'a> {
    /// The variables that have data, with the scalars first and otherwise in the order of use.
    fn given(&self, sites: &[Site<'a>]) -> Vec<(&'a str, &'a Variable)> {
        let mut seen = BTreeSet::new();
        let names = sites.iter().flat_map(Site::parts).filter_map(|part| part.name());
        let names = names.map(|name| self.sizes.canonical(name)).filter(|name| seen.insert(*name));
        let mut given: Vec<_> = names.map(|name| (name, &self.variables[name])).collect();
        given.retain(|(_, variable)| variable.data.is_some());
        given.sort_by_key(|(_, variable)| variable.rank() > 0);
        given
    }

    /// The size or the number that an axis is declared with.
    fn length(&self, name: &str, axis: usize) -> String {
        match self.sizes.of((name, axis)) {
            Some(size) => self.names.variable(size),
            None => self.variables[name].shape.as_ref().map_or(0, |shape| shape[axis]).to_string(),
        }
    }

    pub(super) fn declare(&mut self, title: &str, sites: &[Site<'a>]) {
        let given = self.given(sites);
        let axes = given
            .iter()
            .flat_map(|&(name, variable)| (0..variable.rank()).map(move |axis| (name, axis)));
        let inferred: BTreeSet<&str> = axes.filter_map(|axis| self.sizes.of(axis)).collect();
        self.line(1, "#[one_based]", 0);
        if given.is_empty() {
            return self.line(1, &format!("pub struct {title} {{}}"), 0);
        }
        self.line(1, &format!("pub struct {title} {{"), 0);
        for (name, variable) in given.into_iter().filter(|(name, _)| !inferred.contains(name)) {
            let field =
                format!("{}: {},", self.names.variable(name), self.field_type(name, variable));
            self.line(2, &field, variable.place.line);
        }
        self.line(1, "}", 0);
    }

    fn field_type(&self, name: &str, variable: &Variable) -> String {
        let mut element = match self.types.element(name) {
            _ if variable.neighbours.is_some() => format!("[1..={}]", self.length(name, 0)),
            Element::Real => "f64".to_owned(),
            Element::Count => "u64".to_owned(),
            Element::Integer => "i64".to_owned(),
            Element::Position => "usize".to_owned(),
            Element::Index(size) => format!("1..={}", self.names.variable(size)),
        };
        if !variable.windows.is_empty() {
            element = format!("Censored<{element}>");
        }
        if variable.data.iter().flatten().filter(|value| value.is_nan()).count()
            > variable.windows.len()
        {
            element = format!("Option<{element}>");
        }
        (0..variable.rank())
            .rev()
            .fold(element, |inner, axis| format!("[{inner}; {}]", self.length(name, axis)))
    }

    /// JSON that `Data::fill` reads into the struct, with one line for each field.
    pub(super) fn data(&self, sites: &[Site<'a>]) -> String {
        let mut lines = Vec::new();
        for (name, variable) in self.given(sites) {
            let name = self.names.plain(name).unwrap_or(name);
            let cell = |(at, &value): (usize, &f64)| match variable.windows.get(&at) {
                Some(&(lower, f64::INFINITY)) => json!(format!(">{lower:?}")),
                Some(&(f64::NEG_INFINITY, upper)) => json!(format!("<={upper:?}")),
                Some((lower, upper)) => json!(format!("{lower:?}..{upper:?}")),
                None => json_number(value),
            };
            let cells = variable.data.iter().flatten().enumerate().map(cell);
            let value = match &variable.neighbours {
                Some(lists) => json!(lists).to_string(),
                None => nested(variable.shape.as_deref().unwrap_or_default(), cells),
            };
            lines.push(format!("{}: {value}", json!(name)));
            lines.extend(
                variable.labels.iter().map(|labels| {
                    format!("{}: {}", json!(format!("{name}.labels")), json!(labels))
                }),
            );
        }
        format!("{{\n{}\n}}\n", lines.join(",\n"))
    }
}

pub(crate) fn json_number(value: f64) -> Json {
    match value {
        _ if value.is_infinite() => json!(value.to_string()),
        _ if value.fract() == 0.0 && value.abs() < 9e15 => json!(value as i64),
        _ => json!(value),
    }
}

/// Lists within lists, by row.
pub(crate) fn nested(shape: &[usize], mut cells: impl Iterator<Item = Json>) -> String {
    fn write(shape: &[usize], cells: &mut dyn Iterator<Item = Json>, text: &mut String) {
        let Some((&length, inner)) = shape.split_first() else {
            return text.push_str(&cells.next().unwrap_or_default().to_string());
        };
        text.push('[');
        for k in 0..length {
            text.push_str(if k == 0 { "" } else { "," });
            write(inner, cells, text);
        }
        text.push(']');
    }
    let mut text = String::new();
    write(shape, &mut cells, &mut text);
    text
}
