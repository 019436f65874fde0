mcmc::model! {
    struct M;

    a[0][0][0][0][0][0][0][0][0] = 1;
}

fn main() {}
