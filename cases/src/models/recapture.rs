//! Data: simulated, 150 animals, 7 occasions.

use mcmc::prelude::*;

use crate::Data;

model! {
    /// Survival from capture histories, each of which starts when the animal is marked.
    pub struct Recapture {
        first: [0..K; N],
        caught: [[Option<u8>; K]; N],
    }

    for t in 0..K - 1 {
        survival[t] ~ Beta(1, 1);
    }
    capture ~ Beta(1, 1);
    for i in 0..N {
        alive[i][first[i]] = 1;
        for t in first[i] + 1..K {
            alive[i][t] ~ Bernoulli(survival[t - 1] * alive[i][t - 1]);
            caught[i][t] ~ Bernoulli(capture * alive[i][t]);
        }
    }
}

/// Fills the model from the case's data.
pub fn load(data: &Data) -> Recapture {
    Recapture { first: data.indices("first"), caught: data.get("caught") }
}
