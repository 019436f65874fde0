mcmc::model! {
    struct M { y: [f64; N] }

    theta ~ Normal(0, sd = 1);
    for i in 0..N {
        y[i] ~ Normal(thetta, sd = spread);
    }
    for k in 0..K {
        u[k] ~ Normal(0, sd = 1);
    }
}

fn main() {}
