//! A block's centre and covariance, learnt first from its mode and then from windows of draws.

use super::laplace::Laplace;
use super::{Factor, Symmetric, add_scaled, dot, trusted_share};
use crate::Result;
use crate::updaters::target::JointProbe;

/// Above this dimension, the differences that Newton's method needs cost more than they save.
const MOST_FOR_NEWTON: usize = 100;
/// A window with fewer effective draws than this is joined to the next.
const LEAST_DRAWS: f64 = 8.0;

/// The map `x = centre + factor * z`, under which `z` is roughly a standard normal.
#[derive(Clone, Debug)]
pub struct Shape {
    pub centre: Vec<f64>,
    pub factor: Factor,
    laplace: Laplace,
    window: Window,
}

/// Sums over whitened draws, which are measured from the window's first.
#[derive(Clone, Debug)]
struct Window {
    count: f64,
    origin: Vec<f64>,
    previous: Vec<f64>,
    z: Vec<f64>,
    sums: Vec<f64>,
    squared_jumps: Vec<f64>,
    products: Symmetric,
}

impl Shape {
    pub fn new(dimension: usize) -> Self {
        let zeros = vec![0.0; dimension];
        Self {
            centre: zeros.clone(),
            factor: Factor::identity(dimension, true),
            laplace: Laplace::new(dimension),
            window: Window {
                count: 0.0,
                origin: zeros.clone(),
                previous: zeros.clone(),
                z: zeros.clone(),
                sums: zeros.clone(),
                squared_jumps: zeros,
                products: Symmetric::zeros(dimension),
            },
        }
    }

    /// Fits the mode and curvature, searching from `x`, and says whether there is such a mode. If
    /// not, the shape is that of [`Self::start_at`].
    pub fn start_at_mode(&mut self, x: &[f64], probe: &mut JointProbe) -> Result<bool> {
        self.centre.copy_from_slice(x);
        self.factor.reset(x.len());
        let found = x.len() <= MOST_FOR_NEWTON
            && self.laplace.climb(&mut self.centre, &mut self.factor, 0.0, probe).unwrap_or(false);
        if !found {
            self.start_at(x, probe)?;
        }
        Ok(found)
    }

    /// Centres the shape at `x`, with each element's conditional scale there.
    pub fn start_at(&mut self, x: &[f64], probe: &mut JointProbe) -> Result<()> {
        self.centre.copy_from_slice(x);
        self.factor.reset(x.len());
        self.laplace.size_axes(&mut self.centre, &mut self.factor, probe)
    }

    /// Adds a draw to the window.
    pub fn observe(&mut self, x: &[f64]) {
        let window = &mut self.window;
        if window.count == 0.0 {
            window.origin.copy_from_slice(x);
            window.previous.fill(0.0);
            window.sums.fill(0.0);
            window.squared_jumps.fill(0.0);
            window.products.clear();
        }
        self.factor.whiten(x, &window.origin, &mut window.z);
        for (k, z) in window.z.iter().enumerate() {
            window.squared_jumps[k] += (z - window.previous[k]).powi(2);
        }
        window.count += 1.0;
        add_scaled(&mut window.sums, 1.0, &window.z);
        window.products.add_outer(1.0, &window.z);
        std::mem::swap(&mut window.previous, &mut window.z);
    }

    /// Empties the window. Whoever changes `factor` must call this.
    pub fn forget(&mut self) {
        self.window.count = 0.0;
    }

    /// Moves to the window's mean and covariance, as far as they differ from the present ones by
    /// more than noise. Says whether the window was long enough to try.
    pub fn refit(&mut self) -> bool {
        let window = &mut self.window;
        let draws = window.effective_draws();
        if draws.is_nan() || draws < LEAST_DRAWS {
            return false;
        }
        let dimension = self.centre.len() as f64;
        // Allowing for twice the noise keeps a good shape from being spoilt by chance.
        let draws = 0.5 * draws;
        self.factor.whiten(&window.origin, &self.centre, &mut window.z);
        add_scaled(&mut window.z, window.count.recip(), &window.sums);
        let variance: f64 = (0..window.z.len()).map(|k| window.covariance(k, k)).sum();
        let share = trusted_share(dot(&window.z, &window.z), variance.min(dimension) / draws);
        self.factor.displace(&mut self.centre, share, &window.z);
        window.shrink_covariance(draws);
        if window.products.factorise() {
            self.factor.compose(&window.products);
        }
        self.forget();
        true
    }
}

impl Window {
    fn covariance(&self, i: usize, k: usize) -> f64 {
        (self.products[(i, k)] - self.sums[i] * self.sums[k] / self.count) / self.count
    }

    /// The mean over axes of the effective size that an AR(1) with the same jumps would have.
    fn effective_draws(&self) -> f64 {
        let of_axis = |k: usize| {
            let gap = self.squared_jumps[k] / (2.0 * self.count * self.covariance(k, k));
            let gap = if gap > 1.0 { 1.0 } else { gap };
            self.count * gap / (2.0 - gap)
        };
        (0..self.z.len()).map(of_axis).sum::<f64>() / self.z.len() as f64
    }

    /// Replaces `products` with the covariance, shrunk towards the identity.
    fn shrink_covariance(&mut self, draws: f64) {
        let dimension = self.z.len();
        for k in 0..dimension {
            self.z[k] = self.covariance(k, k).sqrt();
        }
        let (mut squares, mut noise) = (0.0, 0.0);
        for k in 0..dimension {
            for i in k + 1..dimension {
                let correlation = self.covariance(i, k) / (self.z[i] * self.z[k]);
                self.products[(i, k)] = correlation;
                squares += correlation.powi(2);
                noise += (1.0 - correlation.powi(2)).powi(2) / draws;
            }
        }
        let correlated = trusted_share(squares, noise).min(1.0 - 0.1 / draws);
        let squares = self.z.iter().map(|sd| sd.ln().powi(2)).sum();
        let scaled = trusted_share(squares, 0.5 * dimension as f64 / draws);
        self.z.iter_mut().for_each(|sd| *sd = sd.powf(scaled));
        for k in 0..dimension {
            self.products[(k, k)] = self.z[k].powi(2);
            for i in k + 1..dimension {
                self.products[(i, k)] *= correlated * self.z[i] * self.z[k];
            }
        }
    }
}
