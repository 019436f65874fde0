//! Fits simulated data, in which only the first covariate matters, and saves the fit.

use outside::{COVARIATES, Risk};

fn main() -> mcmc::Result<()> {
    let draws = std::env::args().nth(1).and_then(|draws| draws.parse().ok()).unwrap_or(1000);
    let mut rng = mcmc::Generator::new(1);
    let x: Vec<Vec<f64>> =
        (0..200).map(|_| (0..COVARIATES).map(|_| rng.normal()).collect()).collect();
    let event = x.iter().map(|row| 2.0 * row[0] + rng.normal() > 0.0).collect();
    Risk { x, event }.sampler().warmup(draws).draws(draws).run()?.save("risk.fit")
}
