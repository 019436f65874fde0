mcmc::model! {
    struct M;

    tau.within ~ Gamma(1, rate = 1);
}

fn main() {}
