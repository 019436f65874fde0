//! A summary of data, as binding found it.

use super::{Graph, Position};
use crate::program::{Access, Subscript};

/// The value of something like `mean(day)`.
#[derive(Clone, Debug)]
pub(crate) struct Summarised {
    pub text: &'static str,
    pub accesses: &'static [Access],
    /// The slots of the accesses, one after another.
    pub slots: Vec<u32>,
    pub value: f64,
}

impl Summarised {
    /// Each access, with its first position.
    pub fn starts(&self) -> impl Iterator<Item = (&'static Access, Position)> {
        self.accesses.iter().scan(0, |slot, access| {
            let start = self.slots[*slot];
            *slot += access.width();
            Some((access, start))
        })
    }

    /// What names it in any binding: its text, and each subscript that it pins. A summary of a
    /// range that moves with a plate has no such name.
    pub fn key(&self, graph: &Graph) -> Option<(String, Vec<usize>)> {
        let mut pins = Vec::new();
        for (access, start) in self.starts() {
            let layout = &graph.layouts[access.variable];
            let index = layout.positions().contains(&start).then(|| layout.index(start))?;
            for (subscript, at) in access.subscripts.iter().zip(index) {
                match subscript {
                    Subscript::At(_) => pins.push(at),
                    _ if subscript.plates().next().is_some() => return None,
                    _ => {}
                }
            }
        }
        Some((self.text.to_owned(), pins))
    }
}
