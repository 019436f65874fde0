//! What updaters sample from, and the adapters that dress a closure as one.

use super::failure;
use crate::Result;

/// How many points a density evaluates at once, if it can.
pub(crate) const POINTS: usize = 32;
/// One number for each of those points.
pub(crate) type Points = [f64; POINTS];

/// A fixed density that is quicker for many points at once. Only this crate can name it.
pub trait ManyAtOnce {
    /// The log density at each of some points, which are given by coordinate.
    fn log_densities(&mut self, points: &[Points], out: &mut Points);
}

/// A density of one number, known up to a constant. Any `FnMut(f64) -> f64` is one.
pub trait Density {
    /// The log density. NaN means density zero.
    fn log_density(&mut self, x: f64) -> f64;

    /// The log density and its derivative, if the derivative is known.
    fn with_slope(&mut self, _x: f64) -> Option<(f64, f64)> {
        None
    }

    /// Bounds outside which the density is zero. For integers both ends are included.
    fn support(&self) -> (f64, f64) {
        (f64::NEG_INFINITY, f64::INFINITY)
    }

    /// Whether this is the same function at every call, so that what warm-up learns of it may be kept.
    fn is_fixed(&self) -> bool {
        false
    }
}

/// A density of a vector, known up to a constant. Any `FnMut(&[f64]) -> f64` is one.
pub trait JointDensity {
    /// The log density. NaN means density zero.
    fn log_density(&mut self, x: &[f64]) -> f64;

    /// The log density, if the gradient is known. It overwrites `gradient`.
    fn with_gradient(&mut self, _x: &[f64], _gradient: &mut [f64]) -> Option<f64> {
        None
    }

    /// Whether this is the same function at every call, so that values and fitted proposals may
    /// be kept between updates.
    fn is_fixed(&self) -> bool {
        false
    }

    #[doc(hidden)]
    fn many_at_once(&mut self) -> Option<&mut dyn ManyAtOnce> {
        None
    }
}

impl<F: FnMut(f64) -> f64> Density for F {
    fn log_density(&mut self, x: f64) -> f64 {
        self(x)
    }
}

impl<F: FnMut(&[f64]) -> f64> JointDensity for F {
    fn log_density(&mut self, x: &[f64]) -> f64 {
        self(x)
    }
}

/// Restricts a density to the values from `lower` to `upper`. Either may be infinite.
pub fn within(lower: f64, upper: f64, density: impl Density) -> impl Density {
    Within { lower, upper, density }
}

/// A density from a closure that returns the log density and its derivative.
pub fn with_slope(both: impl FnMut(f64) -> (f64, f64)) -> impl Density {
    WithSlope(both)
}

/// A joint density from a closure that writes the gradient and returns the log density.
pub fn with_gradient(both: impl FnMut(&[f64], &mut [f64]) -> f64) -> impl JointDensity {
    WithGradient { both, unused: Vec::new() }
}

/// Promises that a joint density is the same function at every call.
pub fn fixed(density: impl JointDensity) -> impl JointDensity {
    Fixed(density)
}

struct Within<D> {
    lower: f64,
    upper: f64,
    density: D,
}

impl<D: Density> Density for Within<D> {
    fn log_density(&mut self, x: f64) -> f64 {
        self.density.log_density(x)
    }

    fn with_slope(&mut self, x: f64) -> Option<(f64, f64)> {
        self.density.with_slope(x)
    }

    fn support(&self) -> (f64, f64) {
        // Unlike `max` and `min`, these keep a NaN bound, so that it is reported.
        let (lower, upper) = self.density.support();
        (
            if lower > self.lower { lower } else { self.lower },
            if upper < self.upper { upper } else { self.upper },
        )
    }
}

struct WithSlope<F>(F);

impl<F: FnMut(f64) -> (f64, f64)> Density for WithSlope<F> {
    fn log_density(&mut self, x: f64) -> f64 {
        self.0(x).0
    }

    fn with_slope(&mut self, x: f64) -> Option<(f64, f64)> {
        Some(self.0(x))
    }
}

struct WithGradient<F> {
    both: F,
    unused: Vec<f64>,
}

impl<F: FnMut(&[f64], &mut [f64]) -> f64> JointDensity for WithGradient<F> {
    fn log_density(&mut self, x: &[f64]) -> f64 {
        self.unused.resize(x.len(), 0.0);
        (self.both)(x, &mut self.unused)
    }

    fn with_gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> Option<f64> {
        Some((self.both)(x, gradient))
    }
}

struct Fixed<D>(D);

impl<D: JointDensity> JointDensity for Fixed<D> {
    fn log_density(&mut self, x: &[f64]) -> f64 {
        self.0.log_density(x)
    }

    fn with_gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> Option<f64> {
        self.0.with_gradient(x, gradient)
    }

    fn is_fixed(&self) -> bool {
        true
    }
}

/// Reads NaN as density zero.
#[inline]
pub(super) fn nan_as_zero(log_density: f64) -> f64 {
    if log_density.is_nan() { f64::NEG_INFINITY } else { log_density }
}

/// A scalar target for the length of one update: it counts evaluations, and never evaluates a
/// trial point outside the support.
pub(super) struct Probe<'a> {
    pub target: &'a mut dyn Density,
    pub lower: f64,
    pub upper: f64,
    pub evaluations: u64,
}

impl<'a> Probe<'a> {
    #[inline]
    pub fn new(target: &'a mut dyn Density) -> Self {
        let (lower, upper) = target.support();
        Self { target, lower, upper, evaluations: 0 }
    }

    /// The log density at a trial point. The bounds are left out, since poles sit there.
    #[inline]
    pub fn at(&mut self, x: f64) -> f64 {
        if !(self.lower < x && x < self.upper) {
            return f64::NEG_INFINITY;
        }
        self.evaluations += 1;
        nan_as_zero(self.target.log_density(x))
    }

    /// The log density at the chain's current value, which must be finite.
    #[inline]
    pub fn at_current(&mut self, x: f64) -> Result<f64> {
        self.check_inside(x)?;
        self.evaluations += 1;
        let height = self.target.log_density(x);
        if height.is_finite() { Ok(height) } else { Err(failure::impossible(&x, height)) }
    }

    #[inline]
    pub fn check_inside(&self, x: f64) -> Result<()> {
        if self.lower <= x && x <= self.upper && x.is_finite() {
            Ok(())
        } else {
            Err(failure::outside(x, self.lower, self.upper))
        }
    }
}

/// A joint target for the length of one update, which counts evaluations.
pub(super) struct JointProbe<'a> {
    target: &'a mut dyn JointDensity,
    pub is_fixed: bool,
    pub evaluations: u64,
}

impl<'a> JointProbe<'a> {
    /// Checks that `x` has the dimension that the updater was made for.
    #[inline]
    pub fn new(target: &'a mut dyn JointDensity, x: &[f64], dimension: usize) -> Result<Self> {
        if x.len() != dimension || dimension == 0 {
            return Err(failure::wrong_dimension(x.len(), dimension));
        }
        Ok(Self { is_fixed: target.is_fixed(), target, evaluations: 0 })
    }

    /// The log density at a trial point. A pole has no mass, so it counts as density zero.
    #[inline]
    pub fn at(&mut self, x: &[f64]) -> f64 {
        self.evaluations += 1;
        let height = self.target.log_density(x);
        if height.is_finite() { height } else { f64::NEG_INFINITY }
    }

    #[inline]
    pub fn takes_many(&mut self) -> bool {
        self.target.many_at_once().is_some()
    }

    /// The same at many points, if the target [takes them](Self::takes_many). They are not counted.
    pub fn at_many(&mut self, points: &[Points], heights: &mut Points) {
        self.target.many_at_once().into_iter().for_each(|it| it.log_densities(points, heights));
        heights.iter_mut().filter(|it| !it.is_finite()).for_each(|it| *it = f64::NEG_INFINITY);
    }

    /// The log density at the chain's current value, which must be finite.
    #[inline]
    pub fn at_current(&mut self, x: &[f64]) -> Result<f64> {
        self.evaluations += 1;
        let height = self.target.log_density(x);
        if height.is_finite() { Ok(height) } else { Err(failure::impossible(&x, height)) }
    }

    #[inline]
    pub fn with_gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> Option<f64> {
        let height = self.target.with_gradient(x, gradient)?;
        self.evaluations += 1;
        Some(height)
    }
}

/// The point that the last update ended on, with its log density. It saves an evaluation when the
/// target is fixed, and always holds exactly what evaluating would give.
#[derive(Clone, Debug)]
pub(super) struct Current {
    pub x: Vec<f64>,
    pub height: f64,
}

impl Current {
    pub fn new(dimension: usize) -> Self {
        Self { x: vec![f64::NAN; dimension], height: f64::NAN }
    }

    /// Moves to `x`.
    #[inline]
    pub fn resume(&mut self, x: &[f64], probe: &mut JointProbe) -> Result<()> {
        if !(probe.is_fixed && self.x == x) {
            self.height = probe.at_current(x)?;
            self.x.copy_from_slice(x);
        }
        Ok(())
    }

    #[inline]
    pub fn set(&mut self, x: &[f64], height: f64) {
        self.x.copy_from_slice(x);
        self.height = height;
    }
}
