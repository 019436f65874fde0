mcmc::model! {
    struct M;

    yield ~ Normal(0, sd = 1);
}

fn main() {}
