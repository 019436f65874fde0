mcmc::model! {
    struct M { y: f64 }

    a = pow(y);
    b = exp(y, 2);
}

fn main() {}
