mcmc::model! {
    struct M { near: [[0..N]; N] }

    a = sum(near);
}

fn main() {}
