mcmc::model! {
    struct M;

    let a = b + 1;
    let b = 2 * a;
    c = a;
}

fn main() {}
