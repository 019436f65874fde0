mcmc::model! {
    struct M { y: [f64; N] }

    for i in 0..N {
        total += y[i];
    }
}

fn main() {}
