//! The map of a `car.normal`, which becomes a field of the data.

use std::collections::BTreeSet;

use super::{Context, Replacement, restated};
use crate::analysis::{Evaluator, Variable, fresh_name};
use crate::fault::{Place, Result};
use crate::syntax::{Draw, Expr, Kind, Right, Site};

/// The most regions in a map that is written as a dense matrix.
const DENSE_LIMIT: usize = 5000;

/// `car.normal(adj, weights, num, tau)` lists each region's neighbours end to end.
pub(super) fn car(context: &mut Context<'_>, site: &Site<'_>) -> Replacement {
    let Some(draw) = site.relation.draw().filter(|draw| draw.name == "car.normal") else {
        return Ok(None);
    };
    let place = draw.place;
    let evaluator = Evaluator::new(context.variables, site, &context.work);
    let constant = |argument: &Expr| {
        let rows = evaluator.constants(argument)?.unwrap_or_default();
        let same =
            rows.first().filter(|first| rows.iter().all(|row| row.elements() == first.elements()));
        let cause = "`car.normal` needs this to be data, and the same in each pass of a loop";
        same.map(|value| value.elements().to_vec()).ok_or_else(|| argument.place.fault(cause))
    };
    let [adjacent, weights, counts] = [0, 1, 2].map(|k| constant(&draw.arguments[k]));
    let map = Map::new(&adjacent?, &weights?, &counts?, place)?;
    let regions = map.0.len();
    let islands = map.0.iter().any(Vec::is_empty);
    let (stem, law, field) = if !islands && map.0.iter().flatten().all(|&(_, weight)| weight == 1.0)
    {
        let lists =
            map.0.iter().map(|list| list.iter().map(|(other, _)| other + 1).collect()).collect();
        let field = Variable::field(place, vec![regions], vec![0.0; regions]);
        ("neighbours", "car neighbours", Variable { neighbours: Some(lists), ..field })
    } else if regions <= DENSE_LIMIT {
        ("structure", "car structure", Variable::field(place, vec![regions; 2], map.structure()))
    } else {
        return Err(place.fault(format!(
            "weights or islands are not supported on more than {DENSE_LIMIT} regions"
        )));
    };
    let name = fresh_name(context.variables, stem);
    context.variables.insert(name.clone(), field);
    context.note(site, format!("the map of `car.normal` is the field `{name}`"));
    if map.parts() > 1 {
        context.note(site, "the map falls into parts, and here each part sums to zero. In BUGS only their total does");
    }
    let arguments = vec![place.at(Kind::Read(name, Vec::new())), draw.arguments[3].clone()];
    Ok(Some(vec![restated(
        site,
        Right::Draw(Draw { name: law.to_owned(), arguments, limits: None, place }),
    )]))
}

/// Each region's neighbours from zero, with their weights.
struct Map(Vec<Vec<(usize, f64)>>);

impl Map {
    fn new(adjacent: &[f64], weights: &[f64], counts: &[f64], place: Place) -> Result<Self> {
        let sound = counts.iter().all(|count| *count >= 0.0 && count.fract() == 0.0);
        if !sound
            || counts.iter().sum::<f64>() != adjacent.len() as f64
            || weights.len() != adjacent.len()
        {
            let (listed, weighted) = (adjacent.len(), weights.len());
            let total: f64 = counts.iter().sum();
            return Err(place.fault(format!("the counts of neighbours add to {total}, with {listed} neighbours and {weighted} weights. These must agree")));
        }
        if let Some(odd) =
            adjacent.iter().find(|k| k.fract() != 0.0 || !(1.0..=counts.len() as f64).contains(k))
        {
            return Err(place.fault(format!(
                "{odd} is listed as a neighbour, but the regions are 1 to {}",
                counts.len()
            )));
        }
        let mut pairs =
            adjacent.iter().zip(weights).map(|(&other, &weight)| (other as usize - 1, weight));
        let map = Self(
            counts.iter().map(|&count| pairs.by_ref().take(count as usize).collect()).collect(),
        );
        let edges = || {
            map.0.iter().enumerate().flat_map(|(k, list)| {
                list.iter().map(move |&(other, weight)| (k, other, weight.to_bits()))
            })
        };
        let listed: BTreeSet<_> = edges().collect();
        match edges().find(|&(k, other, weight)| k == other || !listed.contains(&(other, k, weight))) {
            None => Ok(map),
            Some((k, other, _)) => Err(place.fault(format!(
                "region {} lists region {}, which must be another region that lists it back with the same weight",
                k + 1,
                other + 1
            ))),
        }
    }

    /// The weights' row sums on the diagonal, less the weights. An island's row is zero, which
    /// holds its effect at zero, as in BUGS.
    fn structure(&self) -> Vec<f64> {
        let regions = self.0.len();
        let mut matrix = vec![0.0; regions * regions];
        for (k, list) in self.0.iter().enumerate() {
            for &(other, weight) in list {
                matrix[k * regions + k] += weight;
                matrix[k * regions + other] -= weight;
            }
        }
        matrix
    }

    /// The number of connected parts, islands aside.
    fn parts(&self) -> usize {
        let mut seen: Vec<bool> = self.0.iter().map(Vec::is_empty).collect();
        let mut parts = 0;
        for start in 0..seen.len() {
            parts += usize::from(!seen[start]);
            let mut stack = vec![start];
            while let Some(region) = stack.pop() {
                if !std::mem::replace(&mut seen[region], true) {
                    stack.extend(self.0[region].iter().map(|(other, _)| other));
                }
            }
        }
        parts
    }
}
