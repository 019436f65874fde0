//! Writes the random models that `tests/random` compiles in one batch.
//!
//! Each model is written twice: in `model!`, and as a plain Rust function for its log density,
//! which shares no code with the compiler or the runtime.

mod conjugate;
mod predictor;
mod regression;
mod sketch;
mod statement;

use std::path::Path;
use std::{env, fs};

use sketch::Sketch;

fn main() {
    println!("cargo::rerun-if-changed=build");
    println!("cargo::rerun-if-env-changed=MCMC_FULL");
    let count = if env::var_os("MCMC_FULL").is_some() { 300 } else { 60 };
    let mut source: String = (0..count).map(|seed| random_model(seed).module(seed)).collect();
    let specimens: String = (0..count).map(|seed| format!("model_{seed}::specimen, ")).collect();
    source += &format!("const SPECIMENS: &[fn() -> crate::Specimen] = &[{specimens}];\n");
    let folder = env::var_os("OUT_DIR").expect("cargo sets OUT_DIR");
    fs::write(Path::new(&folder).join("models.rs"), source).expect("OUT_DIR is writable");
}

fn random_model(seed: u64) -> Sketch {
    let mut sketch = Sketch::new(seed);
    // A second response may share the first one's unknowns.
    for _ in 0..if sketch.chance(0.25) { 2 } else { 1 } {
        match seed % 10 {
            0 | 1 => conjugate::rates(&mut sketch),
            2 => conjugate::probabilities(&mut sketch),
            _ => regression::response(&mut sketch),
        }
    }
    sketch
}
