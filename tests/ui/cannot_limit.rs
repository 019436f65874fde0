mcmc::model! {
    struct M { y: [f64; N] }

    w ~ Dirichlet(y).truncated(0.1..);
}

fn main() {}
