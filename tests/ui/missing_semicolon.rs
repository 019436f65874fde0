mcmc::model! {
    struct M;

    a ~ Normal(0, sd = 1)
    b = 2 * a;
}

fn main() {}
