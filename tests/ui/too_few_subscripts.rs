mcmc::model! {
    struct M { y: [[f64; T]; N] }

    for i in 0..N {
        y[i] ~ Normal(0, sd = 1);
    }
}

fn main() {}
