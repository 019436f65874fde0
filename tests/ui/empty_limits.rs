mcmc::model! {
    struct M;

    a ~ Normal(0, sd = 1).truncated(1..0);
}

fn main() {}
