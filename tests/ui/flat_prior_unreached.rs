#![deny(deprecated)]

mcmc::model! {
    struct M { y: f64 }

    mu ~ Flat();
    stray ~ Flat();
    y ~ Normal(mu, sd = 1);
}

fn main() {}
