mcmc::model! {
    struct M { y: f64, hit: bool }

    s ~ Normal(0, sd = 1);
    y ~ Normal(0, sd = s);
    hit ~ Bernoulli(s);
}

fn main() {}
