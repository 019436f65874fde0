//! Checks that hold for any model, for the tests in this crate to apply to many.

mod calibration;
mod comparison;
mod values;

pub use calibration::{Pairing, calibrate};
pub use comparison::{Gap, compare};
pub use values::Values;

/// Whether `MCMC_FULL` asks for the slow, more searching checks.
pub fn full() -> bool {
    std::env::var_os("MCMC_FULL").is_some()
}
