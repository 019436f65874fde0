#![deny(deprecated)]

mcmc::model! {
    struct M { y: f64, age: f64, _id: u64, #[allow(unused)] site: u64 }

    y ~ Normal(0, sd = 1);
}

fn main() {}
