//! The model that this crate's programs share.

mcmc::model! {
    /// A logistic regression.
    pub struct Risk {
        x: [[f64; P]; N],
        event: [bool; N],
    }

    b[0..P] ~ Normal(0, sd = 0.3);
    for i in 0..N {
        event[i] ~ Bernoulli(ilogit(dot(x[i], b)));
    }
}

/// The number of covariates.
pub const COVARIATES: usize = 100;

/// The chance of an event for one row of covariates.
pub fn chance(fit: &mcmc::Fit<Risk>, row: &[f64]) -> mcmc::Result<f64> {
    let new = RiskNew { x: vec![row.to_vec()], ..Default::default() };
    Ok(fit.predict(&new).all_new("N").run()?.outcomes().event[0].mean())
}
