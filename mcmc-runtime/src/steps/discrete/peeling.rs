//! Sums finite unknowns out one at a time, and draws them in the reverse order.
//!
//! On a chain this is forward filtering and backward sampling (Chib 1996), and on a pedigree it is
//! peeling (Elston and Stewart 1971). Each unknown has a *bucket* of tables and messages. Summing
//! their product over the unknown gives a message for a later bucket, or at the last a number.
//! Equal buckets are worked once, which folds identical units and their common stretches.
//!
//! The sums run on scaled probabilities. If any sum that is not truly zero comes near
//! underflow, they are all done again on the log scale.

use rustc_hash::FxHashMap;

use super::Scopes;
use super::tables::{Input, Tables, lower_to_zero, project};
use crate::chain::State;
use crate::graph::Position;
use crate::math::kernels;

/// A smaller sum may have lost accuracy.
const TINY: f64 = 1e-280;
/// A message is rescaled to `REST` when its greatest cell leaves `SMALL..=1`.
const SMALL: f64 = 1e-40;
const REST: f64 = 1e-10;

/// The plan of elimination, with its working memory.
#[derive(Clone, Debug)]
pub(super) struct Peeling {
    tables: Tables,
    buckets: Vec<Bucket>,
    /// For each bucket and each combination of the later unknowns, where each input's cells start.
    indices: Vec<u32>,
    /// The tables, and then the messages.
    cells: Vec<f64>,
    logs: Vec<f64>,
    /// The value of each last bucket, and its number of copies.
    totals: (Vec<f64>, Vec<f64>),
    /// In the order of elimination.
    draws: Vec<Draw>,
    /// For each draw, the later unknowns that it is conditioned on, with their strides.
    conditions: Vec<(u32, u32)>,
    drawn: Vec<u32>,
}

/// For each bucket and each combination of the later unknowns, running sums over its own values.
pub(super) type Filter = Vec<f64>;

#[derive(Clone, Debug)]
struct Bucket {
    /// The number of values of its unknown, of its inputs, and of cells in its message.
    count: usize,
    inputs: usize,
    length: usize,
    /// Where it starts in the indices and in the filter, and where its message does.
    index: usize,
    start: usize,
    message: usize,
    /// The number of unknowns that it serves.
    copies: f64,
}

#[derive(Clone, Debug)]
struct Draw {
    position: Position,
    least: f64,
    count: usize,
    /// Where its bucket starts in the filter.
    start: usize,
    conditions: std::ops::Range<usize>,
}

impl Peeling {
    /// `inputs` holds each unknown's tables.
    pub fn new(scopes: &Scopes, tables: Tables, mut inputs: Vec<Vec<Input>>) -> Self {
        let mut peeling = Self {
            cells: vec![0.0; tables.len()],
            drawn: vec![0; inputs.len()],
            tables,
            buckets: Vec::new(),
            indices: Vec::new(),
            logs: Vec::new(),
            totals: Default::default(),
            draws: Vec::new(),
            conditions: Vec::new(),
        };
        let mut found = FxHashMap::default();
        for unknown in 0..inputs.len() {
            let mut own = std::mem::take(&mut inputs[unknown]);
            own.sort_by_key(|input| input.start);
            let mut members: Vec<u32> =
                own.iter().flat_map(|it| it.members.iter().copied()).collect();
            members.sort_unstable();
            members.dedup();
            let k = *found
                .entry(key(&members, &own))
                .or_insert_with(|| peeling.push(scopes, &members, &own));
            peeling.serve(k, scopes, &members);
            if let Some(&next) = members.get(1) {
                let start = peeling.buckets[k].message;
                inputs[next as usize].push(Input { start, members: members[1..].to_vec() });
            }
        }
        let last = peeling.buckets.iter().filter(|bucket| bucket.length == 1);
        let copies: Vec<f64> = last.map(|bucket| bucket.copies).collect();
        Self { logs: peeling.cells.clone(), totals: (copies.clone(), copies), ..peeling }
    }

    /// Adds a bucket for the first of some unknowns.
    fn push(&mut self, scopes: &Scopes, members: &[u32], inputs: &[Input]) -> usize {
        let (count, length) = (scopes.count(members[0]), scopes.size(&members[1..]));
        let (index, start, message) = (self.indices.len(), self.size(), self.cells.len());
        for entry in (0..count * length).step_by(count) {
            let cell =
                |input: &Input| input.start + project(scopes, members, entry, &input.members);
            self.indices.extend(inputs.iter().map(|input| cell(input) as u32));
        }
        self.cells.resize(message + length, 0.0);
        let inputs = inputs.len();
        self.buckets.push(Bucket { count, inputs, length, index, start, message, copies: 0.0 });
        self.buckets.len() - 1
    }

    /// Lets a bucket serve the first of some unknowns.
    fn serve(&mut self, bucket: usize, scopes: &Scopes, members: &[u32]) {
        let (bucket, first) = (&mut self.buckets[bucket], self.conditions.len());
        bucket.copies += 1.0;
        let strides = (1..members.len()).map(|k| (members[k], scopes.size(&members[..k]) as u32));
        self.conditions.extend(strides);
        let unknown = scopes.unknowns[members[0] as usize];
        self.draws.push(Draw {
            position: unknown.position,
            least: unknown.least,
            count: unknown.count,
            start: bucket.start,
            conditions: first..self.conditions.len(),
        });
    }

    /// The length of a filter.
    pub fn size(&self) -> usize {
        self.buckets.last().map_or(0, |bucket| bucket.start + bucket.count * bucket.length)
    }

    /// Roughly the nanoseconds that summing takes, and those that drawing does.
    pub fn costs(&self) -> (f64, f64) {
        let products = self.buckets.iter().map(|it| 6 + it.length * it.inputs * (1 + it.count / 2));
        let summing = self.tables.cost() + products.sum::<usize>() as f64;
        (summing, self.draws.iter().map(|draw| 4.0 + 0.5 * draw.count as f64).sum())
    }

    /// Fills the filter, and returns the log of the factors' product summed over all the unknowns.
    pub fn sum(&mut self, sheets: &[f64], filter: &mut [f64]) -> f64 {
        let log_scale = self.tables.fill(sheets, &mut self.logs, &mut self.cells);
        let total = log_scale + self.sum_scaled(filter).unwrap_or_else(|| self.sum_logs(filter));
        if total < f64::INFINITY { total } else { f64::NEG_INFINITY }
    }

    fn sum_scaled(&mut self, filter: &mut [f64]) -> Option<f64> {
        let (mut log_scale, mut totals) = (0.0, self.totals.0.iter_mut());
        for bucket in &self.buckets {
            let (indices, cells) = (&self.indices[..], &mut self.cells[..]);
            // The commonest shapes are compiled with their loops unrolled.
            let greatest = match (bucket.inputs, bucket.count) {
                (1, 2) => bucket.multiply::<1>(2, indices, cells, filter),
                (2, 2) => bucket.multiply::<2>(2, indices, cells, filter),
                (3, 2) => bucket.multiply::<3>(2, indices, cells, filter),
                (2, 3) => bucket.multiply::<2>(3, indices, cells, filter),
                (3, 3) => bucket.multiply::<3>(3, indices, cells, filter),
                (1, count) => bucket.multiply::<1>(count, indices, cells, filter),
                (2, count) => bucket.multiply::<2>(count, indices, cells, filter),
                (3, count) => bucket.multiply::<3>(count, indices, cells, filter),
                (_, count) => bucket.multiply::<0>(count, indices, cells, filter),
            }?;
            if bucket.length == 1 {
                *totals.next()? = greatest;
            } else if !(SMALL..=1.0).contains(&greatest) && greatest > 0.0 {
                let factor = REST / greatest;
                cells[bucket.message..][..bucket.length]
                    .iter_mut()
                    .for_each(|cell| *cell *= factor);
                log_scale -= bucket.copies * factor.ln();
            }
        }
        kernels::ln(&mut self.totals.0);
        Some(log_scale + kernels::dot(&self.totals.0, &self.totals.1))
    }

    #[cold]
    fn sum_logs(&mut self, filter: &mut [f64]) -> f64 {
        let mut log_scale = 0.0;
        for bucket in &self.buckets {
            let entries = self.indices[bucket.index..].chunks_exact(bucket.inputs);
            let rows = filter[bucket.start..].chunks_exact_mut(bucket.count).take(bucket.length);
            for (k, (row, starts)) in rows.zip(entries).enumerate() {
                for (value, log) in row.iter_mut().enumerate() {
                    *log = starts.iter().map(|&start| self.logs[start as usize + value]).sum();
                }
                let greatest = lower_to_zero(row);
                kernels::exp(row);
                (1..row.len()).for_each(|value| row[value] += row[value - 1]);
                self.logs[bucket.message + k] = greatest + row[bucket.count - 1].ln();
            }
            let message = &mut self.logs[bucket.message..][..bucket.length];
            log_scale += bucket.copies * lower_to_zero(message);
        }
        log_scale
    }

    /// Draws every unknown from a filter whose sum was positive.
    pub fn draw(&mut self, filter: &[f64], state: &mut State) {
        let mut rng = state.rng.clone();
        for (k, draw) in self.draws.iter().enumerate().rev() {
            let sums = self.row(draw, filter);
            let point = rng.uniform() * sums[sums.len() - 1];
            let value = match sums {
                [first, _] => u32::from(*first < point),
                _ => sums.iter().map(|&sum| u32::from(sum < point)).sum(),
            };
            self.drawn[k] = value;
            state.values[draw.position as usize] = draw.least + f64::from(value);
        }
        state.rng = rng;
    }

    /// The log probability with which the last draw was made.
    pub fn log_probability(&self, filter: &[f64]) -> f64 {
        let each = self.draws.iter().zip(&self.drawn).map(|(draw, &value)| {
            let (sums, value) = (self.row(draw, filter), value as usize);
            let below = value.checked_sub(1).map_or(0.0, |before| sums[before]);
            ((sums[value] - below) / sums[sums.len() - 1]).ln()
        });
        each.sum()
    }

    /// An unknown's running sums, given the values drawn for the later ones.
    #[inline(always)]
    fn row<'f>(&self, draw: &Draw, filter: &'f [f64]) -> &'f [f64] {
        let step = |&(other, stride): &(u32, u32)| (self.drawn[other as usize] * stride) as usize;
        let offset = match &self.conditions[draw.conditions.clone()] {
            [] => 0,
            [only] => step(only),
            several => several.iter().map(step).sum(),
        };
        &filter[draw.start + offset..][..draw.count]
    }
}

/// What makes two buckets equal: their inputs, and where each input's unknowns come in the bucket.
fn key(members: &[u32], inputs: &[Input]) -> Vec<(usize, u32)> {
    let bit = |member: &u32| 1 << members.partition_point(|other| other < member);
    inputs.iter().map(|input| (input.start, input.members.iter().map(bit).sum())).collect()
}

impl Bucket {
    /// Writes the running sums and the message, and returns the message's greatest cell. It is
    /// `None` if underflow could matter. `INPUTS` is their number, or zero for any number.
    #[inline(always)]
    fn multiply<const INPUTS: usize>(
        &self,
        count: usize,
        indices: &[u32],
        cells: &mut [f64],
        filter: &mut [f64],
    ) -> Option<f64> {
        let inputs = if INPUTS > 0 { INPUTS } else { self.inputs };
        let (cells, message) = cells.split_at_mut(self.message);
        let cells = &*cells;
        let (mut indices, mut filter) = (&indices[self.index..], &mut filter[self.start..]);
        let mut greatest = 0.0;
        for out in &mut message[..self.length] {
            let (starts, row);
            (starts, indices) = indices.split_at(inputs);
            (row, filter) = filter.split_at_mut(count);
            let factors = |value: usize| {
                starts
                    .iter()
                    .map(move |&start| &cells[start as usize..][..count])
                    .map(move |own| own[value])
            };
            let mut sum = -0.0;
            for (value, running) in row.iter_mut().enumerate() {
                sum += factors(value).product::<f64>();
                *running = sum;
            }
            if sum < TINY && (0..count).any(|value| factors(value).all(|factor| factor != 0.0)) {
                return None;
            }
            (*out, greatest) = (sum, if sum > greatest { sum } else { greatest });
        }
        Some(greatest)
    }
}
