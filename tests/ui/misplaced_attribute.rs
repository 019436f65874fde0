mcmc::model! {
    struct M { y: [f64; N] }

    #[update(slice)]
    for i in 0..N {
        y[i] ~ Normal(0, sd = 1);
    }
}

fn main() {}
