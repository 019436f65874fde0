//! Data: Madsen (1976), R package MASS, housing.

use mcmc::prelude::*;

use crate::Data;

model! {
    /// Ordered logit on multinomial counts of tenants' satisfaction.
    pub struct Housing {
        x: [[f64; P]; N],
        count: [[u64; 3]; N],
        total: [u64; N],
    }

    cut[0..2] ~ Ordered(Normal(0, variance = 10));
    // The reference truncates the second cut at the first. That divides the prior by the tail
    // above the first cut, where ordering divides it by a half.
    log_density += -log(2 * Normal(0, variance = 10).cdf(-cut[0]));
    for k in 0..P {
        beta[k] ~ Normal(0, variance = 10);
    }
    for i in 0..N {
        eta[i] = dot(x[i], beta);
        p[i][0] = ilogit(cut[0] - eta[i]);
        p[i][1] = ilogit(cut[1] - eta[i]) - p[i][0];
        p[i][2] = 1 - ilogit(cut[1] - eta[i]);
        count[i] ~ Multinomial(total[i], p[i]);
    }
}

/// Fills the model from the case's data.
pub fn load(data: &Data) -> Housing {
    Housing { x: data.get("x"), count: data.get("count"), total: data.get("total") }
}
