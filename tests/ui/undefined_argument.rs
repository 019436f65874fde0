mcmc::model! {
    struct M;

    a ~ Normal(0, precison = 1);
    b ~ Normal(0, tau = 1);
}

fn main() {}
