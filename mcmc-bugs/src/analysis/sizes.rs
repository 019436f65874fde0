//! Names each array's axes by the sizes that the model runs over them.
//!
//! `model!` checks sizes like types, where BUGS sees only numbers. So two names for one length
//! become one, and a loop over part of an axis says so.

use std::collections::BTreeMap;

use super::Variables;
use crate::fault::{Fault, Place};
use crate::syntax::{Expr, Kind, Plate, Site};

/// A variable and one of its axes.
pub(crate) type Axis<'a> = (&'a str, usize);

/// A loop or a slice that ends at a bare name, used on an axis.
pub(crate) struct Link<'a> {
    pub axis: Axis<'a>,
    pub size: &'a str,
    /// The loop, if it starts at one.
    plate: Option<&'a Plate>,
    defines: bool,
    place: Place,
}

pub(crate) fn links<'a>(sites: &[Site<'a>]) -> Vec<Link<'a>> {
    let mut links = Vec::new();
    for site in sites {
        for part in site.parts() {
            let Some((name, subscripts)) = part.read() else { continue };
            for (axis, subscript) in subscripts.iter().enumerate() {
                let plate = site.plate_of(subscript);
                let last =
                    plate.map(|plate| &plate.last).or(subscript.call(":").and_then(<[Expr]>::last));
                links.extend(last.and_then(Expr::bare).map(|size| Link {
                    axis: (name, axis),
                    size,
                    plate: plate.filter(|plate| plate.first.number() == Some(1.0)),
                    defines: std::ptr::eq(part, &site.relation.target),
                    place: part.place,
                }));
            }
        }
    }
    links
}

#[derive(Debug, Default)]
pub(crate) struct Sizes<'a> {
    axes: BTreeMap<Axis<'a>, &'a str>,
    /// Each second name for a size, with the first.
    aliases: BTreeMap<&'a str, &'a str>,
    /// For a loop that runs over the start of a longer axis, that axis's size.
    partial: BTreeMap<Place, &'a str>,
}

impl<'a> Sizes<'a> {
    pub fn new(sites: &[Site<'a>], variables: &'a Variables, notes: &mut Vec<Fault>) -> Self {
        let mut links = links(sites);
        links.retain(|link| value(variables, link.size).is_some() && pieces(sites, link.size) == 0);
        // A node's axis takes its name from the statement that defines it.
        links.sort_by_key(|link| !link.defines);
        let mut sizes = Self::default();
        sizes.name_linked_axes(&links, variables, notes);
        sizes.name_other_axes(&links, &literal_axes(sites), variables);
        // A node that is defined piece by piece has no size for `model!` to check.
        links.retain(|link| {
            variables[link.axis.0].data.is_some() || pieces(sites, link.axis.0) == 1
        });
        sizes.find_partial_loops(&links, variables, notes);
        sizes
    }

    /// Names each axis that a size runs over from end to end.
    fn name_linked_axes(
        &mut self,
        links: &[Link<'a>],
        variables: &Variables,
        notes: &mut Vec<Fault>,
    ) {
        let spans = |link: &&Link<'a>| length(variables, link.axis) == value(variables, link.size);
        for link in links.iter().filter(spans) {
            let size = self.canonical(link.size);
            let first = *self.axes.entry(link.axis).or_insert(size);
            let first = self.canonical(first);
            if first != size {
                self.aliases.insert(size, first);
                let array = link.axis.0;
                notes.push(link.place.fault(format!(
                    "`{size}` and `{first}` are both the length of `{array}`, so `{first}` stands for both"
                )));
            }
        }
    }

    /// Gives a field's axis that nothing runs over the name of a size of its length.
    fn name_other_axes(
        &mut self,
        links: &[Link<'a>],
        counted: &[Axis<'a>],
        variables: &'a Variables,
    ) {
        for (name, variable) in variables.iter().filter(|(_, variable)| variable.data.is_some()) {
            let axes = (0..variable.rank()).map(|k| (name.as_str(), k));
            for axis in axes.filter(|axis| !counted.contains(axis)) {
                let own = length(variables, axis);
                let alike =
                    links.iter().find(|link| value(variables, link.size) == own && own > Some(1));
                if let Some(link) = alike.filter(|_| !links.iter().any(|link| link.axis == axis)) {
                    self.axes.insert(axis, link.size);
                }
            }
        }
    }

    fn find_partial_loops(
        &mut self,
        links: &[Link<'a>],
        variables: &Variables,
        notes: &mut Vec<Fault>,
    ) {
        for link in links {
            let (Some(plate), Some(whole)) = (link.plate, self.of(link.axis)) else { continue };
            let is_partial = value(variables, link.size) < value(variables, whole);
            if is_partial && self.partial.insert(plate.place, whole).is_none() {
                let array = link.axis.0;
                notes.push(plate.place.fault(format!(
                    "this loop covers only part of `{array}`, whose length is `{whole}`"
                )));
            }
        }
    }

    /// The one name that a size goes by.
    pub fn canonical<'b>(&self, mut name: &'b str) -> &'b str
    where
        'a: 'b,
    {
        while let Some(first) = self.aliases.get(name) {
            name = first;
        }
        name
    }

    /// The size that an axis runs over, if it has a name.
    pub fn of(&self, (name, axis): Axis<'_>) -> Option<&'a str> {
        let found = self.axes.iter().find(|(key, _)| **key == (name, axis));
        found.map(|(_, size)| self.canonical(size))
    }

    pub fn whole_of(&self, plate: &Plate) -> Option<&'a str> {
        self.partial.get(&plate.place).copied()
    }
}

/// The value of a name, if the data give it as one count.
fn value(variables: &Variables, size: &str) -> Option<usize> {
    let variable = &variables[size];
    let &[value] = variable.data.as_deref()? else { return None };
    (variable.rank() == 0 && value >= 0.0 && value.fract() == 0.0).then_some(value as usize)
}

fn length(variables: &Variables, (name, axis): Axis<'_>) -> Option<usize> {
    variables[name].shape.as_ref()?.get(axis).copied()
}

/// The number of statements that define a variable.
fn pieces(sites: &[Site<'_>], name: &str) -> usize {
    sites.iter().filter(|site| site.relation.target.name() == Some(name)).count()
}

/// The axes that the model runs over with numbers or with `length`, and so gives no name.
fn literal_axes<'a>(sites: &[Site<'a>]) -> Vec<Axis<'a>> {
    let mut axes = Vec::new();
    for site in sites {
        for (name, subscripts) in site.parts().filter_map(Expr::read) {
            let counted = |subscript: &Expr| {
                let last = site
                    .plate_of(subscript)
                    .map(|plate| &plate.last)
                    .or(subscript.children().last().filter(|_| subscript.call(":").is_some()));
                last.is_some_and(|last| matches!(last.kind, Kind::Number(_) | Kind::Call(..)))
            };
            axes.extend(
                (0..subscripts.len()).filter(|&k| counted(&subscripts[k])).map(|k| (name, k)),
            );
        }
    }
    axes
}
