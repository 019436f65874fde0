mcmc::model! {
    struct M { y: [f64; N] }

    u ~ IntrinsicCar(y, sd = 1);
}

fn main() {}
