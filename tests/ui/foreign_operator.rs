mcmc::model! {
    struct M { y: [f64; N] }

    a = y[0]^2;
    b = y %*% y;
}

fn main() {}
