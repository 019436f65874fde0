//! Data: Jarrett (1979), R package boot, coal.

use mcmc::prelude::*;

use crate::Data;

model! {
    /// A change point in yearly counts of mining disasters.
    pub struct Coal {
        count: [u64; N],
    }

    for k in 0..2 {
        rate[k] ~ Gamma(0.5, rate = 0.1);
    }
    last ~ DiscreteUniform(0, N - 1);
    for t in 0..N {
        era[t] = t > last;
        count[t] ~ Poisson(rate[era[t]]);
    }
}

/// Fills the model from the case's data.
pub fn load(data: &Data) -> Coal {
    Coal { count: data.get("count") }
}
