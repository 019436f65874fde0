mcmc::model! {
    struct M { x: [[f64; 2]; N] }

    a = x[0, 1];
}

fn main() {}
