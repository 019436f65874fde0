mcmc::model! {
    struct M { name: [String; N] }

    a = N;
}

fn main() {}
