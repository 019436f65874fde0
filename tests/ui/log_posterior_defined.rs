mcmc::model! {
    struct M;

    a ~ Normal(0, sd = 1);
    log_posterior = -a * a / 2;
}

fn main() {}
