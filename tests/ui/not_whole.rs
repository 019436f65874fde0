mcmc::model! {
    struct M { y: [f64; N], group: [f64; N] }

    for i in 0..N {
        a[i] = y[group[i]] + y[i / 2];
    }
}

fn main() {}
