//! Vector kernels, with the instruction set picked at run time.
//!
//! A formula is written once over `Lanes`, which is one number or eight. Sums run in a fixed
//! order, so a result depends only on the inputs and the instruction set.

mod curve;
mod dispatch;
mod lanes;
mod links;
mod normals;
mod partial;
mod slices;
mod trials;
mod wide;

pub use curve::Curve;
#[cfg(test)]
pub(crate) use dispatch::THREAD_LIMIT;
pub use dispatch::{Instructions, limit_instructions};
pub(crate) use dispatch::{Kernel, instruction_set, run};
pub(crate) use lanes::Lanes;
pub(crate) use links::{Cloglog, Exp, Likelihood, Logit, Probit, scaled_normal_tail};
pub(crate) use normals::uniforms_to_normals;
pub use slices::{axpy, combine, dot, exp, ln, ln_gamma, logistic, sum};
pub(crate) use trials::Trials;
