mcmc::model! {
    struct M;

    a ~ Normal(c, sd = 1);
    b = 2 * a;
    c ~ Normal(b, sd = 1);
}

fn main() {}
