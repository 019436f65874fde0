//! Data: invented.

use mcmc::prelude::*;

use crate::Data;

model! {
    /// Eight small, independent models that look conjugate or simple and are not.
    pub struct Traps {
        clicks: [u64; N],
        exposure: [f64; N],
        background: [f64; N],
        reading: [f64; N],
        tall: [f64; N],
        serial: [f64; N],
        hits: [u64; N],
        home: [0..3; G],
        away: [0..3; G],
        margin: [f64; G],
        product: [f64; G],
        odds: [f64; 3],
        shift: [f64; 3],
        many: [f64; M],
    }

    // A rate plus a background is not a multiple of the rate, though the first row's is.
    signal ~ Gamma(2, rate = 1.5);
    for i in 0..N {
        clicks[i] ~ Poisson(signal * exposure[i] + background[i]);
    }

    // One unknown sets both the mean and the variance.
    level ~ Normal(1, variance = 2);
    for i in 0..N {
        reading[i] ~ Normal(level, variance = 0.2 + level * level);
    }

    // A truncated child's normalising constant moves with its parent.
    hidden ~ Normal(0.5, sd = 2);
    for i in 0..N {
        tall[i] ~ Normal(hidden, sd = 1).truncated(1.0..);
    }

    // These children limit their parents' supports.
    top ~ Gamma(2, rate = 0.5);
    trials ~ Poisson(12);
    for i in 0..N {
        serial[i] ~ Uniform(0, top);
        hits[i] ~ Binomial(trials, 0.4);
    }

    // In some rows both indices reach the same element.
    for k in 0..3 {
        strength[k] ~ Normal(0.3 * (k + 1), sd = 1);
        load[k] ~ Normal(1.5, sd = 0.5);
    }
    for g in 0..G {
        margin[g] ~ Normal(2 * strength[home[g]] - strength[away[g]], precision = 2);
        product[g] ~ Normal(load[home[g]] * load[away[g]], precision = 2);
    }

    // An index that is also a value, with likelihoods that underflow off the log scale.
    pick ~ Categorical(odds);
    for i in 0..M {
        many[i] ~ Normal(shift[pick] + 0.01 * (pick + 1), sd = 1);
    }
}

/// Fills the model from the case's data.
pub fn load(data: &Data) -> Traps {
    Traps {
        clicks: data.get("clicks"),
        exposure: data.get("exposure"),
        background: data.get("background"),
        reading: data.get("reading"),
        tall: data.get("tall"),
        serial: data.get("serial"),
        hits: data.get("hits"),
        home: data.indices("home"),
        away: data.indices("away"),
        margin: data.get("margin"),
        product: data.get("product"),
        odds: data.get("odds"),
        shift: data.get("shift"),
        many: data.get("many"),
    }
}
