mcmc::model! {
    struct M { y: f64 }

    a = sqr(y);
    b = decay(y);
}

fn main() {}
