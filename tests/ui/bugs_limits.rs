mcmc::model! {
    struct M;

    a ~ Normal(0, sd = 1) T(0,);
}

fn main() {}
