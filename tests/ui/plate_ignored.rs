mcmc::model! {
    struct M { y: [f64; N] }

    for i in 0..N {
        mu ~ Normal(y[i], sd = 1);
    }
}

fn main() {}
