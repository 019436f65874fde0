//! The pages under `docs/`, whose examples run as doctests.

#[doc = include_str!("../docs/samplers.md")]
struct Samplers;
