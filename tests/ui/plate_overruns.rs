mcmc::model! {
    struct M { y: [f64; N] }

    for i in 1..=N {
        y[i] ~ Normal(0, sd = 1);
    }
}

fn main() {}
