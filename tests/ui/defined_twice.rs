mcmc::model! {
    struct M { N: usize }

    x[0] ~ Normal(0, sd = 1);
    for i in 0..N {
        x[i] ~ Normal(0, sd = 2);
    }
}

fn main() {}
