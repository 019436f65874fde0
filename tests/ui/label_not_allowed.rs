mcmc::model! {
    struct M { y: f64 }

    a = exp(x = y);
}

fn main() {}
