//! Failure rates of ten pumps at a power plant, from Gaver and O'Muircheartaigh (1987).
//!
//! ```sh
//! cargo run --release --example pumps
//! ```

use mcmc::prelude::*;

model! {
    /// Failure rates of a plant's pumps.
    pub struct Pumps {
        hours: [f64; N],
        failures: [u64; N],
    }

    shape ~ Exponential(rate = 1.0);
    rate ~ Gamma(shape = 0.1, rate = 1.0);
    for i in 0..N {
        theta[i] ~ Gamma(shape, rate);
        failures[i] ~ Poisson(theta[i] * hours[i]);
    }
}

fn main() -> mcmc::Result<()> {
    let pumps = Pumps {
        // In thousands.
        hours: vec![94.3, 15.7, 62.9, 126.0, 5.24, 31.4, 1.05, 1.05, 2.1, 10.5],
        failures: vec![5, 1, 5, 14, 3, 19, 1, 1, 4, 22],
    };
    let fit = pumps.sampler().chains(4).seed(1).run()?;
    println!("{fit}");
    println!("{}", fit.plan());
    println!("The third pump fails {:.3} times in 1,000 hours.", fit.draws().theta[2].mean());
    Ok(())
}
