mcmc::model! {
    struct M { y: f64 }

    y ~ Dirichlet([1, 1]);
}

fn main() {}
