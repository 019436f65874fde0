mcmc::model! {
    struct M;

    #[update(slise)]
    a ~ Normal(0, sd = 1);
}

fn main() {}
