//! The density of hyperparameters with a conjugate layer of gammas or betas integrated out.

use super::{BlockDensity, Oracle};
use crate::chain::State;
use crate::conditional::{Blanket, Column, Conditional, Conjugacy, Sheaf, Summary};
use crate::distributions::variates;
use crate::error::{Error, ErrorKind, Result};
use crate::graph::Position;
use crate::math::functions::{ln_beta, ln_gamma};
use crate::math::kernels;
use crate::updaters::{POINTS, Points};

/// Beyond this shape the differences of log gamma functions are all rounding.
const LARGEST_SHAPE: f64 = 1e10;

/// A marginal density, from which the layer is redrawn at the end of each update.
#[derive(Clone, Debug)]
pub(crate) struct Layer {
    conjugacy: Conjugacy,
    /// The layer's children alone.
    children: Conditional,
    /// The two arguments of the layer's prior.
    prior: [Column; 2],
    /// The hyperparameters' other factors, and every node that they touch.
    rest: Blanket,
    /// The same, if the density is fixed and every lane has one prior.
    sheaf: Option<Sheaf>,
    values: Vec<f64>,
    shapes: Vec<f64>,
}

impl Layer {
    pub fn new(
        conjugacy: Conjugacy,
        children: Conditional,
        prior: [Column; 2],
        rest: Blanket,
        sheaf: Option<Sheaf>,
    ) -> Self {
        let sheaf = sheaf.filter(|_| prior.iter().all(Column::is_uniform));
        let zeros = vec![0.0; children.len()];
        Self { conjugacy, values: zeros.clone(), shapes: zeros, children, prior, rest, sheaf }
    }

    /// A lane's prior parameters, and what its children add to them.
    #[inline]
    fn parameters(&self, lane: usize) -> ([f64; 2], [f64; 2]) {
        let summary = &self.children.summaries[lane];
        (
            [self.prior[0].at(lane), self.prior[1].at(lane)],
            [summary.log, summary.linear + summary.log_complement],
        )
    }

    /// The log of the integral of a density's kernel, as a function of its parameters.
    fn log_normaliser(&self, [a, b]: [f64; 2]) -> f64 {
        match self.conjugacy {
            _ if !(a > 0.0 && b > 0.0) => f64::NAN,
            Conjugacy::Beta => ln_beta(a, b),
            _ => ln_gamma(a) - a * b.ln(),
        }
    }

    fn log_marginal(&mut self, state: &State) -> f64 {
        self.prior.iter_mut().for_each(|column| column.evaluate(&state.values));
        let lanes = self.values.len();
        let distinct = if self.prior.iter().all(Column::is_uniform) { 1 } else { lanes };
        let priors: f64 =
            (0..distinct).map(|lane| self.log_normaliser(self.parameters(lane).0)).sum();
        let mut total = -priors * (lanes / distinct) as f64;
        if self.conjugacy == Conjugacy::Beta {
            let posteriors = (0..lanes)
                .map(|lane| self.parameters(lane))
                .map(|([a, b], [y, z])| ln_beta(a + y, b + z));
            return total + posteriors.sum::<f64>();
        }
        let pairs = self.shapes.iter_mut().zip(&mut self.values).zip(&self.children.summaries);
        for (lane, ((shape, rate), summary)) in pairs.enumerate() {
            (*shape, *rate) =
                (self.prior[0].at(lane) + summary.log, self.prior[1].at(lane) + summary.linear);
        }
        kernels::ln(&mut self.values);
        total -= kernels::dot(&self.shapes, &self.values);
        kernels::ln_gamma(&mut self.shapes);
        total + kernels::sum(&self.shapes)
    }

    /// Adds a multiple of the log normaliser at many values of its parameters.
    fn add_log_normalisers(&self, times: f64, [mut a, mut b]: [Points; 2], out: &mut Points) {
        if self.conjugacy == Conjugacy::Beta {
            return (0..POINTS).for_each(|k| out[k] += times * self.log_normaliser([a[k], b[k]]));
        }
        kernels::ln(&mut b);
        b.iter_mut().zip(a).for_each(|(b, a)| *b *= a);
        kernels::ln_gamma(&mut a);
        (0..POINTS).for_each(|k| out[k] += times * (a[k] - b[k]));
    }

    /// Draws a lane from its conditional.
    #[inline]
    fn draw(&self, lane: usize, state: &mut State) -> Option<f64> {
        let (([a, b], [y, z]), own) = (self.parameters(lane), &self.children.summaries[lane]);
        if self.conjugacy == Conjugacy::Beta || own.lower > 0.0 || own.upper < f64::INFINITY {
            return self.posterior(lane).draw(self.conjugacy, &mut state.rng);
        }
        let draw = variates::gamma(a + y, &mut state.rng) / (b + z);
        (b + z > 0.0 && draw >= 0.0).then(|| variates::positive(draw))
    }

    /// A lane's conditional.
    fn posterior(&self, lane: usize) -> Summary {
        let (mut summary, [a, b]) = (self.children.summaries[lane], self.parameters(lane).0);
        summary.log += a - 1.0;
        match self.conjugacy {
            Conjugacy::Beta => summary.log_complement += b - 1.0,
            _ => summary.linear += b,
        }
        summary
    }
}

impl BlockDensity for Layer {
    fn prepare(&mut self, state: &mut State) {
        self.rest.prepare(state);
        self.children.gather(state);
    }

    fn is_usable(&mut self, _: &mut State) -> bool {
        self.children.is_summarised()
    }

    fn log_density(&mut self, state: &mut State) -> f64 {
        let rest = self.rest.log_density(state);
        let total = rest + self.log_marginal(state);
        if total < f64::INFINITY && self.prior[0].values.iter().all(|&shape| shape < LARGEST_SHAPE)
        {
            total
        } else {
            f64::NEG_INFINITY
        }
    }

    fn takes_many(&self) -> bool {
        self.sheaf.is_some()
    }

    fn add_many(&mut self, state: &mut State, points: (&[Position], &[Points]), out: &mut Points) {
        let (Some(sheaf), [mut a, mut b]) = (&mut self.sheaf, [[1.0; POINTS]; 2]) else { return };
        sheaf.add(state, points, out, |point, state| {
            self.prior.iter_mut().for_each(|column| column.evaluate(&state.values));
            let (shape, rate) = (self.prior[0].at(0), self.prior[1].at(0));
            if !(shape > 0.0 && shape < LARGEST_SHAPE && rate > 0.0) {
                return f64::NEG_INFINITY;
            }
            (a[point], b[point]) = (shape, rate);
            0.0
        });
        self.add_log_normalisers(-(self.values.len() as f64), [a, b], out);
        for lane in 0..self.values.len() {
            let [y, z] = self.parameters(lane).1;
            self.add_log_normalisers(1.0, [a.map(|a| a + y), b.map(|b| b + z)], out);
        }
    }

    fn finish(&mut self, state: &mut State) -> Result<()> {
        self.rest.nodes.refresh(state);
        self.prior.iter_mut().for_each(|column| column.evaluate(&state.values));
        for lane in 0..self.values.len() {
            self.values[lane] = self.draw(lane, state).ok_or_else(|| {
                Error::new(ErrorKind::Sampling, "the layer below it has no proper conditional")
            })?;
        }
        self.children.commit(state, &self.values);
        Ok(())
    }

    /// The joint density is the marginal times the layer's conditional.
    fn audit(
        &mut self,
        state: &mut State,
        oracle: &mut Oracle,
        positions: &[Position],
        trial: &[f64],
    ) -> Result<(), String> {
        oracle.check_density(state, (positions, trial), |state| {
            let marginal = self.log_density(state);
            let each = self.children.positions.iter().enumerate().map(|(lane, &at)| {
                let ([a, b], [y, z]) = self.parameters(lane);
                self.posterior(lane).log_density(state.values[at as usize])
                    - self.log_normaliser([a + y, b + z])
            });
            marginal + each.sum::<f64>()
        })
    }
}
