//! Data: 10 deaths in 100 operations (Lunn et al. 2012, The BUGS Book, example 4.1.1).

use mcmc::prelude::*;

use crate::Data;

model! {
    /// A death rate with a normal prior on its logit: one scalar that is not conjugate.
    pub struct Surgery {
        deaths: u64,
        operations: u64,
    }

    eta ~ Normal(0, precision = 0.368);
    logit(theta) = eta;
    deaths ~ Binomial(operations, theta);
}

/// Fills the model from the case's data.
pub fn load(data: &Data) -> Surgery {
    Surgery { deaths: data.get("deaths"), operations: data.get("operations") }
}
