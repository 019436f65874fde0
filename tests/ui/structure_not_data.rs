mcmc::model! {
    struct M;

    s ~ Gamma(1, rate = 1);
    u ~ IntrinsicGaussian(s * identity(3), sd = 1);
}

fn main() {}
