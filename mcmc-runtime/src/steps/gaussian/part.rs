//! The columns of a Gaussian block that are drawn together.

use crate::generator::Generator;
use crate::graph::NONE;
use crate::math::kernels::{self, Kernel, Lanes, run};
use crate::math::sparse::Pattern;

/// Some columns, and how their conditional is read off the block's precision matrix.
///
/// Usually one part is the whole block. Crossed effects would fill its factor, so each of those
/// shares a part with the few coefficients that are common to all, and the parts take turns
/// (Papaspiliopoulos, Roberts and Zanella 2020, "Scalable inference for crossed random effects models").
#[derive(Clone, Debug)]
pub(super) struct Part {
    pub pattern: Pattern,
    /// The block's column at each place in the factor's order.
    pub columns: Vec<u32>,
    /// Each entry of the block's matrix within the part, and where the factor holds it.
    pub inside: Vec<(u32, u32)>,
    /// Each entry that joins the part to another column: the entry, the place, and that column.
    pub crossing: Vec<[u32; 3]>,
}

/// A part's conditional, factorised.
#[derive(Clone, Debug)]
pub(super) struct Factors {
    pub values: Vec<f64>,
    /// `L^-1` times the linear term.
    pub solved: Vec<f64>,
    pub work: Vec<f64>,
}

impl Part {
    pub fn new(columns: &[u32], side: usize, pairs: &[(u32, u32)], most_work: f64) -> Option<Self> {
        let mut local = vec![NONE; side];
        columns.iter().zip(0..).for_each(|(&column, index)| local[column as usize] = index);
        let locals = || pairs.iter().map(|&(i, j)| (local[i as usize], local[j as usize]));
        let within: Vec<(u32, u32)> =
            locals().filter(|&(i, j)| i != j && i != NONE && j != NONE).collect();
        let pattern = Pattern::new(columns.len(), &within, most_work)?;
        let (mut inside, mut crossing) = (Vec::new(), Vec::new());
        for ((entry, ends), &(i, j)) in (0..).zip(locals()).zip(pairs) {
            match ends {
                (NONE, NONE) => {}
                (own, NONE) => crossing.push([entry, pattern.places[own as usize], j]),
                (NONE, own) => crossing.push([entry, pattern.places[own as usize], i]),
                (one, other) => inside.push((entry, pattern.entry(one, other) as u32)),
            }
        }
        let columns = pattern.order.iter().map(|&index| columns[index as usize]).collect();
        Some(Self { pattern, columns, inside, crossing })
    }

    pub fn buffers(&self) -> Factors {
        let side = self.pattern.side();
        Factors {
            values: vec![0.0; self.pattern.len()],
            solved: vec![0.0; side],
            work: vec![0.0; side],
        }
    }

    /// Roughly the nanoseconds of one draw.
    pub fn cost(&self) -> f64 {
        self.pattern.cost() + self.crossing.len() as f64 + 20.0 * self.columns.len() as f64
    }

    /// Factorises the part's conditional, or returns the block's column at which it is singular.
    pub fn factorise(
        &self,
        matrix: &[f64],
        linear: &[f64],
        distance: &[f64],
        out: &mut Factors,
    ) -> Result<(), usize> {
        self.arrange(matrix, linear, out);
        for &[entry, place, other] in &self.crossing {
            out.solved[place as usize] -= matrix[entry as usize] * distance[other as usize];
        }
        self.factorise_arranged(out)
    }

    /// Copies the part's share of a matrix and a linear term, in the factor's order.
    pub fn arrange(&self, matrix: &[f64], linear: &[f64], out: &mut Factors) {
        out.values.fill(0.0);
        self.inside
            .iter()
            .for_each(|&(entry, slot)| out.values[slot as usize] = matrix[entry as usize]);
        out.solved
            .iter_mut()
            .zip(&self.columns)
            .for_each(|(term, &column)| *term = linear[column as usize]);
    }

    pub fn factorise_arranged(&self, out: &mut Factors) -> Result<(), usize> {
        let outcome = self.pattern.factorise(&mut out.values, &mut out.work);
        self.solve(outcome, out)
    }

    /// Ends a factorisation, which gave factors or the place at which it failed.
    pub fn solve(&self, outcome: Result<(), usize>, out: &mut Factors) -> Result<(), usize> {
        outcome.map_err(|place| self.columns[place] as usize)?;
        self.pattern.solve_lower(&out.values, &mut out.solved);
        Ok(())
    }

    /// Sets the part's distances to a draw, or with no generator to their mean.
    pub fn draw(&self, factors: &mut Factors, rng: Option<&mut Generator>, distance: &mut [f64]) {
        match rng {
            Some(rng) => rng.fill_normal(&mut factors.work),
            None => factors.work.fill(0.0),
        }
        self.draw_from_noise(factors, distance);
    }

    /// The noise from which [`draw_from_noise`](Self::draw_from_noise) would give these distances.
    pub fn noise_of(
        &self,
        Factors { values, solved, .. }: &Factors,
        distance: &[f64],
        noise: &mut [f64],
    ) {
        noise.iter_mut().zip(&self.columns).for_each(|(x, &column)| *x = distance[column as usize]);
        self.pattern.multiply_upper(values, noise);
        for ((x, solved), pivot) in noise.iter_mut().zip(solved).zip(self.pattern.pivots(values)) {
            *x = (*x * pivot - solved) / pivot.sqrt();
        }
    }

    /// Sets the part's distances from the standard normal noise in `factors.work`.
    pub fn draw_from_noise(
        &self,
        Factors { values, solved, work }: &mut Factors,
        distance: &mut [f64],
    ) {
        run(work.len(), Scale { noise: work, solved, pivots: self.pattern.pivots(values) });
        self.pattern.solve_upper(values, work);
        self.columns.iter().zip(work).for_each(|(&column, x)| distance[column as usize] = *x);
    }

    /// Turns a gradient in the distances, in the factor's order, into one in the noise behind them.
    pub fn pull_back(&self, factors: &Factors, gradient: &mut [f64]) {
        self.pattern.solve_lower(&factors.values, gradient);
        let pivots = self.pattern.pivots(&factors.values);
        run(gradient.len(), Scale { noise: gradient, solved: &[0.0], pivots });
    }

    /// The covariance of a block in one part, by its columns. `ordered` is scratch of the same size.
    pub fn covariance(&self, factors: &Factors, ordered: &mut [f64], out: &mut [f64]) {
        let side = self.columns.len();
        self.pattern.invert(&factors.values, ordered);
        for (&column, ordered) in self.columns.iter().zip(ordered.chunks_exact(side)) {
            let row = &mut out[column as usize * side..];
            self.columns.iter().zip(ordered).for_each(|(&other, &x)| row[other as usize] = x);
        }
    }

    /// The log of the integral over the part of `exp(linear . d - d' Q d / 2)`, less a constant.
    pub fn log_integral(&self, factors: &mut Factors) -> f64 {
        let Factors { values, solved, work } = factors;
        for ((x, solved), pivot) in work.iter_mut().zip(&*solved).zip(self.pattern.pivots(values)) {
            *x = solved / pivot;
        }
        let explained = kernels::dot(work, solved);
        0.5 * (explained - self.log_determinant(factors))
    }

    pub fn log_determinant(&self, Factors { values, work, .. }: &mut Factors) -> f64 {
        work.copy_from_slice(self.pattern.pivots(values));
        kernels::ln(work);
        kernels::sum(work)
    }
}

/// Replaces `noise` with `solved / pivot + noise / sqrt(pivot)`.
struct Scale<'a> {
    noise: &'a mut [f64],
    solved: &'a [f64],
    pivots: &'a [f64],
}

impl Kernel for Scale<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) {
        for at in L::starts(self.noise.len()) {
            let (noise, pivot) = (zero.load(self.noise, at), zero.load(self.pivots, at));
            (noise.mul_add(pivot.sqrt(), zero.load(self.solved, at)) / pivot).store(self.noise, at);
        }
    }
}
