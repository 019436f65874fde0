//! Saving, predicting, resuming, streaming and merging.

mod files;
mod machines;
mod memory;
mod models;
mod prediction;
mod refusals;
mod resuming;
mod series;
