mcmc::model! {
    struct M;

    a ~ Uniform(0..1, 2);
}

fn main() {}
