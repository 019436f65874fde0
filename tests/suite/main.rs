//! Tests of the whole library, through `model!`.

mod assertions;
mod bad_input;
mod checking;
mod compile_errors;
mod diagnostics;
mod estimation;
mod language;
mod planning;
#[cfg(feature = "readers")]
mod readers;
mod silent_errors;
#[cfg(feature = "threads")]
mod splitting;
mod states;
