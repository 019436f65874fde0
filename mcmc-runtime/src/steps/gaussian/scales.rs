//! Precisions that are updated from a Gaussian block's sufficient statistics.

use rustc_hash::FxHashSet;

use super::System;
use super::gram::Weight;
use crate::chain::State;
use crate::conditional::{Conditional, Conjugacy, Form, Neighbourhood, Reduction};
use crate::error::Result;
use crate::graph::{Graph, Position, RowId};
use crate::steps::Oracle;
use crate::updaters::{Slice, Updater, within};

/// An unknown `x` that scales some grams' weights by a power of itself.
#[derive(Clone, Debug)]
pub(crate) struct Scale {
    /// Its prior, and any children that are not in those grams.
    rest: Conditional,
    grams: Vec<usize>,
    power: f64,
    conjugacy: Option<Conjugacy>,
    slice: Slice,
}

impl Scale {
    /// The scale for an unknown, if grams hold some of its children and all by one power.
    pub fn new(
        graph: &Graph,
        system: &System,
        whole: &Conditional,
        around: &Neighbourhood,
        reduction: Reduction,
        conjugacy: Option<Conjugacy>,
    ) -> Option<Self> {
        let powers =
            whole.parts.iter().zip(&around.groups).filter_map(|(part, group)| match part.form {
                Form::Power { argument: 1, power } if Conditional::chooser(group).is_none() => {
                    Some((power, &group.rows))
                }
                _ => None,
            });
        let (power, _) = powers.clone().next()?;
        let rows: FxHashSet<RowId> = powers
            .filter(|&(other, _)| other == power)
            .flat_map(|(_, rows)| rows)
            .copied()
            .collect();
        let scaled = |&gram: &usize| matches!(system.shape.grams[gram].weight, Weight::Precision(row) if rows.contains(&row));
        let grams: Vec<usize> = (0..system.shape.grams.len()).filter(scaled).collect();
        let summarised: FxHashSet<RowId> = grams
            .iter()
            .flat_map(|&gram| &system.shape.grams[gram].products)
            .map(|product| product.row)
            .collect();
        let mut rest = Conditional::new(
            graph,
            &whole.positions,
            &around.without(|row| summarised.contains(&row)),
            reduction,
        );
        rest.fixed = false;
        let held = &mut rest.summaries[0].power;
        if *held == 1.0 {
            *held = power;
        }
        (!grams.is_empty() && (power == 1.0 || *held == power)).then_some(Self {
            rest,
            grams,
            power,
            conjugacy,
            slice: Slice::new(),
        })
    }

    pub fn position(&self) -> Position {
        self.rest.positions[0]
    }

    /// The system's distances must be those of the state.
    fn gather(&mut self, system: &mut System, state: &mut State) {
        self.rest.gather(state);
        let position = self.position() as usize;
        for &index in &self.grams {
            let squares = system.sum_of_squares(index, state);
            let (gram, x) =
                (&system.shape.grams[index], std::mem::replace(&mut state.values[position], 1.0));
            self.rest.summaries[0].add_power(
                self.power,
                0.5 * gram.count,
                0.5 * gram.weight(state) * squares,
            );
            state.values[position] = x;
        }
    }

    pub(super) fn update(&mut self, system: &mut System, state: &mut State) -> Result<()> {
        self.gather(system, state);
        let summary = self.rest.summaries[0];
        let exact = self.conjugacy.and_then(|conjugacy| summary.draw(conjugacy, &mut state.rng));
        let next = match exact {
            Some(draw) => draw,
            None => {
                let (phase, mut rng) = (state.phase, state.rng.clone());
                let mut target =
                    within(summary.lower, summary.upper, |x| self.rest.log_density(state, x));
                let next = self.slice.update(summary.centre, &mut target, phase, &mut rng)?;
                drop(target);
                state.rng = rng;
                next
            }
        };
        self.rest.commit(state, &[next]);
        Ok(())
    }

    pub(super) fn audit(
        &mut self,
        system: &mut System,
        state: &mut State,
        oracle: &mut Oracle,
    ) -> Result<(), String> {
        system.measure(state);
        self.gather(system, state);
        let (x, trial) =
            (self.rest.summaries[0].centre, Oracle::perturb(state, &self.rest.positions));
        let change = self.rest.log_density(state, trial[0]) - self.rest.log_density(state, x);
        self.rest.commit(state, &[x]);
        oracle.check_change(state, &self.rest.positions, &trial, change)
    }
}
