mcmc::model! {
    a ~ Normal(0, sd = 1);
}

fn main() {}
