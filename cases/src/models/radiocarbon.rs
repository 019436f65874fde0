//! Data: simulated, curve and 10 samples.

use mcmc::prelude::*;

use crate::Data;

model! {
    /// Dates of one phase through a wiggly calibration curve: multimodal, with unknown bounds.
    pub struct Radiocarbon {
        calendar: [f64; C],
        curve: [f64; C],
        reading: [f64; N],
        error: [f64; N],
    }

    start ~ Uniform(3000, 3900);
    end ~ Uniform(start, 4000);
    for i in 0..N {
        date[i] ~ Uniform(start, end);
        reading[i] ~ Normal(interp(date[i], calendar, curve), sd = error[i]);
    }
    span = end - start;
}

/// Fills the model from the case's data.
pub fn load(data: &Data) -> Radiocarbon {
    Radiocarbon {
        calendar: data.get("calendar"),
        curve: data.get("curve"),
        reading: data.get("reading"),
        error: data.get("error"),
    }
}
