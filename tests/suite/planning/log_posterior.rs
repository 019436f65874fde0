//! The log posterior that a fit reports, against the densities written out.

use mcmc::prelude::*;
use statrs::distribution::{Binomial, Continuous, Discrete, Normal, Poisson};

use super::normals;

model! {
    struct Doses { x: [f64; N], cured: [u64; N], visits: [u64; N] }

    a ~ Normal(0, sd = 2);
    b ~ Normal(1, sd = 3);
    for i in 0..N {
        cured[i] ~ Binomial(2, ilogit(a + b * x[i]));
        visits[i] ~ Poisson(exp(1 + b * x[i]));
    }
}

/// The larger regression is evaluated through its design matrix.
#[test]
fn a_regression_keeps_every_constant() {
    for rows in [10, 200] {
        let [cured, visits] = [3, 5].map(|most| (0..rows as u64).map(|i| i % most).collect());
        let doses = Doses { x: normals(1, rows), cured, visits };
        let fit = doses.sampler().chains(1).warmup(100).draws(40).seed(1).run().unwrap();
        let (draws, found) = (fit.draws(), fit.table().get("log_posterior").unwrap().values());
        for ((&a, &b), found) in draws.a.values().iter().zip(draws.b.values()).zip(found) {
            let row = |i: usize| {
                let p = 1.0 / (1.0 + (-a - b * doses.x[i]).exp());
                Binomial::new(p, 2).unwrap().ln_pmf(doses.cured[i])
                    + Poisson::new((1.0 + b * doses.x[i]).exp()).unwrap().ln_pmf(doses.visits[i])
            };
            let priors =
                Normal::new(0.0, 2.0).unwrap().ln_pdf(a) + Normal::new(1.0, 3.0).unwrap().ln_pdf(b);
            let exact = priors + (0..rows).map(row).sum::<f64>();
            assert!((found - exact).abs() < 1e-9, "{found} against {exact}");
        }
    }
}
