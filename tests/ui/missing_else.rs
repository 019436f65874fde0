mcmc::model! {
    struct M;

    a = if 1 > 0 { 2 };
}

fn main() {}
