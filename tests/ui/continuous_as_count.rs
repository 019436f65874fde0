mcmc::model! {
    struct M { hits: u64, n: u64 }

    p ~ Beta(1, 1);
    hits ~ Binomial(p, n);
}

fn main() {}
