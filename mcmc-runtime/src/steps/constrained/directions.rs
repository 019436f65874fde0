//! Random directions along which every total stays the same.
//!
//! A direction starts by raising one unknown. While some total is upset, another of its unknowns is
//! changed to restore it. Under one total this gives a random pair, and under a table's margins a
//! random cycle. Whole numbers change by one at a time, so every move that is not a sum of smaller
//! ones can arise, and those connect all the solutions (Diaconis and Sturmfels 1998, "Algebraic
//! algorithms for sampling from conditional distributions"). The state is never read.

use crate::conditional::Total;
use crate::generator::Generator;
use crate::graph::{Graph, Position};

/// A walk that has not closed after this many changes, and four for each total, is dropped.
const MOST_CHANGES: usize = 64;

/// The totals over some unknowns, which are known by their places in a list.
#[derive(Clone, Debug)]
pub(super) struct Directions {
    /// By total, its unknowns and their coefficients.
    terms: Vec<Vec<(usize, f64)>>,
    /// By unknown, its totals and its coefficients there.
    totals: Vec<Vec<(usize, f64)>>,
    discrete: Vec<bool>,
    /// By total, how far the walk has upset it.
    excesses: Vec<f64>,
    upset: Vec<usize>,
    longest: usize,
    /// The latest direction. Both lists start full, so that a copy has room for any walk.
    pub changes: Vec<(usize, f64)>,
}

impl Directions {
    /// `positions` is in order, and holds every unknown of the totals.
    pub fn new(graph: &Graph, positions: &[Position], equations: &[Total]) -> Self {
        let place = |&(at, by): &(Position, f64)| (positions.partition_point(|&p| p < at), by);
        let terms: Vec<Vec<_>> =
            equations.iter().map(|total| total.terms.iter().map(place).collect()).collect();
        let mut totals = vec![Vec::new(); positions.len()];
        for (total, terms) in terms.iter().enumerate() {
            terms.iter().for_each(|&(unknown, by)| totals[unknown].push((total, by)));
        }
        let widest = totals.iter().map(Vec::len).max().unwrap_or(0);
        let longest = MOST_CHANGES + if widest > 1 { 4 * terms.len() } else { 0 };
        Self {
            discrete: positions.iter().map(|&at| graph.is_discrete(at)).collect(),
            excesses: vec![0.0; terms.len()],
            upset: vec![0; longest * widest],
            changes: vec![(0, 0.0); longest],
            longest,
            terms,
            totals,
        }
    }

    /// Whether the latest direction allows only whole steps.
    pub fn is_whole(&self) -> bool {
        self.changes.iter().any(|&(unknown, _)| self.discrete[unknown])
    }

    /// An unknown that is real and in no other total, so that it can take up a total's rounding.
    pub fn slack(&self, total: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let alone = |&(k, _): &(usize, f64)| !self.discrete[k] && self.totals[k].len() == 1;
        self.terms[total].iter().copied().filter(alone)
    }

    /// Draws a direction that starts at one unknown, and returns whether the walk closed.
    pub fn draw(&mut self, first: usize, rng: &mut Generator) -> bool {
        self.changes.clear();
        self.upset.clear();
        let (mut unknown, mut amount) = (first, 1.0);
        loop {
            self.change(unknown, amount);
            let Some(total) = self.next_upset() else { return self.merge() };
            let terms = &self.terms[total];
            if terms.len() == 1 || self.changes.len() == self.longest {
                self.upset.iter().for_each(|&total| self.excesses[total] = 0.0);
                return false;
            }
            let pick = terms[rng.below(terms.len() - 1)];
            let (other, by) = if pick.0 == unknown { terms[terms.len() - 1] } else { pick };
            let exact = -self.excesses[total] / by;
            (unknown, amount) = (other, if self.discrete[other] { exact.signum() } else { exact });
        }
    }

    fn change(&mut self, unknown: usize, amount: f64) {
        self.changes.push((unknown, amount));
        for &(total, by) in &self.totals[unknown] {
            let excess = self.excesses[total] + by * amount;
            self.excesses[total] =
                if excess.abs() > 1e-12 * (by * amount).abs() { excess } else { 0.0 };
            self.upset.push(total);
        }
    }

    fn next_upset(&mut self) -> Option<usize> {
        while self.excesses[*self.upset.last()?] == 0.0 {
            self.upset.pop();
        }
        self.upset.last().copied()
    }

    /// Adds up each unknown's changes, and returns whether any is left.
    fn merge(&mut self) -> bool {
        self.changes.sort_unstable_by_key(|&(unknown, _)| unknown);
        self.changes.dedup_by(|later, earlier| {
            let same = later.0 == earlier.0;
            earlier.1 += if same { later.1 } else { 0.0 };
            same
        });
        self.changes.retain(|&(_, amount)| amount != 0.0);
        !self.changes.is_empty()
    }
}
