mcmc::model! {
    struct M { y: [f64; count] }

    let count = n;
    n = 3;
    a = y[0];
}

fn main() {}
