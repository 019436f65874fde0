//! Saving, predicting, resuming, streaming and merging.

mod files;
mod models;
mod prediction;
mod refusals;
mod series;
