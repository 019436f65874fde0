//! Data: simulated, 300 steps.

use mcmc::prelude::*;

use crate::Data;

model! {
    /// A two-state hidden Markov model for counts.
    pub struct Earthquakes {
        count: [u64; N],
    }

    rate[0] ~ Gamma(2, rate = 0.2);
    gap ~ Gamma(2, rate = 0.2);
    rate[1] = rate[0] + gap;
    for k in 0..2 {
        r#move[k][0..2] ~ Dirichlet([1.0; 2]);
    }
    state[0] ~ Categorical([1.0; 2]);
    for t in 1..N {
        state[t] ~ Categorical(r#move[state[t - 1]]);
    }
    for t in 0..N {
        count[t] ~ Poisson(rate[state[t]]);
    }
}

/// Fills the model from the case's data.
pub fn load(data: &Data) -> Earthquakes {
    Earthquakes { count: data.get("count") }
}
