mcmc::model! {
    struct M;

    a ~ Normal(0, sd = 1).truncated(0, 1);
}

fn main() {}
