mcmc::model! {
    struct M { y: f64 }

    let y = 2;
    a = y;
}

fn main() {}
