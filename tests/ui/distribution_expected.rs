mcmc::model! {
    struct M;

    a ~ Flat;
}

fn main() {}
