mcmc::model! {
    struct M;

    a ~ Normal(0, sd = -1);
    b ~ Binomial(0.5, 10);
}

fn main() {}
