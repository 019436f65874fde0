mcmc::model! {
    struct M;

    a ~ Normal(0);
    b ~ Poisson(1, 2);
}

fn main() {}
