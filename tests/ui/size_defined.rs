mcmc::model! {
    struct M { y: [f64; N] }

    N ~ Poisson(10);
}

fn main() {}
