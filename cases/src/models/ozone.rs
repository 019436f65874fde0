//! Data: Chambers et al. (1983), R package datasets, airquality, covariates standardised.

use mcmc::prelude::*;

use crate::Data;

model! {
    /// Regression with missing values in the response and in a covariate.
    pub struct Ozone {
        ozone: [Option<f64>; N],
        sun: [Option<f64>; N],
        wind: [f64; N],
        heat: [f64; N],
    }

    a ~ Normal(0, sd = 10);
    b_sun ~ Normal(0, sd = 10);
    b_wind ~ Normal(0, sd = 10);
    b_heat ~ Normal(0, sd = 10);
    sun_slope ~ Normal(0, sd = 1);
    tau ~ Gamma(0.01, rate = 0.01);
    tau_sun ~ Gamma(1, rate = 1);
    for i in 0..N {
        sun[i] ~ Normal(sun_slope * heat[i], precision = tau_sun);
        let level = a + b_sun * sun[i] + b_wind * wind[i] + b_heat * heat[i];
        ozone[i] ~ LogNormal(level, precision = tau);
    }
    sigma = 1 / sqrt(tau);
    fifth = sun[4];
}

/// Fills the model from the case's data.
pub fn load(data: &Data) -> Ozone {
    Ozone {
        ozone: data.get("ozone"),
        sun: data.get("sun"),
        wind: data.get("wind"),
        heat: data.get("heat"),
    }
}
