//! Turns standard normal noise into a Gaussian block's values, and back.

use super::System;
use crate::chain::State;
use crate::error::{Error, ErrorKind, Result};

impl System {
    /// Draws the block from its conditional.
    pub fn draw(&mut self, state: &mut State) -> Result<()> {
        let singular =
            if self.is_whole() { self.draw_whole(state) } else { self.draw_parts(state) }.is_err();
        if singular {
            self.draw_singly(state)?;
        }
        self.place(state);
        Ok(())
    }

    fn draw_whole(&mut self, state: &mut State) -> Result<(), usize> {
        self.factorise(state)?;
        let factors = &mut self.factored[0].factors;
        self.shape.parts[0].draw(factors, Some(&mut state.rng), &mut self.distance);
        Ok(())
    }

    /// Draws each part that is not singular.
    fn draw_parts(&mut self, state: &mut State) -> Result<(), usize> {
        self.measure(state);
        match self.shape.crossed {
            Some(_) => self.weigh(state),
            None => _ = self.assemble(state),
        }
        let mut outcome = Ok(());
        for (index, part) in self.shape.parts.iter().enumerate() {
            let factors = &mut self.factored[index].factors;
            let factorised = match &self.shape.crossed {
                Some(own) => own.factorise((index, part), &self.weights, &self.distance, factors),
                None => part.factorise(&self.matrix, &self.linear, &self.distance, factors),
            };
            match factorised {
                Ok(()) => part.draw(factors, Some(&mut state.rng), &mut self.distance),
                singular => outcome = singular,
            }
        }
        self.place(state);
        outcome
    }

    /// Writes the standard normal noise from which a block in one part would be drawn as it is now.
    pub(super) fn standardise(&mut self, state: &mut State, noise: &mut [f64]) {
        if self.factorise(state).is_ok() {
            self.measure(state);
            self.shape.parts[0].noise_of(&self.factored[0].factors, &self.distance, noise);
        }
    }

    /// Sets a block in one part to the draw that some noise gives, as it was last factorised.
    pub(super) fn restore(&mut self, state: &mut State, noise: &[f64]) {
        let factors = &mut self.factored[0].factors;
        factors.work.copy_from_slice(noise);
        self.shape.parts[0].draw_from_noise(factors, &mut self.distance);
        self.place(state);
    }

    /// The log Jacobian of that map.
    pub(super) fn log_jacobian(&mut self) -> f64 {
        -0.5 * self.shape.parts[0].log_determinant(&mut self.factored[0].factors)
    }

    /// Passes `state.gradient` back through that map.
    pub(super) fn pull_back(&self, state: &State, out: &mut [f64]) {
        let (part, positions) = (&self.shape.parts[0], &self.shape.positions);
        for (slope, &column) in out.iter_mut().zip(&part.columns) {
            *slope = state.gradient[positions[column as usize] as usize];
        }
        part.pull_back(&self.factored[0].factors, out);
    }

    /// Draws each unknown alone, for precisions so unequal that the matrix is singular in rounding.
    /// Only other unknowns decide whether this happens, so it leaves the posterior invariant.
    #[cold]
    fn draw_singly(&mut self, state: &mut State) -> Result<()> {
        self.measure(state);
        self.assemble(state);
        let pairs = &self.shape.entries.pairs;
        for column in 0..self.distance.len() {
            let joined = pairs
                .iter()
                .zip(&self.matrix)
                .filter(|&(&(i, j), _)| i != j && (i as usize == column || j as usize == column));
            let others: f64 = joined
                .map(|(&(i, j), value)| value * self.distance[(i + j) as usize - column])
                .sum();
            let precision = self.matrix[column];
            let draw =
                (self.linear[column] - others + state.rng.normal() * precision.sqrt()) / precision;
            if !draw.is_finite() {
                return Err(Error::new(ErrorKind::Sampling, "its precision is zero or not finite"));
            }
            self.distance[column] = draw;
        }
        Ok(())
    }
}
