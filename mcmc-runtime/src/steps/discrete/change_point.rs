//! An exact draw of an integer that each child sees through one comparison.
//!
//! Such a child has one density below its switch and another from there on. So two evaluations and
//! two running sums give the conditional at every value. The sums never subtract, so impossible and
//! very unlikely regimes cost no accuracy.

use super::Finite;
use super::tables::lower_to_zero;
use crate::chain::State;
use crate::conditional::{Batch, Blanket, Dependence, Group, Neighbourhood, Touch};
use crate::distributions::variates;
use crate::error::{Error, ErrorKind, Result};
use crate::graph::{Graph, RowId, Slots};
use crate::math::kernels;
use crate::steps::{Oracle, Step};
use crate::updaters::{IntegerSlice, Updater, within};

/// Draws one change point.
#[derive(Clone, Debug)]
pub(crate) struct ChangePoint {
    unknown: Finite,
    regimes: Vec<Regimes>,
    /// The prior, and any children of another kind, which are evaluated at every value.
    others: Vec<RowId>,
    /// Their log density by value, if it never changes.
    settled: Option<Vec<f64>>,
    /// By switch, the log densities of the rows that switch there, below it and from it on.
    below: Vec<f64>,
    above: Vec<f64>,
    logs: Vec<f64>,
    /// For when one child's arguments switch at different values.
    fallback: (Blanket, IntegerSlice),
}

/// Children of one statement.
#[derive(Clone, Debug)]
struct Regimes {
    batch: Batch,
    rows: Vec<RowId>,
    /// The formulas that read the unknown.
    formulas: Vec<usize>,
    /// By row, the first value of its second regime, counted from the least. It is never zero.
    switches: Vec<usize>,
    /// Whether the comparisons read no other unknown, so that a switch need be found only once.
    steady: bool,
    /// The rows whose switches must be checked, by their places here.
    unsettled: Vec<usize>,
}

impl ChangePoint {
    /// Whether some rows are children that see the unknown only through comparisons.
    pub fn suits(group: &Group) -> bool {
        let switches = |k: usize| {
            let dependence = &group.formulas[k];
            dependence
                .sole_site()
                .is_some_and(|site| dependence.formula.sites[site].facts.threshold)
        };
        !group.value.moves() && group.moving().all(switches)
    }

    /// No stored node may depend on the unknown, which must have at least two values.
    pub fn new(unknown: Finite, around: &Neighbourhood, probe: &mut State) -> Self {
        let graph = &*probe.graph;
        let (children, others): (Vec<&Group>, Vec<&Group>) =
            around.groups.iter().partition(|group| Self::suits(group));
        let regimes = |group: &Group| Regimes {
            batch: Batch::new(graph, group),
            rows: group.rows.clone(),
            formulas: group.moving().collect(),
            switches: vec![1; group.rows.len()],
            steady: group.moving().all(|k| compares_with_data(&group.formulas[k])),
            unsettled: (0..group.rows.len()).collect(),
        };
        let buffer = vec![0.0; unknown.count];
        let mut step = Self {
            unknown,
            regimes: children.into_iter().map(regimes).collect(),
            others: others.iter().flat_map(|group| group.rows.iter().copied()).collect(),
            settled: None,
            below: buffer.clone(),
            above: buffer.clone(),
            logs: buffer,
            fallback: (Blanket::new(graph, around), IntegerSlice::new()),
        };
        let rest =
            Neighbourhood { nodes: Vec::new(), groups: others.into_iter().cloned().collect() };
        if rest.is_fixed(graph, &[unknown.position]) {
            let x = probe.values[unknown.position as usize];
            step.weigh_others(probe);
            probe.values[unknown.position as usize] = x;
            step.settled = Some(step.logs.clone());
        }
        step
    }

    fn weigh_others(&mut self, state: &mut State) {
        if let Some(settled) = &self.settled {
            return self.logs.copy_from_slice(settled);
        }
        let (State { graph, values, evaluator, .. }, unknown) = (state, self.unknown);
        self.logs.fill(0.0);
        for &row in &self.others {
            let each = self.logs.iter_mut().zip((0..).map(|k| unknown.least + f64::from(k)));
            if row != graph.definer(unknown.position) || graph.window(row).is_some() {
                for (log, x) in each {
                    values[unknown.position as usize] = x;
                    *log += graph.weights[row as usize] * evaluator.log_density(graph, row, values);
                }
            } else if let Some(law) = evaluator.law(graph, row, values) {
                each.for_each(|(log, x)| *log += law.log_kernel(x));
            }
        }
    }

    /// Fills `logs` with the conditional at every value, and leaves the unknown at any of them. It
    /// is `None` if a child has more than two regimes, which other unknowns alone decide.
    fn weigh(&mut self, state: &mut State) -> Option<()> {
        self.weigh_others(state);
        self.below.fill(0.0);
        self.above.fill(0.0);
        let unknown = self.unknown;
        for regimes in &mut self.regimes {
            regimes.locate(unknown, &state.graph, &mut state.values)?;
            regimes.batch.prepare(state);
            for (k, sums) in [(0, &mut self.below), (unknown.count - 1, &mut self.above)] {
                state.values[unknown.position as usize] = unknown.least + k as f64;
                let each = regimes.batch.log_densities(state).iter().zip(&regimes.switches);
                each.for_each(|(log, &switch)| sums[switch] += log);
            }
        }
        let (mut passed, mut ahead) = (0.0, 0.0);
        for (log, above) in self.logs.iter_mut().zip(&self.above) {
            passed += above;
            *log += passed;
        }
        for (log, below) in self.logs.iter_mut().zip(&self.below).rev() {
            *log += ahead;
            ahead += below;
        }
        Some(())
    }

    fn slice(&mut self, x: f64, state: &mut State) -> Result<f64> {
        let ((blanket, slice), Finite { position, least, count }) =
            (&mut self.fallback, self.unknown);
        blanket.prepare(state);
        let (phase, mut rng) = (state.phase, state.rng.clone());
        let density = |trial: f64| {
            state.values[position as usize] = trial;
            blanket.log_density(state)
        };
        let greatest = least + (count - 1) as f64;
        let next = slice.update(x, &mut within(least, greatest, density), phase, &mut rng);
        state.rng = rng;
        next
    }

    fn draw(&mut self, state: &mut State) -> Result<f64> {
        if !lower_to_zero(&mut self.logs).is_finite() {
            return Err(Error::new(ErrorKind::Sampling, "no value has a positive probability"));
        }
        kernels::exp(&mut self.logs);
        let k = variates::categorical(&self.logs, kernels::sum(&self.logs), &mut state.rng);
        Ok(self.unknown.least + k as f64)
    }
}

impl Regimes {
    /// Brings each row's switch up to date, or finds that its arguments disagree on one.
    fn locate(&mut self, unknown: Finite, graph: &Graph, values: &mut [f64]) -> Option<()> {
        let table = graph.locate(self.rows[0]).0;
        let mut agree = true;
        self.unsettled.retain(|&r| {
            let (mut found, mut all_found) = (None, true);
            for &formula in &self.formulas {
                let at = |k: usize| {
                    values[unknown.position as usize] = unknown.least + f64::from(k as u32);
                    fingerprint(
                        &table.formulas[formula],
                        (self.rows[r] - table.first) as usize,
                        values,
                    )
                };
                let own = find_switch(at, self.switches[r], unknown.count);
                agree &= own.is_none_or(|own| *found.get_or_insert(own) == own);
                all_found &= own.is_some();
            }
            self.switches[r] = found.unwrap_or(1);
            !(self.steady && all_found && agree)
        });
        agree.then_some(())
    }
}

/// Whether a formula's comparisons read no other unknown. A site in one interacts with itself.
fn compares_with_data(dependence: &Dependence) -> bool {
    let mut sites = dependence.formula.sites.iter().zip(&dependence.touches).enumerate();
    sites.all(|(k, (site, &touch))| touch != Touch::Still || !site.facts.interacts.contains(&k))
}

/// What an argument now is: a number's bits, or where an array starts.
#[inline(always)]
fn fingerprint(slots: &Slots, local: usize, values: &[f64]) -> u64 {
    match slots.is_array {
        true => slots.array(local, values).map_or(0, |array| array.start().into()),
        false => slots.scalar(local, values).to_bits(),
    }
}

/// Where a function on `0..count` that changes at most once does so, trying a guess first.
#[inline(always)]
fn find_switch(mut at: impl FnMut(usize) -> u64, guess: usize, count: usize) -> Option<usize> {
    if at(guess - 1) != at(guess) {
        return Some(guess);
    }
    let (first, mut low, mut high) = (at(0), 0, count - 1);
    if at(high) == first {
        return None;
    }
    while high - low > 1 {
        let middle = low.midpoint(high);
        *if at(middle) == first { &mut low } else { &mut high } = middle;
    }
    Some(high)
}

impl Step for ChangePoint {
    fn update(&mut self, state: &mut State) -> Result<()> {
        let x = state.values[self.unknown.position as usize];
        let next = match self.weigh(state) {
            Some(()) => self.draw(state),
            None => self.slice(x, state),
        };
        state.values[self.unknown.position as usize] = *next.as_ref().unwrap_or(&x);
        next.map(drop)
    }

    fn audit(&mut self, state: &mut State, oracle: &mut Oracle) -> Result<(), String> {
        let Finite { position, least, count } = self.unknown;
        let x = state.values[position as usize];
        let weighed = self.weigh(state);
        state.values[position as usize] = x;
        (0..count).step_by(count.div_ceil(32)).filter(|_| weighed.is_some()).try_for_each(|k| {
            let change = self.logs[k] - self.logs[(x - least) as usize];
            oracle.check_change(state, &[position], &[least + k as f64], change)
        })
    }
}
