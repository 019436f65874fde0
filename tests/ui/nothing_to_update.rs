mcmc::model! {
    struct M { y: f64 }

    #[update(slice)]
    y ~ Normal(0, sd = 1);
}

fn main() {}
