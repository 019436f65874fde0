mcmc::model! {
    struct M;

    a ~ dnorm(0, 0.01);
    b ~ dbin(0.5, 10);
}

fn main() {}
