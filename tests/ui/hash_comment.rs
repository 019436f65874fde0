mcmc::model! {
    struct M;

    # prior
    a ~ Normal(0, sd = 1);
    b = 2 * a;
}

fn main() {}
