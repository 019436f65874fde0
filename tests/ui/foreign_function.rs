mcmc::model! {
    struct M { y: [f64; N] }

    a = inprod(y, y);
}

fn main() {}
