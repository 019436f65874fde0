mcmc::model! {
    struct M { y: [f64; N] }

    for i in 0..N {
        y[i] ~ Poisson(2);
    }
}

fn main() {}
