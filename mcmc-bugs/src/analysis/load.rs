//! Finds each of the model's names in the data.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use mcmc_runtime::data::{Array, Data};

use super::sizes::{Axis, Link};
use super::{Variable, Variables, links};
use crate::fault::{Fault, Place, Result, suggestion};
use crate::syntax::{Expr, Kind, Right, Site};
use crate::vocabulary::functions;

/// The most subscripts that `model!` allows.
const RANK_LIMIT: usize = 8;

pub(crate) fn load(sites: &[Site<'_>], data: &Data, notes: &mut Vec<Fault>) -> Result<Variables> {
    let mut loader = Loader { variables: names(sites)?, sites, links: links(sites), data, notes };
    loader.find_arrays()?;
    loader.number_labels()?;
    loader.read_numbers()?;
    loader.infer_sizes()?;
    Ok(loader.variables)
}

/// Every name, each of which must have the same number of subscripts wherever it has any.
fn names(sites: &[Site<'_>]) -> Result<Variables> {
    let mut variables = Variables::new();
    for part in sites.iter().flat_map(Site::parts) {
        let Some((name, subscripts)) = part.read() else { continue };
        let variable = variables.entry(name.to_owned());
        let variable =
            variable.or_insert_with(|| Variable { place: part.place, ..Variable::default() });
        match (subscripts.len(), variable.subscripts) {
            (0, _) => {}
            (count, _) if count > RANK_LIMIT => {
                return Err(part
                    .place
                    .fault(format!("an array may have at most {RANK_LIMIT} subscripts")));
            }
            (count, Some(earlier)) if count != earlier => {
                return Err(part
                    .place
                    .fault(format!("`{name}` has {count} subscripts here, but {earlier} before")));
            }
            (count, _) => variable.subscripts = Some(count),
        }
    }
    Ok(variables)
}

pub(super) struct Loader<'a> {
    pub variables: Variables,
    sites: &'a [Site<'a>],
    pub links: Vec<Link<'a>>,
    pub data: &'a Data,
    pub notes: &'a mut Vec<Fault>,
}

impl<'a> Loader<'a> {
    fn find_arrays(&mut self) -> Result<()> {
        let names: Vec<String> = self.variables.keys().cloned().collect();
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        let (defined, whole_arrays) = (self.defined(), self.whole_arrays());
        let drawn = self.sites.iter().filter(|site| site.relation.draw().is_some());
        let drawn: BTreeSet<&str> = drawn.filter_map(|site| site.relation.target.name()).collect();
        for (name, variable) in &mut self.variables {
            let find =
                |rank| self.data.find(name, rank, &names).map(|found| found.map(Cow::into_owned));
            let mut found = find(variable.subscripts);
            if let (None, Ok(Some(array))) = (variable.subscripts, &found) {
                let single = array.shape().iter().all(|&length| length == 1);
                let scalar = single || (array.is_column() && !whole_arrays.contains(name.as_str()));
                found = scalar.then(|| find(Some(0))).filter(Result::is_ok).unwrap_or(found);
            }
            // A near name may give what the model defines only as a column of observations.
            let exact =
                self.data.arrays().iter().any(|array| array.name().split('[').next() == Some(name));
            let column =
                matches!(&found, Ok(Some(array)) if array.is_column() && variable.rank() > 0);
            // An error other than a wrong rank, such as two rival columns, must still be reported.
            let faulty = found.is_err() && !matches!(find(None), Ok(Some(_)));
            let observations = drawn.contains(name.as_str()) && (column || faulty);
            if !exact && !observations && defined.contains(name.as_str()) {
                continue;
            }
            variable.source = found.map_err(|error| variable.place.fault(error))?;
            if let Some(array) = variable.source.as_ref().filter(|array| array.name() != name) {
                let header = crate::fault::printable(array.name());
                self.notes.push(
                    variable
                        .place
                        .fault(format!("`{name}` is read from `{header}` ({})", array.position())),
                );
            }
        }
        Ok(())
    }

    fn defined(&self) -> BTreeSet<&'a str> {
        self.sites.iter().filter_map(|site| site.relation.target.name()).collect()
    }

    /// The bare names that may stand for a whole column, however constant it is.
    fn whole_arrays(&self) -> BTreeSet<&'a str> {
        let mut roots: Vec<&Expr> = Vec::new();
        for site in self.sites {
            let takes_arrays = |part: &&Expr| matches!(&part.kind, Kind::Call(name, _) if name != ":" && functions::find_aggregate(name).is_some());
            roots.extend(site.parts().filter(takes_arrays));
            if let Right::Draw(draw) = &site.relation.right {
                roots.extend(Some(&site.relation.target).filter(|target| target.bare().is_some()));
                let parameters = draw.law().map_or(&[][..], |law| law.parameters);
                let arrays = draw
                    .arguments
                    .iter()
                    .zip(parameters)
                    .filter(|(_, (_, domain))| domain.rank() > 0);
                roots.extend(arrays.map(|(argument, _)| argument));
            }
        }
        let sizes: BTreeSet<&str> = self.links.iter().map(|link| link.size).collect();
        roots
            .into_iter()
            .flat_map(Expr::parts)
            .filter_map(Expr::bare)
            .filter(|name| !sizes.contains(name))
            .collect()
    }

    /// The axes on which each variable is a subscript.
    pub(super) fn indexed_axes(&self) -> BTreeMap<&'a str, BTreeSet<Axis<'a>>> {
        let mut axes: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
        for (name, subscripts) in self.sites.iter().flat_map(Site::parts).filter_map(Expr::read) {
            for (axis, index) in
                subscripts.iter().enumerate().filter_map(|(k, it)| Some((k, it.name()?)))
            {
                axes.entry(index).or_default().insert((name, axis));
            }
        }
        axes
    }

    fn read_numbers(&mut self) -> Result<()> {
        for variable in self.variables.values_mut() {
            let Some(array) = &variable.source else { continue };
            if variable.data.is_none() {
                let numbers = array.numbers().map_err(|error| variable.place.fault(error))?;
                variable.data =
                    Some(numbers.into_iter().map(|value| value.unwrap_or(f64::NAN)).collect());
            }
            variable.values = variable.data.clone().unwrap_or_default();
            variable.shape = Some(array.shape().to_vec());
        }
        for (name, variable) in &self.variables {
            if let (Some(labels), &[given]) = (&variable.labels, &variable.values[..])
                && given != labels.len() as f64
            {
                let cause = format!("is {given}, but the data hold {} labels for it", labels.len());
                return Err(variable.fault(name, 0, variable.place, &cause));
            }
        }
        Ok(())
    }

    /// A table has no place for `N`, so a loop's bound that no file gives is taken from the data
    /// that the loop runs over. Any other name without data or a definition is a mistake.
    fn infer_sizes(&mut self) -> Result<()> {
        let defined = self.defined();
        let lacking = |(name, variable): (&String, &Variable)| {
            (variable.data.is_none() && !defined.contains(name.as_str()))
                .then(|| (variable.place, name.clone()))
        };
        let mut lacking: Vec<(Place, String)> = self.variables.iter().filter_map(lacking).collect();
        // A size cannot be inferred from an array that is itself lacking, so that comes first.
        lacking
            .sort_by_key(|(place, name)| (self.links.iter().any(|link| link.size == name), *place));
        for (place, name) in lacking {
            let Some((value, reason)) = self.size(&name) else {
                return Err(self.undefined(&name, place));
            };
            self.notes
                .push(place.fault(format!("no file gives `{name}`, so it is {value}, {reason}")));
            let labels = self.variables[&name].labels.clone();
            self.variables.insert(
                name,
                Variable { labels, ..Variable::field(place, Vec::new(), vec![value as f64]) },
            );
        }
        Ok(())
    }

    fn size(&self, name: &str) -> Option<(usize, String)> {
        if let Some(labels) = &self.variables[name].labels {
            return Some((labels.len(), "the number of labels".to_owned()));
        }
        let axes: Vec<Axis<'_>> =
            self.links.iter().filter(|link| link.size == name).map(|link| link.axis).collect();
        let length = |&(array, axis): &Axis<'_>| {
            Some((*self.variables[array].shape.as_ref()?.get(axis)?, array.to_owned()))
        };
        let lengths: Vec<_> = axes.iter().filter_map(length).collect();
        if let Some((first, array)) = lengths.first() {
            return lengths
                .iter()
                .all(|(length, _)| length == first)
                .then(|| (*first, format!("the length of `{array}`")));
        }
        let indexed = self.indexed_axes().into_iter();
        let indices: Vec<&str> = indexed
            .filter(|(_, used)| axes.iter().any(|axis| used.contains(axis)))
            .map(|(index, _)| index)
            .collect();
        let codes = indices
            .iter()
            .map(|&index| self.variables[index].data.as_ref())
            .collect::<Option<Vec<_>>>()?;
        let codes: BTreeSet<usize> = codes
            .into_iter()
            .flatten()
            .filter(|&&code| code >= 1.0)
            .map(|&code| code as usize)
            .collect();
        (codes.last() == Some(&codes.len()))
            .then(|| (codes.len(), format!("the highest value of `{}`", indices[0])))
    }

    fn undefined(&self, name: &str, place: Place) -> Fault {
        let given = self.data.arrays().iter().map(Array::name);
        let defined = self.defined();
        let hint =
            suggestion(name, given.filter(|name| name.len() < 200).chain(defined.iter().copied()));
        let contents = self.data.contents();
        place.fault(format!(
            "`{name}` is not in the data, and the model does not define it{hint}\n  {contents}"
        ))
    }
}
