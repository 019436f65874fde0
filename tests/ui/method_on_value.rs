mcmc::model! {
    struct M { y: f64 }

    a = y.sqrt();
}

fn main() {}
