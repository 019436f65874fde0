//! Distributions that users define.

use std::cell::Cell;

use crate::Generator;

thread_local! {
    /// Set by the optional functions' default bodies, which tells "not written" from "invalid".
    static DEFAULT_RAN: Cell<bool> = const { Cell::new(false) };
}

/// A distribution on one number, for use on the right of a `~`.
///
/// Each function receives the arguments in the order that the model writes them. Only the name
/// and the log density are required. To learn whether `sample` and `cdf` are written, the sampler
/// calls them with 16 arguments that are all 1, so they must not panic on those.
///
/// ```
/// # use mcmc_runtime as mcmc;
/// /// The length of a vector of two independent normals. Its argument is their sd.
/// struct Rayleigh;
///
/// impl mcmc::Distribution for Rayleigh {
///     const NAME: &'static str = "Rayleigh";
///
///     fn log_density(x: f64, args: &[f64]) -> f64 {
///         x.ln() - 2.0 * args[0].ln() - 0.5 * (x / args[0]).powi(2)
///     }
///
///     fn support(_: &[f64]) -> (f64, f64) {
///         (0.0, f64::INFINITY)
///     }
/// }
/// ```
pub trait Distribution {
    /// The name in plans and messages.
    const NAME: &'static str;

    /// Whether the values are whole numbers.
    const DISCRETE: bool = false;

    /// The log density at a point of the support, with all its constants. Minus infinity or NaN
    /// says that the arguments are invalid.
    fn log_density(x: f64, args: &[f64]) -> f64;

    /// The least and the greatest value. By default it is the whole line.
    fn support(_args: &[f64]) -> (f64, f64) {
        (f64::NEG_INFINITY, f64::INFINITY)
    }

    /// A draw, which prediction and simulation need. `None` says that the arguments are invalid.
    /// Without it, draws come from inverting [`cdf`](Self::cdf).
    fn sample(_args: &[f64], _generator: &mut Generator) -> Option<f64> {
        DEFAULT_RAN.set(true);
        None
    }

    /// `P(X <= x)`, which truncation and censoring need. `None` says that the arguments are invalid.
    fn cdf(_x: f64, _args: &[f64]) -> Option<f64> {
        DEFAULT_RAN.set(true);
        None
    }
}

/// The items of a [`Distribution`], as a value.
#[derive(Debug)]
pub struct Custom {
    pub(super) name: &'static str,
    pub(super) discrete: bool,
    pub(super) log_density: fn(f64, &[f64]) -> f64,
    pub(super) support: fn(&[f64]) -> (f64, f64),
    pub(super) sample: fn(&[f64], &mut Generator) -> Option<f64>,
    pub(super) cdf: fn(f64, &[f64]) -> Option<f64>,
}

impl Custom {
    /// Whether the values are whole numbers.
    pub const fn is_discrete(&self) -> bool {
        self.discrete
    }

    pub(super) fn has_sample(&self) -> bool {
        is_written(|args| (self.sample)(args, &mut Generator::new(0)))
    }

    pub(super) fn has_cdf(&self) -> bool {
        is_written(|args| (self.cdf)(1.0, args))
    }
}

fn is_written(call: impl FnOnce(&[f64]) -> Option<f64>) -> bool {
    DEFAULT_RAN.set(false);
    call(&[1.0; MOST_ARGUMENTS]).is_some() || !DEFAULT_RAN.get()
}

/// The most arguments that a user's distribution may take.
pub(super) const MOST_ARGUMENTS: usize = 16;

/// Gives each [`Distribution`] its table.
pub trait CustomTable {
    /// The distribution's items.
    const TABLE: Custom;
}

impl<D: Distribution> CustomTable for D {
    const TABLE: Custom = Custom {
        name: D::NAME,
        discrete: D::DISCRETE,
        log_density: D::log_density,
        support: D::support,
        sample: D::sample,
        cdf: D::cdf,
    };
}
