mcmc::model! {
    struct M { y: [f64; N] }

    mu ~ Normal(0, sd = 1);
    for i in 0..N {
        Y[i] ~ Normal(mu, sd = 1);
    }
}

fn main() {}
