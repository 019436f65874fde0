mcmc::model! {
    #[one_based(false)]
    struct M;

    a ~ Normal(0, sd = 1);
}

fn main() {}
