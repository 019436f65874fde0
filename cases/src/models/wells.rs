//! Data: Gelman and Hill (2007), R package carData, Wells.

use mcmc::prelude::*;

use crate::Data;

model! {
    /// Logistic regression on 3,020 households, with each coefficient a named scalar.
    pub struct Wells {
        arsenic: [f64; N],
        distance: [f64; N],
        education: [f64; N],
        switched: [u8; N],
    }

    a ~ Normal(0, sd = 10);
    b_arsenic ~ Normal(0, sd = 10);
    b_distance ~ Normal(0, sd = 10);
    b_education ~ Normal(0, sd = 10);
    b_both ~ Normal(0, sd = 10);
    for i in 0..N {
        logit(p[i]) = a
            + b_arsenic * arsenic[i]
            + b_distance * distance[i]
            + b_education * education[i]
            + b_both * arsenic[i] * distance[i];
        switched[i] ~ Bernoulli(p[i]);
    }
}

/// Fills the model from the case's data.
pub fn load(data: &Data) -> Wells {
    Wells {
        arsenic: data.get("arsenic"),
        distance: data.get("distance"),
        education: data.get("education"),
        switched: data.get("switched"),
    }
}
