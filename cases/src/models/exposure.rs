//! Data: simulated, 300 subjects.

use mcmc::prelude::*;

use crate::Data;

model! {
    /// Logistic regression on an exposure seen only through two noisy instruments, one biased.
    pub struct Exposure {
        ill: [u8; N],
        rough: [f64; N],
        measured: [0..N; R],
        good: [f64; R],
    }

    a ~ Normal(0, variance = 10);
    b ~ Normal(0, variance = 10);
    bias ~ Normal(0, variance = 10);
    gain ~ Normal(1, sd = 1);
    mu ~ Normal(0, variance = 10);
    tau_true ~ Gamma(1, rate = 1);
    tau_good ~ Gamma(1, rate = 0.1);
    tau_rough ~ Gamma(1, rate = 1);
    for i in 0..N {
        truth[i] ~ Normal(mu, precision = tau_true);
        ill[i] ~ Bernoulli(ilogit(a + b * truth[i]));
        rough[i] ~ Normal(bias + gain * truth[i], precision = tau_rough);
    }
    for r in 0..R {
        good[r] ~ Normal(truth[measured[r]], precision = tau_good);
    }
    sd_true = 1 / sqrt(tau_true);
    sd_good = 1 / sqrt(tau_good);
    sd_rough = 1 / sqrt(tau_rough);
}

/// Fills the model from the case's data.
pub fn load(data: &Data) -> Exposure {
    Exposure {
        ill: data.get("ill"),
        rough: data.get("rough"),
        measured: data.indices("measured"),
        good: data.get("good"),
    }
}
