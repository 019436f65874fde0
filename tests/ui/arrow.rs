mcmc::model! {
    struct M;

    a <- 1;
    b = 2 * a;
}

fn main() {}
