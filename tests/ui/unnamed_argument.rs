mcmc::model! {
    struct M;

    tau ~ Gamma(1, 0.1);
    a ~ Normal(0, tau);
}

fn main() {}
