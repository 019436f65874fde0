mcmc::model! {
    struct M { y: [f64; N] }

    n ~ Poisson(3);
    for i in 0..n {
        y[i] ~ Normal(0, sd = 1);
    }
    if n > 2 {
        a = 1;
    }
}

fn main() {}
