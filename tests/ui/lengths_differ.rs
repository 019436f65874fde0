mcmc::model! {
    struct M;

    w[0..3] ~ Dirichlet([1, 1]);
}

fn main() {}
