mcmc::model! {
    struct M { y: f64 }

    a = 0 < y < 1;
}

fn main() {}
