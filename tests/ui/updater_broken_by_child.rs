mcmc::model! {
    struct M { clicks: u64, y: f64 }

    #[update(conjugate)]
    signal ~ Gamma(2, rate = 1);
    clicks ~ Poisson(signal + 1);
    #[update(ars)]
    mu ~ Normal(0, sd = 1);
    y ~ StudentT(mu, scale = 1, df = 3);
}

fn main() {}
