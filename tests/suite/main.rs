//! Tests of the whole library, through `model!`.

mod bad_input;
mod diagnostics;
mod silent_errors;
