//! Tests of the whole library, through `model!`.

mod bad_input;
mod compile_errors;
mod diagnostics;
mod language;
mod planning;
mod silent_errors;
mod states;
