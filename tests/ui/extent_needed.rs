mcmc::model! {
    struct M;

    walk ~ RandomWalk1(sd = 1);
}

fn main() {}
