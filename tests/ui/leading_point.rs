mcmc::model! {
    struct M;

    a ~ Normal(0, sd = .5);
}

fn main() {}
