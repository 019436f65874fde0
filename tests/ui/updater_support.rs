mcmc::model! {
    struct M;

    #[update(enumerate)]
    a ~ Normal(0, sd = 1);
    #[update(ars)]
    n ~ Poisson(3);
}

fn main() {}
