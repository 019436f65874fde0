//! A block's mode and the curvature there, by Newton's method with a line search.
//!
//! Each iteration takes its differences along the axes that the last one whitened, with steps
//! sized by their effect on the log density. So neither scale nor correlation matters, and an
//! ill-conditioned curvature is found a few digits at a time.

use super::{Factor, Symmetric, add_scaled, dot};
use crate::Result;
use crate::updaters::failure;
use crate::updaters::target::JointProbe;

const ITERATIONS: usize = 100;
/// Long differences are not worth taking for a second difference below this.
const FAR: f64 = 30.0;
/// The second difference that steps are sized for: about a thirtieth of an sd.
const BEND: f64 = 1e-3;

/// The buffers of a search.
#[derive(Clone, Debug)]
pub struct Laplace {
    trial: Vec<f64>,
    /// The gradient at the centre, and at a trial point.
    gradients: [Vec<f64>; 2],
    /// For each axis, the change in log density over one step and its linear part.
    rises: Vec<f64>,
    slopes: Vec<f64>,
    /// Minus the second differences.
    bends: Symmetric,
    root: Symmetric,
}

/// The point that a search has reached. The axes of `factor` are its difference steps.
struct Site<'a, 'p> {
    centre: &'a mut [f64],
    factor: &'a mut Factor,
    probe: &'a mut JointProbe<'p>,
    height: f64,
    has_gradient: bool,
}

impl Laplace {
    pub fn new(dimension: usize) -> Self {
        let zeros = vec![0.0; dimension];
        Self {
            trial: zeros.clone(),
            gradients: [zeros.clone(), zeros.clone()],
            rises: zeros.clone(),
            slopes: zeros,
            bends: Symmetric::zeros(dimension),
            root: Symmetric::zeros(dimension),
        }
    }

    /// Climbs from `centre`, and says whether it ended at a mode with `factor` whitening it. It
    /// stops short where the squared distance to the mode, in sds, is below `near`.
    pub fn climb(
        &mut self,
        centre: &mut [f64],
        factor: &mut Factor,
        near: f64,
        probe: &mut JointProbe,
    ) -> Result<bool> {
        let height = probe.at_current(centre)?;
        let mut site = Site { centre, factor, probe, height, has_gradient: false };
        self.try_origin(&mut site);
        let (mut stalls, mut coarse) = (0, 0.0_f64);
        for _ in 0..ITERATIONS {
            // Far from the mode the log density is huge, and small differences are all rounding.
            let fine = BEND.max(1e-9 * site.height.abs());
            let bend = fine.max(coarse);
            self.differentiate(&mut site, bend, coarse > fine)?;
            let Some(is_accurate) = self.whiten(site.factor, bend) else { return Ok(false) };
            let decrement = dot(&self.slopes, &self.slopes);
            let rise = if decrement < near { 0.0 } else { self.line_search(&mut site, decrement) };
            if is_accurate && decrement < near.max(0.01) {
                return Ok(true);
            }
            stalls += usize::from(rise < 0.001 && coarse <= fine);
            if stalls > 4 {
                break;
            }
            // Far out, a likelihood may be all straight lines and corners. Long differences see
            // past the nearest corner.
            let is_quadratic = (rise - 0.5 * decrement).abs() < 0.05 * decrement;
            coarse = if is_quadratic { 0.0 } else { (0.3 * rise).max(0.1 * coarse) };
            coarse = if coarse > FAR { coarse } else { 0.0 };
            let step = fine.max(coarse).sqrt();
            (0..self.slopes.len()).for_each(|k| site.factor.stretch_axis(k, step));
        }
        Ok(false)
    }

    /// A coefficient of an enormous covariate is best started at zero.
    fn try_origin(&mut self, site: &mut Site) {
        self.trial.fill(0.0);
        let height = site.probe.at(&self.trial);
        if height > site.height + 1e4 {
            site.centre.fill(0.0);
            site.height = height;
        }
    }

    /// Stretches each axis of `factor` to about one conditional sd at `centre`.
    pub fn size_axes(
        &mut self,
        centre: &mut [f64],
        factor: &mut Factor,
        probe: &mut JointProbe,
    ) -> Result<()> {
        let height = probe.at_current(centre)?;
        let mut site = Site { centre, factor, probe, height, has_gradient: false };
        (0..self.slopes.len()).try_for_each(|k| self.size_step(&mut site, k, 1.0))
    }

    /// Fills `slopes` and `bends`, in units of the difference steps.
    fn differentiate(&mut self, site: &mut Site, bend: f64, is_coarse: bool) -> Result<()> {
        let gradient = &mut self.gradients[0];
        site.has_gradient = !is_coarse
            && site.probe.with_gradient(site.centre, gradient).is_some()
            && gradient.iter().all(|slope| slope.is_finite());
        // Going backwards, a gradient's difference is read against axes that are already sized.
        for k in (0..self.slopes.len()).rev() {
            if site.has_gradient && dot(site.factor.axis(k), &self.gradients[0][k..]) < 0.0 {
                // Only uphill is the slope sure to change.
                site.factor.stretch_axis(k, -1.0);
            }
            self.size_step(site, k, bend)?;
            for i in k + 1..self.slopes.len() {
                let cross = if site.has_gradient {
                    -dot(site.factor.axis(i), &self.gradients[1][i..])
                } else {
                    self.step_to(site, k, 1.0);
                    add_scaled(&mut self.trial[i..], 1.0, site.factor.axis(i));
                    self.rises[i] + self.rises[k] - (site.probe.at(&self.trial) - site.height)
                };
                self.bends[(i, k)] = if cross.is_finite() { cross } else { 0.0 };
            }
        }
        Ok(())
    }

    /// Stretches axis `k` until the second difference along it is near `bend`, or it meets a wall.
    fn size_step(&mut self, site: &mut Site, k: usize, bend: f64) -> Result<()> {
        let (mut short, mut long, mut length) = (0.0, f64::INFINITY, 1.0_f64);
        for _ in 0..150 {
            let found = self.second_difference(site, k).abs();
            self.bends[(k, k)] = if found.is_finite() { found.max(bend / 20.0) } else { bend };
            let is_cornered = long < 2.0 * short && found.is_finite();
            if is_cornered || (bend / 20.0..bend * 20.0).contains(&found) {
                break;
            }
            if found < bend {
                short = length
            } else {
                long = length
            }
            let next = if long < 2.0 * short {
                short
            } else if short > 0.0 && long.is_finite() {
                short.sqrt() * long.sqrt()
            } else if found.is_finite() {
                length * (bend / found).sqrt().clamp(1e-3, 1e3)
            } else {
                length * 0.03
            };
            if next > 1e150 {
                return Err(failure::improper());
            }
            site.factor.stretch_axis(k, next / length);
            length = next;
        }
        Ok(())
    }

    /// Minus the second difference along axis `k`. It records the first difference too.
    fn second_difference(&mut self, site: &mut Site, k: usize) -> f64 {
        self.step_to(site, k, 1.0);
        if site.has_gradient {
            let [here, there] = &mut self.gradients;
            if !site.probe.with_gradient(&self.trial, there).is_some_and(f64::is_finite) {
                return f64::INFINITY;
            }
            add_scaled(there, -1.0, here);
            self.slopes[k] = dot(site.factor.axis(k), &here[k..]);
            return -dot(site.factor.axis(k), &there[k..]);
        }
        self.rises[k] = site.probe.at(&self.trial) - site.height;
        self.step_to(site, k, -1.0);
        let behind = site.probe.at(&self.trial) - site.height;
        self.slopes[k] = 0.5 * (self.rises[k] - behind);
        -(self.rises[k] + behind)
    }

    fn step_to(&mut self, site: &Site, k: usize, times: f64) {
        self.trial.copy_from_slice(site.centre);
        add_scaled(&mut self.trial[k..], times, site.factor.axis(k));
    }

    /// Whitens `factor` and `slopes` by the curvature, damped until it is positive definite. Says
    /// whether that curvature can be trusted.
    fn whiten(&mut self, factor: &mut Factor, bend: f64) -> Option<bool> {
        let dimension = self.slopes.len();
        let Self { bends, root, .. } = self;
        let damping =
            [0.0, 1e-6, 1e-4, 1e-2, 0.1, 1.0, 10.0, 1e3, 1e6].into_iter().find(|damping| {
                root.fill_with(|i, k| bends[(i, k)] * if i == k { 1.0 + damping } else { 1.0 });
                root.factorise()
                    && (0..dimension).all(|k| root[(k, k)].powi(2) > 1e-8 * bends[(k, k)])
            })?;
        let is_accurate = damping == 0.0
            && bend < 100.0 * BEND
            && (0..dimension).all(|k| root[(k, k)].powi(2) > 0.2 * bends[(k, k)]);
        root.invert_from_factor();
        if !root.factorise() || self.slopes.iter().any(|slope| !slope.is_finite()) {
            return None;
        }
        factor.compose(root);
        for k in 0..dimension {
            self.slopes[k] = dot(root.column(k), &self.slopes[k..]);
        }
        Some(is_accurate)
    }

    /// Moves along the Newton direction, and returns the rise in log density.
    fn line_search(&mut self, site: &mut Site, decrement: f64) -> f64 {
        let Self { trial, slopes, .. } = self;
        let mut height_at = |length: f64| {
            trial.copy_from_slice(site.centre);
            site.factor.displace(trial, length, slopes);
            site.probe.at(trial)
        };
        let (mut length, mut height) = (1.0, height_at(1.0));
        // A quadratic would rise by half the decrement.
        let ratio = if height - site.height > 0.55 * decrement { 2.0 } else { 0.5 };
        let is_quadratic = ratio < 1.0 && height - site.height > 0.3 * decrement;
        for _ in 0..if is_quadratic { 0 } else { 60 } {
            let next = height_at(length * ratio);
            if next <= height && height >= site.height {
                break;
            }
            (length, height) = (length * ratio, next);
        }
        let rise = (height - site.height).max(0.0);
        if rise > 0.0 {
            site.factor.displace(site.centre, length, slopes);
            site.height = height;
        }
        rise
    }
}
