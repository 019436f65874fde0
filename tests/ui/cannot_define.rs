mcmc::model! {
    struct M;

    sqrt(a) = 2;
}

fn main() {}
