mcmc::model! {
    struct M;

    a ~ Normal(0, sd = 1);
    log_density = -a * a;
}

fn main() {}
