mcmc::model! {
    struct M;

    a = 2x;
}

fn main() {}
