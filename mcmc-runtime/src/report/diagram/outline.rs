//! The nodes, edges and plates that a model's tidy text describes.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Shape {
    /// An array of data that no statement defines.
    Data,
    Deterministic,
    Unknown,
    Observed,
}

/// The header of a `for`. Plates over one range are drawn as one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Plate<'a> {
    pub(super) index: &'a str,
    pub(super) range: &'a str,
}

#[derive(Debug)]
pub(super) struct Node<'a> {
    pub(super) name: &'a str,
    pub(super) shape: Shape,
    /// The plates around it, outermost first.
    pub(super) plates: Vec<Plate<'a>>,
}

#[derive(Debug, Default)]
pub(super) struct Outline<'a> {
    pub(super) nodes: Vec<Node<'a>>,
    /// Parent and child.
    pub(super) edges: BTreeSet<(usize, usize)>,
}

/// A name that an expression reads, with the text of its subscripts.
type Read<'a> = (&'a str, &'a str);

/// A statement, with every `let` replaced by what it reads.
struct Relation<'a> {
    target: &'a str,
    drawn: bool,
    reads: Vec<Read<'a>>,
    plates: Vec<Plate<'a>>,
}

impl<'a> Outline<'a> {
    pub(super) fn read(text: &'a str) -> Self {
        let (data, body) = text.split_once("}\n").unwrap_or(("", text));
        let fields: FxHashMap<_, _> =
            data.lines().filter_map(|line| line.trim().split_once(": ")).collect();
        let relations = relations(body);

        let mut outline = Self::default();
        for Relation { target, drawn, plates, .. } in &relations {
            let observed = fields.contains_key(target) || *target == "log_density";
            let shape = match (drawn, observed) {
                (false, _) => Shape::Deterministic,
                (true, false) => Shape::Unknown,
                (true, true) => Shape::Observed,
            };
            outline.define(target, shape, plates);
        }
        for relation in &relations {
            for &(name, subscripts) in &relation.reads {
                let is_array = fields.get(name).is_some_and(|declared| declared.starts_with('['));
                if is_array && outline.find(name).is_none() {
                    let indexes = |plate: &&Plate| reads(subscripts).any(|(i, _)| i == plate.index);
                    let plates: Vec<_> =
                        relation.plates.iter().take_while(indexes).copied().collect();
                    outline.define(name, Shape::Data, &plates);
                }
                let edge = outline.find(name).zip(outline.find(relation.target));
                outline.edges.extend(edge);
            }
        }
        outline
    }

    fn find(&self, name: &str) -> Option<usize> {
        self.nodes.iter().position(|node| node.name == name)
    }

    /// An array that is defined piece by piece goes in the deepest plate of any piece.
    fn define(&mut self, name: &'a str, shape: Shape, plates: &[Plate<'a>]) {
        let Some(known) = self.find(name) else {
            return self.nodes.push(Node { name, shape, plates: plates.to_vec() });
        };
        let node = &mut self.nodes[known];
        node.shape = node.shape.max(shape);
        if plates.len() > node.plates.len() {
            node.plates = plates.to_vec();
        }
    }
}

fn relations(body: &str) -> Vec<Relation<'_>> {
    let mut relations = Vec::new();
    // For each open block: its plate if it is a `for`, and how many locals were named before it.
    let mut blocks: Vec<(Option<Plate>, usize)> = Vec::new();
    let mut locals: Vec<(&str, Vec<Read>)> = Vec::new();
    for line in body.lines().map(str::trim) {
        if line.starts_with('}') {
            locals.truncate(blocks.pop().map_or(0, |(_, named)| named));
        }
        if let Some(header) = line.strip_suffix(" {") {
            let parts = header.strip_prefix("for ").and_then(|rest| rest.split_once(" in "));
            blocks.push((parts.map(|(index, range)| Plate { index, range }), locals.len()));
            continue;
        }
        let signs = [" ~ ", " += ", " = "].into_iter();
        let first = signs.filter_map(|sign| Some((line.find(sign)?, sign))).min();
        let Some((at, sign)) = first else { continue };
        let (left, right) = (&line[..at], through_locals(&line[at + sign.len()..], &locals));
        if let Some(name) = left.strip_prefix("let ") {
            locals.push((name, right));
        } else if let Some(&(target, _)) = through_locals(left, &locals).first() {
            let plates = blocks.iter().filter_map(|block| block.0).collect();
            relations.push(Relation { target, drawn: sign != " = ", reads: right, plates });
        }
    }
    relations
}

fn through_locals<'a>(text: &'a str, locals: &[(&str, Vec<Read<'a>>)]) -> Vec<Read<'a>> {
    let mut found = Vec::new();
    for read in reads(text) {
        let local = locals.iter().rfind(|(name, _)| *name == read.0);
        for &read in local.map_or(std::slice::from_ref(&read), |(_, reads)| reads) {
            if !found.contains(&read) {
                found.push(read);
            }
        }
    }
    found
}

/// The names in an expression, other than functions, paths and the names of arguments.
fn reads(text: &str) -> impl Iterator<Item = Read<'_>> {
    let is_letter = |c: char| c.is_alphanumeric() || c == '_';
    let mut start = 0;
    text.split_inclusive(move |c| !is_letter(c)).filter_map(move |piece| {
        let word = piece.trim_end_matches(|c| !is_letter(c));
        let (before, after) = (&text[..start], &text[start + word.len()..]);
        start += piece.len();
        let is_name = word.starts_with(|c: char| !c.is_ascii_digit())
            && !before.ends_with("::")
            && !["(", "::", " = "].iter().any(|mark| after.starts_with(mark));
        is_name.then(|| (word, subscripts(after)))
    })
}

/// The bracketed groups at the start of some text.
fn subscripts(text: &str) -> &str {
    let mut depth = 0;
    let outside = |c| {
        let ended = depth == 0 && c != '[';
        depth += i32::from(c == '[') - i32::from(c == ']');
        ended
    };
    &text[..text.find(outside).unwrap_or(text.len())]
}
