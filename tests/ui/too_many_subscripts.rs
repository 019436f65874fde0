mcmc::model! {
    struct M { y: [f64; N] }

    a = y[0][1];
}

fn main() {}
