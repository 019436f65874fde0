//! Data: Roeder (1990), R package MASS, galaxies, in 1000 km/s.

use mcmc::prelude::*;

use crate::Data;

model! {
    /// A Dirichlet process mixture by truncated stick breaking, and its density on a grid.
    pub struct Galaxies {
        K: usize,
        velocity: [f64; N],
        grid: [f64; G],
    }

    concentration ~ Uniform(0.5, 4);
    left[0] = 1;
    for k in 0..K - 1 {
        v[k] ~ Beta(1, concentration);
        weight[k] = v[k] * left[k];
        left[k + 1] = left[k] * (1 - v[k]);
    }
    weight[K - 1] = left[K - 1];
    for k in 0..K {
        centre[k] ~ Normal(20, sd = 10);
        tau[k] ~ Gamma(2, rate = 2);
    }
    for i in 0..N {
        label[i] ~ Categorical(weight);
        velocity[i] ~ Normal(centre[label[i]], precision = tau[label[i]]);
    }
    for g in 0..G {
        for k in 0..K {
            part[g][k] = weight[k] * Normal(centre[k], precision = tau[k]).density(grid[g]);
        }
        height[g] = sum(part[g]);
    }
}

/// Fills the model from the case's data.
pub fn load(data: &Data) -> Galaxies {
    Galaxies { K: data.get("K"), velocity: data.get("velocity"), grid: data.get("grid") }
}
