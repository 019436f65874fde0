//! Prints the `model!` block, and remembers which line of BUGS each of its lines came from.

mod distributions;
mod expressions;
mod fields;
mod lines;
mod names;

pub(crate) use fields::{json_number, nested};
pub(crate) use names::{Names, struct_name};

use crate::analysis::{Sizes, Types, Variables};
use crate::fault::Fault;
use crate::syntax::{Item, Kind, Plate, Relation, Right, Site, sites};

/// Lines are broken to stay within this many columns.
const WIDTH: usize = 100;

/// The block and its data.
#[derive(Clone, Debug)]
pub(crate) struct Printed {
    pub source: String,
    /// For each line of the source, its line in the BUGS file, or zero.
    pub origins: Vec<usize>,
    pub data: String,
    pub names: Names,
}

struct Printer<'a> {
    variables: &'a Variables,
    sizes: Sizes<'a>,
    types: Types<'a>,
    names: Names,
    lines: Vec<(String, usize)>,
    /// The notes not yet printed, last first.
    notes: Vec<Fault>,
}

pub(crate) fn print(
    title: &str,
    heading: &[String],
    items: &[Item],
    variables: &Variables,
    notes: &mut Vec<Fault>,
) -> Printed {
    let sites = sites(items);
    let sizes = Sizes::new(&sites, variables, notes);
    let types = Types::new(&sites, variables, &sizes);
    let used = sites.iter().flat_map(Site::parts).filter_map(|part| part.name());
    let counters = sites.iter().flat_map(|site| &site.plates).map(|plate| plate.counter.as_str());
    let names = Names::new(used.map(|name| sizes.canonical(name)), counters);
    let mut printer =
        Printer { variables, sizes, types, names, lines: Vec::new(), notes: Vec::new() };
    notes.extend(sites.iter().flat_map(|site| printer.cautions(site.relation)));
    notes.sort_by_key(|note| note.place);
    notes.dedup();
    printer.notes = notes.iter().rev().cloned().collect();

    printer.line(0, "use mcmc::prelude::*;", 0);
    printer.line(0, "", 0);
    printer.line(0, "model! {", 0);
    heading.iter().for_each(|text| printer.comment(1, text));
    printer.declare(title, &sites);
    printer.line(0, "", 0);
    printer.items(items, 1);
    printer.print_notes(1, usize::MAX);
    printer.close(0);
    Printed {
        source: printer.lines.iter().map(|(text, _)| text.clone() + "\n").collect(),
        origins: printer.lines.iter().map(|(_, origin)| *origin).collect(),
        data: printer.data(&sites),
        names: printer.names,
    }
}

impl Printer<'_> {
    fn line(&mut self, depth: usize, text: &str, origin: usize) {
        let indent = if text.is_empty() { 0 } else { depth };
        self.lines.push(("    ".repeat(indent) + text, origin));
    }

    /// A plain comment: a doc comment could hold a test, which would be code.
    fn comment(&mut self, depth: usize, text: &str) {
        self.line(depth, format!("// {text}").trim_end(), 0);
    }

    fn close(&mut self, depth: usize) {
        self.lines.pop_if(|(text, _)| text.is_empty());
        self.line(depth, "}", 0);
    }

    /// Prints the notes on lines up to this one.
    fn print_notes(&mut self, depth: usize, line: usize) {
        while let Some(note) = self.notes.pop_if(|note| note.place.line <= line) {
            let text = crate::fault::printable(&format!("Note: {}.", note.message));
            lines::prose(&text, WIDTH.saturating_sub(4 * depth + 3))
                .into_iter()
                .for_each(|part| self.comment(depth, part));
        }
    }

    fn items(&mut self, items: &[Item], depth: usize) {
        for item in items {
            let last = self.lines.last().map_or("", |(text, _)| text.as_str());
            match item {
                Item::Blank if last.is_empty() || last.ends_with('{') => {}
                Item::Blank => self.line(0, "", 0),
                Item::Comment { text, trailing: true }
                    if !last.is_empty() && !last.contains("//") =>
                {
                    let joined = format!("{last} // {text}").trim_end().to_owned();
                    self.lines
                        .last_mut()
                        .into_iter()
                        .for_each(|(line, _)| line.clone_from(&joined));
                }
                Item::Comment { text, .. } => self.comment(depth, text),
                Item::Loop(plate, body) => {
                    self.print_notes(depth, plate.place.line);
                    self.line(depth, &self.header(plate), plate.place.line);
                    self.items(body, depth + 1);
                    self.close(depth);
                }
                Item::Relation(relation) => {
                    self.print_notes(depth, relation.place().line);
                    self.statement(depth, &self.relation(relation), relation.place().line);
                }
            }
        }
    }

    fn header(&self, plate: &Plate) -> String {
        let mut last = self.position(&plate.last);
        if let Some(whole) = self.sizes.whole_of(plate) {
            last = format!("min({last}, {})", self.names.variable(whole));
        }
        format!(
            "for {} in {}..={last} {{",
            self.names.counter(&plate.counter),
            self.position(&plate.first)
        )
    }

    fn relation(&self, Relation { target, right, .. }: &Relation) -> String {
        let left = self.expression(target);
        match right {
            Right::Term(term) => format!("log_density += {};", self.scalar(term)),
            Right::Draw(draw) => format!("{left} ~ {};", self.draw(draw)),
            Right::Value { link, value } => {
                let left = link.as_ref().map_or(left.clone(), |link| format!("{link}({left})"));
                let open = target.children().iter().all(|it| it.kind == Kind::All);
                let right = match self.types.rank(target) {
                    0 => self.scalar(value),
                    1 if open => self.vector(value),
                    _ => self.expression(value),
                };
                format!("{left} = {right};")
            }
        }
    }

    /// What the reader should know about a statement that is translated as it stands.
    fn cautions(&self, relation: &Relation) -> Vec<Fault> {
        let Some((draw, law)) = relation.law() else {
            return Vec::new();
        };
        let arguments = draw.arguments.iter().zip(law.parameters);
        let guarded =
            arguments.filter(|(argument, (_, domain))| self.needs_guard(argument, *domain));
        let caution = |(argument, _): (&crate::syntax::Expr, _)| {
            let name = argument.name().unwrap_or_default();
            argument.place.fault(format!(
                "the prior of `{name}` allows values that `{}` does not, and those get no density. \
                 `max` says that this is meant; a truncated prior would be plainer",
                draw.name
            ))
        };
        let order = "`dhyper` takes JAGS's arguments: marked, unmarked, drawn, odds. OpenBUGS orders them differently";
        guarded
            .map(caution)
            .chain((draw.name == "dhyper").then(|| draw.place.fault(order)))
            .collect()
    }

    fn statement(&mut self, depth: usize, text: &str, origin: usize) {
        let width = WIDTH.saturating_sub(4 * depth);
        let width = if text.len() <= width { width } else { width.saturating_sub(4) };
        for (k, part) in lines::statement(text, width).into_iter().enumerate() {
            self.line(depth + usize::from(k > 0), part, origin);
        }
    }
}
