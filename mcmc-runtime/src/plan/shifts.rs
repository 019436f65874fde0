//! The rule that finds ridges between coefficients and the effects that share their predictor.

use nalgebra::DMatrix;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Entry, FastPath, Planner};
use crate::conditional::{Blanket, Censoring, Column, Design, Group, Neighbourhood, Slope, merge};
use crate::distributions::Family;
use crate::graph::{Position, RowId};
use crate::program::Body;
use crate::steps::{Direction, Shift};

/// The most coefficients that are shifted together.
const MOST_COEFFICIENTS: usize = 48;

/// The predictors that some effects and coefficients share. The effects are the first columns.
struct Predictors {
    positions: Vec<Position>,
    effects: usize,
    around: Neighbourhood,
    rows: Vec<RowId>,
    slopes: Vec<Vec<Slope>>,
}

impl Planner<'_> {
    pub(super) fn shifts(&mut self) {
        if !self.options.allows(FastPath::Interweaving) {
            return;
        }
        let in_block: FxHashSet<Position> = self
            .entries
            .iter()
            .filter(|entry| entry.updater == "Gaussian block")
            .flat_map(|entry| entry.positions.iter().copied())
            .collect();
        let scalar = |at: Position| {
            matches!(self.graph.statement(self.graph.definer(at)).body, Body::Scalar { .. })
        };
        let sets = self.by_statement(
            self.sampled
                .iter()
                .copied()
                .filter(|&at| self.may_weave(at) && scalar(at) && !in_block.contains(&at)),
        );
        for effects in sets.iter().filter(|set| set.len() > 1) {
            let own = self.survey.around(effects);
            let children: Vec<RowId> = own
                .groups
                .iter()
                .filter(|group| predictor(group).is_some())
                .flat_map(|group| &group.rows)
                .copied()
                .collect();
            if children.is_empty()
                || !own.groups.iter().any(is_normal_prior)
                || self.classes(effects).len() > 1
            {
                continue;
            }
            let sharing: FxHashSet<Position> =
                self.unknown_parents(&children).into_iter().collect();
            let mut coefficients = Vec::new();
            for other in sets
                .iter()
                .filter(|other| *other != effects && other.iter().any(|at| sharing.contains(at)))
            {
                let joined = [&coefficients[..], other].concat();
                let population = !self.unknown_parents(&[self.graph.definer(other[0])]).is_empty()
                    && other.len() > 3;
                if population || joined.len() > MOST_COEFFICIENTS {
                    self.shift(effects, other, nested_ridges);
                } else if self.keeps_predictors(&[effects, &joined[..]].concat(), children.len()) {
                    coefficients = joined;
                }
            }
            self.shift(effects, &coefficients, common_ridges);
        }
    }

    fn keeps_predictors(&mut self, positions: &[Position], rows: usize) -> bool {
        let around = self.survey.around(positions);
        around
            .groups
            .iter()
            .filter(|group| predictor(group).is_some())
            .map(|group| group.rows.len())
            .sum::<usize>()
            >= rows
    }

    fn shift(
        &mut self,
        effects: &[Position],
        coefficients: &[Position],
        find: fn(&Predictors) -> Option<Vec<Direction>>,
    ) {
        if coefficients.is_empty() {
            return;
        }
        let predictors = self.predictors(effects, coefficients);
        let Some(mut ridges) = find(&predictors).filter(|ridges| !ridges.is_empty()) else {
            return;
        };
        let Predictors { positions, around, rows, .. } = predictors;
        let normal: Vec<&Group> =
            around.groups.iter().filter(|group| is_normal_prior(group)).collect();
        let column =
            |group: &Group, k| Column::argument(self.graph, &group.rows, k, &group.formulas[k]);
        let priors = normal
            .iter()
            .map(|group| (column(group, 0), column(group, 1), group.rows.len()))
            .collect();
        let mut ordered: Vec<Position> = normal
            .iter()
            .flat_map(|group| &group.rows)
            .map(|&row| self.graph.target(row).start())
            .collect();
        let mut places: FxHashMap<Position, u32> = ordered.iter().copied().zip(0..).collect();
        for member in ridges.iter_mut().flat_map(|ridge| &mut ridge.members) {
            let position = positions[*member as usize];
            *member = *places.entry(position).or_insert_with(|| {
                ordered.push(position);
                ordered.len() as u32 - 1
            });
        }
        let handled: FxHashSet<RowId> =
            rows.into_iter().chain(normal.iter().flat_map(|group| &group.rows).copied()).collect();
        let rest = around.without(|row| handled.contains(&row));
        let work: usize = ridges
            .iter()
            .map(|ridge| 30 + ridge.steps.len() * (2 + ridge.steps.len() / ridge.members.len() / 8))
            .sum();
        let cost = (3 * ordered.len() + work) as f64 + 2.0 * super::evaluation_cost(&rest);
        let reason = format!(
            "shifts against {}, which leaves the likelihood as it is",
            self.graph.describe(effects)
        );
        let step = Shift::new(ordered, priors, ridges, Blanket::new(self.graph, &rest));
        self.add(
            Entry::new(self.graph, coefficients, "interweave", reason, step).costing(cost).remedy(),
        );
    }

    fn predictors(&mut self, effects: &[Position], coefficients: &[Position]) -> Predictors {
        let positions = [effects, coefficients].concat();
        let around = self.survey.around(&positions);
        let design = Design::new(self.graph, &positions, &[]);
        let (mut rows, mut slopes) = (Vec::new(), Vec::new());
        for group in &around.groups {
            let Some(argument) = predictor(group) else { continue };
            for &row in &group.rows {
                let mut own = Vec::new();
                design.add_formula(&mut self.probe, row, argument, &mut own);
                merge(&mut own, 0);
                own.retain(|slope| slope.1 != 0.0);
                rows.push(row);
                slopes.push(own);
            }
        }
        Predictors { positions, effects: effects.len(), around, rows, slopes }
    }
}

/// The argument of a group that is a linear predictor with slopes that never change.
fn predictor(group: &Group) -> Option<usize> {
    let scalar = matches!(group.statement.body, Body::Scalar { .. });
    group.sole_argument().filter(|&k| scalar && group.formulas[k].has_fixed_slopes())
}

pub(super) fn is_normal_prior(group: &Group) -> bool {
    group.is_prior()
        && group.censoring == Censoring::None
        && matches!(group.statement.body, Body::Scalar { family: Family::Normal, limits: None, .. })
}

impl Predictors {
    /// Each row's one effect, if it has any, and its coefficients.
    fn split(&self) -> impl Iterator<Item = (Option<Slope>, &[Slope])> {
        self.slopes.iter().map(|row| match row.split_first() {
            Some((&effect, rest)) if (effect.0 as usize) < self.effects => (Some(effect), rest),
            _ => (None, &row[..]),
        })
    }

    /// Whether a move leaves every predictor as it is, to within rounding.
    fn is_ridge(&self, step: impl Fn(u32) -> f64) -> bool {
        let sums = self.slopes.iter().map(|row| {
            row.iter().fold((0.0, 0.0), |(sum, size), &(k, slope)| {
                (sum + slope * step(k), size + (slope * step(k)).abs())
            })
        });
        let (worst, largest) = sums
            .fold((0.0_f64, 0.0_f64), |(worst, largest), (sum, size): (f64, f64)| {
                (worst.max(sum.abs()), largest.max(size))
            });
        largest > 0.0 && worst <= 1e-11 * largest
    }
}

/// The combinations of coefficients that the effects can absorb: the null space of the design
/// once each effect's own rows have been regressed on it.
fn common_ridges(predictors: &Predictors) -> Option<Vec<Direction>> {
    let (effects, width) = (predictors.effects, predictors.positions.len() - predictors.effects);
    let local = |column: u32| (column as usize).checked_sub(effects);
    let (mut absorbed, mut squares) = (DMatrix::<f64>::zeros(effects, width), vec![0.0; effects]);
    let mut gram = DMatrix::<f64>::zeros(width, width);
    for (effect, rest) in predictors.split() {
        for &(i, left) in rest {
            for &(j, right) in rest {
                gram[(local(i)?, local(j)?)] += left * right;
            }
            effect.into_iter().for_each(|(level, slope)| {
                absorbed[(level as usize, i as usize - effects)] += slope * left
            });
        }
        effect.into_iter().for_each(|(level, slope)| squares[level as usize] += slope * slope);
    }
    let scales: Vec<f64> = gram
        .diagonal()
        .iter()
        .map(|&square| if square > 0.0 { square.sqrt().recip() } else { 0.0 })
        .collect();
    let means = DMatrix::from_fn(effects, width, |level, k| {
        if squares[level] > 0.0 { absorbed[(level, k)] / squares[level] } else { 0.0 }
    });
    let left = gram - absorbed.transpose() * &means;
    let eigen = DMatrix::from_fn(width, width, |i, j| left[(i, j)] * scales[i] * scales[j])
        .try_symmetric_eigen(f64::EPSILON, 10_000)?;
    let mut steps = Vec::new();
    for k in (0..width).filter(|&k| eigen.eigenvalues[k] < 1e-10) {
        let coefficients =
            nalgebra::DVector::from_fn(width, |i, _| eigen.eigenvectors[(i, k)] * scales[i]);
        let step: Vec<f64> =
            (-&means * &coefficients).iter().chain(&coefficients).copied().collect();
        if predictors.is_ridge(|column| step[column as usize]) {
            steps.extend(step);
        }
    }
    (!steps.is_empty()).then(|| {
        vec![Direction { members: (0..predictors.positions.len() as u32).collect(), steps }]
    })
}

/// One ridge for each coarser effect, if each of the finer effects lies within just one of them.
fn nested_ridges(predictors: &Predictors) -> Option<Vec<Direction>> {
    let mut parents: Vec<Option<Slope>> = vec![None; predictors.effects];
    for row in predictors.split() {
        let (Some((level, slope)), &[(coarse, other)]) = row else { return None };
        let parent = (coarse, -other / slope);
        (*parents[level as usize].get_or_insert(parent) == parent).then_some(())?;
    }
    let coarse = predictors.effects as u32..predictors.positions.len() as u32;
    let mut ridges: Vec<Direction> =
        coarse.map(|member| Direction { members: vec![member], steps: vec![1.0] }).collect();
    for (level, (coarse, step)) in
        (0..).zip(parents).filter_map(|(level, parent)| Some((level, parent?)))
    {
        let ridge = &mut ridges[coarse as usize - predictors.effects];
        ridge.members.push(level);
        ridge.steps.push(step);
    }
    Some(ridges)
}
