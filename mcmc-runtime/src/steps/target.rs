//! A block's density on its unconstrained coordinates, as an updater sees it.

use super::{BlockDensity, Coordinates};
use crate::chain::State;
use crate::updaters::{JointDensity, ManyAtOnce, POINTS, Points};

/// It lasts for one update.
pub(super) struct Target<'a, D> {
    pub coordinates: &'a mut Coordinates,
    pub density: &'a mut D,
    pub state: &'a mut State,
    pub points: &'a mut [Points],
    pub fixed: bool,
}

impl<D: BlockDensity> Target<'_, D> {
    /// Checks the densities at many points about `free` against those at each alone.
    pub fn check_many(&mut self, free: &[f64]) -> Result<(), String> {
        if self.points.is_empty() {
            return Ok(());
        }
        let mut scatter = |&z: &f64| std::array::from_fn(|_| z + 0.1 * self.state.rng.normal());
        let (points, mut heights): (Vec<Points>, _) =
            (free.iter().map(&mut scatter).collect(), [0.0; POINTS]);
        self.log_densities(&points, &mut heights);
        heights.into_iter().enumerate().try_for_each(|(point, height)| {
            let alone = self.log_density(&points.iter().map(|z| z[point]).collect::<Vec<_>>());
            let agree = match alone.is_finite() {
                true => (height - alone).abs() <= 1e-9 * (1.0 + alone.abs()),
                false => !height.is_finite(),
            };
            agree
                .then_some(())
                .ok_or_else(|| format!("it is {height} among many, but {alone} alone"))
        })
    }

    /// Checks the gradient in the free coordinates against central differences.
    pub fn check_gradient(&mut self, free: &mut [f64]) -> Result<(), String> {
        let mut gradient = free.to_vec();
        if !self.with_gradient(free, &mut gradient).is_some_and(|height| height.abs() < 1e6) {
            return Ok(());
        }
        for k in (0..free.len()).step_by(free.len() / 12 + 1) {
            let centre = free[k];
            let estimates = [1e-4, 1e-6, 1e-9].map(|step| {
                let [above, below] = [step, -step].map(|step| {
                    free[k] = centre + step;
                    self.log_density(free)
                });
                (above - below) / (2.0 * step)
            });
            free[k] = centre;
            if estimates
                .iter()
                .all(|estimate| (estimate - gradient[k]).abs() > 1e-3 * (1.0 + gradient[k].abs()))
                && estimates[0].is_finite()
            {
                return Err(format!(
                    "its slope in coordinate {k} is {}, but differences give {estimates:?}",
                    gradient[k]
                ));
            }
        }
        Ok(())
    }
}

impl<D: BlockDensity> JointDensity for Target<'_, D> {
    fn log_density(&mut self, free: &[f64]) -> f64 {
        let log_jacobian = self.coordinates.place(free, self.state);
        if log_jacobian.is_finite() {
            log_jacobian + self.density.log_density(self.state)
        } else {
            f64::NEG_INFINITY
        }
    }

    fn with_gradient(&mut self, free: &[f64], gradient: &mut [f64]) -> Option<f64> {
        if !self.density.has_gradient() {
            return None;
        }
        let log_density = self.log_density(free);
        if !log_density.is_finite() {
            gradient.fill(0.0);
            return Some(log_density);
        }
        self.density.differentiate(self.state, &self.coordinates.positions);
        self.coordinates.pull_back(free, self.state, gradient);
        Some(log_density)
    }

    fn is_fixed(&self) -> bool {
        self.fixed
    }

    fn many_at_once(&mut self) -> Option<&mut dyn ManyAtOnce> {
        if self.points.is_empty() { None } else { Some(self) }
    }
}

impl<D: BlockDensity> ManyAtOnce for Target<'_, D> {
    fn log_densities(&mut self, free: &[Points], out: &mut Points) {
        self.coordinates.map(free, self.points, out);
        self.density.add_many(self.state, (&self.coordinates.positions, self.points), out);
    }
}
