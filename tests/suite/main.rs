//! Tests of the whole library, through `model!`.

mod diagnostics;
