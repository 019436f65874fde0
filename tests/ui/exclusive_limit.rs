mcmc::model! {
    struct M;

    k ~ Poisson(3).truncated(1..5);
}

fn main() {}
