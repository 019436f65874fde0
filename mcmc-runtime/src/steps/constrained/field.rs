//! Updates an intrinsic field by random pairs, one element up and the other down.
//!
//! Each part keeps its sum, and an element outside every part moves alone. A move is Metropolis-
//! Hastings from one Newton step, which is an exact draw when the children are normal. It reads only
//! the pair's neighbours and children, so an update is linear in the edges. It needs children that
//! are Gaussian or generalised linear, each in one element.

use std::ops::Range;

use crate::chain::State;
use crate::conditional::{Conditional, Form};
use crate::distributions::{Geometry, Structure};
use crate::error::Result;
use crate::generator::Generator;
use crate::graph::{Graph, RowId};
use crate::math::kernels::Curve;
use crate::steps::{Oracle, Step};
use crate::updaters::Tally;

/// The longest Newton step, in standard deviations.
const REACH: f64 = 3.0;
/// The share of moves that are a plain random walk, for where Newton's step is no guide.
const WALKS: f64 = 0.05;

/// A log density, its slope, and minus its second derivative.
type Expansion = [f64; 3];

/// Moves every element of one field.
#[derive(Clone, Debug)]
pub(crate) struct FieldPairs {
    row: RowId,
    structure: Structure,
    /// The field's children, with one lane for each element.
    children: Conditional,
    curves: Vec<Rows>,
    /// The elements that sum to zero with each other, and those that are free.
    parts: Vec<Vec<usize>>,
    loose: Vec<usize>,
    precision: f64,
    x: Vec<f64>,
    /// Each element's children, expanded at its value.
    here: Vec<Expansion>,
    tally: Tally,
}

/// One generalised linear part of the children, sorted by element.
#[derive(Clone, Debug)]
struct Rows {
    part: usize,
    curve: Curve,
    order: Vec<usize>,
    ranges: Vec<Range<usize>>,
    /// The two exponents, the predictor and its slope.
    columns: [Vec<f64>; 4],
}

/// Element `.0` goes up, and element `.1` goes down if there is one.
#[derive(Clone, Copy)]
struct Pair(usize, Option<usize>);

impl FieldPairs {
    /// It is `None` unless the row is an intrinsic field and every child is summarised.
    pub fn new(graph: &Graph, row: RowId, children: Conditional) -> Option<Self> {
        let prepared = graph.prepared(row);
        let Geometry::SumToZero(parts) = prepared.geometry() else { return None };
        let (structure, count) = (prepared.structure()?.clone(), children.len());
        let mut is_loose = vec![true; count];
        parts.iter().flatten().for_each(|&k| is_loose[k] = false);
        let curves = children.parts.iter().enumerate().filter_map(|(k, part)| match part.form {
            Form::Curve { curve, .. } => Some(Rows::new(k, curve, &part.owners, count)),
            _ => None,
        });
        children.is_summarised().then_some(Self {
            row,
            structure,
            curves: curves.collect(),
            children,
            parts: parts.clone(),
            loose: (0..count).filter(|&k| is_loose[k]).collect(),
            precision: 0.0,
            x: vec![0.0; count],
            here: vec![[0.0; 3]; count],
            tally: Tally::default(),
        })
    }

    /// Takes in the state. It recentres each part, which removes rounding errors and any offset in
    /// the starting values.
    fn gather(&mut self, state: &mut State) {
        self.children.gather(state);
        self.curves.iter_mut().for_each(|rows| rows.gather(&self.children));
        let (table, local) = state.graph.locate(self.row);
        self.precision = table.formulas[table.formulas.len() - 1].scalar(local, &state.values);
        state.read(&self.children.positions, &mut self.x);
        for part in &self.parts {
            let mean = part.iter().map(|&k| self.x[k]).sum::<f64>() / part.len() as f64;
            part.iter().for_each(|&k| self.x[k] -= mean);
        }
        for k in 0..self.x.len() {
            self.here[k] = self.likelihood(k, self.x[k]);
        }
    }

    /// Element `k`'s children, at a value.
    #[inline]
    fn likelihood(&self, k: usize, x: f64) -> Expansion {
        let summary = &self.children.summaries[k];
        let (d, precision) = (x - summary.centre, summary.precision);
        let normal =
            [d * (summary.shift - 0.5 * precision * d), summary.shift - precision * d, precision];
        self.curves.iter().fold(normal, |sum, rows| {
            let [a, b, start, slopes] =
                rows.columns.each_ref().map(|all| &all[rows.ranges[k].clone()]);
            let own = rows.curve.expand_along(a, b, start, slopes, d);
            [sum[0] + own[0], sum[1] + own[1], sum[2] + own[2]]
        })
    }

    /// The prior's slope and curvature along a pair's line.
    #[inline]
    fn prior(&self, Pair(up, down): Pair) -> (f64, f64) {
        let side = |own: usize, other: Option<usize>| {
            self.structure.row(own).fold((0.0, 0.0), |(pull, curvature), (j, entry)| {
                let sign = f64::from(i8::from(j == own) - i8::from(Some(j) == other));
                (pull + entry * self.x[j], curvature + entry * sign)
            })
        };
        let (first, second) =
            (side(up, down), down.map_or((0.0, 0.0), |down| side(down, Some(up))));
        (self.precision * (second.0 - first.0), self.precision * (first.1 + second.1))
    }

    /// The conditional at a distance along a pair's line, from its two elements' children.
    #[inline]
    fn along(prior: (f64, f64), [up, down]: [Expansion; 2], t: f64) -> Expansion {
        [
            up[0] + down[0] + t * (prior.0 - 0.5 * t * prior.1),
            up[1] - down[1] + prior.0 - t * prior.1,
            up[2] + down[2] + prior.1,
        ]
    }

    #[inline]
    fn moved(&self, Pair(up, down): Pair, t: f64) -> [Expansion; 2] {
        let down = down.map_or([0.0; 3], |down| self.likelihood(down, self.x[down] - t));
        [self.likelihood(up, self.x[up] + t), down]
    }

    /// Makes one move, and returns whether it was accepted.
    fn try_pair(&mut self, pair: Pair, rng: &mut Generator) -> bool {
        let (prior, Pair(up, down)) = (self.prior(pair), pair);
        let here =
            Self::along(prior, [self.here[up], down.map_or([0.0; 3], |k| self.here[k])], 0.0);
        let walks = !self.curves.is_empty() && rng.uniform() < WALKS;
        let (scale, reach) = match (walks, self.curves.is_empty()) {
            (true, _) => ((1.0 - 2.0 * rng.exponential()).exp(), 0.0),
            (false, false) => (1.0, REACH),
            (false, true) => (1.0, f64::INFINITY),
        };
        let (noise, sd) = (rng.normal(), scale / here[2].sqrt());
        let t = sd * ((here[1] * sd).clamp(-reach, reach) + noise);
        let moved = self.moved(pair, t);
        let there = Self::along(prior, moved, t);
        let back_sd = scale / there[2].sqrt();
        let back = -t / back_sd - (there[1] * back_sd).clamp(-reach, reach);
        let ratio = (there[0] - here[0] + 0.5 * (noise * noise - back * back)).exp() * sd / back_sd;
        let accepted = rng.uniform() < ratio;
        if accepted {
            (self.x[up], self.here[up]) = (self.x[up] + t, moved[0]);
            if let Some(down) = down {
                (self.x[down], self.here[down]) = (self.x[down] - t, moved[1]);
            }
        }
        accepted
    }

    /// Element `k` of a part with a random other one.
    fn pair(part: &[usize], k: usize, rng: &mut Generator) -> Pair {
        let other = rng.below(part.len() - 1);
        Pair(part[k], Some(part[other + usize::from(other >= k)]))
    }
}

impl Rows {
    fn new(part: usize, curve: Curve, owners: &[u32], elements: usize) -> Self {
        let mut order: Vec<usize> = (0..owners.len()).collect();
        order.sort_by_key(|&r| owners[r]);
        let start = |k: usize| order.partition_point(|&r| (owners[r] as usize) < k);
        let ranges = (0..elements).map(|k| start(k)..start(k + 1)).collect();
        Self {
            part,
            curve,
            ranges,
            columns: std::array::from_fn(|_| vec![0.0; order.len()]),
            order,
        }
    }

    fn gather(&mut self, children: &Conditional) {
        let part = &children.parts[self.part];
        let sources = [&part.a[..], &part.b, part.predictor(), &part.slopes];
        for (column, source) in self.columns.iter_mut().zip(sources) {
            let last = source.len() - 1;
            column.iter_mut().zip(&self.order).for_each(|(out, &r)| *out = source[r.min(last)]);
        }
    }
}

impl Step for FieldPairs {
    fn update(&mut self, state: &mut State) -> Result<()> {
        self.gather(state);
        for part in 0..self.parts.len() {
            let count = self.parts[part].len();
            for k in (0..count).filter(|_| count > 1) {
                let pair = Self::pair(&self.parts[part], k, &mut state.rng);
                let accepted = self.try_pair(pair, &mut state.rng);
                self.tally.count_proposal(state.phase, accepted);
            }
        }
        for k in 0..self.loose.len() {
            let accepted = self.try_pair(Pair(self.loose[k], None), &mut state.rng);
            self.tally.count_proposal(state.phase, accepted);
        }
        self.children.commit(state, &self.x);
        self.tally.count_update(state.phase, 3);
        Ok(())
    }

    fn tally(&self) -> Tally {
        self.tally
    }

    fn audit(&mut self, state: &mut State, oracle: &mut Oracle) -> Result<(), String> {
        self.gather(state);
        self.children.commit(state, &self.x);
        let mut pairs: Vec<Pair> = self.loose.iter().take(4).map(|&k| Pair(k, None)).collect();
        for part in self.parts.iter().filter(|part| part.len() > 1).take(4) {
            pairs.push(Pair(part[0], Some(part[1])));
            pairs.push(Self::pair(part, state.rng.below(part.len()), &mut state.rng));
        }
        for pair in pairs {
            let (t, prior) = (0.1 * state.rng.normal(), self.prior(pair));
            let at = |t: f64| Self::along(prior, self.moved(pair, t), t)[0];
            let mut trial = self.x.clone();
            trial[pair.0] += t;
            pair.1.into_iter().for_each(|down| trial[down] -= t);
            oracle.check_change(state, &self.children.positions, &trial, at(t) - at(0.0))?;
        }
        Ok(())
    }
}
