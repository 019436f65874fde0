//! Data: simulated, 200 sites, 4 visits.

use mcmc::prelude::*;

use crate::Data;

model! {
    /// Site occupancy with imperfect detection.
    pub struct Occupancy {
        cover: [f64; N],
        seen: [[u8; J]; N],
    }

    a ~ Normal(0, precision = 0.4);
    b ~ Normal(0, precision = 0.4);
    detection ~ Beta(1, 1);
    for i in 0..N {
        present[i] ~ Bernoulli(ilogit(a + b * cover[i]));
        for j in 0..J {
            seen[i][j] ~ Bernoulli(present[i] * detection);
        }
    }
    occupied = sum(present);
}

/// Fills the model from the case's data.
pub fn load(data: &Data) -> Occupancy {
    Occupancy { cover: data.get("cover"), seen: data.get("seen") }
}
