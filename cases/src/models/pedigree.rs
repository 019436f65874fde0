//! Data: simulated, 30 families of 8.

use mcmc::prelude::*;

use crate::Data;

model! {
    /// A major gene behind a trait in three-generation families, with latent, inherited genotypes.
    pub struct Pedigree {
        /// The number of founders, who come first and have no recorded parents.
        F: usize,
        mother: [Option<0..N>; N],
        father: [Option<0..N>; N],
        mendel: [[[f64; 3]; 3]; 3],
        r#trait: [f64; N],
    }

    frequency ~ Beta(2, 6);
    founder[0] = (1 - frequency) * (1 - frequency);
    founder[1] = 2 * frequency * (1 - frequency);
    founder[2] = frequency * frequency;
    base ~ Normal(0, variance = 10);
    effect ~ Normal(1, sd = 1).truncated(0.0..);
    tau ~ Gamma(1, rate = 1);
    for i in 0..F {
        genotype[i] ~ Categorical(founder);
    }
    for i in F..N {
        genotype[i] ~ Categorical(mendel[genotype[mother[i]]][genotype[father[i]]]);
    }
    for i in 0..N {
        r#trait[i] ~ Normal(base + effect * genotype[i], precision = tau);
    }
    sigma = 1 / sqrt(tau);
}

/// Fills the model from the case's data.
pub fn load(data: &Data) -> Pedigree {
    // The file gives a founder's parents as 0.
    let parents = |name| data.get::<Vec<usize>>(name).iter().map(|i| i.checked_sub(1)).collect();
    Pedigree {
        F: data.get("F"),
        mother: parents("mother"),
        father: parents("father"),
        mendel: data.get("mendel"),
        r#trait: data.get("trait"),
    }
}
