mcmc::model! {
    struct M;

    a = 1 + ;
}

fn main() {}
