mcmc::model! {
    struct M { near: [[1..N]; N] }

    u ~ IntrinsicCar(near, sd = 1);
}

fn main() {}
