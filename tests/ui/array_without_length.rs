mcmc::model! {
    struct M { y: Vec<f64> }

    for i in 0..N {
        y[i] ~ Normal(0, sd = 1);
    }
}

fn main() {}
