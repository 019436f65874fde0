//! Data: Bock and Lieberman (1970), R package psych, lsat6.

use mcmc::prelude::*;

use crate::Data;

model! {
    /// A Rasch model: 1,000 abilities and five items.
    pub struct Lsat {
        right: [[u8; K]; N],
    }

    for k in 0..K {
        easiness[k] ~ Normal(0, sd = 100);
    }
    spread ~ Uniform(0, 10);
    for i in 0..N {
        ability[i] ~ Normal(0, sd = 1);
        for k in 0..K {
            right[i][k] ~ Bernoulli(ilogit(easiness[k] + spread * ability[i]));
        }
    }
}

/// Fills the model from the case's data.
pub fn load(data: &Data) -> Lsat {
    Lsat { right: data.get("right") }
}
