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
        let defined =
            |name: &str| sites.iter().any(|site| site.relation.target.name() == Some(name));
        let value = |size: &str| match variables[size].data.as_deref() {
            Some(&[value])
                if variables[size].rank() == 0 && value >= 0.0 && value.fract() == 0.0 =>
            {
                Some(value as usize)
            }
            _ => None,
        };
        let length = |(name, axis): Axis<'_>| {
            variables[name].shape.as_ref().and_then(|shape| shape.get(axis).copied())
        };
        let mut links = links(sites);
        links.retain(|link| value(link.size).is_some() && !defined(link.size));
        // A node's axis takes its name from the statement that defines it.
        links.sort_by_key(|link| !link.defines);
        let mut sizes = Self::default();
        for link in links.iter().filter(|link| length(link.axis) == value(link.size)) {
            let size = sizes.canonical(link.size);
            let first = *sizes.axes.entry(link.axis).or_insert(size);
            let first = sizes.canonical(first);
            if first != size {
                sizes.aliases.insert(size, first);
                let array = link.axis.0;
                notes.push(link.place.fault(format!("`{size}` and `{first}` are both the length of `{array}`, so `{first}` stands for both")));
            }
        }
        let counted = literal_axes(sites);
        for (name, variable) in variables.iter().filter(|(_, variable)| variable.data.is_some()) {
            for axis in (0..variable.rank())
                .map(|k| (name.as_str(), k))
                .filter(|axis| !counted.contains(axis))
            {
                let alike = links
                    .iter()
                    .find(|link| value(link.size) == length(axis) && length(axis) > Some(1));
                if let Some(link) = alike.filter(|_| !links.iter().any(|link| link.axis == axis)) {
                    sizes.axes.insert(axis, link.size);
                }
            }
        }
        // A node that is defined piece by piece has no size for `model!` to check.
        let pieces =
            |name| sites.iter().filter(|site| site.relation.target.name() == Some(name)).count();
        let checked =
            |link: &&Link<'a>| variables[link.axis.0].data.is_some() || pieces(link.axis.0) == 1;
        for link in links.iter().filter(checked) {
            let (Some(plate), Some(whole)) = (link.plate, sizes.of(link.axis)) else { continue };
            if value(link.size) < value(whole) && sizes.partial.insert(plate.place, whole).is_none()
            {
                let array = link.axis.0;
                notes.push(plate.place.fault(format!(
                    "this loop covers only part of `{array}`, whose length is `{whole}`"
                )));
            }
        }
        sizes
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
