mcmc::model! {
    struct M;

    cut[0..3] ~ Ordered(Poisson(2));
}

fn main() {}
