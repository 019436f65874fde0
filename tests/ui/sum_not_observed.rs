mcmc::model! {
    struct M;

    a ~ Poisson(1);
    total ~ Sum(a, 1);
}

fn main() {}
