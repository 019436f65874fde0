mcmc::model! {
    struct M;

    a ~ Normal(0, sd = 1).truncate(0..);
}

fn main() {}
