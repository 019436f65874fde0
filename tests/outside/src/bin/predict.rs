//! Embeds the fit, and predicts a row at high risk and a row at low risk.

use mcmc::prelude::*;
use outside::{COVARIATES, Risk, chance};

fn main() -> mcmc::Result<()> {
    let fit = Fit::<Risk>::from_bytes(include_bytes!("../../risk.fit"))?;
    let mut row = [0.0; COVARIATES];
    row[0] = 2.0;
    let high = chance(&fit, &row)?;
    row[0] = -2.0;
    let low = chance(&fit, &row)?;
    println!("chances: {high:.3} and {low:.3}");
    assert!(high > 0.7 && (high + low - 1.0).abs() < 1e-9);
    Ok(())
}
