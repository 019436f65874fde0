//! Numbers the labels in columns of text.

use std::collections::BTreeSet;

use mcmc_runtime::data::Array;

use super::load::Loader;
use super::sizes::Axis;
use crate::fault::{Result, printable};

/// Text columns that share one numbering, the axes that they index, and those axes' sizes.
struct Group<'a> {
    indices: Vec<&'a str>,
    axes: BTreeSet<Axis<'a>>,
    sizes: BTreeSet<&'a str>,
}

impl<'a> Loader<'a> {
    /// Numbers the text columns that are subscripts. Columns that index one axis, or axes that
    /// run over one size, share a numbering.
    pub(super) fn number_labels(&mut self) -> Result<()> {
        let mut groups: Vec<Group<'a>> = Vec::new();
        for (index, axes) in self.indexed_axes() {
            if self.variables[index].source.as_ref().is_some_and(Array::is_text) {
                let sizes = self
                    .links
                    .iter()
                    .filter(|link| axes.contains(&link.axis))
                    .map(|link| link.size)
                    .collect();
                let mut group = Group { indices: vec![index], axes, sizes };
                let meets = |other: &mut Group<'a>| {
                    !other.axes.is_disjoint(&group.axes) || !other.sizes.is_disjoint(&group.sizes)
                };
                for other in groups.extract_if(.., meets).collect::<Vec<_>>() {
                    group.indices.extend(other.indices);
                    group.axes.extend(other.axes);
                    group.sizes.extend(other.sizes);
                }
                groups.push(group);
            }
        }
        groups.iter().try_for_each(|group| self.number_group(group))
    }

    fn number_group(&mut self, Group { indices, axes, sizes }: &Group<'a>) -> Result<()> {
        let place = self.variables[indices[0]].place;
        let source = |name: &str| self.variables[name].source.as_ref();
        let over = self.links.iter().filter(|link| sizes.contains(link.size)).map(|link| link.axis);
        let rows: Vec<&Array> =
            over.chain(axes.iter().copied()).filter_map(|(name, _)| source(name)).collect();
        let arrays: Vec<&Array> = indices.iter().filter_map(|name| source(name)).collect();
        let size = sizes.first().unwrap_or(&indices[0]);
        let members =
            self.data.members_of(size, &arrays, &rows).map_err(|error| place.fault(error))?;
        for &index in indices {
            let Some(variable) = self.variables.get_mut(index) else { continue };
            let Some(array) = &variable.source else { continue };
            let positions = array.positions(&members).map_err(|error| place.fault(error))?;
            variable.data =
                Some(positions.iter().map(|at| at.map_or(f64::NAN, |k| k as f64 + 1.0)).collect());
        }
        let listed = members
            .iter()
            .take(12)
            .zip(1..)
            .map(|(label, k)| format!("{k} = {}", printable(label)));
        let more = if members.len() > 12 { ", ..." } else { "" };
        let numbering = listed.collect::<Vec<_>>().join(", ");
        self.notes.push(
            place.fault(format!("`{}` holds labels, numbered {numbering}{more}", indices[0])),
        );
        for &size in sizes {
            self.variables
                .entry(size.to_owned())
                .and_modify(|size| size.labels = Some(members.clone()));
        }
        Ok(())
    }
}
