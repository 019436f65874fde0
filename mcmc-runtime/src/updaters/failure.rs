//! The ways in which an update can fail, each in words that name the cause and the fix.

use std::fmt::Debug;

use crate::{Error, ErrorKind};

#[cold]
fn sampling(message: String) -> Error {
    Error::new(ErrorKind::Sampling, message)
}

/// A setting is out of range, or a method was given a target that it does not apply to.
#[cold]
pub(super) fn setting(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Setting, message)
}

#[cold]
pub(super) fn impossible(x: &dyn Debug, log_density: f64) -> Error {
    sampling(format!(
        "the log density is {log_density} at the current value {x:?}; \
         start from a value where it is finite"
    ))
}

#[cold]
pub(super) fn outside(x: f64, lower: f64, upper: f64) -> Error {
    sampling(format!(
        "the current value {x:?} is not inside the support, {lower:?} to {upper:?}; \
         check the bounds, and start between them"
    ))
}

#[cold]
pub(super) fn improper() -> Error {
    sampling(
        "the density does not fall away however far out it is followed, so it is improper; \
         use a proper prior, or bound the support"
            .into(),
    )
}

#[cold]
pub(super) fn infinite(x: f64) -> Error {
    sampling(format!(
        "the density is infinite at {x:?}; look for a variance of zero or an overflow there"
    ))
}

#[cold]
pub(super) fn nowhere_positive(lower: f64, upper: f64) -> Error {
    sampling(format!(
        "every value from {lower} to {upper} has probability zero; \
         the data or the other unknowns rule them all out"
    ))
}

#[cold]
pub(super) fn not_log_concave(x: f64) -> Error {
    sampling(format!(
        "the density is not log-concave near {x:?}, or its slope is wrong there, so adaptive \
         rejection sampling does not apply; use `slice` or `arms`"
    ))
}

#[cold]
pub(super) fn exhausted(method: &str, tries: usize) -> Error {
    sampling(format!(
        "{method} found no acceptable point in {tries} tries; the density may be narrower than \
         floating point can resolve, or may not be a function of its argument alone"
    ))
}

#[cold]
pub(super) fn needs_derivative(method: &str, instead: &str) -> Error {
    setting(format!(
        "{method} needs the derivative of the log density, which this target does not give; \
         supply it, or use `{instead}`"
    ))
}

#[cold]
pub(super) fn wrong_dimension(found: usize, expected: usize) -> Error {
    setting(format!(
        "the updater was made for {expected} elements and was given {found}; \
         pass the block's length, which must be at least one, to `new`"
    ))
}

#[cold]
pub(super) fn bad_gradient(x: &[f64]) -> Error {
    sampling(format!(
        "the gradient of the log density is not finite at the current value {x:?}; \
         start elsewhere, or use `adaptive_metropolis`, which needs none"
    ))
}

#[cold]
pub(super) fn uncovered(x: &[f64], log_density: f64) -> Error {
    sampling(format!(
        "the proposal's log density is {log_density} at {x:?}; it must be finite at the \
         proposal's own draws and wherever the target is positive"
    ))
}

#[cold]
pub(super) fn breach(x: f64, floor: f64, height: f64, ceiling: f64) -> Error {
    sampling(format!(
        "at {x:?} the logs of the squeeze, density and envelope are {floor}, {height} and \
         {ceiling}, which are not in order; raise the envelope or lower the squeeze"
    ))
}

#[cold]
pub(super) fn loose_envelope(tries: usize) -> Error {
    sampling(format!(
        "rejection sampling refused {tries} candidates in a row; lower the envelope towards the \
         density, or use `slice`"
    ))
}

#[cold]
pub(super) fn no_box() -> Error {
    sampling(
        "the density is improper, or its tails are heavier than a Cauchy's, so no box holds its \
         ratio-of-uniforms region; use `slice`"
            .into(),
    )
}

#[cold]
pub(super) fn not_normal() -> Error {
    sampling(
        "the density is not a normal on the whole line, so Adler's overrelaxation does not \
         apply; use the ordered form"
            .into(),
    )
}

#[cold]
pub(super) fn no_posterior(name: &str, args: &[f64], (lower, upper): (f64, f64)) -> Error {
    sampling(format!(
        "the full conditional is a {name} of {args:?} from {lower} to {upper}, which is not a \
         distribution; check that no statistic is negative or NaN, that the prior or the data \
         make it proper, and that the bounds leave it some mass"
    ))
}
